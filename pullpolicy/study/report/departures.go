package report

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/longrun/longrun/supplychain"
)

const (
	mostDecisions = 12
	mostCurves    = 3
	mostPoints    = 20 // on a curve

	// Two quantities differ if they are further apart than this share of the mean one.
	noticeable = 0.1
)

// departures says how the best policy's decisions differ from what the baseline
// would do, in the states that the best policy visits.
type departures struct {
	Periods   int
	Share     float64     // of the periods in which anything differs
	Differing int         // decisions that ever differ
	Decisions []*decision // those that differ most often
	Curves    []*chart
}

// A decision is one stock's order, production or shipment.
type decision struct {
	Site, Item, Verb string

	// Less and More are the shares of periods in which the best policy's
	// quantity is less and more. The widths draw them, in per cent.
	Less, More           float64
	LessWidth, MoreWidth float64

	positions, best, baseline []float64 // by period
}

// depart reads a trace of the best policy with the baseline as its rival.
func depart(m *supplychain.Model, t *trace) *departures {
	d := &departures{Periods: t.periods}
	if t.periods == 0 {
		return d
	}
	var all []*decision
	differs := make([]float64, t.periods)
	for i, n := range m.Nodes() {
		s, verb := &t.stocks[i], "order"
		if n.Make != nil {
			verb = "make"
		}
		for _, c := range []*decision{{Verb: verb, best: s.own.order, baseline: s.rival.order}, {Verb: "ship to", best: s.own.ship, baseline: s.rival.ship}} {
			if c.Site, c.Item, c.positions = n.Site, n.Item, s.position; c.count(differs) {
				all = append(all, c)
			}
		}
	}
	slices.SortStableFunc(all, func(a, b *decision) int { return cmp.Compare(b.Less+b.More, a.Less+a.More) })
	d.Share, d.Differing, d.Decisions = stat.Mean(differs, nil), len(all), all[:min(len(all), mostDecisions)]
	most := 0.0
	for _, c := range d.Decisions {
		most = max(most, c.Less, c.More)
	}
	for _, c := range d.Decisions {
		const widest = 80 // per cent, which leaves room for the figure
		c.LessWidth, c.MoreWidth = widest*c.Less/most, widest*c.More/most
		if c.Verb != "ship to" && len(d.Curves) < mostCurves {
			d.Curves = append(d.Curves, c.curve())
		}
	}
	return d
}

// count finds the shares of periods with less and more, marks those periods with 1,
// and reports whether there are any.
func (c *decision) count(differs []float64) bool {
	margin, each := noticeable*stat.Mean(c.best, nil), 1/float64(len(differs))
	for t, best := range c.best {
		if best < c.baseline[t]-margin {
			c.Less, differs[t] = c.Less+each, 1
		} else if best > c.baseline[t]+margin {
			c.More, differs[t] = c.More+each, 1
		}
	}
	return c.Less+c.More > 0
}

// curve draws both policies' mean quantity by inventory position. Each point stands
// for enough periods to give a steady mean.
func (c *decision) curve() *chart {
	positions, periods := slices.Clone(c.positions), make([]int, len(c.positions))
	floats.Argsort(positions, periods)
	var x, y extent
	y.add(0)
	var baseline, best []point
	var n, at, was, is float64
	for k, t := range periods {
		n, at, was, is = n+1, at+positions[k], was+c.baseline[t], is+c.best[t]
		if n*mostPoints >= float64(len(periods)) && (k+1 == len(periods) || positions[k+1] > positions[k]) {
			baseline, best = append(baseline, point{at / n, was / n}), append(best, point{at / n, is / n})
			x.add(at / n)
			y.add(was/n, is/n)
			n, at, was, is = 0, 0, 0, 0
		}
	}
	chart := newChart(c.Site+" · "+c.Item, "units on hand and on order, less those owed", "mean units to "+c.Verb, x, y)
	chart.plot("baseline", baseline)
	chart.plot("best", best)
	return chart
}
