// Package supplychain models a multi-product supply network as a Markov decision
// process: stocks of items at sites, joined by links and production lines.
//
// The model is that of K. Ohno, "Optimal control of multi-product supply chains
// by approximate dynamic programming", widened to cover serial lines, shared
// parts and the standard inventory test beds. The repository's docs/network.md
// describes the file, and docs/network-model.md the exact rules.
//
// # Building a model
//
// Describe a [Network] in Go, or read one from YAML or JSON with [ReadFile].
// [New] checks it and returns a [Model], which any solver takes:
//
//	network, err := supplychain.ReadFile("network.yaml")
//	...
//	model, err := supplychain.New(network)
//	...
//	solution, err := mpi.Solver[supplychain.State, supplychain.Action]{}.Solve(ctx, model, model.Start(), nil)
//
// Products that share no part are solved apart, and their policies joined.
//
// The readers and [New] report all problems at once, each as a [NetworkError] with
// its site, item, field and line. [Network.Warnings] lists what is allowed but
// probably not meant, such as a line that cannot keep up with demand.
//
// # Demand and output
//
// Each is a [Distribution] of whole units: [PMF], [Poisson], [Geometric],
// [Binomial], [Normal], [Gamma], [NegativeBinomial], [Constant] or [Empirical], or one
// of those for each phase of a cycle, [ByPhase]. [ReadSalesHistory] takes samples from
// a sales export, which a network file can name too. Quantities go up to [MaxQuantity],
// and time and memory do not depend on their size.
//
// # A period
//
// As a period opens, every stock decides at once what to order or make, and what
// to ship of the orders that are due. Holding stock back is allowed. Goods then
// leave and arrive, lines make what their random output permits, and customers
// take what they demand. The cost is that of holding, backorders, shortages,
// lost sales, transit, orders, deliveries, purchases and production.
//
// Orders and goods travel over a [Route]: a link or a line. Each may have packs, a
// minimum and a maximum, and a link may have order days and a random lead time.
// A stock's fill rate makes the model [mdp.Constrained], and a stock without limits
// makes it [mdp.Truncatable].
//
// # Using a policy
//
// [mdp.Simulate] estimates any policy's cost, and [Model.Measure] divides it by
// site and kind, and adds service levels. [Model.Replay] does the same for real sales.
//
// [State] and [Action] are opaque. [Model.State] makes a state from today's
// [Holding] at each site, and [Model.Instructions] turns a policy's answer into
// what to order, make and ship.
//
// # Writing a policy
//
// A [Rule] reads a [Position] and fills in a [Decision]. Package pullpolicy has
// the rules that firms commonly run.
package supplychain
