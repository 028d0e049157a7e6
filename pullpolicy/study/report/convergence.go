package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/pullpolicy/study"
)

// mostParts limits the charts of one solver, which has one for each component.
const mostParts = 6

func (p *page) addConvergence(s *study.Study) {
	for _, r := range s.Results {
		for k, trace := range r.Traces {
			switch {
			case len(trace) == 0 || r.KeptBaseline:
			case k >= mostParts:
				p.MoreCharts++
			case len(r.Traces) == 1:
				p.Convergence = append(p.Convergence, converge(title(r), trace, s.Baseline.Cost.Mean))
			default:
				name := fmt.Sprintf("%s, group %d of %d", title(r), k+1, len(r.Traces))
				p.Convergence = append(p.Convergence, converge(name, trace, math.NaN()))
			}
		}
	}
}

// converge draws a solver's estimates with their bounds, and the baseline's cost
// unless that is NaN.
func converge(name string, trace []mdp.Progress, baseline float64) *chart {
	last := trace[len(trace)-1]
	var x, y extent
	x.add(0, float64(last.Iteration))
	y.add(baseline, last.Gain, last.Lower, last.Upper)
	var gains, lower, upper []point
	for _, p := range trace {
		// Wild estimates are left out, so that the rest can be seen.
		at := float64(p.Iteration)
		if math.Abs(p.Gain-last.Gain) <= math.Abs(last.Gain)/2 {
			y.add(p.Gain)
			gains = append(gains, point{at, p.Gain})
		}
		if p.Upper-p.Lower < math.Inf(1) {
			lower, upper = append(lower, point{at, p.Lower}), append(upper, point{at, p.Upper})
		}
	}
	c := newChart(name, "iteration", "cost per period", x, y)
	slices.Reverse(upper)
	c.plot("band", append(lower, upper...))
	if !math.IsNaN(baseline) {
		c.plot("reference", []point{{c.X.low, baseline}, {c.X.high, baseline}})
	}
	c.plot("best", gains)
	return c
}
