// Package mpi solves Markov decision processes exactly, by modified policy
// iteration, and evaluates and analyses given policies.
//
//	solution, err := mpi.Solver[State, Action]{}.Solve(ctx, model, start, nil)
//
// The model must be [mdp.Enumerable]. The solver finds the states that can be
// reached from the start, so they need no numbers. The model may be periodic,
// multichain, nearly decomposable or semi-Markov: no setting depends on that.
//
// # What a solution guarantees
//
// The gain is the long-run average cost, per unit of time if the model is
// [mdp.SemiMarkov]. A solution's Lower and Upper enclose both the optimal gain
// and the gain of its policy, rounding errors included, even if the run was cut
// short. The error is nil only if they are within [Solver.Tolerance] of each
// other. In a multichain model the gain depends on the start, and [Policy.Gain]
// gives it for every state. Results do not depend on the number of cores.
//
// An [mdp.Truncatable] model is solved within working limits, which widen until the
// gain stops moving. The bounds then hold for the limits that the solution names.
// For discounted cost, see [mdp.Discount].
//
// # Given policies
//
// [Solver.Evaluate] returns a policy's gain, with the same kind of bounds, and
// its relative values. [Solver.Analyse] returns its recurrent classes and
// stationary distribution, and so the long-run mean of any function of state
// and action. Both hold only the states that the policy reaches.
//
// # Large models
//
// Time and memory follow the number of choices and transitions that are stored.
// Optional interfaces cut that number:
//
//   - [mdp.PostDecision] stores a distribution once for all actions that share it.
//   - [mdp.Staged] stores the sum of an action's components' choices, not their product.
//   - [mdp.Separable] solves independent parts one by one.
//
// A model of package mdp/table is solved where it lies, with all its states.
//
// Past [Solver.MaxStates] or [Solver.MaxMemory] the error is [mdp.ErrTooLarge].
// Package sbmpi goes on from there.
package mpi
