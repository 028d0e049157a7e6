package sbmpi

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/longrun/longrun/internal/solve"
	"github.com/longrun/longrun/mdp"
)

// Solver is simulation-based modified policy iteration over a table of states.
// Its fields are its settings, and the zero value is ready to use.
type Solver[S comparable, A any] struct {
	// Seed selects the random numbers. A seed gives the same result on any
	// number of cores, unless a time limit or the context ends the run.
	Seed uint64

	// Tolerance ends the search once the last third of its simulation, and six
	// iterations or more, have moved the gain by less than this share of the mean
	// absolute cost. It does not bound the distance from the optimum. The default
	// is 0.0002.
	Tolerance float64

	// MaxIterations limits the rounds of evaluation, improvement and simulation
	// in one call, for each part of a model and each set of prices on its targets.
	// The default is 1000.
	MaxIterations int

	// TimeLimit limits the whole run, the final estimate included. The default
	// is none. A deadline on the context has the same effect.
	TimeLimit time.Duration

	// MaxStates and MaxMemory limit the table. MaxMemory is in bytes, and allows
	// for the garbage collector at its default pace. At either limit the solver
	// makes the best of the states that it has. The defaults are no limit on
	// states, and 2 GB. Up to eight parts are searched at once, and divide MaxMemory.
	MaxStates int
	MaxMemory int64

	// MaxSuccessors is the most transitions of one action that are listed.
	// Longer rows are sampled, like those of a model that is not
	// [mdp.Enumerable]. The default is 4096.
	MaxSuccessors int

	// Confidence is the level of the final intervals, 1 − α in the paper. The
	// default is 0.95.
	Confidence float64

	// Batches (B) and BatchLength (Q) set the final estimate: so many runs of so
	// many decisions on average, which grow longer if the chain mixes slowly. The
	// defaults are 32 and 32768, or, if neither is set, less for a model in parts
	// or a tight time limit.
	Batches, BatchLength int

	// Paper, if set, selects the paper's own rules for the search, in place of
	// the default ones and of Tolerance.
	Paper *Paper

	// Progress, if set, is called after each iteration and before the final
	// estimate. Its gain is the search's own, and rough in the first iterations.
	Progress func(mdp.Progress)

	// Checkpoint says where the policy so far is kept and resumed from.
	Checkpoint mdp.Checkpoint
}

var _ mdp.Solver[int, int] = Solver[int, int]{}

// Solve implements [mdp.Solver]. The policy is the initial one unless a paired
// simulation shows that the one found is better. That one is an [mdp.Tabular],
// or for a [mdp.Separable] model has one for each part that was improved.
//
// If states hardly ever recur, so that a table could learn nothing, there is no
// solution and the error matches [mdp.ErrTooLarge].
func (s Solver[S, A]) Solve(ctx context.Context, m mdp.Model[S, A], start S, initial mdp.Policy[S, A]) (*mdp.Solution[S, A], error) {
	fixed := s.Batches != 0 || s.BatchLength != 0
	s, err := s.withDefaults()
	if err != nil {
		return nil, fmt.Errorf("sbmpi: %w", err)
	}
	// What the user leaves open, the frame fits to the time and the number of parts.
	simulation := mdp.Simulation{Confidence: s.Confidence, Seed: s.Seed}
	if fixed {
		simulation.Batches, simulation.Periods = s.Batches, s.Batches*s.BatchLength
	}
	frame := solve.Frame{Name: "sbmpi", SideBySide: sideBySide, TimeLimit: s.TimeLimit, Progress: s.Progress, Checkpoint: s.Checkpoint}
	return solve.Search(ctx, frame, m, start, initial, solve.Method[S, A]{Search: s.search, Simulation: simulation})
}

// sideBySide is the most parts that are searched at once. They divide MaxMemory, so it
// is fixed: the result must not depend on the number of cores.
const sideBySide = 8

func (s Solver[S, A]) withDefaults() (Solver[S, A], error) {
	err := errors.Join(
		solve.Setting("Tolerance", &s.Tolerance, 2e-4, 0, 1),
		solve.Setting("MaxIterations", &s.MaxIterations, 1000, 1, math.MaxInt),
		solve.Setting("MaxStates", &s.MaxStates, math.MaxInt, 1, math.MaxInt),
		solve.Setting("MaxMemory", &s.MaxMemory, 2e9, 1, math.MaxInt64),
		solve.Setting("MaxSuccessors", &s.MaxSuccessors, 4096, 1, math.MaxInt),
		solve.Setting("Batches", &s.Batches, 32, 2, 10_000),
		solve.Setting("BatchLength", &s.BatchLength, 1<<15, 1, math.MaxInt/(16*10_000)),
		solve.Confidence(&s.Confidence),
	)
	if s.Paper != nil {
		s.Paper = new(*s.Paper)
		err = errors.Join(err, s.Paper.setDefaults())
	}
	return s, err
}

// room reports whether a table of so many states and bytes is within the limits.
// The collector lets the heap grow to twice what is live, and a slice that grows
// is briefly there twice.
func (s Solver[S, A]) room(states int, bytes int64) bool {
	return states <= min(s.MaxStates, math.MaxInt32/8) && bytes <= s.MaxMemory/5*2
}
