package supplychain

import (
	"iter"

	"github.com/longrun/longrun/supplychain/internal/period"
)

// stepRatio is that between the lengths of a neighbour's steps, from the network's
// grain up to the deviation of what the stock needs.
const stepRatio = 4

// Neighbours yields the feasible actions that differ from a in one way: a quantity,
// or an order with its shipment, goes up or down by a step or as far as it can; or a
// step's units, or the parts for them, go to another stock with the same source or
// part. A step is the network's grain or a pack and, at volume, some multiples of that.
func (m *Model) Neighbours(s State, a Action) iter.Seq[Action] {
	return func(yield func(Action) bool) {
		w := m.opened(s)
		defer w.release()
		w.Propose(a.packed)
		w.Book()
		visit := func(mv *move, times int) bool {
			if times == 0 {
				return true
			}
			next := w.action()
			w.shift(mv, -times)
			return yield(next)
		}
		moves := m.moves().moves
		for k := range moves {
			mv := &moves[k]
			first := mv.steps[0]
			stock := m.routes[first.Route].Stock
			if mv.jump {
				if !visit(mv, w.jump(mv, mv.stride, m.idle(stock))) {
					return
				}
				continue
			}
			longest := m.nodes[stock].FlowSD / 2 / float64(mv.stride*length(first))
			for strides := 1; strides == 1 || float64(strides) <= longest; strides *= stepRatio {
				if !visit(mv, w.take(mv, mv.stride, strides)) {
					return
				}
			}
		}
	}
}

// length returns the units by which a step changes its route.
func length(c period.Change) int { return max(c.Order, -c.Order, c.Ship, -c.Ship) }

// shift adds times the steps of a move to a booked decision.
func (w *workspace) shift(mv *move, times int) {
	for _, c := range mv.steps {
		w.Change(c.Route, times*c.Order, times*c.Ship)
	}
}

// take makes some strides of a move, each of which takes its steps a number of times.
// It returns how many times it took them in all, or 0 if the result is not feasible.
// The gap between no order and a minimum order counts as one stride.
func (w *workspace) take(mv *move, stride, strides int) (times int) {
	times = stride * strides
	if c := mv.steps[0]; len(mv.steps) == 1 && c.Order != 0 {
		order, minimum, step := w.Order[c.Route], w.Routes[c.Route].Lots.Minimum, stride*length(c)
		left := order + times*c.Order
		switch {
		case c.Order > 0 && order == 0:
			times += max(minimum-step, 0) / c.Order
		case c.Order < 0 && left > 0 && left < minimum:
			if times = order / -c.Order; left+step < minimum {
				return 0
			}
		case c.Order < 0 && left+step < minimum:
			return 0
		}
	}
	w.shift(mv, times)
	for _, c := range mv.steps {
		if !w.Allows(c.Route) {
			w.shift(mv, -times)
			return 0
		}
	}
	return times
}

// stride is take for as many strides as are feasible, up to most. It finds their
// number by bisection, and returns it too.
func (w *workspace) stride(mv *move, stride, most int) (times, strides int) {
	if most <= 0 {
		return 0, 0
	}
	most = min(most, max(period.MaxCount/(stride*length(mv.steps[0])), 1))
	if times = w.take(mv, stride, most); times > 0 {
		return times, most
	}
	for probe := 1; strides+1 < most; probe = strides + (most-strides)/2 {
		if times := w.take(mv, stride, probe); times > 0 {
			w.shift(mv, -times)
			strides = probe
		} else {
			most = probe
		}
	}
	if strides == 0 {
		return 0, 0
	}
	return w.take(mv, stride, strides), strides
}

// jump takes a move's steps for as long as the action stays feasible, and returns how
// many times. That is 0 if a single stride would do as much. If the stock's capacity is
// idle, an order rises only to its first working limit.
func (w *workspace) jump(mv *move, stride int, idle bool) int {
	c := mv.steps[0]
	r, i := c.Route, w.Routes[c.Route].Stock
	units := max(w.Order[r], w.Ship[r])
	switch {
	case c.Order > 0 && idle:
		units = w.model.workingLimit(i, 0) - w.Occupied(i) - w.Order[r]
	case c.Order > 0:
		units = w.Limit(r) - w.Order[r]
	case c.Ship > 0:
		units = w.Owed(r)
	}
	times, strides := w.stride(mv, stride, units/(stride*length(c)))
	if strides < 2 {
		w.shift(mv, -times)
		return 0
	}
	return times
}
