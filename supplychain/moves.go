package supplychain

import (
	"iter"
	"sync"
)

// A change adds to one stock's order and to its shipment.
type change struct{ stock, order, ship int }

// A move leads from an action to a neighbour. Its steps change up to two
// stocks. A jump repeats them for as long as the action stays feasible.
type move struct {
	steps []change
	jump  bool

	effect func() *effect // worked out when first needed
}

// maxRivals bounds the stocks with which each one swaps units, so that the
// number of moves stays linear in the number of stocks.
const maxRivals = 6

// planMoves lists the moves: each quantity up or down, an order with its
// shipment, and a unit handed from one stock to a rival for the same supply.
func (m *Model) planMoves() {
	both := func(jump bool, steps ...change) {
		back := make([]change, len(steps))
		for k, c := range steps {
			back[k] = change{c.stock, -c.order, -c.ship}
		}
		m.moves = append(m.moves, move{steps: steps, jump: jump}, move{steps: back, jump: jump})
	}
	// receive returns the change that gets stock i one more unit now.
	receive := func(i, units int) change {
		switch s := &m.stocks[i]; {
		case s.dueAtOnce():
			return change{i, units, units}
		case s.origin == fromStock:
			return change{i, 0, units}
		}
		return change{i, units, 0}
	}
	for _, i := range m.downstreamFirst {
		s := &m.stocks[i]
		steps := []change{receive(i, 1)}
		if s.origin == fromStock {
			steps = append(steps, change{i, 1, 0})
		}
		for _, step := range steps {
			both(false, step)
			both(true, step)
		}
		if s.dueAtOnce() {
			both(false, change{i, 0, 1})
		}
		var rivals []Use
		for _, c := range s.links {
			rivals = append(rivals, Use{c, 1})
		}
		rivals = append(rivals, s.lines...)
		for k, a := range rivals {
			for _, b := range rivals[k+1 : min(k+1+maxRivals, len(rivals))] {
				both(false, receive(a.Stock, 1), receive(b.Stock, -1))
				if a.Units != b.Units { // one of the larger product takes the parts of several of the smaller
					both(false, receive(a.Stock, (b.Units+a.Units-1)/a.Units), receive(b.Stock, -(a.Units+b.Units-1)/b.Units))
				}
				if m.stocks[a.Stock].dueAtOnce() || m.stocks[b.Stock].dueAtOnce() {
					both(false, change{a.Stock, 0, 1}, change{b.Stock, 0, -1})
				}
			}
		}
	}
	for k := range m.moves {
		m.moves[k].effect = sync.OnceValue(func() *effect { return m.findEffect(&m.moves[k]) })
	}
}

// shift adds times the steps of a move to the decision.
func (b *bench) shift(mv *move, times int) {
	for _, c := range mv.steps {
		b.Order[c.stock] += times * c.order
		b.Ship[c.stock] += times * c.ship
	}
}

// try makes a move and returns how many times it took its steps. That is 0 if
// the move is not feasible, or is a jump no longer than a single step.
func (b *bench) try(mv *move) int {
	for times := 0; ; times++ {
		b.shift(mv, 1)
		feasible := true
		for _, c := range mv.steps {
			feasible = feasible && b.allows(c.stock)
		}
		switch {
		case feasible && !mv.jump:
			return 1
		case !feasible && times < 2:
			b.shift(mv, -times-1)
			return 0
		case !feasible:
			b.shift(mv, -1)
			return times
		}
	}
}

// Neighbours yields the feasible actions that differ from a in one way: a
// quantity, or an order with its shipment, goes up or down by one or as far as
// it can; or one unit, or the parts for one, go to another stock with the same
// source or part.
func (m *Model) Neighbours(s State, a Action) iter.Seq[Action] {
	return func(yield func(Action) bool) {
		b := m.bench()
		defer b.release()
		b.open(s)
		b.propose(a)
		for k := range m.moves {
			mv := &m.moves[k]
			if times := b.try(mv); times > 0 {
				if !yield(b.action()) {
					return
				}
				b.shift(mv, -times)
			}
		}
	}
}
