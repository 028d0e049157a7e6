package sbmpi

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sync/atomic"

	"github.com/longrun/longrun/internal/par"
)

// A walker simulates the policy on the table, with some exploration, to find out
// where the probability is. It pauses whenever the table has to grow first.
type walker[A any] struct {
	rng         *rand.Rand
	exploration float64 // from 0, for one that never explores, to 1
	steps       int     // left in this round
	rest        int     // trials to forgo, to make up for a long list of actions

	// It was last in a state that the policy visits at home, so many steps ago.
	home, away int32

	// It is at a post, unless that is none, and else at a state.
	state, post int32

	// trial, if not nil, leads to a post that has no row yet.
	trial *move[A]

	list        []A
	losses      [32]float64 // of the last actions that it considered at random
	considered  int
	valueSpread float64 // how far the values drawn were from their means, in all
}

// walk takes so many steps in all, and expands the posts that it meets.
func (l *learner[S, A]) walk(ctx context.Context, steps int) error {
	each := steps / len(l.walkers)
	var active []*walker[A]
	for k := range l.walkers {
		w := &l.walkers[k]
		w.steps, w.valueSpread = each, 0
		active = append(active, w)
	}
	// Now and then a walker begins again, as the start may be left for good.
	const roundsPerRestart, leastStay = 8, 256
	restart := 1 / float64(roundsPerRestart*each+leastStay)
	for len(active) > 0 {
		err := par.For(ctx, len(active), func(k int) error { return l.advance(ctx, active[k], restart) })
		if err == nil {
			err = l.expandWaiting(ctx, active)
		}
		if err != nil {
			return err
		}
		active = slices.DeleteFunc(active, func(w *walker[A]) bool { return w.steps == 0 })
	}
	l.steps += steps
	l.screenLatest()
	l.recordVisits()
	l.measureScales(each)
	return nil
}

// advance moves a walker on until its steps are used up or it meets the frontier.
func (l *learner[S, A]) advance(ctx context.Context, w *walker[A], restart float64) error {
	for w.steps > 0 {
		if w.post != none {
			w.state, w.post = l.draw(w), none
		}
		if w.rng.Float64() < restart {
			w.state = 0
		}
		if w.away++; w.exploration == 0 || l.states[w.state].weight > 0 {
			w.home, w.away = w.state, 0
		} else if w.away > maxExcursion {
			w.state, w.away = w.home, 0
		}
		w.steps--
		s := &l.states[w.state]
		if w.exploration == 0 {
			atomic.AddUint32(&s.followed, 1)
		} else {
			atomic.AddUint32(&s.explored, 1)
		}
		if err := l.decide(ctx, w, s); err != nil || w.trial != nil {
			return err
		}
		if !l.expanded(w.post) && !l.full {
			break
		}
	}
	return nil
}

// draw returns the state that follows the walker's post.
func (l *learner[S, A]) draw(w *walker[A]) int32 {
	p := &l.posts[w.post]
	if p.row == none {
		if !l.expanded(p.toPost) {
			return max(p.toState, 0)
		}
		p = &l.posts[p.toPost]
	}
	r := &l.rows[p.row]
	if r.samples > 0 {
		atomic.AddUint32(&r.draws, 1)
	}
	if w.rng.Float64() < w.exploration*tailShare {
		return r.entries[w.rng.IntN(len(r.entries))].state
	}
	u, next := w.rng.Float64(), int32(0)
	for _, e := range r.entries {
		if next, u = e.state, u-float64(e.probability); u < 0 {
			break
		}
	}
	if w.exploration == 0 {
		w.valueSpread += math.Abs(l.stateValues[next] + r.incurred - l.postValues[r.post])
	}
	return next
}

// expandWaiting expands the posts at which walkers wait, and those of their trials,
// which they then take or leave.
func (l *learner[S, A]) expandWaiting(ctx context.Context, waiting []*walker[A]) error {
	var moves []move[A]
	var anchors, posts []int32
	for _, w := range waiting {
		if posts = append(posts, w.post); w.trial != nil {
			moves, anchors = append(moves, *w.trial), append(anchors, w.post)
		}
	}
	arcs, err := l.addArcs(ctx, moves, anchors)
	if err != nil {
		return err
	}
	for _, a := range arcs {
		posts = append(posts, a.post)
	}
	if err := l.expand(ctx, slices.DeleteFunc(posts, l.expanded)); err != nil {
		return err
	}
	for _, w := range waiting {
		if w.trial != nil {
			if l.acceptAlternative(w, arcs[0]) {
				w.post = arcs[0].post
			}
			w.trial, arcs = nil, arcs[1:]
		}
	}
	return nil
}
