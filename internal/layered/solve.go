package layered

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/longrun/longrun/mdp"
)

// A Tolerance is the width that bounds may have: Absolute, or Relative times
// their size if that is more.
type Tolerance struct{ Absolute, Relative float64 }

// At returns the width for bounds of a size.
func (t Tolerance) At(size float64) float64 { return max(t.Absolute, t.Relative*size) }

// Times returns a multiple of t.
func (t Tolerance) Times(x float64) Tolerance { return Tolerance{x * t.Absolute, x * t.Relative} }

// DefaultTolerance returns 1e-6, scaled down if all costs per unit of time are
// less than 1, and up if the gain is so large that this would be past twelve digits.
func (g *Graph) DefaultTolerance() Tolerance {
	var scale float64
	for _, layer := range g.Layers {
		for i := 0; i < layer.Rows() && scale < 1; i++ {
			_, costs := layer.Row(i)
			durations := g.durations(i)
			for c, cost := range costs {
				if durations != nil {
					cost /= durations[c]
				}
				scale = max(scale, math.Abs(cost))
			}
		}
	}
	return Tolerance{1e-6 * min(scale, 1), 1e-12}
}

// Settings control [Solve].
type Settings struct {
	Tolerance     Tolerance
	MaxIterations int

	// Room is the memory that may be used besides [Graph.WorkingBytes].
	Room int64

	// The search begins from Values if there are any, and else from those of the
	// policy First, if there is one. Solve takes both over.
	Values []float64
	First  *Steps

	// Report, if it is not nil, is given the best result after each iteration,
	// and must not keep it. An error ends the run.
	Report func(*Result) error

	communicating bool // there is known to be one end component
}

func (s *Settings) report(r *Result) error {
	if s.Report == nil {
		return nil
	}
	return s.Report(r)
}

// WorkingBytes returns the least memory that solving takes, besides the graph.
func (g *Graph) WorkingBytes() int64 {
	return 24*int64(g.Nodes()) + int64(48+4*len(g.Layers))*int64(g.States())
}

// A Result is a policy with bounds that enclose its gain and the optimum.
type Result struct {
	Choices    Choices
	Values     []float64 // relative, by state
	Iterations int

	// bounds has one entry for all states, or one for each.
	bounds []span
}

// Bounds returns the bounds on the gain from a state.
func (r *Result) Bounds(state int) (lower, upper float64) {
	b := r.bounds[min(state, len(r.bounds)-1)]
	return b.low, b.high
}

var (
	// ErrIterations means that MaxIterations ended a run.
	ErrIterations = fmt.Errorf("%w: the iteration limit was reached", mdp.ErrNotConverged)

	// ErrPrecision means that the bounds had stopped closing.
	ErrPrecision = fmt.Errorf("%w: the tolerance is finer than floating point allows for this model", mdp.ErrNotConverged)

	errStalled = fmt.Errorf("%w: a policy mixes too slowly to be evaluated by iteration; a higher MaxMemory may let its equations be factorised", mdp.ErrNotConverged)

	errNoRoom = fmt.Errorf("%w: the bounds have stalled, and finding out whether the model is multichain needs a higher MaxMemory", mdp.ErrTooLarge)

	errMultichain = errors.New("the gain may differ between states")
)

// Solve finds an optimal policy for every state. With an error it returns the
// best result so far, or nil if there is none.
func Solve(ctx context.Context, g *Graph, settings Settings) (*Result, error) {
	b, err := newBellman(ctx, g)
	if err != nil {
		return nil, err
	}
	s := &search{Settings: settings, bellman: b, leak: firstLeak / b.longest, narrowest: math.Inf(1)}
	s.exact = g.Entries() <= smallEntries
	s.evaluator = evaluator{
		graph: g, steps: s.First, room: s.Room, maxWork: workPerEntry,
		correction: make([]float64, g.States()), inUse: make([]bool, g.Chance.Rows()), expect: b.values[len(g.Layers)],
	}
	if s.First == nil {
		s.evaluator.steps = g.NewSteps()
	}
	err = s.run(ctx)
	if s.spare != nil && errors.Is(err, ErrPrecision) {
		s.spare.Iterations = s.best.Iterations
		s.best, err = s.spare, s.report(s.spare)
	}
	if s.best != nil && errors.Is(err, ErrPrecision) && !s.communicating {
		// States that take ages to leave can be to blame, and do not matter to the gain.
		if failed := s.decompose(ctx); failed != nil && !errors.Is(failed, errMultichain) {
			return s.best, failed
		}
		if s.ends != nil && slices.Contains(s.ends.of[:g.States()], none) {
			err = errMultichain
		}
	}
	if errors.Is(err, errMultichain) {
		return solveMultichain(ctx, s.ends, s.best, s.Settings)
	}
	return s.best, err
}

// keep makes the last pass the best result if it is, and reports whether it met
// the tolerance.
func (s *search) keep() (converged bool) {
	bounds := span{s.span.low - s.slack, s.span.high + s.slack}
	if math.IsNaN(bounds.width()) || math.IsInf(bounds.width(), 0) {
		bounds = span{math.Inf(-1), math.Inf(1)}
	} else {
		converged = bounds.width() <= s.Tolerance.At(bounds.size())
	}
	if s.best == nil {
		s.best = &Result{Choices: s.graph.newChoices(), Values: make([]float64, len(s.rates)), bounds: []span{bounds}}
	}
	kept := &s.best.bounds[0]
	if converged || bounds.high <= kept.high {
		kept.high = bounds.high
		copy(s.best.Values, s.values[0])
		for k, choices := range s.choices {
			copy(s.best.Choices[k], choices)
		}
	}
	kept.low = max(kept.low, bounds.low)
	s.best.Iterations++
	return converged
}

// begin sets the first relative values.
func (s *search) begin(ctx context.Context) error {
	if s.Values != nil {
		return s.shift(ctx, s.Values)
	}
	if s.First == nil {
		return nil
	}
	if err := s.rate(ctx, s.First); err != nil || math.IsInf(s.span.width(), 0) {
		return err
	}
	return s.correct(ctx)
}
