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
	if g.Durations == nil {
		for _, layer := range g.Layers {
			scale = max(scale, layer.Largest())
		}
	}
	for s := 0; g.Durations != nil && s < g.States() && scale < 1; s++ {
		_, costs := g.Layers[0].Row(s)
		for c, duration := range g.durations(s) {
			scale = max(scale, math.Abs(costs[c])/duration)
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
	const (
		byNode  = 8 + 4 + 4           // a value, a choice and the best choice
		byState = 3*8 + (4 + 8) + 2*8 // three vectors, a step, and the sweeper's share
		byPick  = 4
	)
	return byNode*int64(g.Nodes()) + int64(byState+byPick*len(g.Layers))*int64(g.States())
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
	ErrPrecision = fmt.Errorf("%w: the bounds have stopped closing", mdp.ErrNotConverged)

	errTolerance = fmt.Errorf("%w: the tolerance is finer than floating point allows for this model", ErrPrecision)
	errWeakLinks = fmt.Errorf("%w: regions of the model communicate too little for floating point, and it is too large for more precision", ErrPrecision)

	errStalled error = &mdp.LimitError{Kind: mdp.ErrNotConverged, Setting: "MaxMemory",
		Problem: "a policy mixes too slowly to be evaluated by iteration, and there is no room to factorise its equations"}

	errNoRoom error = &mdp.LimitError{Kind: mdp.ErrTooLarge, Setting: "MaxMemory",
		Problem: "the bounds have stalled, and there is no room to find out whether the model is multichain"}

	errMultichain = errors.New("the gain may differ between states")
)

// Solve finds an optimal policy for every state. With an error it returns the
// best result so far, or nil if there is none.
func Solve(ctx context.Context, g *Graph, settings Settings) (*Result, error) {
	s, err := newSearch(ctx, g, settings)
	if err != nil {
		return nil, err
	}
	err = s.run(ctx)
	if s.fallback != nil && errors.Is(err, ErrPrecision) {
		s.fallback.Iterations = s.best.Iterations
		s.best, err = s.fallback, s.report(s.fallback)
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
	if s.best != nil && errors.Is(err, ErrPrecision) {
		err = s.resolvePrecisely(ctx)
	}
	if errors.Is(err, ErrPrecision) {
		err = errWeakLinks
		if s.atResolution() {
			err = errTolerance
		}
	}
	return s.best, err
}
