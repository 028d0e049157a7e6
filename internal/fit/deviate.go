package fit

import (
	"math"
	"math/rand/v2"
)

// mostRivals bounds the feasible moves that Deviate chooses among.
const mostRivals = 6

// Deviate takes the better of two moves, since close rivals matter most. Unless far
// is set, it takes one that is longer than a spread only if it finds no other.
func (e *editedSearcher[S, A]) Deviate(s S, chosen *Choice[A], far bool, rng *rand.Rand, c *Choice[A]) (bool, error) {
	c.base, c.Cost = chosen.base, e.editor.Reset(s, chosen.Action)
	c.moves, c.terms = append(c.moves[:0], chosen.moves...), append(c.terms[:0], chosen.terms...)
	c.Home, c.strange, c.strays = append(c.Home[:0], chosen.Home...), append(c.strange[:0], chosen.strange...), append(c.strays[:0], chosen.strays...)
	short := 1.0
	if far {
		short = math.Inf(1)
	}
	best, nearest, least, found := int32(-1), math.Inf(1), 0.0, 0
	for tries := min(8*len(e.touches), 200); tries > 0 && (found < 2 || nearest > short && found < mostRivals); tries-- {
		move := int32(rng.IntN(len(e.touches)))
		if found > 0 {
			rivals := e.movesOf[e.touches[best][rng.IntN(len(e.touches[best]))]]
			move = rivals[rng.IntN(len(rivals))]
		}
		if len(e.touches[move]) == 0 {
			continue
		}
		if _, change, ok := e.try(move, c); ok {
			if length := max(e.length(move, chosen.Features), short); best < 0 || length < nearest || length == nearest && change < least {
				best, nearest, least = move, length, change
			}
			e.editor.Undo()
			found++
		}
	}
	if best < 0 {
		return false, nil
	}
	extra, _, _ := e.try(best, c)
	e.take(best, extra, c)
	return true, e.finish(s, c)
}

// length returns how far, in spreads, the move on trial has taken any feature.
func (e *editedSearcher[S, A]) length(move int32, before []float64) (most float64) {
	f, after := e.function, e.editor.Features()
	for _, term := range e.touches[move] {
		for i := f.Features[term]; i < f.Features[term+1]; i++ {
			most = max(most, math.Abs(after[i]-before[i])/f.Spread[i])
		}
	}
	return most
}
