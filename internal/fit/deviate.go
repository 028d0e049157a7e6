package fit

import (
	"math"
	"math/rand/v2"
)

const (
	// Deviate chooses among at most mostRivals feasible moves, and gives up after
	// mostTries picks.
	mostRivals, mostTries = 6, 200
)

// Deviate takes the better of two moves, since close rivals matter most, and one that is
// longer than a spread in a single move only if it finds no other. If far is set it takes
// any move. Where the function is too gloomy, nothing else would ever correct it.
func (e *editedSearcher[S, A]) Deviate(s S, chosen *Choice[A], far bool, rng *rand.Rand, c *Choice[A]) (bool, error) {
	c.base, c.Cost = chosen.base, e.editor.Reset(s, chosen.Action)
	c.path, c.terms, c.Home = append(c.path[:0], chosen.path...), append(c.terms[:0], chosen.terms...), append(c.Home[:0], chosen.Home...)
	e.work += int64(resetWork * e.joined * len(e.movesOf) / 2)
	e.clearTrials()
	var lengths [mostRivals]float64
	nearest := math.Inf(1)
	for tries := min(8*len(e.moves), mostTries); tries > 0 && (len(e.trials) < 2 || nearest > 1 && len(e.trials) < mostRivals); tries-- {
		move := e.moves[rng.IntN(len(e.moves))]
		if len(e.trials) > 0 {
			touched := e.touches[e.trials[0].move]
			rivals := e.movesOf[touched[rng.IntN(len(touched))]]
			move = rivals[rng.IntN(len(rivals))]
		}
		if len(e.touches[move]) == 0 || e.try(move, e.guide.Strides[move].draw(far, rng), c) == 0 {
			continue
		}
		if far {
			break
		}
		length := max(e.length(move, chosen.Features), 1)
		lengths[len(e.trials)-1], nearest = length, min(nearest, length)
	}
	if len(e.trials) == 0 {
		return false, nil
	}
	e.evaluate(c)
	best := 0
	for k, t := range e.trials {
		if lengths[k] < lengths[best] || lengths[k] == lengths[best] && t.change < e.trials[best].change {
			best = k
		}
	}
	e.take(e.trials[best], c)
	e.changed.clear()
	return true, e.finish(s, c)
}

// length returns how far, in spreads, a feasible move takes any feature when made once.
func (e *editedSearcher[S, A]) length(move int, before []float64) (most float64) {
	e.editor.Stride(move, 1)
	defer e.editor.Undo()
	f, after := e.guide.Function, e.editor.Features()
	for _, term := range e.touches[move] {
		for i := f.Features[term]; i < f.Features[term+1]; i++ {
			most = max(most, math.Abs(after[i]-before[i])*e.guide.scales[i])
		}
	}
	return most
}
