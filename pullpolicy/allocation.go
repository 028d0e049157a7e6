package pullpolicy

import (
	"fmt"
	"slices"

	"github.com/longrun/longrun/supplychain"
)

// An Allocation is a rule for dividing scarce stock among links, and scarce
// parts among lines. Units are handed out one at a time, each to the most urgent
// claim that can still be met, with ties to the stock that comes first in the
// network. A rule only says how urgent a claim is, so any rule is feasible and
// none holds stock back.
type Allocation interface {
	// Name identifies the rule in a [Plan].
	Name() string

	// Urgency prepares the rule for m, which is the policy's network or one of
	// its components: look stocks up by site and item.
	Urgency(m *supplychain.Model) Urgency
}

// A Diminishing rule promises that a claim's urgency never rises with
// [Claim.Granted]. Its units are then handed out in blocks, with the same result, in
// time that grows with the logarithm of the quantity. The built-in rules are as fast.
type Diminishing interface {
	Allocation

	// Diminishing only marks the rule, and is never called.
	Diminishing()
}

// An Urgency rates a claim's next unit; the highest is served first. It is called
// from several goroutines at once, and must not keep p.
type Urgency func(p *supplychain.Position, c Claim) float64

// A Claim is what one stock wants of something scarce.
type Claim struct {
	// Stock is the claimant's number in the model.
	Stock int

	// Asked is the units that it is due, or asks to make or order. It has been
	// Granted fewer than that so far.
	Asked, Granted int

	// Cover is its echelon and all that is already assured to it, Granted apart.
	Cover int

	// Priority is its entry in [Parameters.Priorities], or 0 if there are none.
	Priority int

	// Link is the place of the claiming link among the stock's, from 0.
	Link int
}

// The built-in rules.
const (
	// LargestClaim serves the claim of which most is still unmet.
	LargestClaim = builtIn("largest-claim")

	// Proportional gives shares in proportion to the claims, rounded by the
	// method of Sainte-Laguë.
	Proportional = builtIn("proportional")

	// FixedPriority meets claims in full, in the order of [Parameters.Priorities].
	FixedPriority = builtIn("fixed-priority")

	// LeastCost sends each unit where it most lowers the expected cost of the
	// next period in which it can serve a customer.
	LeastCost = builtIn("least-cost")
)

// Allocations returns the built-in rules.
func Allocations() []Allocation {
	return []Allocation{LargestClaim, Proportional, FixedPriority, LeastCost}
}

type builtIn string

func (b builtIn) Name() string { return string(b) }

func (b builtIn) Urgency(m *supplychain.Model) Urgency {
	switch b {
	case Proportional:
		return func(_ *supplychain.Position, c Claim) float64 { return quotient(c.Asked, c.Granted) }
	case FixedPriority:
		return func(_ *supplychain.Position, c Claim) float64 { return float64(c.Priority) }
	case LeastCost:
		return newSavings(newShape(m), 1).urgency
	}
	return func(_ *supplychain.Position, c Claim) float64 { return float64(c.Asked - c.Granted) }
}

func findAllocation(name string, own []Allocation) (Allocation, error) {
	var names []string
	for _, rule := range slices.Concat(own, Allocations()) {
		if rule == nil {
			continue
		}
		if rule.Name() == name {
			return rule, nil
		}
		names = append(names, rule.Name())
	}
	return nil, fmt.Errorf("pullpolicy: unknown allocation rule %q; the rules are %v", name, names)
}
