// Package sbos is the search behind packages tune and pullpolicy: a local search
// over integer parameters, by races on common random numbers.
//
// A [Search] runs in rounds of growing precision. In each, the best values so far
// race their neighbours along a [Space]'s directions. Strides are shares of each
// direction's spread, so the work does not depend on the unit. A [Session] holds
// what the searches of one call share.
package sbos

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"sync"
	"time"

	"github.com/longrun/longrun/internal/budget"
	"github.com/longrun/longrun/internal/random"
	"github.com/longrun/longrun/internal/solve"
	"github.com/longrun/longrun/mdp"
)

// Settings mirrors tune.Settings, which describes the fields.
type Settings struct {
	Tolerance     float64
	Seed          uint64
	MaxIterations int
	TimeLimit     time.Duration
	Confidence    float64
	Progress      func(mdp.Progress)
}

const (
	// SearchShare is the share of a time limit that is spent before the final estimate.
	SearchShare = 0.85

	// grace is how long the final estimate may go on once the caller has cancelled.
	grace = 100 * time.Millisecond
)

// A Session is one call's settings, clock and account. Searches may share it from
// several goroutines.
type Session struct {
	Settings

	began time.Time

	mu    sync.Mutex
	races int   // of all searches
	limit error // the first that cut something short
}

// Run checks the settings, and calls f with a session and a context that ends at
// the time limit. It returns f's error or else the first limit that was met.
func Run(ctx context.Context, s Settings, f func(context.Context, *Session) error) error {
	err := errors.Join(
		solve.Setting("Tolerance", &s.Tolerance, 0.0005, 0, 1),
		solve.Setting("MaxIterations", &s.MaxIterations, 1_000_000, 1, math.MaxInt),
		solve.Setting("TimeLimit", &s.TimeLimit, 0, 0, math.MaxInt64),
		solve.Confidence(&s.Confidence),
	)
	if err != nil {
		return err
	}
	t := &Session{Settings: s, began: time.Now()}
	limited, cancel := budget.Limit(ctx, s.TimeLimit)
	defer cancel()
	if err := f(limited, t); err != nil || t.limit == nil {
		return err
	}
	own, _ := limited.Deadline()
	if end, ok := ctx.Deadline(); ok && end.Equal(own) && errors.Is(t.limit, solve.ErrTimeLimit) {
		return fmt.Errorf("%w (%w)", t.limit, context.DeadlineExceeded)
	}
	return cmp.Or(ctx.Err(), t.limit)
}

// Share calls f with a share of the time that ctx has left. It notes any limit
// that f meets, and returns only other errors.
func (t *Session) Share(ctx context.Context, share float64, f func(context.Context) error) error {
	ctx, cancel := budget.Share(ctx, share)
	defer cancel()
	err := f(ctx)
	switch {
	case errors.Is(err, context.DeadlineExceeded) && ctx.Err() != nil:
		err = solve.ErrTimeLimit
	case !errors.Is(err, mdp.ErrNotConverged) && (ctx.Err() == nil || !errors.Is(err, ctx.Err())):
		return err
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	t.limit = cmp.Or(t.limit, err)
	return nil
}

// Converged reports that no limit has been met.
func (t *Session) Converged() bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.limit == nil
}

// Races counts the races so far.
func (t *Session) Races() int {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.races
}

func (t *Session) report(cost float64, part, parts int) {
	t.progress(mdp.Progress{Phase: mdp.Improving, Gain: cost, Part: part, Parts: parts})
}

func (t *Session) progress(p mdp.Progress) {
	if t.Progress != nil {
		t.mu.Lock()
		defer t.mu.Unlock()
		p.Iteration, p.Elapsed, p.Lower, p.Upper = t.races, time.Since(t.began), math.Inf(-1), math.Inf(1)
		t.Progress(p)
	}
}

// Estimate simulates a chosen policy on random numbers that no search uses. It
// returns the estimate so far with any error of [mdp.Simulate].
func Estimate[S comparable, A any](ctx context.Context, t *Session, m mdp.Model[S, A], start S, p mdp.Policy[S, A], settings mdp.Simulation) (mdp.Estimate, error) {
	t.progress(mdp.Progress{Phase: mdp.Estimating, Gain: math.NaN(), Parts: 1})
	patient, cancel := budget.Grace(ctx, grace, budget.Left(ctx))
	defer cancel()
	settings.Confidence, settings.Seed = t.Confidence, random.Derive(t.Seed, "estimate")
	cost, err := mdp.Simulate(patient, m, start, p, settings)
	if patient.Err() != nil && errors.Is(err, patient.Err()) {
		if err = solve.ErrTimeLimit; errors.Is(ctx.Err(), context.Canceled) {
			err = ctx.Err()
		}
	}
	return cost, err
}
