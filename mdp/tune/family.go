// Package tune finds the best integer parameters of a policy by simulation, on any
// [mdp.Model].
package tune

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/longrun/longrun/internal/par"
	"github.com/longrun/longrun/internal/sbos"
	"github.com/longrun/longrun/mdp"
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
		t, err := sbos.Begin(ctx, sbos.Settings(settings))
		if m == nil {
			err = errors.New("the model is nil")
		}
		if err := errors.Join(err, family.check()); err != nil {
			return err
		}
		var values []int
		err = t.Share(ctx, t.End, sbos.SearchShare, func(ctx context.Context, _ time.Time) (err error) {
			values, err = t.Search(ctx, family.space(m, start, t.Seed), 0, 1)
			return err
		})
		if err != nil {
			return err
		}
		policy := family.Policy(slices.Clone(values))
		outcome, err := sbos.Finish(ctx, t, m, start, policy, 1_000_000, 0)
		if outcome != nil {
			found = &Found[S, A]{values, policy, Outcome(*outcome)}
		}
		return err
	})
	if err != nil {
		err = fmt.Errorf("tune: %w", err)
	}
	return found, err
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
	s := &sbos.Space{Lower: f.Lower, Upper: f.Upper, Memory: 64, Run: func(values []int, seed uint64) *mdp.Run {
		if policy := f.Policy(slices.Clone(values)); policy != nil {
			return mdp.NewRun(m, start, policy, seed)
		}
		return nil
	}}
	n := len(f.Lower)
	if f.Initial != nil {
		s.Starts = append(s.Starts, slices.Clone(f.Initial))
	}
	s.Scatter(seed, 64)

	var groups []sbos.Move
	for _, steps := range append(slices.Clone(f.Groups), slices.Repeat([]int{1}, n)) {
		var group sbos.Move
		for at, by := range steps {
			if by != 0 {
				group = append(group, sbos.Shift{At: at, By: by})
			}
		}
		groups = append(groups, group)
	}
	scales := make([]int, n)
	for at := range n {
		if scales[at] = (f.Upper[at] - f.Lower[at]) / 3; at > 0 {
			groups = append(groups, sbos.Move{{At: at - 1, By: 1}, {At: at, By: 1}}, sbos.Move{{At: at - 1, By: 1}, {At: at, By: -1}})
		}
	}
	s.SetMoves(groups, scales)
	return s
}
