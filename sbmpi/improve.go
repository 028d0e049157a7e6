package sbmpi

import (
	"context"
	"slices"
	"unsafe"

	"github.com/longrun/longrun/internal/random"
)

// due lists the states whose visits call for a search.
func (l *learner[S, A]) due() (states []int32) {
	for i := range l.states {
		if s := &l.states[i]; float64(s.visits) > revisitFactor*float64(s.searched) {
			states = append(states, int32(i))
		}
	}
	return states
}

// improveUnvisited searches up to so many of the states that no walker has visited,
// oldest first. It is the paper's step 7-3, on a budget.
func (l *learner[S, A]) improveUnvisited(ctx context.Context, most int) error {
	var states, posts []int32
	for ; l.nextUnvisited < len(l.states) && len(states) < most; l.nextUnvisited++ {
		if s := &l.states[l.nextUnvisited]; s.searched == 0 {
			states, posts = append(states, int32(l.nextUnvisited)), append(posts, s.best.post)
		}
	}
	if err := l.expand(ctx, posts); err != nil {
		return err
	}
	return l.improve(ctx, states)
}

// improve searches the states for better actions.
func (l *learner[S, A]) improve(ctx context.Context, states []int32) error {
	for batch := range slices.Chunk(states, searchBatch) {
		found := make([][]candidate[A], len(batch))
		err := inChunks(ctx, len(batch), searchChunk, func(from, to int) error {
			s := search[S, A]{learner: l, rng: random.New(l.model.seed, "search", l.round, int(batch[from]))}
			for k := from; k < to; k++ {
				if err := s.run(ctx, batch[k]); err != nil {
					return err
				}
				found[k] = slices.Concat(s.known[:min(len(s.known), 1+maxRunnersUp)], s.promising)
			}
			l.races.Add(s.raced)
			return nil
		})
		if err == nil {
			err = l.adopt(ctx, batch, found)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// adopt expands the promising candidates, and makes each state's best its arcs.
func (l *learner[S, A]) adopt(ctx context.Context, states []int32, found [][]candidate[A]) error {
	var moves []move[A]
	var anchors, posts []int32
	for k, candidates := range found {
		for _, c := range candidates {
			if c.post == none {
				c.id = identify(c.action)
				moves, anchors = append(moves, c.move), append(anchors, l.states[states[k]].best.post)
			}
		}
	}
	arcs, err := l.addArcs(ctx, moves, anchors)
	for _, a := range arcs {
		posts = append(posts, a.post)
	}
	if err == nil {
		err = l.expand(ctx, posts)
	}
	if err != nil {
		return err
	}
	l.hasRoom(0, int64(len(states))*int64(unsafe.Sizeof(l.runnersUp[0])))
	var best []candidate[A]
	for k, candidates := range found {
		best = best[:0]
		for _, c := range candidates {
			if c.post == none {
				c.post, arcs = arcs[0].post, arcs[1:]
			}
			c.qValue = l.qValue(arc{stepCost: c.stepCost, post: c.post})
			best = rank(best, c, 1+maxRunnersUp)
		}
		l.setArcs(&l.states[states[k]], best)
	}
	return nil
}

// arcsOf returns a state's arcs. Those that it lacks have no post.
func (t *table[S, A]) arcsOf(s *state) (arcs [1 + maxRunnersUp]arc) {
	for k := range arcs {
		arcs[k].post = none
	}
	if arcs[0] = s.best; s.runnersUp != none {
		copy(arcs[1:], t.runnersUp[s.runnersUp][:])
	}
	return arcs
}

func (t *table[S, A]) setArcs(s *state, best []candidate[A]) {
	old := t.arcsOf(s)
	var arcs [1 + maxRunnersUp]arc
	for k := range arcs {
		if arcs[k].post = none; k >= len(best) {
			continue
		}
		c := &best[k]
		if at := slices.IndexFunc(old[:], func(a arc) bool { return a.post == c.post && a.stepCost == c.stepCost }); at >= 0 {
			arcs[k] = old[at]
		} else {
			arcs[k] = arc{c.stepCost, t.addAction(c.action, identify(c.action)), c.post}
		}
	}
	t.wins[arcs[0].action]++
	if s.runnersUp == none && len(best) > 1 && !t.full {
		s.runnersUp, t.runnersUp = int32(len(t.runnersUp)), append(t.runnersUp, [maxRunnersUp]arc{})
	}
	if s.best, s.searched = arcs[0], max(s.visits, 1); s.runnersUp != none {
		copy(t.runnersUp[s.runnersUp][:], arcs[1:])
	}
}
