package pathwise

import (
	"math"

	"github.com/longrun/longrun/mdp"
)

// pricing moves the targets' prices as the policy learns, by the primal-dual method.
type pricing struct {
	targets []mdp.Target
	prices  []float64

	logPrices []float64 // without the answer to the recent excess
	excess    []float64 // a moving average of each shortfall's relative excess
}

func newPricing(targets []mdp.Target) pricing {
	p := pricing{targets: targets, excess: make([]float64, len(targets))}
	for _, target := range targets {
		p.prices, p.logPrices = append(p.prices, target.Price), append(p.logPrices, math.Log(target.Price))
	}
	return p
}

const (
	// priceRate is the change in a price's logarithm in a round, for a shortfall that is
	// twice what its target allows. It is slow beside the policy's own learning.
	priceRate = 0.05

	// A price also answers at once to the recent excess, averaged with the weight
	// excessMemory. Without that, prices and levels would chase each other round.
	excessMemory = 0.8

	// mostExcess bounds an excess, as the first policy may be far from a target.
	mostExcess = 2

	// priceReach bounds a price's logarithm about the first guess, for a target that
	// cannot be met or that holds for nothing.
	priceReach = 12
)

// excessOver returns by what share a shortfall is more than a target allows.
func excessOver(target mdp.Target, shortfall float64) float64 {
	if shortfall <= 0 {
		return -1
	}
	return min(shortfall/(1-target.Level)-1, mostExcess)
}

// adjust moves the prices after a round with the given shortfalls.
func (p *pricing) adjust(shortfalls []float64, decay float64) {
	for k, target := range p.targets {
		excess, guess := excessOver(target, shortfalls[k]), math.Log(target.Price)
		p.excess[k] = excessMemory*p.excess[k] + (1-excessMemory)*excess
		p.logPrices[k] = min(max(p.logPrices[k]+priceRate*decay*excess, guess-priceReach), guess+priceReach)
		p.prices[k] = math.Exp(p.logPrices[k] + p.excess[k])
	}
}

// settled returns the prices without their answer to the recent excess.
func (p *pricing) settled() []float64 {
	var prices []float64
	for _, x := range p.logPrices {
		prices = append(prices, math.Exp(x))
	}
	return prices
}
