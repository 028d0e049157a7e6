package sbmpi

import (
	"context"

	"github.com/longrun/longrun/internal/random"
	"github.com/longrun/longrun/internal/valid"
)

// maxRollout is the most decisions in a rollout.
const maxRollout = 12

// admit gives the newest states of the index the base policy's action. It takes the
// post by which each was reached.
func (t *table[S, A]) admit(ctx context.Context, parents []int32) error {
	first := len(t.states)
	moves := make([]move[A], len(parents))
	err := inChunks(ctx, len(moves), moveChunk, func(from, to int) error {
		rng := random.New(t.model.seed, "admit", first+from)
		for k := from; k < to; k++ {
			i := int32(first + k)
			a, err := t.model.baseAction(t.stateIndex.Key(i), rng)
			if err == nil {
				moves[k], err = t.newMove(ctx, i, a)
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	arcs, err := t.addArcs(ctx, moves, parents)
	for _, a := range arcs {
		t.states = append(t.states, state{best: a, runnersUp: none})
		t.stateValues = append(t.stateValues, t.qValue(a))
	}
	return err
}

// addArcs returns the arcs for some moves, and gives each new post a rollout. One
// that does not find its way back is taken to end at the move's anchor.
func (t *table[S, A]) addArcs(ctx context.Context, moves []move[A], anchors []int32) ([]arc, error) {
	first := len(t.posts)
	arcs := make([]arc, len(moves))
	for k, m := range moves {
		before := len(t.posts)
		if arcs[k] = t.addArc(m); len(t.posts) > before {
			t.posts[before].toState, t.posts[before].toPost = none, anchors[k]
		}
	}
	err := inChunks(ctx, len(t.posts)-first, moveChunk, func(from, to int) error {
		points := random.NewLattice(t.model.seed + 1)
		for y := first + from; y < first+to; y++ {
			if err := t.rollOut(ctx, &t.posts[y], points, y); err != nil {
				return err
			}
			t.postValues[y] = t.frontierValue(&t.posts[y])
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return arcs, nil
}

// rollOut follows the base policy from a post until it meets something with a value.
// Posts with consecutive numbers mostly follow one row, and the lattice evens
// out the luck of their first steps.
func (t *table[S, A]) rollOut(ctx context.Context, p *post, points *random.Lattice, number int) error {
	s, a, rng := t.stateIndex.Key(p.state), t.actions[p.action], points.At(number)
	for range maxRollout {
		next, incurred := t.model.sample(s, a, rng)
		if err := valid.Cost(t.model.Model, s, a, incurred); err != nil {
			return err
		}
		s, rng, p.rollout.cost = next, points.Plain(), p.rollout.cost+incurred
		if i := t.stateIndex.Find(s); i != none && int(i) < len(t.states) {
			p.toState, p.toPost = i, none
			return nil
		}
		var err error
		if a, err = t.model.baseAction(s, rng); err != nil {
			return err
		}
		step, err := t.model.stepCost(ctx, s, a)
		if err != nil {
			return err
		}
		p.rollout = p.rollout.plus(step)
		if t.model.has.PostDecision != nil {
			if y := t.postIndex.Find(t.sharedKey(s, a)); t.expanded(y) {
				p.toPost = y
				return nil
			}
		}
	}
	return nil
}
