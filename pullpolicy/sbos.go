package pullpolicy

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/longrun/longrun/internal/random"
	"github.com/longrun/longrun/internal/solve"
	"github.com/longrun/longrun/mdp"
)

// SBOS (simulation-based optimal setting) tunes integer parameters. Its fields
// are its settings, and the zero value is ready to use.
//
// It is a local search from several starts, in four rounds of growing precision.
// In each, the best setting so far races its neighbours on common random numbers,
// and a race is prolonged only for rivals that are still close. A neighbour differs
// in one parameter or in a group. Parameters are kept at their effective values,
// and moves are carried across plateaus. A round ends when a pass over all
// neighbours saves no more than Tolerance.
//
// The same seed gives the same result on any number of cores, unless a time
// limit ends the search.
type SBOS struct {
	// Tolerance is the share of the cost that is not worth searching for. The
	// default is 0.0005.
	Tolerance float64

	// Seed selects the random numbers.
	Seed uint64

	// MaxIterations limits the races in one search; there is a search for each
	// kind, component and allocation rule. The default is a million.
	MaxIterations int

	// TimeLimit limits the whole call, the final estimate included. Zero means
	// no limit.
	TimeLimit time.Duration

	// Confidence is the level of the cost's interval. The default is 0.95.
	Confidence float64

	// Allocations lists the rules that [SBOS.Tune] chooses from; it tunes the
	// policy under each. The default is [LargestClaim] alone, which is the
	// fastest to simulate; [LeastCost] usually costs less.
	Allocations []Allocation

	// Progress, if set, is called after each race.
	Progress func(mdp.Progress)
}

func (s SBOS) withDefaults() (SBOS, error) {
	if len(s.Allocations) == 0 {
		s.Allocations = []Allocation{LargestClaim}
	}
	if k := slices.Index(s.Allocations, nil); k >= 0 {
		return s, fmt.Errorf("the rule Allocations[%d] is nil", k)
	}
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

// A tuning is one call's settings, clock and account.
type tuning struct {
	SBOS
	began time.Time
	end   time.Time // zero if there is no limit
	races int

	// limit is the first limit that cut something short.
	limit error
}

func (s SBOS) begin(ctx context.Context) (*tuning, error) {
	settings, err := s.withDefaults()
	t := &tuning{SBOS: settings, began: time.Now()}
	t.end, _ = ctx.Deadline()
	if end := t.began.Add(s.TimeLimit); s.TimeLimit > 0 && (t.end.IsZero() || end.Before(t.end)) {
		t.end = end
	}
	return t, err
}

// share calls f with a share of the time that is left until end. It notes any
// limit that f meets, and returns only other errors.
func (t *tuning) share(ctx context.Context, end time.Time, share float64, f func(ctx context.Context, end time.Time) error) error {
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

func (t *tuning) report(p mdp.Progress, part, parts int) {
	if t.Progress != nil {
		p.Part, p.Parts, p.Elapsed = part, parts, time.Since(t.began)
		t.Progress(p)
	}
}

// search returns the best values in a space, which is one of some parts.
func (t *tuning) search(ctx context.Context, s *space, part, parts int) ([]int, error) {
	c := &climber{space: s, settings: t.SBOS, report: func(p mdp.Progress) {
		p.Iteration += t.races
		t.report(p, part, parts)
	}}
	err := c.climb(ctx)
	t.races += c.races
	return c.best, err
}

// grace is how long the final estimate may go on once the caller has cancelled.
const grace = 100 * time.Millisecond

// finish estimates the chosen policy's cost. It returns nil only with an error
// that is not a limit.
func finish[S comparable, A any](ctx context.Context, t *tuning, m mdp.Model[S, A], start S, p mdp.Policy[S, A], periods, warmUp int) (*Outcome, error) {
	outcome := &Outcome{Iterations: t.races}
	t.report(mdp.Progress{Phase: mdp.Estimating, Iteration: t.races, Gain: math.NaN(), Lower: math.Inf(-1), Upper: math.Inf(1)}, 0, 1)
	patient, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer cancel()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(grace, cancel) })()
	err := t.share(patient, t.end, 1, func(ctx context.Context, _ time.Time) (err error) {
		outcome.Cost, err = mdp.Simulate(ctx, m, start, p, mdp.Simulation{
			Periods: periods, MaxPeriods: 8 * periods, WarmUp: warmUp, Confidence: t.Confidence, Seed: random.Derive(t.Seed, "estimate"),
		})
		return err
	})
	if err != nil {
		return nil, err
	}
	outcome.Converged = t.limit == nil
	if end, ok := ctx.Deadline(); ok && end.Equal(t.end) && errors.Is(t.limit, solve.ErrTimeLimit) {
		return outcome, fmt.Errorf("%w (%w)", t.limit, context.DeadlineExceeded)
	}
	if t.limit != nil && ctx.Err() != nil {
		return outcome, ctx.Err()
	}
	return outcome, t.limit
}

func named(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("pullpolicy: %w", err)
}
