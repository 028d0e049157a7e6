package mdp

import (
	"fmt"
	"math"
	"slices"

	"github.com/longrun/longrun/internal/stats"
)

// An Estimate is a simulated long-run average with its confidence interval. If the
// run has not settled, Mean is the average so far and the interval is infinite.
type Estimate struct {
	Mean         float64
	Lower, Upper float64
}

// String returns the mean and the interval's half-width.
func (e Estimate) String() string {
	return fmt.Sprintf("%.6g ± %.2g", e.Mean, (e.Upper-e.Lower)/2)
}

func unbounded(mean float64) Estimate { return Estimate{mean, math.Inf(-1), math.Inf(1)} }

func unknown() Estimate { return unbounded(math.NaN()) }

// A Comparison holds the results of [Compare], in the order of the policies.
type Comparison struct {
	Costs []Estimate

	// Savings holds the first policy's cost less each policy's. Their intervals
	// are paired, and usually much narrower than the costs'.
	//
	// A saving's interval is infinite unless both costs have settled. It keeps its
	// lower end if only the first has not, and is still rising.
	Savings []Estimate

	// Service holds, for a [Constrained] model, the service that each policy reaches
	// on each target. For any other it is nil.
	Service [][]Estimate

	// Periods is the number of decisions simulated for each policy.
	Periods int
}

// comparison returns the estimates so far.
func (e *experiment) comparison() *Comparison {
	c := &Comparison{Periods: e.periods()}
	base := e.trials[0]
	baseFrom, baseProblem := e.settle(base)
	for p, t := range e.trials {
		from, problem := e.settle(t)
		cost, saving := unknown(), unknown()
		if from < e.count {
			cost = e.interval(t.means(from, e.count), e.roundingOf(t))
		}
		if paired := max(from, baseFrom); paired < e.count {
			savings := base.means(paired, e.count)
			for i, mean := range t.means(paired, e.count) {
				savings[i] -= mean
			}
			saving = e.interval(savings, e.roundingOf(base)+e.roundingOf(t))

			// Much of a saving often comes from rare, long excursions. A sample that has
			// too few of them also looks too certain, so that side of the interval is longer.
			shift := stats.SkewShift(savings, e.Confidence)
			saving.Lower, saving.Upper = saving.Lower+min(shift, 0), saving.Upper+max(shift, 0)
		}
		if problem != "" {
			cost = unbounded(cost.Mean)
		}
		switch {
		case p == 0 && !math.IsNaN(saving.Mean), problem == "" && baseProblem == "":
		case problem == "" && e.rising(base):
			saving.Upper = math.Inf(1)
		default:
			saving = unbounded(saving.Mean)
		}
		c.Costs, c.Savings = append(c.Costs, cost), append(c.Savings, saving)
		if len(t.batches[0].shortfalls) > 0 {
			c.Service = append(c.Service, e.service(t, from, problem == ""))
		}
	}
	return c
}

// means returns the cost per unit of time in each batch, over a range of stretches.
func (t trial) means(from, to int) []float64 {
	means := make([]float64, len(t.batches))
	for i := range t.batches {
		sum := total(t.batches[i].stretches[from:to])
		means[i] = sum.cost / sum.duration
	}
	return means
}

// service returns the service that a trial reaches on each target.
func (e *experiment) service(t trial, from int, settled bool) []Estimate {
	service := slices.Repeat([]Estimate{unknown()}, len(t.batches[0].shortfalls))
	if from >= e.count {
		return service
	}
	sums, means := make([]stretch, len(t.batches)), make([]float64, len(t.batches))
	for i := range t.batches {
		sums[i] = total(t.batches[i].stretches[from:e.count])
	}
	for k := range service {
		for i, sum := range sums {
			means[i] = 1 - sum.shortfalls[k]/sum.duration
		}
		if service[k] = e.interval(means, rounding); !settled {
			service[k] = unbounded(service[k].Mean)
		}
	}
	return service
}

// roundingOf returns the variation in a trial's cost that is put down to rounding.
func (e *experiment) roundingOf(t trial) float64 {
	b := &t.batches[0]
	return rounding * b.largest(e.count) * float64(e.count) / total(b.stretches[:e.count]).duration
}

// interval returns the confidence interval for the batches' means. It reaches at
// least so far to each side, unless they are all exactly the same.
func (e *experiment) interval(means []float64, least float64) Estimate {
	if slices.Min(means) == slices.Max(means) {
		return Estimate{means[0], means[0], means[0]}
	}
	mean, reach := stats.Interval(means, e.Confidence)
	reach = max(reach, least)
	return Estimate{mean, mean - reach, mean + reach}
}
