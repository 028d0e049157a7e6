package mdp

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/longrun/longrun/internal/par"
	"github.com/longrun/longrun/internal/stats"
)

const (
	// A batch is recorded as up to maxStretches stretches of equal length,
	// which are merged in pairs when there is no more room.
	maxStretches = 32

	// maxCorrelation is the most by which successive stretches may correlate.
	// At this level a stretch outlasts the chain's memory about four times,
	// and the warm-up, two stretches or more, about eight times.
	maxCorrelation = 0.1
)

type stretch struct{ cost, duration float64 }

type batch struct {
	run       *Run
	stretches [maxStretches]stretch
}

// An experiment grows the batches of all policies in step, so that it can give
// paired estimates whenever it is stopped.
type experiment struct {
	Simulation
	batches []batch // policy by policy
	count   int     // stretches complete in every batch
	length  int     // decisions in a stretch
}

func newExperiment(policies int, settings Simulation) *experiment {
	return &experiment{Simulation: settings, batches: make([]batch, policies*settings.Batches), length: 1}
}

func (e *experiment) policies() int         { return len(e.batches) / e.Batches }
func (e *experiment) periods() int          { return e.count * e.length * e.Batches }
func (e *experiment) of(policy int) []batch { return e.batches[policy*e.Batches:][:e.Batches] }

// counted returns the stretches of b that follow its warm-up.
func (e *experiment) counted(b *batch) []stretch { return b.stretches[(e.count+7)/8 : e.count] }

// run grows the batches until they are long enough. It looks only when they have
// doubled, and once they have been found short wants two good looks in a row:
// stopping at the first quiet spell would make the intervals too narrow.
func (e *experiment) run(ctx context.Context) error {
	needed := 1
	for goal := e.Periods; ; goal = min(2*e.periods(), e.MaxPeriods) {
		for e.periods() < goal || e.count < 2 {
			if err := e.grow(ctx); err != nil {
				return err
			}
		}
		lack, last := e.shortcoming(), e.periods() >= e.MaxPeriods
		switch {
		case lack != "" && last:
			return fmt.Errorf("mdp: simulation %w in %d periods: %s; raise MaxPeriods", ErrNotConverged, e.periods(), lack)
		case lack == "" && (needed == 1 || last):
			return nil
		case e.mixed():
			needed = 1
		default:
			needed = 2
		}
	}
}

// grow adds a stretch to every batch.
func (e *experiment) grow(ctx context.Context) error {
	if e.count == maxStretches {
		for i := range e.batches {
			s := &e.batches[i].stretches
			for k := range maxStretches / 2 {
				s[k] = stretch{s[2*k].cost + s[2*k+1].cost, s[2*k].duration + s[2*k+1].duration}
			}
		}
		e.count, e.length = e.count/2, e.length*2
	}
	err := par.For(ctx, len(e.batches), func(i int) error {
		cost, duration, err := e.batches[i].run.Advance(ctx, e.length)
		e.batches[i].stretches[e.count] = stretch{cost, duration}
		return err
	})
	if err == nil {
		e.count++
	}
	return err
}

// shortcoming says why the simulation should go on, or returns "".
func (e *experiment) shortcoming() string {
	if !e.mixed() {
		return "successive stretches are still correlated, so the interval may be too narrow or the cost unbounded"
	}
	for p := range e.policies() {
		cost := e.interval(e.means(p))
		if e.Precision > 0 && cost.Upper-cost.Mean > e.Precision*math.Abs(cost.Mean) {
			return fmt.Sprintf("the estimate %v is less precise than %v", cost, e.Precision)
		}
	}
	return ""
}

// mixed reports whether the stretches outlast every policy's memory.
func (e *experiment) mixed() bool {
	for p := range e.policies() {
		if e.correlation(p) > maxCorrelation {
			return false
		}
	}
	return true
}

// correlation returns the lag-one correlation of a policy's stretches. Each
// batch is centred on its own mean, as batches may end in different classes.
func (e *experiment) correlation(policy int) float64 {
	var lagged, squares, scale float64
	batches := e.of(policy)
	for i := range batches {
		stretches := e.counted(&batches[i])
		sum := total(stretches)
		previous := 0.0
		for _, s := range stretches {
			excess := s.cost - s.duration*sum.cost/sum.duration
			lagged += excess * previous
			squares += excess * excess
			scale += s.cost * s.cost
			previous = excess
		}
	}
	if squares <= 1e-20*scale { // nothing but rounding
		return 0
	}
	return lagged / squares
}

func total(stretches []stretch) stretch {
	var sum stretch
	for _, s := range stretches {
		sum.cost += s.cost
		sum.duration += s.duration
	}
	return sum
}

// means returns a policy's cost per unit of time in each batch.
func (e *experiment) means(policy int) []float64 {
	batches := e.of(policy)
	means := make([]float64, len(batches))
	for i := range batches {
		sum := total(e.counted(&batches[i]))
		means[i] = sum.cost / sum.duration
	}
	return means
}

func (e *experiment) interval(means []float64) Estimate {
	mean, reach := stats.Interval(means, e.Confidence)
	return Estimate{mean, mean - reach, mean + reach}
}

// ripple returns how far a batch's running total strays from its trend, as a
// share of its length. Without chance the batches all agree, and this measures
// what is left of the error: a cycle cut off part of the way round.
func (e *experiment) ripple(policy int) float64 {
	stretches := e.counted(&e.of(policy)[0])
	sum := total(stretches)
	var excess, least, most float64
	for _, s := range stretches {
		excess += s.cost - s.duration*sum.cost/sum.duration
		least, most = min(least, excess), max(most, excess)
	}
	return (most - least) / sum.duration
}

func unknown() Estimate { return Estimate{math.NaN(), math.Inf(-1), math.Inf(1)} }

func (e *experiment) comparison() *Comparison {
	c := &Comparison{Periods: e.periods()}
	for p := range e.policies() {
		cost, saving := unknown(), unknown()
		if e.count >= 2 {
			means, savings := e.means(p), e.means(0)
			for i, mean := range means {
				savings[i] -= mean
			}
			cost, saving = e.interval(means), e.interval(savings)
			if slices.Min(means) == slices.Max(means) {
				reach := e.ripple(p)
				cost.Lower, cost.Upper = cost.Lower-reach, cost.Upper+reach
			}
		}
		c.Costs = append(c.Costs, cost)
		c.Savings = append(c.Savings, saving)
	}
	return c
}
