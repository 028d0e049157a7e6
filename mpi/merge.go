package mpi

import (
	"errors"
	"iter"
	"math"

	"github.com/longrun/longrun/internal/layered"
	"github.com/longrun/longrun/mdp"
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

// A merged model takes each group of another's stages as one.
type merged[S comparable, A any] struct {
	mdp.Staged[S, A]
	firsts []int // see planMerges
}

func (m merged[S, A]) Stages() int { return len(m.firsts) - 1 }

func (m merged[S, A]) Choices(stage int, partial S) iter.Seq2[S, float64] {
	return func(yield func(S, float64) bool) { m.each(m.firsts[stage], m.firsts[stage+1], partial, 0, nil, yield) }
}

// each yields every way through the stages from one up to another, at a cost so
// far. It keeps the choices in picks, unless that is nil. A stage without a choice
// is a fault, which it passes on as a cost that is not a number.
func (m merged[S, A]) each(stage, end int, partial S, sofar float64, picks []int, yield func(S, float64) bool) bool {
	pick, more := 0, true
	m.Staged.Choices(stage, partial)(func(result S, cost float64) bool {
		if picks != nil {
			picks[stage] = pick
		}
		if pick++; stage+1 == end {
			more = yield(result, sofar+cost)
		} else {
			more = m.each(stage+1, end, result, sofar+cost, picks, yield)
		}
		return more
	})
	return more && (pick > 0 || yield(partial, math.NaN()))
}

func (m merged[S, A]) Compose(s S, picks []int) A {
	own, partial := make([]int, m.Staged.Stages()), s
	for group, skip := range picks {
		m.each(m.firsts[group], m.firsts[group+1], partial, 0, own, func(result S, _ float64) bool {
			partial, skip = result, skip-1
			return skip >= 0
		})
	}
	return m.Staged.Compose(s, own)
}
