package solve

import (
	"math"

	"github.com/longrun/longrun/mdp"
)

const (
	// A price is settled once it is known to within priceResolution of itself.
	priceResolution = 0.005

	// A price below leastPrice times the first guess is taken as 0, and a target that
	// mostPrice times the guess does not buy as out of reach.
	leastPrice, mostPrice = 1e-3, 1e6

	// maxFactor is the most by which one shortfall's size alone moves its price.
	maxFactor = 4

	// A step that ends within the share bracketEdge of either end of the bracket would
	// hardly narrow it, and gives way to bisection.
	bracketEdge = 1.0 / 8
)

// A priceSearch looks for the least price at which one target holds. It works on the
// logarithm of the price over the first guess, by Newton's method within a bracket.
type priceSearch struct {
	target    mdp.Target
	at        float64
	low, high float64 // where the target was missed and met; infinite until then
	step      float64 // the last one taken outside a bracket
}

func newPriceSearch(target mdp.Target) priceSearch {
	return priceSearch{target: target, low: math.Inf(-1), high: math.Inf(1)}
}

func (p *priceSearch) price() float64 {
	if p.at <= math.Log(leastPrice) {
		return 0
	}
	return p.target.Price * math.Exp(p.at)
}

// move takes the shortfall at the present price, and reports whether there is another
// price to try.
func (p *priceSearch) move(shortfall, aim float64) bool {
	// Other targets' prices move too, so an end of the bracket can cease to hold.
	allowed := 1 - p.target.Level
	met := shortfall <= allowed
	switch {
	case met:
		p.high = p.at
		if p.low >= p.at {
			p.low, p.step = math.Inf(-1), 0
		}
	case p.high <= p.at:
		p.low, p.high, p.step = p.at, math.Inf(1), 0
	default:
		p.low = p.at
	}

	// In a newsvendor's problem the shortfall is about inversely proportional to its price.
	newton := math.Log(min(max(max(shortfall, 0)/max(aim*allowed, serviceRounding), 1.0/maxFactor), maxFactor))
	from, width := p.at, p.high-p.low
	switch {
	case width <= priceResolution:
		p.at = p.high
	case width < math.Inf(1):
		if p.at += newton; p.at < p.low+bracketEdge*width || p.at > p.high-bracketEdge*width {
			p.at = p.low + width/2
		}
	default:
		// Steps double, since with whole units the service moves in jumps.
		p.step = max(math.Abs(newton), 2*p.step, priceResolution)
		if met {
			p.at = max(p.at-p.step, math.Log(leastPrice))
		} else {
			p.at = min(p.at+p.step, math.Log(mostPrice))
		}
	}
	return p.at != from
}
