package study

import (
	"math"
	"time"

	"github.com/longrun/longrun/supplychain"
)

const (
	// The usual budget is perRootStock times the square root of the number of stocks,
	// and at most longest. A round of learning takes longer on a larger network, but
	// teaches every stock at once.
	perRootStock = 14 * time.Second
	longest      = 280 * time.Second

	// baselineShare is the most of a budget that goes into the pull policies when a
	// solver is to follow. What they leave goes to the solver.
	baselineShare = 0.25

	// comparisonShare is what a policy's budget keeps back for measuring it.
	comparisonShare = 0.125

	// The end of the budget is kept for measuring the best policy by stock, and more
	// of it if there is a backtest to run.
	inspectionShare = 0.03
	backtestShare   = 0.1
)

func usualBudget(m *supplychain.Model) time.Duration {
	return min(portion(perRootStock, math.Sqrt(float64(len(m.Nodes())))), longest)
}

// A clock keeps a study's budget. Its limits are durations, where zero is none.
type clock struct {
	began time.Time

	// whole is the study's budget, and search the part of it before the inspection.
	whole, search time.Duration
}

func newClock(r *runner) clock {
	s := r.settings
	c := clock{began: time.Now(), whole: s.Time}
	if policies := len(named(s, Names())); policies > 1 {
		c.whole = min(s.Time, math.MaxInt64/time.Duration(policies)) * time.Duration(policies)
	} else if s.Time == 0 && s.MaxIterations == 0 && s.picking() {
		c.whole = usualBudget(r.Model)
	}
	switch {
	case s.Brief:
		c.search = c.whole
	case r.sales != nil:
		c.search = portion(c.whole, 1-backtestShare)
	default:
		c.search = portion(c.whole, 1-inspectionShare)
	}
	return c
}

// left returns the time that is left for searching and comparing.
func (c clock) left() time.Duration { return remaining(c.search, c.began) }

// remaining returns what is left of a limit.
func remaining(limit time.Duration, began time.Time) time.Duration {
	if limit == 0 {
		return 0
	}
	return max(limit-time.Since(began), 1)
}

// portion returns a share of a limit.
func portion(limit time.Duration, share float64) time.Duration {
	if limit == 0 || share == 1 {
		return limit
	}
	return max(time.Duration(share*float64(limit)), 1)
}

// shorter returns the stricter of two limits.
func shorter(a, b time.Duration) time.Duration {
	if a == 0 || b == 0 {
		return a + b
	}
	return min(a, b)
}
