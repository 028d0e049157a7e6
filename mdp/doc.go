// Package mdp is the vocabulary for Markov decision processes that minimise
// long-run average cost: models, policies, solvers and simulation.
//
// # Models
//
// A [Model] says which actions are feasible in a state, what an action costs,
// and draws the next state. States are any comparable type, and are never
// numbered by hand. Write a type with those three methods, or give [New] a few
// functions. Package mdptest checks the result, and package table makes a model
// from matrices or a file.
//
// Optional interfaces unlock more. A solver looks for each and does without it
// where it can:
//
//   - [Enumerable] lists the transitions, which the exact solver needs.
//   - [SemiMarkov] gives decisions a duration.
//   - [Neighbourhood] names similar actions, for models with too many to list.
//   - [PostDecision] and [Staged] let solvers share work between actions.
//   - [Featured] and [Editable] describe states by numbers, for the fitted solver.
//   - [Differentiable] gives the slopes of a path's cost, for that solver too.
//   - [Separable] splits a model into parts that are solved apart.
//   - [Unlisted] has actions that cannot be listed, such as real numbers.
//   - [Realised] gives costs as they are incurred, in place of their expectation.
//   - [Constrained] has targets to meet, such as service levels.
//   - [Truncatable] sets working limits where states are endless.
//   - [InPlace] simulates without allocating.
//   - [Coded] names the numbers in a state, for files and messages.
//
// [Discount] turns a discounted problem into one of average cost.
//
// # Solvers
//
// The gain g of a [Policy] is its cost per decision, or per unit of time in a
// semi-Markov model, in the long run. A [Solver] looks for the least: package
// mpi exactly, and packages sbmpi and fitted by simulation. They all return a
// [Solution], and an error with it whenever a limit ended the run.
//
// # Simulation
//
// [Simulate] estimates any policy's gain with a confidence interval, [Compare]
// does so for several on common random numbers, and [Trajectory] yields the
// steps of one run. A run that has not settled gets no interval, and [ErrNotSettled].
// The same seed gives the same result on any number of cores.
package mdp
