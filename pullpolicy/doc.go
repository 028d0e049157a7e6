// Package pullpolicy has six pull policies for a supply network, the rules by
// which they divide scarce stock, and SBOS, which tunes them by simulation.
//
// # Policies
//
// In each period every stock asks for a quantity to order or make, which is cut
// to between 0 and its limit. Then all that is due and on hand is shipped. With
// the terms of [supplychain.Position], a stock asks for:
//
//   - [Kanban]: its cards, less what is occupied.
//   - [BaseStock]: its level, less its echelon and what is outstanding.
//   - [ExtendedKanban]: the lesser of those two.
//   - [CONWIP]: if it is a first stock, its cap, less all that it has on order
//     and all that is held or moving at and below it. Later stocks ask for all
//     that they have room for, and get what their source has on hand and has not
//     yet promised, so that no stock ever owes another.
//   - [Hybrid]: the same, but no more than its cards less what is occupied.
//   - [MinMax]: its max, less its net stock and what is outstanding, if those add
//     up to its min or less. This is the (s, S) rule.
//
// Extended kanban with [Unlimited] levels is kanban, and with unlimited cards is
// base stock. Hybrid with unlimited cards is CONWIP.
//
// Under lot rules, a request is raised to the next quantity that is allowed. Under a
// cycle, each number may differ by phase. If a stock has several links, each has its
// own numbers, and counts only what will have arrived within its own lead time.
//
// [New] makes a [Policy] from lists in the network's order, and [Plan.Policy] from
// numbers by site and item. Evaluate it with [mdp.Simulate] or
// [supplychain.Model.Measure], or give it to a solver as the initial policy.
//
// # Allocation
//
// When links claim more than their source has, or lines more parts than there
// are, an [Allocation] divides what there is: [LargestClaim] by default,
// [Proportional], [FixedPriority], [LeastCost], or a rule of your own.
//
// # Tuning
//
// [SBOS.Best] finds the best kind, rule and parameters, and [SBOS.Tune] the best
// parameters of one kind. They need no starting values, and meet the network's fill
// rates. Package [github.com/longrun/longrun/mdp/tune] does the same for any
// family of policies with integer parameters, on any [mdp.Model].
//
// The repository's docs/pull-policies.md describes the search, and shows how far
// each kind and rule is from the optimum.
package pullpolicy
