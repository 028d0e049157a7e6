package sbmpi

import (
	"context"
	"fmt"
	"hash/maphash"
	"time"

	"github.com/longrun/longrun/internal/budget"
	"github.com/longrun/longrun/internal/index"
	"github.com/longrun/longrun/internal/random"
	"github.com/longrun/longrun/mdp"
)

// checkRecurrence refuses a model whose states hardly ever recur under the
// base policy. Fewer than 2% repeats in 2^15 draws mean that a typical state has a
// probability of about one in a million or less.
func (m *model[S, A]) checkRecurrence(ctx context.Context) error {
	const (
		runs, length = 4, 1 << 13
		enough       = runs * length / 50
	)
	var seen index.Index[uint64]
	repeats := 0
	for run := range runs {
		s, rng := m.start, random.New(m.seed, "recurrence", run)
		for range length {
			a, err := m.baseAction(s, rng)
			if err == nil {
				_, err = m.stepCost(ctx, s, a)
			}
			if err != nil {
				return err
			}
			s = m.Sample(s, a, rng)
			if _, added := seen.Add(maphash.Comparable(fingerprintSeed, s)); !added {
				if repeats++; repeats == enough {
					return nil
				}
			}
		}
	}
	under := "the initial policy"
	if m.base == nil {
		under = "random actions (there is no initial policy)"
	} else if m.initial == nil {
		under = "the model's own fallback (there is no initial policy)"
	}
	return &mdp.LimitError{
		Kind:    mdp.ErrTooLarge,
		Problem: fmt.Sprintf("under %s only %d of %d simulated states had been met before, so a table would learn nothing", under, repeats, runs*length),
		Advice:  "use package sbmpi/fitted",
	}
}

// transient reports whether a run of p meets no state twice, once it has left the start
// behind. Such a policy has set out on a path whose end the table has not seen, and
// which may be longer than any simulation. The check may outlast ctx a little.
func (m *model[S, A]) transient(ctx context.Context, p mdp.Policy[S, A]) bool {
	const skipped, length, grace = 1 << 10, 1 << 15, 50 * time.Millisecond
	ctx, cancel := budget.Grace(ctx, grace, 0)
	defer cancel()
	var seen index.Index[S]
	steps := 0
	for step := range mdp.Trajectory(m.Model, m.start, p, random.Derive(m.seed, "transient")) {
		if steps++; steps <= skipped {
			continue
		}
		if _, added := seen.Add(step.State); !added || ctx.Err() != nil || steps == length {
			return added && steps == length
		}
	}
	return false
}

// roughGain estimates the gain of a policy, or if that is nil, the base policy's.
func (m *model[S, A]) roughGain(ctx context.Context, p mdp.Policy[S, A]) (float64, error) {
	const length = 1 << 11
	var total stepCost
	s, rng := m.start, random.New(m.seed, "guide")
	for range length {
		a, err := m.baseAction(s, rng)
		if err != nil {
			return 0, err
		}
		if p != nil {
			a = p.Action(s)
		}
		step, err := m.stepCost(ctx, s, a)
		if err != nil {
			return 0, err
		}
		next, incurred := m.sample(s, a, rng)
		s, total = next, total.plus(step).plus(stepCost{cost: incurred})
	}
	return total.cost / total.duration, nil
}
