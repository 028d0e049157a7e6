package supplychain

import (
	"slices"

	"github.com/longrun/longrun/supplychain/internal/period"
)

// Moves returns the number of ways in which the editor changes an action.
func (m *Model) Moves() int { return len(m.moves().moves) }

// Touches lists the stocks whose features a move changes.
func (m *Model) Touches(move int) []int { return slices.Clone(m.moves().moves[move].effect().terms) }

// An effect is what one step of a move does to the features.
type effect struct {
	features []int
	by       []float64
	terms    []int

	// stocks lists those whose cost the move can change.
	stocks []int
}

// A tracer finds effects. The features are linear in the decision, so a move's effect
// is what it makes of an empty network, and only the stocks around it need a look.
type tracer struct {
	*period.Period
	echelons []int // all 0 between uses
}

func (m *Model) newTracer() *tracer {
	t := &tracer{m.rules.NewPeriod(), make([]int, len(m.nodes))}
	t.Linear = true
	return t
}

func (m *Model) findEffect(mv *move) *effect {
	set, e := m.moves(), &effect{}
	t := set.tracers.Get().(*tracer)
	defer set.tracers.Put(t)
	for _, c := range mv.steps {
		if e.stocks = append(e.stocks, t.Routes[c.Route].Stock); t.Routes[c.Route].Kind == period.Inner {
			e.stocks = append(e.stocks, t.Routes[c.Route].Source)
		}
	}
	e.stocks = sortedSet(e.stocks)
	t.Trace(mv.steps, func() {
		near := t.findEchelons(mv, e.stocks, set.rank)
		var features []float64
		for _, i := range near {
			first := 0
			if i > 0 {
				first = set.termEnds[i-1]
			}
			features = m.describeStock(t.Period, features[:0], i, t.echelons)
			for k, by := range features {
				if by != 0 {
					e.features, e.by, e.terms = append(e.features, first+k), append(e.by, by), append(e.terms, i)
				}
			}
		}
		for _, i := range near {
			t.echelons[i] = 0
		}
	})
	e.terms = slices.Compact(e.terms)
	return e
}

// findEchelons sets the echelons that a move has changed, given the stocks at its ends.
// It returns the stocks whose features may have changed, in order.
func (t *tracer) findEchelons(mv *move, ends, rank []int) (near []int) {
	var queue []int // by rank, so that each echelon is complete before it is passed up
	add := func(i, units int) {
		t.echelons[i] += units
		at, queued := slices.BinarySearchFunc(queue, i, func(a, b int) int { return rank[a] - rank[b] })
		if !queued {
			queue = slices.Insert(queue, at, i)
		}
	}
	passUp := func(r, units int) {
		if route := &t.Routes[r]; route.Kind == period.Inner {
			add(route.Source, units)
		} else {
			for _, part := range route.Parts {
				add(part.Stock, part.Units*units)
			}
		}
	}
	for _, i := range ends {
		add(i, t.Level(i))
		for _, line := range t.Stocks[i].Lines {
			near = append(near, line.Stock)
		}
	}
	for _, c := range mv.steps {
		passUp(c.Route, t.Moving(c.Route))
	}
	for len(queue) > 0 {
		i := queue[0]
		if queue, near = queue[1:], append(near, i); t.echelons[i] == 0 {
			continue
		}
		for _, r := range t.Stocks[i].Routes {
			passUp(r, t.echelons[i])
		}
		for _, r := range t.Stocks[i].Links {
			near = append(near, t.Routes[r].Stock)
		}
	}
	return sortedSet(near)
}

func sortedSet(list []int) []int {
	slices.Sort(list)
	return slices.Compact(list)
}
