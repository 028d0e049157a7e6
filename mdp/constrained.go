package mdp

// A Constrained model has targets that a policy must meet in the long run, such
// as service levels. Solvers put a price on each target's shortfall, and move the
// prices until the targets hold. The costs that they report hold no such prices.
type Constrained[S comparable, A any] interface {
	Model[S, A]

	// Targets returns the targets. With none, the model is unconstrained.
	Targets() []Target

	// Shortfalls appends to dst, for each target, how far taking a in s is expected
	// to fall short of perfect service. A policy reaches 1 less the long-run
	// average, so a fill rate's shortfall is the unmet demand over the mean demand.
	Shortfalls(dst []float64, s S, a A) []float64

	// Priced returns the model without targets whose cost also holds prices[k] times
	// shortfall k. Its states, actions and fingerprint are the model's own.
	Priced(prices []float64) Model[S, A]
}

// A Target is a level of service that a policy must reach.
type Target struct {
	// Name says whose service it is, in messages.
	Name string

	// Level is the least service that will do, from 0 to 1.
	Level float64

	// Price is a positive first guess at the price that makes the target hold.
	Price float64
}
