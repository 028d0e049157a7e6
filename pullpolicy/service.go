package pullpolicy

import (
	"context"
	"math"
	"sync/atomic"

	"gonum.org/v1/gonum/stat"

	"github.com/longrun/longrun/internal/par"
	"github.com/longrun/longrun/internal/random"
	"github.com/longrun/longrun/internal/sbos"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/supplychain"
)

// A search cannot keep to fill rates, so it runs with a price on each stock's unmet
// demand. After each round, every such stock's own parameters are moved until its
// target holds. Its price becomes what a unit less of unmet demand costs there, so that
// the next round leaves those parameters about where they are and improves the others.

// A service holds a part's targets.
type service struct {
	targets  []target
	missed   *mdp.TargetError // from the latest calibration
	hopeless bool             // a last calibration missed it, and no limit cut that short
}

type target struct {
	mdp.Target
	stock  int
	demand float64 // in a period
	price  float64 // for a unit unmet

	// lever raises the stock's service, and strong does so even if it is starved.
	lever, strong sbos.Direction
}

// allowed returns the demand that may go unmet in a period.
func (t *target) allowed() float64 { return (1 - t.Level) * t.demand }

// targeted returns the stocks that have a target, in the order of the model's targets.
func (s *shape) targeted() (stocks []int) {
	for i, node := range s.nodes {
		if node.Demand != nil && node.Demand.FillRate > 0 && node.Demand.PerPeriod.Mean() > 0 {
			stocks = append(stocks, i)
		}
	}
	return stocks
}

// guessPrices returns a first price for each of the whole model's targets.
func (t *tuning) guessPrices() (prices []float64) {
	for _, i := range t.whole.targeted() {
		prices = append(prices, t.whole.flows()[i].targetPrice*t.whole.nodes[i].Demand.PerPeriod.Mean())
	}
	return prices
}

func (p *part) setTargets() {
	stocks, given := p.targeted(), p.model.Targets()
	if stocks == nil {
		return
	}
	p.service = &service{}
	for k, i := range stocks {
		p.service.targets = append(p.service.targets, target{
			Target: given[k], stock: i, demand: p.nodes[i].Demand.PerPeriod.Mean(), price: p.flows()[i].targetPrice,
			lever: p.fromOutside(i), strong: p.allTheWay(i),
		})
	}
	p.applyPrices()
}

func (p *part) applyPrices() {
	var prices []float64
	for _, t := range p.service.targets {
		prices = append(prices, t.price*t.demand)
	}
	p.priced = p.model.Priced(prices).(*supplychain.Model)
}

// A reading is a policy's cost, and for each target its stock's cost and unmet demand
// with the standard error of that.
type reading struct {
	cost                float64
	costs, unmet, noise []float64
}

// readingRuns is the number of independent runs in a reading.
const readingRuns = 8

// read simulates a policy for some periods in all.
func (p *part) read(ctx context.Context, policy *Policy, seed uint64, periods int) (*reading, error) {
	var costs, unmet [readingRuns][]float64
	length := (periods/readingRuns/p.phases + 1) * p.phases
	err := par.For(ctx, readingRuns, func(run int) (err error) {
		costs[run], unmet[run], err = p.meter(ctx, p.model, policy, random.Derive(seed, "service", run), length)
		return err
	})
	if err != nil {
		return nil, err
	}
	of := func(runs [readingRuns][]float64, i int) (mean, noise float64) {
		var values [readingRuns]float64
		for run := range runs {
			values[run] = runs[run][i]
		}
		mean, sd := stat.MeanStdDev(values[:], nil)
		return mean, sd / math.Sqrt(readingRuns)
	}
	r := &reading{}
	for i := range p.nodes {
		cost, _ := of(costs, i)
		r.cost += cost
	}
	for _, t := range p.service.targets {
		cost, _ := of(costs, t.stock)
		mean, noise := of(unmet, t.stock)
		r.costs, r.unmet, r.noise = append(r.costs, cost), append(r.unmet, mean), append(r.noise, noise)
	}
	return r, nil
}

const (
	// priceStride is the move over which a price is measured, in spreads.
	priceStride = 0.25

	// maxRepricing bounds the factor by which a price rises in one round.
	maxRepricing = 8
)

// reprice meets the targets with the precision of round r, and sets the prices.
func (p *part) reprice(ctx context.Context, seed uint64, r int) error {
	seed, periods := random.Derive(seed, "reprice", r), p.space.Periods(r)/2
	if _, err := p.calibrate(ctx, seed, periods, roughGaps[r], 0); err != nil {
		return err
	}
	targets := p.service.targets
	var sides [2]*reading
	for side, sign := range []float64{-1, 1} {
		var levers []sbos.Direction
		var strides []float64
		for _, t := range targets {
			levers, strides = append(levers, t.lever), append(strides, sign*math.Ceil(priceStride*t.lever.Spread))
		}
		var err error
		if sides[side], err = p.read(ctx, p.policy(p.sharing, p.space.Moved(p.search.Best, levers, strides)), seed, periods); err != nil {
			return err
		}
	}
	// What the move costs at other stocks is shared out in proportion.
	down, up, own := sides[0], sides[1], 0.0
	for k := range targets {
		own += up.costs[k] - down.costs[k]
	}
	scale := 1.0
	if own > 0 {
		scale = min(max((up.cost-down.cost)/own, 1.0/maxRepricing), maxRepricing)
	}
	for k := range targets {
		t := &targets[k]
		most := maxRepricing * max(t.price, t.Price/t.demand)
		switch saved := down.unmet[k] - up.unmet[k]; {
		case saved > 0:
			t.price = min(max(scale*(up.costs[k]-down.costs[k])/saved, 0), most)
		case up.unmet[k] > t.allowed():
			t.price = most
		}
	}
	p.applyPrices()
	return nil
}

// meeting returns those of some policies that meet the targets.
func (t *tuning) meeting(ctx context.Context, policies []*Policy) (kept []*Policy, err error) {
	if !t.targeted {
		return policies, nil
	}
	for _, policy := range policies {
		var misses atomic.Bool
		err := t.eachPart(ctx, t.enter(policy.kind, 0, nil), func(ctx context.Context, p *part) error {
			if p.service == nil {
				return nil
			}
			fixed := newPolicy(policy.kind, policy.sharing.within(p.shape, p.places), policy.valuesAt(p.places))
			r, err := p.read(ctx, fixed, random.Derive(t.Seed, "targets"), p.finalPeriods())
			if err == nil && !p.service.holds(r, 0) {
				misses.Store(true)
			}
			return err
		})
		if err != nil {
			return nil, err
		}
		if !misses.Load() {
			kept = append(kept, policy)
		}
	}
	return kept, nil
}
