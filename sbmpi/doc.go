// Package sbmpi solves Markov decision processes that are too large to
// enumerate, by simulation-based modified policy iteration (SBMPI).
//
// Most of a large model's states are hardly ever met under a good policy. The
// [Solver] simulates to find those that are, keeps a table of them, and improves
// the policy there. Everywhere else its policy follows the initial one.
//
//	solution, err := sbmpi.Solver[S, A]{Seed: 1}.Solve(ctx, model, start, initial)
//
// # What it needs
//
// Any [mdp.Model] will do, even one that can only be sampled, and its states may
// be endless. Each optional interface makes the search faster or sharper:
// [mdp.Enumerable] replaces sampled transitions by exact ones, [mdp.PostDecision]
// lets states share what is learned, and [mdp.Neighbourhood] is needed beyond a
// few thousand actions a state. [mdp.SemiMarkov], [mdp.Separable], [mdp.Realised]
// and [mdp.Constrained] models are recognised.
//
// The initial policy may be nil, but a sensible one keeps the table small. States
// must recur: if they do not, Solve says so at once, and package sbmpi/fitted is
// the solver to use.
//
// # What it promises
//
// The result is the initial policy, with KeptInitial and a Reason, unless a paired
// simulation shows that the new one is better and a second does not contradict it. Its cost and its saving come with
// confidence intervals, from random numbers that had no part in finding or
// choosing it. They are intervals for that policy. Nothing bounds its distance
// from the optimum: for that, use package mpi.
//
// Solve ends without an error when the gain has stopped improving. If a limit or
// the context ends it first, it returns the best policy so far with the error.
//
// # The paper's rules
//
// The method is from section 3 of K. Ohno, "Optimal control of multi-product
// supply chains by approximate dynamic programming" (in Japanese). The default
// rules depart from it in many ways, which docs/sbmpi.md lists. To run the
// original steps with their own parameters, set the Solver's [Paper].
package sbmpi
