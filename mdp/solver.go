package mdp

import (
	"context"
	"time"
)

// A Solver looks for a policy of least long-run average cost.
type Solver[S comparable, A any] interface {
	// Solve solves m from the state start. The policy initial, which may be
	// nil, is where the search begins, and what the result falls back on in
	// states that the solver knows nothing about.
	//
	// The error is nil only if the solver's stopping rule was met. When a
	// limit or ctx ends the run first, Solve returns the best solution so far,
	// if it has one, together with an error that matches [ErrNotConverged],
	// [ErrTooLarge] or ctx's error. If no policy is found to meet a [Constrained]
	// model's targets, the solution comes with a [*TargetError].
	Solve(ctx context.Context, m Model[S, A], start S, initial Policy[S, A]) (*Solution[S, A], error)
}

// A Solution is a policy with its cost.
type Solution[S comparable, A any] struct {
	Policy Policy[S, A]

	// Gain is the long-run average cost from the start state.
	Gain float64

	// Lower and Upper enclose the gain. From the exact solver they are
	// certified: the optimum and the policy's cost both lie between them. From
	// the others they are a confidence interval for the policy's cost, 95% by
	// default, on random numbers that played no part in choosing it. They are
	// infinite if the run ended before anything was known, or if the simulated
	// cost has not settled. Under targets, the optimum is the least cost of meeting them.
	Lower, Upper float64

	// Saving is how much less Policy costs than the initial policy, by paired
	// simulation. It is nil if the solver made no such comparison. It can be
	// negative if the initial policy misses a target.
	Saving *Estimate

	// KeptInitial reports that Policy is the initial policy, because nothing
	// was shown to be better.
	KeptInitial bool

	// Converged reports that the solver's stopping rule was met, which is when
	// Solve returns no error.
	Converged bool

	// Iterations counts the improvement steps taken.
	Iterations int

	// States counts the states that the solver held, if it holds any.
	States int

	// Reason says why the initial policy was kept. It is empty unless KeptInitial.
	Reason Reason

	// Limits describes the working limits of a [Truncatable] model. If it is not
	// empty, certified bounds hold for the model within those limits.
	Limits string

	// Service says how Policy does on a [Constrained] model's targets. It is nil
	// if there are none.
	Service *Service

	// Notes holds whatever else qualifies the result, one note a line.
	Notes string
}

// A Reason says why a solver kept the initial policy.
type Reason string

// The reasons.
const (
	TooFewRounds   Reason = "too few rounds"    // the search ended before it had a candidate
	WorseCandidate Reason = "a worse candidate" // the candidate saves nothing, or misses a target
	TooMuchNoise   Reason = "too much noise"    // the simulation could not tell the two apart
	NotSettled     Reason = "not settled"       // a simulated cost was still changing
)

// Progress is a report from a running solver or tuner. Each takes a
// func(Progress) as a setting and calls it from one goroutine at a time.
type Progress struct {
	// Phase says what is being done.
	Phase Phase

	// Part and Parts say which part of a [Separable] model the report is
	// about, counting from 0. Parts is 1 for a model that is solved whole. Reports
	// on parts that are solved side by side come interleaved.
	Part, Parts int

	Iteration int
	States    int

	// Gain is the current estimate, or NaN if there is none yet. Lower and
	// Upper enclose it, and are infinite where nothing is known.
	Gain, Lower, Upper float64

	// Elapsed is the time since the run began.
	Elapsed time.Duration
}

// A Phase is a stretch of a solver's work.
type Phase string

// The phases, in the order in which they first occur.
const (
	Exploring  Phase = "exploring"  // finding states
	Improving  Phase = "improving"  // looking for a better policy
	Estimating Phase = "estimating" // measuring the result
)

// Checkpoint says where a solver keeps its work, so that a run that is stopped
// can go on later. The zero value keeps nothing.
//
// A solver's MaxIterations limits each call anew, while a solution's Iterations
// counts those that it resumed too.
type Checkpoint struct {
	// Path names the file. If it exists, the solver resumes from it, and
	// refuses one that belongs to another model.
	Path string

	// Every is the least time between writes; the default is a minute. The
	// file is also written when the run ends.
	Every time.Duration
}
