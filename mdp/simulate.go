package mdp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/longrun/longrun/internal/par"
	"github.com/longrun/longrun/internal/random"
)

// Simulation holds the settings of [Simulate] and [Compare]. The zero value is
// ready to use.
//
// Each batch is a run of its own from the start state, whose first eighth is a
// warm-up, and the interval is Student's t on the batch means. A short batch
// would still remember its start, so the simulation goes on past Periods until the
// run has settled. It has not while the cost shifts along the run, successive
// stretches are clearly correlated, or a run without chance has yet to repeat.
//
// No test can foresee a change that first comes after the batches have ended. If a
// model may hold one, such as a delay of more than 200 decisions, set WarmUp.
type Simulation struct {
	// Periods is the least number of decisions to simulate for each policy,
	// over all batches. The default is a million, or MaxPeriods if that is less.
	Periods int

	// MaxPeriods is the most. The default is 64 times Periods.
	MaxPeriods int

	// Precision, if set, makes the simulation go on until each cost's interval
	// reaches no further than this share of it to either side.
	Precision float64

	// WarmUp is the least number of decisions to discard at the start of each batch,
	// before and besides its first eighth.
	WarmUp int

	// Batches is the number of batches, at least 2. The default is 32, or 8 if
	// the context's deadline would end 32 while they are short.
	Batches int

	// Confidence is the intervals' level. The default is 0.95.
	Confidence float64

	// Seed selects the random numbers.
	Seed uint64
}

func (s Simulation) withDefaults() (Simulation, error) {
	s.Periods = cmp.Or(s.Periods, min(1_000_000, cmp.Or(s.MaxPeriods, math.MaxInt)))
	s.MaxPeriods = cmp.Or(s.MaxPeriods, max(s.Periods, 64*min(s.Periods, math.MaxInt/64)))
	s.Batches = cmp.Or(s.Batches, 32)
	s.Confidence = cmp.Or(s.Confidence, 0.95)
	switch {
	case s.Periods < 0 || s.MaxPeriods < s.Periods:
		return s, fmt.Errorf("mdp: Periods is %d and MaxPeriods %d; want 0 < Periods <= MaxPeriods", s.Periods, s.MaxPeriods)
	case s.WarmUp < 0:
		return s, fmt.Errorf("mdp: WarmUp is %d; it must not be negative", s.WarmUp)
	case s.Batches < 2 || s.Batches > 100_000:
		return s, fmt.Errorf("mdp: Batches is %d; it must be from 2 to 100000", s.Batches)
	case !(s.Confidence > 0 && s.Confidence < 1):
		return s, fmt.Errorf("mdp: Confidence is %v; it must lie between 0 and 1", s.Confidence)
	case !(s.Precision >= 0):
		return s, fmt.Errorf("mdp: Precision is %v; it must not be negative", s.Precision)
	}
	return s, nil
}

// Simulate estimates the long-run average cost of p from start. It ends as
// [Compare] does.
func Simulate[S comparable, A any](ctx context.Context, m Model[S, A], start S, p Policy[S, A], settings Simulation) (Estimate, error) {
	c, err := Compare(ctx, m, start, []Policy[S, A]{p}, settings)
	if c == nil {
		return unknown(), err
	}
	return c.Costs[0], err
}

// Compare simulates the policies on common random numbers.
//
// If MaxPeriods or ctx ends the simulation, Compare returns the estimates so
// far with an error that matches [ErrNotConverged] or ctx's error. It matches
// [ErrNotSettled] too if a run has not settled, and that policy's intervals are
// then infinite. After any other error the comparison is nil.
func Compare[S comparable, A any](ctx context.Context, m Model[S, A], start S, policies []Policy[S, A], settings Simulation) (*Comparison, error) {
	mayDrop := settings.Batches == 0
	settings, err := settings.withDefaults()
	if err != nil {
		return nil, err
	}
	if m == nil || len(policies) == 0 {
		return nil, errors.New("mdp: a simulation needs a model and a policy")
	}
	for i, p := range policies {
		if p == nil {
			return nil, fmt.Errorf("mdp: policy %d is nil", i)
		}
	}
	e := &experiment{Simulation: settings, trials: make([]trial, len(policies)), length: 1, began: time.Now(), mayDrop: mayDrop}
	err = par.Guard(func() error {
		for p, policy := range policies {
			e.trials[p] = newTrial(m, start, policy, settings)
			defer e.trials[p].cycle.stop()
		}
		return e.run(ctx)
	})
	switch {
	case err == nil || errors.Is(err, ErrNotConverged):
	case !errors.Is(err, ctx.Err()):
		return nil, err
	case errors.Is(e.shortcoming(), ErrNotSettled):
		err = fmt.Errorf("mdp: %w before the simulation ended: %w", ErrNotSettled, err)
	}
	return e.comparison(), err
}

func newTrial[S comparable, A any](m Model[S, A], start S, p Policy[S, A], settings Simulation) trial {
	seed := func(batch int) uint64 { return random.Derive(settings.Seed, "simulate", batch) }
	t := trial{batches: make([]batch, settings.Batches)}
	constrained, _ := m.(Constrained[S, A])
	targets := 0
	if constrained != nil {
		targets = len(constrained.Targets())
	}
	offset := random.New(settings.Seed, "batch lengths").Float64()
	for i := range t.batches {
		b, policy := &t.batches[i], p
		if targets > 0 {
			b.shortfalls = make([]float64, targets)
			policy = &shortfallMeter[S, A]{model: constrained, policy: p, sums: b.shortfalls}
		}
		// Multiples of the golden ratio spread any first few batches evenly.
		_, fraction := math.Modf(offset + float64(i)*math.Phi)
		b.run, b.scale = NewRun(m, start, policy, seed(i)), 1+(maxScale-1)*fraction
	}
	t.cycle = newCycleFinder(Trajectory(m, start, p, seed(0)), Trajectory(m, start, p, seed(1)))
	return t
}

// A shortfallMeter is a policy, for one run, that adds up its decisions' shortfalls.
type shortfallMeter[S comparable, A any] struct {
	model        Constrained[S, A]
	policy       Policy[S, A]
	sums, buffer []float64
}

func (m *shortfallMeter[S, A]) Action(s S) A {
	a := m.policy.Action(s)
	m.buffer = m.model.Shortfalls(m.buffer[:0], s, a)
	if len(m.buffer) != len(m.sums) {
		panic(fmt.Sprintf("Shortfalls gave %d values for %d targets", len(m.buffer), len(m.sums)))
	}
	for k, x := range m.buffer {
		m.sums[k] += x
	}
	return a
}
