package report

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/pullpolicy/study"
	"github.com/longrun/longrun/supplychain"
)

const (
	mostDecisions = 12
	mostCurves    = 3
	mostPeriods   = 20_000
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

	byPosition map[int]*quantities
}

// quantities adds up a decision at one inventory position.
type quantities struct{ periods, baseline, best float64 }

func depart(ctx context.Context, m *supplychain.Model, baseline, best study.Policy, settings mdp.Simulation) *departures {
	var all []*decision // two for each stock
	for _, n := range m.Nodes() {
		verb := "order"
		if n.Make != nil {
			verb = "make"
		}
		for _, verb := range []string{verb, "ship to"} {
			all = append(all, &decision{Site: n.Site, Item: n.Item, Verb: verb, byPosition: map[int]*quantities{}})
		}
	}
	d, warmUp := &departures{}, settings.WarmUp
	for step := range mdp.Trajectory(m, m.Start(), best, settings.Seed) {
		if d.Periods == min(settings.Periods, mostPeriods) || ctx.Err() != nil {
			break
		}
		if warmUp--; warmUp >= 0 {
			continue
		}
		d.Periods++
		usual := baseline.Action(step.State)
		if usual != step.Action {
			d.Share++
		}
		p, was, is := m.Position(step.State), m.Decision(usual), m.Decision(step.Action)
		for i := range m.Nodes() {
			position := p.Net(i) + p.Outstanding(i)
			all[2*i].add(position, was.Order[i], is.Order[i])
			all[2*i+1].add(position, was.Ship[i], is.Ship[i])
		}
	}
	if d.Periods > 0 {
		d.summarise(all)
	}
	return d
}

func (c *decision) add(position, baseline, best int) {
	if best < baseline {
		c.Less++
	} else if best > baseline {
		c.More++
	}
	q := c.byPosition[position]
	if q == nil {
		q = new(quantities)
		c.byPosition[position] = q
	}
	q.periods, q.baseline, q.best = q.periods+1, q.baseline+float64(baseline), q.best+float64(best)
}

// summarise turns counts into shares, and keeps the decisions that differ most.
func (d *departures) summarise(all []*decision) {
	periods := float64(d.Periods)
	all = slices.DeleteFunc(all, func(c *decision) bool { return c.Less+c.More == 0 })
	slices.SortStableFunc(all, func(a, b *decision) int { return cmp.Compare(b.Less+b.More, a.Less+a.More) })
	d.Share, d.Differing, d.Decisions = d.Share/periods, len(all), all[:min(len(all), mostDecisions)]
	most := 0.0
	for _, c := range d.Decisions {
		c.Less, c.More = c.Less/periods, c.More/periods
		most = max(most, c.Less, c.More)
	}
	for _, c := range d.Decisions {
		c.LessWidth, c.MoreWidth = 80*c.Less/most, 80*c.More/most
	}
	orders := slices.DeleteFunc(slices.Clone(d.Decisions), func(c *decision) bool { return c.Verb == "ship to" })
	slices.SortStableFunc(orders, func(a, b *decision) int { return cmp.Compare(b.gap(), a.gap()) })
	for _, c := range orders[:min(len(orders), mostCurves)] {
		d.Curves = append(d.Curves, c.curve(periods))
	}
}

// gap says how far apart the two policies' curves lie, for their height.
func (c *decision) gap() float64 {
	var apart, height float64
	for _, q := range c.byPosition {
		apart, height = apart+math.Abs(q.best-q.baseline), height+q.best+q.baseline
	}
	return apart / height
}

// curve draws both policies' mean quantity by inventory position, leaving out
// positions that are too rare for a steady mean.
func (c *decision) curve(periods float64) *chart {
	var x, y extent
	y.add(0)
	var baseline, best []point
	for _, position := range slices.Sorted(maps.Keys(c.byPosition)) {
		if q, at := c.byPosition[position], float64(position); q.periods*20*float64(len(c.byPosition)) >= periods {
			baseline, best = append(baseline, point{at, q.baseline / q.periods}), append(best, point{at, q.best / q.periods})
			x.add(at)
			y.add(q.baseline/q.periods, q.best/q.periods)
		}
	}
	chart := newChart(c.Site+" · "+c.Item, "units on hand and on order, less those owed", "mean units to "+c.Verb, x, y)
	chart.plot("baseline", baseline)
	chart.plot("best", best)
	return chart
}
