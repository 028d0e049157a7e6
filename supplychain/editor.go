package supplychain

import (
	"math"

	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/supplychain/internal/period"
)

// Editor returns an editor of actions, whose moves take the same time however
// large the network is. It is an [mdp.Strider], whose strides are the network's
// grain or a pack.
func (m *Model) Editor() mdp.Editor[State, Action] {
	n := len(m.nodes)
	e := &editor{workspace: m.newWorkspace(), moves: m.moves().moves, echelons: make([]int, n), costs: make([]float64, n)}
	e.Linear = true
	return e
}

// An editor's workspace holds the opening state with the decision booked.
type editor struct {
	*workspace
	moves    []move
	echelons []int
	features []float64
	costs    []float64 // each stock's EarlyCost

	last     *move
	times    int       // that the last move took its steps
	replaced []float64 // the costs that it replaced
}

func (e *editor) Reset(s State, a Action) (cost float64) {
	e.Load(s.packed)
	e.Open()
	e.Propose(a.packed)
	feasible := e.Commit()
	e.Save()
	e.Advance()
	e.features = e.model.describe(e.Period, e.features[:0], e.echelons, nil)
	e.Restore()
	if !feasible {
		return math.NaN()
	}
	for i := range e.costs {
		e.costs[i] = e.EarlyCost(i)
		cost += e.costs[i]
	}
	return cost
}

func (e *editor) Try(move int) (extra float64, ok bool) {
	mv, times := &e.moves[move], 0
	if mv.jump {
		times = e.jump(mv, 1, e.Stocks[e.Routes[mv.steps[0].Route].Stock].Capacity == period.NoLimit)
	} else {
		times = e.take(mv, 1, 1)
	}
	return e.keep(mv, times), times > 0
}

func (e *editor) Strides(move int) bool { return !e.moves[move].jump }

func (e *editor) Stride(move, strides int) (extra float64, made int) {
	mv := &e.moves[move]
	times, made := e.stride(mv, mv.stride, strides)
	return e.keep(mv, times), made
}

// keep brings the costs and features up to a move that was just made, and returns
// what it adds to the cost.
func (e *editor) keep(mv *move, times int) (extra float64) {
	if times == 0 {
		return 0
	}
	e.last, e.times, e.replaced = mv, times, e.replaced[:0]
	effect := mv.effect()
	for _, i := range effect.stocks {
		cost := e.EarlyCost(i)
		extra += cost - e.costs[i]
		e.replaced, e.costs[i] = append(e.replaced, e.costs[i]), cost
	}
	e.apply(effect, times)
	return extra
}

func (e *editor) Undo() {
	effect := e.last.effect()
	e.shift(e.last, -e.times)
	e.apply(effect, -e.times)
	for k, i := range effect.stocks {
		e.costs[i] = e.replaced[k]
	}
}

func (e *editor) apply(effect *effect, times int) {
	for k, at := range effect.features {
		e.features[at] += float64(times) * effect.by[k]
	}
}

func (e *editor) Features() []float64 { return e.features }
func (e *editor) Action() Action      { return e.action() }
