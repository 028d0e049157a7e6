package sbmpi

import (
	"context"
	"math"
	"sync/atomic"

	"github.com/longrun/longrun/internal/index"
	"github.com/longrun/longrun/internal/random"
	"github.com/longrun/longrun/mdp"
)

const (
	// A round's walk takes a step for every few entries of the table, or a
	// fraction of all the steps before it if that is more.
	firstWalk, lastWalk = 1 << 11, 1 << 21
	entriesPerStep      = 4
	growth              = 16

	// minSteps is the least that is walked before the search may end, unless
	// the table is small.
	minSteps = 1 << 21

	// lastRounds is how many rounds a table gets once it is full.
	lastRounds = 8

	// A state is searched again when its visits have grown by this factor.
	revisitFactor = 1.5

	// At full temperature, one unvisited state is searched for so many steps.
	stepsPerUnvisited = 32.0

	// raceWork is what a race counts for, in entries, when the temperature is set.
	raceWork = 0.1

	// An evaluation takes at least minSweeps, and up to evaluationWork entries for each
	// step of the walk, or twice that after an improvement. It ends sooner when the
	// values move by less than evaluationShare of the tolerance.
	minSweeps, evaluationWork, evaluationShare = 6, 32, 0.01

	// A small table is explored well enough after smallSteps and stepsPerEntry.
	smallSteps, stepsPerEntry = 1 << 15, 256

	// stableRounds is the fewest rounds for which the gain must have been stable.
	stableRounds = 6
)

// A learner is the default method. Each round it walks to grow the table where
// the probability is, evaluates the table, and improves the states it visited.
type learner[S comparable, A any] struct {
	table[S, A]
	tolerance   float64
	walkers     []walker[A]
	temperature float64 // from 1 up: how readily the walkers explore

	// The model's scales: the typical loss from a random alternative, and the
	// typical distance of a successor's value from its mean.
	typicalLoss, valueSpread float64

	round, steps  int // so far
	fullRounds    int
	nextUnvisited int          // the states before this one have been searched
	races         atomic.Int64 // run in this round
	unlisted      atomic.Bool  // some state had too many actions to list

	stableSince int     // the steps when the gain last moved
	stableRound int     // the round then
	stableGain  float64 // where it moved to

	latest   *policy[S, A] // what the walkers follow
	screened status[S, A]  // the best that they have followed of late
	refused  int           // policies since then
}

func newLearner[S comparable, A any](m *model[S, A], settings Solver[S, A]) *learner[S, A] {
	l := &learner[S, A]{tolerance: settings.Tolerance, temperature: 1, walkers: make([]walker[A], walkers)}
	l.table = table[S, A]{model: m, room: settings.room, stateIndex: new(index.Index[S])}
	for k := range l.walkers {
		l.walkers[k] = walker[A]{rng: random.New(m.seed, "walk", k), exploration: float64(k%explorationLevels) / (explorationLevels - 1), post: none}
	}
	return l
}

func (l *learner[S, A]) status() status[S, A] {
	now := l.screened
	now.states = len(l.states)
	return now
}

func (l *learner[S, A]) begin(ctx context.Context, saved mdp.Tabular[S, A], iterations int) error {
	// The start is state 0, with a value before anything is estimated from it.
	l.stateIndex.Add(l.model.start)
	a, err := l.model.baseAction(l.model.start, random.New(l.model.seed, "start"))
	if err != nil {
		return err
	}
	first, err := l.newMove(ctx, 0, a)
	if err != nil {
		return err
	}
	l.states, l.stateValues = []state{{best: l.addArc(first), runnersUp: none}}, []float64{0}
	l.posts[0].toPost = none
	if l.gain, err = l.model.roughGain(ctx, saved); err != nil {
		return err
	}
	l.rolloutGain = l.gain
	if saved != nil {
		l.round, l.stableRound = iterations, iterations
		if err := l.resume(ctx, saved); err != nil {
			return err
		}
	}
	return l.walk(ctx, l.walkLength())
}

func (l *learner[S, A]) iterate(ctx context.Context) (done bool, err error) {
	if l.fullRounds == lastRounds {
		return false, errFull
	}
	l.round++
	steps, entries, changed := l.walkLength(), l.entries, 0.0
	for _, step := range []func() error{
		func() error { return l.resample(ctx) },
		func() error { return l.evaluate(ctx, minSweeps, evaluationWork*steps, evaluationShare*l.tolerance) },
		func() error { return l.improve(ctx, l.due()) },
		func() error {
			return l.improveUnvisited(ctx, int(float64(steps)*(1-1/l.temperature)/stepsPerUnvisited))
		},
		func() error { return l.evaluate(ctx, minSweeps, 2*evaluationWork*steps, evaluationShare*l.tolerance) },
		func() error { changed = l.publish(); return l.walk(ctx, steps) },
	} {
		if err := step(); err != nil {
			return false, err
		}
	}
	l.adjustTemperature((float64(l.entries-entries) + raceWork*float64(l.races.Swap(0))) / float64(steps))
	sum := l.totals()
	if l.full {
		l.fullRounds++
		return false, nil
	}
	// With several recurrent classes the gain wavers as the walkers do, but the
	// policy still comes to rest.
	if math.Abs(l.gain-l.stableGain) > l.tolerance*sum.cost/sum.duration && changed > l.tolerance*sum.weight {
		l.stableSince, l.stableRound, l.stableGain = l.steps, l.round, l.gain
	}
	enough := min(minSteps, smallSteps+stepsPerEntry*min(l.entries, minSteps))
	return l.steps >= max(enough, l.stableSince+l.stableSince/2) && l.round >= l.stableRound+stableRounds, nil
}

// walkLength returns the length of the next walk.
func (l *learner[S, A]) walkLength() int {
	return min(max(firstWalk, l.entries/entriesPerStep, l.steps/growth), lastWalk)
}

func (l *learner[S, A]) finish(ctx context.Context) error {
	if err := l.closeTable(ctx); err != nil {
		return err
	}
	if l.unlisted.Load() {
		return errUnlisted
	}
	return nil
}
