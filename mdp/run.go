package mdp

import (
	"context"
	"fmt"
	"iter"
	"math"
	"math/rand/v2"

	"github.com/longrun/longrun/internal/random"
)

// A Step is one decision of a simulated run.
type Step[S comparable, A any] struct {
	State    S
	Action   A
	Cost     float64 // with what the step incurred, if the model is Realised
	Duration float64 // 1 unless the model is semi-Markov
}

// Trajectory yields the steps of an endless run of p from start; the caller
// ends it. Runs on one seed share their random numbers step by step.
func Trajectory[S comparable, A any](m Model[S, A], start S, p Policy[S, A], seed uint64) iter.Seq[Step[S, A]] {
	timed, _ := m.(SemiMarkov[S, A])
	realised, _ := m.(Realised[S, A])
	return func(yield func(Step[S, A]) bool) {
		stream := random.NewStream(seed)
		for s, n := start, uint64(0); ; n++ {
			a := p.Action(s)
			step := Step[S, A]{s, a, m.Cost(s, a), 1}
			if timed != nil {
				step.Duration = timed.Duration(s, a)
			}
			if realised != nil {
				var incurred float64
				s, incurred = realised.SampleCost(s, a, stream.At(n))
				step.Cost += incurred
			}
			if !yield(step) {
				return
			}
			if realised == nil {
				s = m.Sample(s, a, stream.At(n))
			}
		}
	}
}

// A Stepper takes one decision, draws what follows and moves on. It returns the
// decision's expected cost and duration. One goroutine at a time calls it.
type Stepper func(rng *rand.Rand) (cost, duration float64, err error)

// An InPlace model can simulate without building a value for every state and
// action. Simulation and tuning use this when it is offered.
type InPlace[S comparable, A any] interface {
	Model[S, A]

	// Stepper starts a run of p from start. On the same random numbers it must
	// give the same costs as Action, Cost and Sample would.
	Stepper(start S, p Policy[S, A]) Stepper
}

// A Run is a simulation that can be continued: the trajectory for its seed,
// with only the totals kept. It is not safe for concurrent use.
type Run struct {
	step   Stepper
	stream *random.Stream
	steps  uint64
}

// NewRun starts a run of p from start.
func NewRun[S comparable, A any](m Model[S, A], start S, p Policy[S, A], seed uint64) *Run {
	r := &Run{stream: random.NewStream(seed)}
	if fast, ok := m.(InPlace[S, A]); ok {
		r.step = fast.Stepper(start, p)
		return r
	}
	timed, _ := m.(SemiMarkov[S, A])
	realised, _ := m.(Realised[S, A])
	s := start
	r.step = func(rng *rand.Rand) (cost, duration float64, err error) {
		a := p.Action(s)
		if cost, duration, err = costAndDuration(m, timed, s, a); err != nil {
			return 0, 0, err
		}
		if realised == nil {
			s = m.Sample(s, a, rng)
			return cost, duration, nil
		}
		next, incurred := realised.SampleCost(s, a, rng)
		if !(math.Abs(incurred) <= math.MaxFloat64) {
			return 0, 0, &ModelError{DescribeState(m, s), DescribeAction(m, a), fmt.Sprintf("the sampled cost is %v; it must be finite", incurred)}
		}
		s = next
		return cost + incurred, duration, nil
	}
	return r
}

// Advance takes n more decisions and returns their total cost and duration.
// After an error the totals cover the decisions before it.
func (r *Run) Advance(ctx context.Context, n int) (cost, duration float64, err error) {
	at, end := r.steps, r.steps+uint64(max(n, 0))
	for ; at < end; at++ {
		if err = ctx.Err(); err != nil {
			break
		}
		var c, d float64
		if c, d, err = r.step(r.stream.At(at)); err != nil {
			break
		}
		cost += c
		duration += d
	}
	r.steps = at
	return cost, duration, err
}
