package sbmpi

import (
	"context"
	"math/rand/v2"
)

// decide takes the walker from s to a post, and may give it an action to try instead.
func (l *learner[S, A]) decide(ctx context.Context, w *walker[A], s *state) error {
	chosen := s.best
	if s.runnersUp != none && w.rng.Float64() < w.exploration*(1-1/l.temperature) {
		if runnerUp := l.runnersUp[s.runnersUp][w.rng.IntN(maxRunnersUp)]; runnerUp.post != none && l.acceptAlternative(w, runnerUp) {
			chosen = runnerUp
		}
	}
	w.post = chosen.post
	if w.rng.Float64() >= w.exploration*trialShare || float64(s.visits+1)*l.temperature < trialVisits {
		return nil
	}
	if w.rest > 0 {
		w.rest--
		return nil
	}
	w.list, _ = collect(w.list, l.model.alternatives(l.stateIndex.Key(w.state), l.actions[chosen.action]), maxListed)
	if w.rest = len(w.list) / actionsPerTrial; len(w.list) == 0 {
		return nil
	}
	a := l.tournamentPick(w.list, w.rng)
	if cap(w.list) > maxKeptList {
		w.list = nil // too much for every walker to keep
	}
	m, err := l.newMove(ctx, w.state, a)
	if err != nil {
		return err
	}
	switch y := l.postIndex.Find(m.key); {
	case l.expanded(y):
		other := arc{stepCost: m.stepCost, post: y}
		w.losses[w.considered%len(w.losses)] = l.qValue(other) - l.qValue(s.best)
		if w.considered++; l.acceptAlternative(w, other) {
			w.post = y
		}
	case !l.full:
		w.trial = new(m)
	}
	return nil
}

// tournamentPick draws a few actions, and returns the one that searches have most
// often found best. What is good in many states is a fair bet in another, but
// the way out of a local optimum may be unusual, so temperature evens the chances.
func (l *learner[S, A]) tournamentPick(actions []A, rng *rand.Rand) (best A) {
	most := int32(-1)
	for range 1 + int(rng.Float64()*tournamentSize/l.temperature) {
		a := actions[rng.IntN(len(actions))]
		if wins := l.winsOf(a); wins > most {
			best, most = a, wins
		}
	}
	return best
}

// acceptAlternative says at random whether to take an arc instead of the best. The chance
// falls only slowly with the loss, since an arc that is seldom taken leads to
// states that are not improved yet, and so looks worse than it is.
func (l *learner[S, A]) acceptAlternative(w *walker[A], a arc) bool {
	loss := max(l.qValue(a)-l.qValue(l.states[w.state].best), 0)
	tolerated := lossShare * l.temperature * l.typicalLoss
	return w.rng.Float64()*(tolerated*tolerated+loss*loss) <= tolerated*tolerated
}
