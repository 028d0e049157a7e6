package fitted

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/longrun/longrun/internal/solve"
	"github.com/longrun/longrun/mdp"
)

// These are of the final estimate, as in [mdp.Simulation].
const defaultBatches, maxBatches = 32, 100_000

// A Solver finds a good policy for an [mdp.Featured] or [mdp.Editable] model. Its
// fields are the settings, and the zero value is ready to use.
type Solver[S comparable, A any] struct {
	// TimeLimit is the budget for the whole run, the final estimate included.
	// The default is a minute, unless MaxIterations or the context sets a limit.
	TimeLimit time.Duration

	// MaxIterations limits the rounds of simulation and fitting in one call, which
	// take some ten milliseconds each on a small model. Unlike a time limit it gives
	// the same result on any number of cores. Zero means no limit.
	MaxIterations int

	// Tolerance is the stopping rule: the run has converged when doubling the
	// rounds has twice in a row been shown to change the cost by less than this
	// share of it. The default is 0.0002.
	Tolerance float64

	// Confidence is the level of the solution's intervals. The default is 0.95.
	Confidence float64

	// Batches and BatchLength set the final estimate: so many runs of so many
	// decisions, which grow longer if the chain mixes slowly. By default there are 32,
	// and their length is in proportion to the work of the search.
	Batches, BatchLength int

	// Seed selects the random numbers.
	Seed uint64

	// Progress, if set, is called after each round.
	Progress func(mdp.Progress)

	// Checkpoint says where to keep the function as it is trained.
	Checkpoint mdp.Checkpoint
}

// Solve implements [mdp.Solver]. On a large model the usual end is that the
// budget runs out while the policy is still improving: the solution then comes
// with an error that matches [mdp.ErrNotConverged], and is as sound as any other.
func (s Solver[S, A]) Solve(ctx context.Context, m mdp.Model[S, A], start S, initial mdp.Policy[S, A]) (*mdp.Solution[S, A], error) {
	if _, limited := ctx.Deadline(); !limited && s.MaxIterations == 0 {
		s.TimeLimit = cmp.Or(s.TimeLimit, time.Minute)
	}
	if err := errors.Join(
		solve.Setting("Tolerance", &s.Tolerance, 2e-4, 0, 1),
		solve.Setting("MaxIterations", &s.MaxIterations, math.MaxInt, 1, math.MaxInt),
		solve.Setting("Batches", &s.Batches, 0, 2, maxBatches),
		solve.Setting("BatchLength", &s.BatchLength, 0, 1, math.MaxInt/max(s.Batches, defaultBatches)),
		solve.Confidence(&s.Confidence),
	); err != nil {
		return nil, fmt.Errorf("fitted: %w", err)
	}
	frame := solve.Frame{Name: "fitted", TimeLimit: s.TimeLimit, Progress: s.Progress, Checkpoint: s.Checkpoint}
	return solve.Search(ctx, frame, m, start, initial, s.method())
}

// simulation returns the settings of the final estimate.
func (s Solver[S, A]) simulation() mdp.Simulation {
	return mdp.Simulation{Batches: s.Batches, Periods: cmp.Or(s.Batches, defaultBatches) * s.BatchLength, Confidence: s.Confidence, Seed: s.Seed}
}
