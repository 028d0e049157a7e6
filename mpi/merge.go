package mpi

import (
	"errors"
	"math"
	"sync"

	"github.com/longrun/longrun/internal/layered"
	"github.com/longrun/longrun/internal/traits"
)

// A partial result takes far more memory than a choice. Taking neighbouring stages
// as one stores more choices and fewer results, and asks the model more often. So it
// is done only for a model that has filled 1/crowdedShare of the memory.
const (
	crowdedShare = 8

	// About the bytes of a partial result, with its values, and of a choice.
	resultBytes = 28
	choiceBytes = 6
)

// errCrowded ends an exploration that is to begin again with merged stages.
var errCrowded = errors.New("merging stages would save memory")

// planMerges returns the first stage of each group, and then the number of stages,
// for the least memory in a graph of the same proportions as g.
func planMerges(g *layered.Graph) []int {
	n := len(g.Layers)
	least, next := make([]float64, n+1), make([]int, n) // for the stages from each on
	for first := n - 1; first >= 0; first-- {
		least[first], next[first] = math.Inf(1), first+1
		choices := 1.0
		for end := first + 1; end <= n; end++ {
			layer := g.Layers[end-1]
			choices *= float64(layer.Entries()) / float64(layer.Rows())
			if bytes := float64(g.Layers[first].Rows())*(resultBytes+choiceBytes*choices) + least[end]; bytes < least[first] {
				least[first], next[first] = bytes, end
			}
		}
	}
	firsts := []int{0}
	for first := 0; first < n; first = next[first] {
		firsts = append(firsts, next[first])
	}
	return firsts
}

// merged returns the stages with each group of them taken as one. See planMerges for firsts.
func (st *stages[S, A]) merged(firsts []int) *stages[S, A] {
	mergers := sync.Pool{New: func() any { return newMerger(st) }}
	groups := len(firsts) - 1
	list := func(group int, from S, yield func(S, float64) bool) {
		if group == groups {
			st.list(st.count, from, yield)
			return
		}
		m := mergers.Get().(*merger[S])
		m.end, m.yield = firsts[group+1], yield
		m.each(firsts[group], from, 0)
		mergers.Put(m)
	}
	compose := func(s S, picks []int) A {
		m, partial, skip := mergers.Get().(*merger[S]), s, 0
		defer mergers.Put(m)
		m.yield = func(result S, _ float64) bool {
			partial, skip = result, skip-1
			return skip >= 0
		}
		for group := range picks {
			m.end, skip = firsts[group+1], picks[group]
			m.each(firsts[group], partial, 0)
		}
		return st.compose(s, m.picks)
	}
	return &stages[S, A]{groups, list, compose}
}

// A merger yields every way through the stages up to an end.
type merger[S comparable] struct {
	list    traits.List[S]
	end     int
	yield   func(S, float64) bool
	stopped bool

	// By stage: the choice in hand, the cost before it, and what takes the choices.
	picks []int
	sofar []float64
	take  []func(S, float64) bool
}

func newMerger[S comparable, A any](st *stages[S, A]) *merger[S] {
	m := &merger[S]{list: st.list, picks: make([]int, st.count), sofar: make([]float64, st.count)}
	for stage := range st.count {
		m.take = append(m.take, func(result S, cost float64) bool {
			if m.picks[stage]++; stage+1 == m.end {
				m.stopped = !m.yield(result, m.sofar[stage]+cost)
			} else {
				m.each(stage+1, result, m.sofar[stage]+cost)
			}
			return !m.stopped
		})
	}
	return m
}

// each goes on from a stage, at a cost so far. A stage without a choice is a fault,
// which it passes on as a cost that is not a number.
func (m *merger[S]) each(stage int, partial S, sofar float64) {
	m.picks[stage], m.sofar[stage], m.stopped = -1, sofar, false
	if m.list(stage, partial, m.take[stage]); m.picks[stage] < 0 {
		m.stopped = !m.yield(partial, math.NaN())
	}
}
