package fitted

import (
	"context"
	"math"
	"slices"

	"github.com/longrun/longrun/internal/fit"
	"github.com/longrun/longrun/internal/par"
	"github.com/longrun/longrun/internal/random"
	"github.com/longrun/longrun/internal/solve"
	"github.com/longrun/longrun/mdp"
)

// A trainer runs rounds of simulation and fitting. Within a round the chains act
// on the last round's function while the learner works on earlier samples, so
// all of it runs at once and none depends on what finishes first.
type trainer[S comparable, A any] struct {
	plan
	task  solve.Task[S, A]
	base  mdp.Policy[S, A] // where searches start; nil stands for the first action
	space *fit.Space[S, A]
	seed  uint64

	round   int
	chains  []chain[S]
	scouts  []scout[S, A]
	learner *learner
	noise   *noise
	kept    []*block // the window's samples, the oldest first
	fresh   []*block

	// acting is what the chains act on. The average reaches back over a share of
	// all rounds, and is the more accurate.
	acting, average *fit.Function

	// These are moving sums over the chains' segments.
	cost, duration float64
	visits         moments
}

func newTrainer[S comparable, A any](task solve.Task[S, A], space *fit.Space[S, A], seed uint64) *trainer[S, A] {
	p := newPlan(space.Terms, space.PostDecision)
	f := fit.NewFunction(fit.NewShape(space.Terms, p.width, p.width/2), random.New(seed, "fitted: weights"))
	t := &trainer[S, A]{plan: p, task: task, base: task.Initial, space: space, seed: seed, noise: newNoise(len(f.Centre)), visits: newMoments(len(f.Centre))}
	t.begin(f, 0, 0)
	return t
}

// begin starts the training from a function that has had some rounds, and
// from the gain that they reached.
func (t *trainer[S, A]) begin(f *fit.Function, round int, gain float64) {
	t.cost, t.duration = gain*math.SmallestNonzeroFloat32, math.SmallestNonzeroFloat32 // which the first round outweighs
	t.round, t.acting, t.average, t.learner = round, f, f.Clone(), newLearner(t.plan, f.Clone())
	t.chains = make([]chain[S], chains)
	for k := range t.chains {
		t.chains[k] = chain[S]{
			state:  t.task.Start,
			visits: newMoments(len(f.Centre)),
			stream: random.NewStream(random.Derive(t.seed, "fitted: draws", round, k)),
			rng:    random.New(t.seed, "fitted: branches", round, k),
		}
	}
}

// gain returns the chains' recent cost per unit of time.
func (t *trainer[S, A]) gain() float64 {
	return t.cost / t.duration
}

// policy returns the best guess so far at the optimal policy.
func (t *trainer[S, A]) policy() *fit.Policy[S, A] {
	return &fit.Policy[S, A]{Space: t.space, Base: t.base, Guide: t.guide(t.average.Clone())}
}

func (t *trainer[S, A]) guide(f *fit.Function) fit.Guide {
	caution, margin := t.noise.caution(f.Shape, t.caution)
	return fit.Guide{Function: f, Gain: t.gain(), Caution: caution, Margin: margin}
}

// train runs one round.
func (t *trainer[S, A]) train(ctx context.Context) error {
	for len(t.fresh) < chains {
		t.fresh = append(t.fresh, &block{})
	}
	for len(t.scouts) < min(par.Workers(), chains+1) {
		t.scouts = append(t.scouts, scout[S, A]{plan: t.plan, model: t.task.Model, searcher: t.space.NewSearcher(t.base), postDecision: t.space.PostDecision})
	}
	guide := t.guide(t.acting)
	if t.round < warmUp && t.base != nil {
		guide.Caution = nil
	}
	for k := range t.scouts {
		t.scouts[k].searcher.Use(guide)
		t.scouts[k].lambda = t.lambdaIn(t.round)
	}
	learning := len(t.kept) > 0
	err := par.ForWorkers(ctx, len(t.scouts), chains+1, func(worker, job int) error {
		switch {
		case job > 0:
			return t.scouts[worker].gather(ctx, &t.chains[job-1], t.acting.Shape, t.fresh[job-1])
		case learning:
			return t.learner.learn(ctx, t.kept, rateIn(t.round), random.New(t.seed, "fitted: batches", t.round))
		}
		return nil
	})
	if err != nil {
		return err
	}
	t.round++
	t.keepFresh()
	t.acting = t.acting.Clone() // a searcher knows a function by its address
	if learning {
		t.updateAverages()
	}
	latest := t.kept[len(t.kept)-chains:]
	t.noise.count(t.acting.Shape, latest)
	t.rescale(latest)
	t.noise.weigh(t.acting.Shape, latest)
	return nil
}

// keepFresh moves the round's samples into the window, and recycles the oldest.
func (t *trainer[S, A]) keepFresh() {
	t.kept, t.fresh = append(t.kept, t.fresh...), nil
	if rounds := min(window, 1+t.round/4); len(t.kept) > rounds*chains {
		t.fresh = slices.Clone(t.kept[:chains])
		t.kept = slices.Delete(t.kept, 0, chains)
	}
	keep := 1 - 1/max(float64(t.round)/8, 1)
	for k := range t.chains {
		c := &t.chains[k]
		t.cost, t.duration = keep*t.cost+c.cost, keep*t.duration+c.duration
		t.visits.take(&c.visits, keep)
		keep = 1
	}
}

func (t *trainer[S, A]) updateAverages() {
	blend := func(f *fit.Function, rounds float64) {
		share := 1 / max(rounds, 1)
		for i, w := range t.learner.mean {
			f.Weights[i] += share * (w - f.Weights[i])
		}
	}
	blend(t.acting, float64(t.round)*actingLag)
	blend(t.average, float64(t.round)*averageLag)
}

// rescale fits the functions' scales to the states that the chains now visit. At
// first they are simply set, which keeps the hidden units bending among those
// states. Later the weights change to match, which keeps what has been learned.
func (t *trainer[S, A]) rescale(latest []*block) {
	centre, spread := t.visits.scales(t.noise.steps, t.acting.Spread)
	t.noise.update(t.acting.Shape, spread, latest, 1-1/(1+float64(t.round)/8))
	sizes := t.noise.sizes(t.acting, spread)
	for _, f := range []*fit.Function{t.acting, t.average, t.learner.function} {
		if t.round <= settling {
			copy(f.Centre, centre)
			copy(f.Spread, spread)
		}
		f.Rescale(centre, spread, sizes)
	}
}
