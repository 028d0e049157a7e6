package fitted

import (
	"context"
	"math"
	"slices"

	"github.com/longrun/longrun/internal/fit"
	"github.com/longrun/longrun/internal/par"
	"github.com/longrun/longrun/internal/random"
	"github.com/longrun/longrun/internal/solve"
	"github.com/longrun/longrun/internal/traits"
	"github.com/longrun/longrun/mdp"
)

// A trainer runs rounds of simulation and fitting. Within a round the chains act
// on the last round's function while the learners work on earlier samples, so
// all of it runs at once and none depends on what finishes first.
type trainer[S comparable, A any] struct {
	plan
	task  solve.Task[S, A]
	space *fit.Space[S, A]
	seed  uint64

	base    mdp.Policy[S, A] // where searches start
	trusted bool             // the base policy was given, and is no mere fallback

	round      int
	chains     []chain[S, A] // nil until the first round of this call
	simulators []simulator[S, A]
	learners   []*learner
	noise      *noise
	strides    []fit.Stride
	kept       []*block // the window's samples, the oldest first
	fresh      []*block
	batch      int

	// The learners start each round from learning, and the chains act on acting. The
	// average reaches back over a share of all rounds, and is the most accurate.
	learning, acting, average *fit.Function

	drawn *fit.Function // as it was when its hidden units were placed

	// These are moving sums over the chains' segments.
	cost, duration float64
	visits         moments
	decay          decay

	// work is that of all rounds in this call, and decisionWork that of a recent decision.
	work, decisionWork float64
}

// setFunction starts the training from a function that has had some rounds, and from
// the gain that they reached.
func (t *trainer[S, A]) setFunction(f *fit.Function, round int, gain float64) {
	t.plan = newPlan(t.space)
	t.cost, t.duration = gain*math.SmallestNonzeroFloat32, math.SmallestNonzeroFloat32 // which the first round outweighs
	t.round, t.learning, t.acting, t.average, t.drawn = round, f, f.Clone(), f.Clone(), f.Clone()
	t.noise, t.visits = newNoise(len(f.Centre)), newMoments(len(f.Centre))
	t.strides = slices.Repeat([]fit.Stride{{Step: 1}}, t.space.Moves)
}

// gain returns the chains' recent cost per unit of time.
func (t *trainer[S, A]) gain() float64 { return t.cost / t.duration }

// policy returns the best guess so far at the optimal policy.
func (t *trainer[S, A]) policy() *fit.Policy[S, A] {
	return &fit.Policy[S, A]{Space: t.space, Base: t.base, Guide: t.guide(t.average.Clone(), true), Prices: t.task.Prices}
}

// guide returns the guide to a function. Unless search is set it follows the base policy.
func (t *trainer[S, A]) guide(f *fit.Function, search bool) *fit.Guide {
	g := fit.Guide{Function: f, Gain: t.gain(), Trusted: t.trusted, Strides: t.strides}
	switch {
	case search && t.trusted:
		g.Caution = t.noise.cautions(f.Shape, t.caution, math.MaxFloat32)
	case search:
		g.Caution = t.noise.cautions(f.Shape, t.caution, 0)
	}
	return fit.NewGuide(g)
}

// start sets the chains off. They take a segment without twins, which brings them
// among typical states, and shows the features' scales and the moves' steps.
func (t *trainer[S, A]) start(ctx context.Context) error {
	features := len(t.acting.Centre)
	for k := range chains {
		t.chains = append(t.chains, chain[S, A]{
			state: t.task.Start, visits: newMoments(features), noise: newTally(features),
			stream: random.NewStream(random.Derive(t.seed, "fitted: draws", t.round, k)),
			rng:    random.New(t.seed, "fitted: branches", t.round, k),
		})
	}
	for range learners {
		t.learners = append(t.learners, newLearner(t.learning))
	}
	has := traits.Of(t.task.Model)
	for range min(par.Workers(), chains+learners) {
		t.simulators = append(t.simulators, simulator[S, A]{
			model: t.task.Model, realised: has.Realised, searcher: newMemo(t.space.NewSearcher(t.base), has),
			postDecision: t.space.PostDecision, shape: t.acting.Shape,
		})
	}
	if err := t.simulate(ctx, quota{segment: fullSegment}, t.guide(t.acting, !t.trusted), nil); err != nil {
		return err
	}
	if t.round == 0 {
		for k := range t.chains {
			t.visits.take(&t.chains[k].visits, 1)
		}
		t.rescale(&tally{})
	}
	t.survey()
	return nil
}

// simulate runs the chains, and beside them the learners if there is a lesson.
func (t *trainer[S, A]) simulate(ctx context.Context, q quota, guide *fit.Guide, l *lesson) error {
	for len(t.fresh) < chains {
		t.fresh = append(t.fresh, &block{})
	}
	scales := guide.Function.Scales()
	for k := range t.simulators {
		s := &t.simulators[k]
		s.quota, s.scales = q, scales
		s.searcher.Use(guide)
	}
	return par.ForWorkers(ctx, len(t.simulators), len(t.learners)+chains, func(worker, job int) error {
		if k := job - len(t.learners); k >= 0 {
			err := t.simulators[worker].gather(ctx, &t.chains[k], t.fresh[k])
			if err == nil {
				t.noise.observe(t.acting.Shape, t.fresh[k], &t.chains[k].noise)
			}
			return err
		}
		if l == nil {
			return nil
		}
		return t.learners[job].learn(ctx, l, random.New(t.seed, "fitted: batches", t.round, job))
	})
}

// survey fits the moves' steps to the chains' latest decisions, and sees if their states recur.
func (t *trainer[S, A]) survey() {
	t.recurrence = t.findRecurrence()
	for k := range t.simulators {
		t.simulators[k].searcher.recurrence = t.recurrence
	}
	var states []S
	var actions []A
	for k := range t.chains {
		states, actions = append(states, t.chains[k].states[:]...), append(actions, t.chains[k].actions[:]...)
	}
	searcher := t.simulators[0].searcher
	searcher.Use(t.guide(t.acting, false))
	strides := searcher.Survey(states, actions)
	for k, old := range t.strides { // a fixed cost stays, even where no decision shows it now
		strides[k].StartsLot, strides[k].EndsLot = strides[k].StartsLot || old.StartsLot, strides[k].EndsLot || old.EndsLot
	}
	t.strides = strides
}

// train runs one round. After an error the trainer has its policy, but cannot go on.
func (t *trainer[S, A]) train(ctx context.Context) error {
	if t.chains == nil {
		if err := t.start(ctx); err != nil {
			return err
		}
	}
	if !t.trusted && t.round < warmUp {
		// The first policies may be so bad that their chains drift away.
		for k := range t.chains {
			t.chains[k].state = t.task.Start
		}
	}
	var l *lesson
	if len(t.kept) > 0 {
		l = t.newLesson(rateIn(t.round))
	}
	q := t.quotaIn(t.round, t.decisionWork)
	if err := t.simulate(ctx, q, t.guide(t.acting, t.round >= warmUp || !t.trusted), l); err != nil {
		return err
	}
	t.round++
	if l != nil {
		t.updateAverages()
	}
	t.rescale(t.collect(q))
	if t.round&(t.round-1) != 0 {
		return nil
	}
	t.survey() // whenever the rounds have doubled
	return t.refit(ctx)
}
