// Package sbos is the search behind packages tune and pullpolicy.
package sbos

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/longrun/longrun/internal/budget"
	"github.com/longrun/longrun/internal/random"
	"github.com/longrun/longrun/internal/solve"
	"github.com/longrun/longrun/mdp"
)

// Settings mirrors tune.Settings.
type Settings struct {
	Tolerance     float64
	Seed          uint64
	MaxIterations int
	TimeLimit     time.Duration
	Confidence    float64
	Progress      func(mdp.Progress)
}

// SearchShare is the share of a time limit that the final estimate leaves.
const SearchShare = 0.85

func (s Settings) withDefaults() (Settings, error) {
	err := errors.Join(
		solve.Setting("Tolerance", &s.Tolerance, 0.0005, 0, 1),
		solve.Setting("MaxIterations", &s.MaxIterations, 1_000_000, 1, math.MaxInt),
		solve.Setting("TimeLimit", &s.TimeLimit, 0, 0, math.MaxInt64),
		solve.Confidence(&s.Confidence),
	)
	return s, err
}

// An Outcome says how a tuning ended.
type Outcome struct {
	// Cost is the policy's long-run average cost, from random numbers that
	// played no part in choosing it. They are the same for all tunings on one
	// seed. Its interval is infinite if there was no time to simulate.
	Cost mdp.Estimate

	// Converged reports that no limit ended the tuning, which is when there is
	// no error.
	Converged bool

	// Iterations counts the races.
	Iterations int
}

// A Session is one call's settings, clock and account.
type Session struct {
	Settings
	began time.Time
	End   time.Time // zero if there is no limit
	races int

	// limit is the first limit that cut something short.
	limit error
}

// Begin starts a session.
func Begin(ctx context.Context, s Settings) (*Session, error) {
	settings, err := s.withDefaults()
	t := &Session{Settings: settings, began: time.Now()}
	t.End, _ = ctx.Deadline()
	if end := t.began.Add(s.TimeLimit); s.TimeLimit > 0 && (t.End.IsZero() || end.Before(t.End)) {
		t.End = end
	}
	return t, err
}

// Share calls f with a share of the time that is left until end. It notes any
// limit that f meets, and returns only other errors.
func (t *Session) Share(ctx context.Context, end time.Time, share float64, f func(ctx context.Context, end time.Time) error) error {
	if !end.IsZero() {
		var cancel context.CancelFunc
		end = time.Now().Add(time.Duration(share * float64(time.Until(end))))
		ctx, cancel = context.WithDeadline(ctx, end)
		defer cancel()
	}
	err := f(ctx, end)
	switch {
	case errors.Is(err, context.DeadlineExceeded) && ctx.Err() != nil:
		err = solve.ErrTimeLimit
	case !errors.Is(err, mdp.ErrNotConverged) && (ctx.Err() == nil || !errors.Is(err, ctx.Err())):
		return err
	}
	t.limit = cmp.Or(t.limit, err)
	return nil
}

func (t *Session) report(p mdp.Progress, part, parts int) {
	if t.Progress != nil {
		p.Part, p.Parts, p.Elapsed = part, parts, time.Since(t.began)
		t.Progress(p)
	}
}

// Search returns the best values in a space, which is one of some parts.
func (t *Session) Search(ctx context.Context, s *Space, part, parts int) ([]int, error) {
	c := &searcher{Space: s, settings: t.Settings, report: func(p mdp.Progress) {
		p.Iteration += t.races
		t.report(p, part, parts)
	}}
	err := c.run(ctx)
	t.races += c.races
	return c.best, err
}

// grace is how long the final estimate may go on once the caller has cancelled.
const grace = 100 * time.Millisecond

// Finish estimates the chosen policy's cost. It returns nil only with an error
// that is not a limit.
func Finish[S comparable, A any](ctx context.Context, t *Session, m mdp.Model[S, A], start S, p mdp.Policy[S, A], periods, warmUp int) (*Outcome, error) {
	outcome := &Outcome{Iterations: t.races}
	t.report(mdp.Progress{Phase: mdp.Estimating, Iteration: t.races, Gain: math.NaN(), Lower: math.Inf(-1), Upper: math.Inf(1)}, 0, 1)
	patient, cancel := budget.Grace(ctx, grace, 0)
	defer cancel()
	err := t.Share(patient, t.End, 1, func(ctx context.Context, _ time.Time) (err error) {
		outcome.Cost, err = mdp.Simulate(ctx, m, start, p, mdp.Simulation{
			Periods: periods, MaxPeriods: 8 * periods, WarmUp: warmUp, Confidence: t.Confidence, Seed: random.Derive(t.Seed, "estimate"),
		})
		return err
	})
	if err != nil {
		return nil, err
	}
	outcome.Converged = t.limit == nil
	if end, ok := ctx.Deadline(); ok && end.Equal(t.End) && errors.Is(t.limit, solve.ErrTimeLimit) {
		return outcome, fmt.Errorf("%w (%w)", t.limit, context.DeadlineExceeded)
	}
	if t.limit != nil && ctx.Err() != nil {
		return outcome, ctx.Err()
	}
	return outcome, t.limit
}

// Choose returns the best of n finalists, on random numbers of its own. The best of
// the first holders must be beaten clearly.
func (t *Session) Choose(ctx context.Context, n, holders, memory, most int, run func(k int, seed uint64) *mdp.Run) (int, error) {
	s := sample{
		start: func(values []int, seed uint64) *mdp.Run { return run(values[0], seed) },
		seed:  random.Derive(t.Seed, "choose"), warmUp: memory, length: max(memory, 512),
		enough: fewest, most: most, tolerance: t.Tolerance / 10,
	}
	best, incumbent := 0, s.enter([]int{0})
	for k := 1; k < n; k++ {
		s.strict = best < holders && k >= holders
		rival := s.enter([]int{k})
		winner, _, err := s.race(ctx, incumbent, []*trial{rival})
		if err != nil {
			return best, err
		}
		if winner == 0 {
			best, incumbent = k, rival
		}
	}
	return best, nil
}
