package supplychain

import (
	"sync"

	"github.com/longrun/longrun/supplychain/internal/dist"
	"github.com/longrun/longrun/supplychain/internal/period"
)

// Saved fitted policies depend on the moves and their order. A new rule may add moves
// only to networks that use it.

// A move leads from an action to a neighbour. Its steps change up to two routes. A
// jump repeats them for as long as the action stays feasible.
type move struct {
	steps []period.Change
	jump  bool

	// stride is the times that the steps are taken to change the action by the
	// network's grain, or by one pack.
	stride int

	effect func() *effect // worked out when first needed
}

// A moveSet holds a model's moves, and what it takes to find their effects.
type moveSet struct {
	moves []move

	termEnds []int // where each stock's features end
	rank     []int // each stock's place in DownstreamFirst
	tracers  sync.Pool
}

// maxRivals bounds the routes with which each one swaps units, so that the
// number of moves stays linear in the number of stocks.
const maxRivals = 6

// planMoves lists the moves: each quantity up or down, an order with its shipment, and
// a unit handed from one route to a rival for the same supply or the same stock.
func (m *Model) planMoves() *moveSet {
	set := &moveSet{rank: make([]int, len(m.nodes))}
	for rank, i := range m.rules.DownstreamFirst {
		set.rank[i] = rank
		n := &m.nodes[i]
		for k, r := range n.Routes {
			m.addOwnMoves(set, r)
			for _, other := range n.Routes[:k] {
				units := m.commonPack(r, other)
				m.addMoves(set, false, m.receive(r, units), m.receive(other, -units))
			}
		}
		var rivals []Use
		for _, r := range n.Links {
			rivals = append(rivals, Use{r, 1})
		}
		rivals = append(rivals, n.Lines...)
		for k, a := range rivals {
			for _, b := range rivals[k+1 : min(k+1+maxRivals, len(rivals))] {
				m.addSwaps(set, a, b)
			}
		}
	}
	for k := range set.moves {
		set.moves[k].effect = sync.OnceValue(func() *effect { return m.findEffect(&set.moves[k]) })
	}
	set.tracers.New = func() any { return m.newTracer() }
	m.describe(m.rules.NewPeriod(), nil, make([]int, len(m.nodes)), func(end int) { set.termEnds = append(set.termEnds, end) })
	return set
}

// addMoves adds a move and its opposite.
func (m *Model) addMoves(set *moveSet, jump bool, steps ...period.Change) {
	back, units := make([]period.Change, len(steps)), 0
	for k, c := range steps {
		back[k] = period.Change{Route: c.Route, Order: -c.Order, Ship: -c.Ship}
		units = dist.GCD(units, max(c.Order, -c.Order, c.Ship, -c.Ship))
	}
	stride := m.grain / dist.GCD(m.grain, units)
	set.moves = append(set.moves, move{steps: steps, jump: jump, stride: stride}, move{steps: back, jump: jump, stride: stride})
}

func (m *Model) addOwnMoves(set *moveSet, r int) {
	route := &m.rules.Routes[r]
	steps := []period.Change{m.receive(r, m.pack(r))}
	if route.Kind == period.Inner {
		steps = append(steps, period.Change{Route: r, Order: route.Lots.Multiple})
	}
	for _, step := range steps {
		m.addMoves(set, false, step)
		m.addMoves(set, true, step)
	}
	if route.DueAtOnce() {
		m.addMoves(set, false, period.Change{Route: r, Ship: 1})
	}
}

// addSwaps adds the moves that hand a source's units from one route to another.
func (m *Model) addSwaps(set *moveSet, a, b Use) {
	units := m.commonPack(a.Stock, b.Stock)
	m.addMoves(set, false, m.receive(a.Stock, units), m.receive(b.Stock, -units))
	if a.Units != b.Units { // one of the larger product takes the parts of several of the smaller
		m.addMoves(set, false, m.receive(a.Stock, units*((b.Units+a.Units-1)/a.Units)), m.receive(b.Stock, -units*((a.Units+b.Units-1)/b.Units)))
	}
	first, second := &m.rules.Routes[a.Stock], &m.rules.Routes[b.Stock]
	if first.Kind == second.Kind && (first.DueAtOnce() || second.DueAtOnce()) {
		m.addMoves(set, false, period.Change{Route: a.Stock, Ship: 1}, period.Change{Route: b.Stock, Ship: -1})
	}
}

// receive returns the change that sends more units over route r now.
func (m *Model) receive(r, units int) period.Change {
	switch route := &m.rules.Routes[r]; {
	case route.DueAtOnce():
		return period.Change{Route: r, Order: units, Ship: units}
	case route.Kind == period.Inner:
		return period.Change{Route: r, Ship: units}
	}
	return period.Change{Route: r, Order: units}
}

// pack returns the least number of units that receive can send.
func (m *Model) pack(r int) int {
	if route := &m.rules.Routes[r]; route.DueAtOnce() || route.Kind != period.Inner {
		return route.Lots.Multiple
	}
	return 1
}

// commonPack returns the least number of units that receive can send over either route.
func (m *Model) commonPack(a, b int) int {
	first, second := m.pack(a), m.pack(b)
	return min(first/dist.GCD(first, second), period.MaxCount/second) * second
}
