// Package fitted solves Markov decision processes whose states never recur, by
// the loop of SBMPI with a fitted function in place of the table.
//
// # What a model needs
//
// It must describe its states by numbers, as an [mdp.Featured]. That is enough
// where actions are few. Further interfaces help:
//
//   - [mdp.PostDecision] spares the solver the mean over each action's successors.
//   - [mdp.Neighbourhood] lets it search among more actions than it can list.
//     Without it, the first 4096 actions in a state are compared.
//   - [mdp.Editable] takes the place of all three when an action has dozens of
//     components. A decision then takes time in proportion to the model's size.
//     If its editor is an [mdp.Strider], the unit of counting does not matter.
//   - [mdp.Differentiable] adds a first stage, which trains a policy by the gradient
//     of simulated costs. At large volumes that is the only stage.
//
// Actions may be real numbers ([mdp.Unlisted]), and costs may be drawn with the next
// state ([mdp.Realised]).
//
// Comparisons are made on common random numbers, so the same draws in Sample
// should mean the same events under any action. Start from the best policy that
// you have: the result is a local search from that policy's action in each state.
//
// # Method
//
// The relative value is a small neural network, or for an Editable model a sum of
// one for each term. An iteration is a round of three steps.
//
//  1. Simulate. Sixteen chains follow the current policy. Twins branch off them by
//     a neighbouring action, and follow on the same random numbers until they
//     rejoin or pass a horizon.
//  2. Evaluate in part. The function's difference between twin and chain is
//     regressed on the λ-return of their difference in cost. Fitting differences
//     leaves out the noise that both share. A noisy sample is weighted by the inverse
//     of its variance, which is fitted too.
//  3. Improve. The policy becomes greedy for a moving average of the function. It
//     is charged for straying from the initial policy's action, by an amount that
//     falls as the evidence grows, so that a poor early fit cannot lead it far.
//
// Whenever the rounds have doubled, the latest policy is simulated beside the best
// so far. At the end the best must beat the initial policy in a paired simulation,
// or that is returned instead; cost and saving are then measured on fresh random
// numbers.
//
// # What to expect
//
// A seed gives the same result on any number of cores. It can differ between processors
// with and without AVX2, which round the network's sums differently.
//
// There is no bound on the distance from the optimum. The policy improves with
// the budget, so the usual end is [Solver.TimeLimit], with a sound solution and an
// error that matches [mdp.ErrNotConverged]. The policy decides in any state with
// no solver at hand, and package store saves it.
package fitted
