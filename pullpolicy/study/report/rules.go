package report

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"github.com/longrun/longrun/pullpolicy"
	"github.com/longrun/longrun/pullpolicy/study"
)

const (
	// A stock that orders in fewer than seldom of the periods has a reorder point. That
	// is the position at or below which it places nearlyAll of its orders.
	seldom, nearlyAll = 0.5, 0.95

	// mostChanges is how many stocks the page's first table shows.
	mostChanges = 25
)

// A rule is what a policy does for one stock, in the terms of a stock system: at or
// below the reorder point, order up to the target. Both count the stock's own units on
// hand and on order, less those owed. Either may be empty.
type rule struct{ Reorder, Target string }

// rules returns each stock's own numbers. Those of a kanban or min-max policy are
// its parameters. Any other policy's are read off a trace.
func rules(r *study.Result, t *trace) (all []rule, exact bool) {
	all = make([]rule, len(t.stocks))
	if plan := r.Plan(); plan != nil && len(plan.Stocks) == len(all) && (plan.Kind == pullpolicy.Kanban || plan.Kind == pullpolicy.MinMax) {
		for i, s := range plan.Stocks {
			all[i] = rule{parameter(s.Min), parameter(cmp.Or(s.Max, s.Cards))}
		}
		return all, true
	}
	for i := range all {
		all[i] = t.stocks[i].rule()
	}
	return all, false
}

func parameter(p *int) string {
	switch {
	case p == nil:
		return ""
	case *p == pullpolicy.Unlimited:
		return "no limit"
	}
	return strconv.Itoa(*p)
}

func (s *stockTrace) rule() (r rule) {
	var before, after []float64
	for t, order := range s.own.order {
		if position := s.position[t] - s.drawn[t]; order > 0 {
			before, after = append(before, position), append(after, position+order)
		}
	}
	if before == nil {
		return r
	}
	quantile := func(p float64, values []float64) float64 {
		slices.Sort(values)
		return math.Round(stat.Quantile(p, stat.Empirical, values, nil))
	}
	target, reorder := quantile(0.5, after), quantile(nearlyAll, before)
	r.Target = strconv.FormatFloat(target, 'f', 0, 64)
	// Where targets vary, as by season, no one reorder point may lie below the typical one.
	if float64(len(before)) < seldom*float64(len(s.position)) && reorder < target {
		r.Reorder = strconv.FormatFloat(reorder, 'f', 0, 64)
	}
	return r
}

// changes is the table of what to do at each stock.
type changes struct {
	// Stocks holds those whose cost changes most, or the costliest if only one
	// policy is shown. Omitted counts the others.
	Stocks  []*place
	Omitted int

	// All is the same table with every stock, if some are omitted.
	All *changes

	// Reorder reports that some stock has a reorder point, and Exact that the best
	// policy's numbers are its own parameters.
	Reorder, Exact bool
}

func listChanges(stocks []*place, results []*study.Result, traces []*trace) *changes {
	c := &changes{Stocks: stocks, Omitted: max(len(stocks)-mostChanges, 0)}
	for k, r := range results {
		var all []rule
		all, c.Exact = rules(r, traces[k])
		for i, rule := range all {
			stocks[i].Rules, c.Reorder = append(stocks[i].Rules, rule), c.Reorder || rule.Reorder != ""
		}
	}
	if c.Omitted > 0 {
		c.All = &changes{Stocks: stocks, Reorder: c.Reorder}
		c.Stocks = slices.SortedStableFunc(slices.Values(stocks), func(a, b *place) int {
			return cmp.Or(cmp.Compare(math.Abs(b.Change()), math.Abs(a.Change())), cmp.Compare(b.Last().Costs.Total(), a.Last().Costs.Total()))
		})[:mostChanges]
	}
	return c
}
