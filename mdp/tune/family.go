// Package tune finds the best integer parameters of a policy by simulation, on any
// [mdp.Model].
package tune

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/longrun/longrun/internal/par"
	"github.com/longrun/longrun/internal/sbos"
	"github.com/longrun/longrun/mdp"
)

const (
	estimatePeriods = 1_000_000
	randomStarts    = 64

	// warmUp is the least number of periods that a race leaves out. Later rounds
	// leave out more.
	warmUp = 64
)

// A Family is a set of policies that differ in some integer parameters.
type Family[S comparable, A any] struct {
	// Lower and Upper hold each parameter's least and greatest value, which
	// lie within ±[math.MaxInt32].
	Lower, Upper []int

	// Policy returns the policy with the given values, which it may keep, or
	// nil if they do not go together. One goroutine at a time calls it.
	Policy func(values []int) mdp.Policy[S, A]

	// Initial, if set, is a place to start from, besides the search's own.
	Initial []int

	// Groups lists further directions in which parameters should move
	// together, each with a step for every parameter. The search always moves
	// each alone, each with the next, and all at once; and any two, if there
	// are at most 16.
	Groups [][]int
}

// Found is the best policy that [Search] found in a family.
type Found[S comparable, A any] struct {
	Values []int
	Policy mdp.Policy[S, A]
	Outcome
}

// Search tunes a family of policies on any model, from the state start. Of values
// that make a policy act the same, it prefers the lower.
//
// When a limit or ctx ends the search, Search returns the best policy so far with
// an error that matches [mdp.ErrNotConverged] or ctx's error. After any other
// error the result is nil.
func Search[S comparable, A any](ctx context.Context, m mdp.Model[S, A], start S, family Family[S, A], settings Settings) (*Found[S, A], error) {
	var found *Found[S, A]
	err := par.Guard(func() error {
		if m == nil {
			return errors.New("the model is nil")
		}
		if err := family.check(); err != nil {
			return err
		}
		return sbos.Run(ctx, sbos.Settings(settings), func(ctx context.Context, t *sbos.Session) (err error) {
			found, err = search(ctx, t, m, start, family)
			return err
		})
	})
	if err != nil {
		err = fmt.Errorf("tune: %w", err)
	}
	return found, err
}

func search[S comparable, A any](ctx context.Context, t *sbos.Session, m mdp.Model[S, A], start S, family Family[S, A]) (*Found[S, A], error) {
	s := t.Search(family.space(m, start, t.Seed), 0, 1)
	err := t.Share(ctx, sbos.SearchShare, func(ctx context.Context) (err error) {
		for r := 0; r < sbos.Rounds && err == nil; r++ {
			err = s.Round(ctx, r)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	found := &Found[S, A]{Values: s.Best, Policy: family.Policy(slices.Clone(s.Best))}
	err = t.Share(ctx, 1, func(ctx context.Context) (err error) {
		found.Cost, err = sbos.Estimate(ctx, t, m, start, found.Policy, mdp.Simulation{Periods: estimatePeriods, MaxPeriods: 8 * estimatePeriods})
		return err
	})
	if err != nil {
		return nil, err
	}
	found.Converged, found.Iterations = t.Converged(), t.Races()
	return found, nil
}

func (f Family[S, A]) check() error {
	n := len(f.Lower)
	switch {
	case f.Policy == nil:
		return errors.New("Family.Policy is nil")
	case n == 0 || len(f.Upper) != n:
		return fmt.Errorf("the family has %d lower and %d upper bounds; it needs one of each for every parameter", n, len(f.Upper))
	case f.Initial != nil && len(f.Initial) != n:
		return fmt.Errorf("the family has %d initial values for %d parameters", len(f.Initial), n)
	}
	var problems []error
	for k, lower := range f.Lower {
		if upper := f.Upper[k]; lower > upper || lower < -math.MaxInt32 || upper > math.MaxInt32 {
			problems = append(problems, fmt.Errorf("parameter %d runs from %d to %d; its bounds must be in order and within ±%d", k, lower, upper, math.MaxInt32))
		} else if f.Initial != nil && (f.Initial[k] < lower || f.Initial[k] > upper) {
			problems = append(problems, fmt.Errorf("parameter %d starts at %d, outside %d to %d", k, f.Initial[k], lower, upper))
		}
	}
	for k, group := range f.Groups {
		if len(group) != n {
			problems = append(problems, fmt.Errorf("group %d has %d steps for %d parameters", k, len(group), n))
		}
	}
	return errors.Join(problems...)
}

func (f Family[S, A]) space(m mdp.Model[S, A], start S, seed uint64) *sbos.Space {
	n := len(f.Lower)
	s := &sbos.Space{Lower: f.Lower, Upper: f.Upper, Thorough: n <= sbos.Few}
	s.Memory = warmUp
	s.Run = func(values []int, seed uint64) *mdp.Run {
		if policy := f.Policy(slices.Clone(values)); policy != nil {
			return mdp.NewRun(m, start, policy, seed)
		}
		return nil
	}
	if f.Initial != nil {
		s.Starts = append(s.Starts, slices.Clone(f.Initial))
	}
	s.Scatter(f.Lower, f.Upper, seed, randomStarts)

	singles := make([]sbos.Direction, n)
	for at := range n {
		singles[at], s.Plateaus = f.direction(at, []int{1}), append(s.Plateaus, at)
	}
	s.Directions = slices.Clone(singles)
	for _, steps := range append(slices.Clone(f.Groups), slices.Repeat([]int{1}, n)) {
		s.Directions = append(s.Directions, f.direction(0, steps))
	}
	for at := range n - 1 {
		s.Directions = append(s.Directions, sbos.Pairs(singles[at:at+2])...)
	}
	if s.Thorough {
		s.Directions = append(s.Directions, sbos.Pairs(singles)...)
	}
	s.Directions = sbos.Distinct(s.Directions)
	return s
}

// direction returns the direction with some steps for the parameters from first on.
// Nothing is known of their spread, so its strides run from one step to a third of
// the narrowest range.
func (f Family[S, A]) direction(first int, steps []int) sbos.Direction {
	d := sbos.Direction{Spread: 1, Reach: math.Inf(1)}
	for k, by := range steps {
		if at := first + k; by != 0 {
			d.Shifts = append(d.Shifts, sbos.Shift{At: at, By: float64(by)})
			d.Reach = min(d.Reach, (float64(f.Upper[at])-float64(f.Lower[at]))/3)
		}
	}
	return d
}
