package mdptest

import (
	"math"
	"slices"

	"github.com/longrun/longrun/mdp"
)

// longestStride is the most times that a move is also made one at a time.
const longestStride = 12

func (c *checker[S, A]) strider() func(S) {
	m, ok := c.model.(mdp.Editable[S, A])
	if !ok || is[mdp.SemiMarkov[S, A]](m) {
		return nil
	}
	var editor, single mdp.Strider[S, A]
	var moves []int
	c.guard(c.start, func() {
		if editor, ok = m.Editor().(mdp.Strider[S, A]); !ok {
			return
		}
		single = m.Editor().(mdp.Strider[S, A])
		for move := range m.Moves() {
			if editor.Strides(move) {
				moves = append(moves, move)
			}
		}
		if moves == nil && m.Moves() > 0 {
			c.failModelf("the editor is a Strider, but no move strides, so a search could make none")
		}
	})
	if moves == nil {
		return nil
	}
	return func(s S) {
		if a, ok := c.pick(s, c.rng); ok {
			for range min(len(moves), 8) {
				c.stride(editor, single, s, a, moves[c.rng.IntN(len(moves))], 1+c.rng.IntN(longestStride))
			}
		}
	}
}

// stride checks one stride from a in s against single ones by another editor.
func (c *checker[S, A]) stride(editor, single mdp.Strider[S, A], s S, a A, move, times int) {
	cost, want, steps := editor.Reset(s, a), single.Reset(s, a), 0
	before := slices.Clone(editor.Features())
	c.left -= 2 + times + len(before)/16
	for ; steps < times; steps++ {
		extra, made := single.Stride(move, 1)
		if made == 0 {
			break
		}
		want += extra
	}
	extra, made := editor.Stride(move, times)
	b := editor.Action()
	switch {
	case made != steps:
		c.failf(s, a, "asked for move %d %d times, Stride makes it %d times at once, and %d one at a time", move, times, made, steps)
	case !sameAction(b, single.Action()) || firstDifference(editor.Features(), single.Features(), nil) >= 0:
		c.failf(s, a, "move %d leaves another action or other features when made %d times at once than one at a time", move, made)
	case made == 0:
	case !c.feasible(s, b, c.list(c.model.Actions(s))):
		c.failf(s, a, "a stride of move %d leads to %s, which is not feasible", move, mdp.DescribeAction(c.model, b))
	case !near(cost+extra, want, math.Abs(cost)) || !near(cost+extra, single.Reset(s, b), math.Abs(cost)):
		c.failf(s, a, "move %d, made %d times at once, brings the cost to %.10g, unlike single strides or a Reset", move, made, cost+extra)
	default:
		if editor.Undo(); !sameAction(a, editor.Action()) || firstDifference(before, editor.Features(), nil) >= 0 {
			c.failf(s, a, "Undo does not take back all %d strides of move %d", made, move)
		}
	}
}
