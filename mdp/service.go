package mdp

import "fmt"

// Service says how a policy does on a [Constrained] model's targets. Its lists are
// in the targets' order.
type Service struct {
	Targets []Target

	// Reached holds the service that the policy gives, from 0 to 1.
	Reached []Estimate

	// Prices holds the prices at which the policy was found, or is nil.
	Prices []float64

	// Bound is a certified lower bound on the cost of any policy that meets the
	// targets, or −∞. Only the exact solver finds one.
	Bound float64

	// Optimal reports that the exact solver has certified the policy as the
	// cheapest that meets the targets. Prices seldom prove that: with whole units a
	// target is usually overshot, which leaves a gap between the cost and Bound.
	Optimal bool
}

// A TargetError reports a target that no policy was found to meet.
type TargetError struct {
	Target Target

	// Reached is its service under the policy that came nearest to all the targets.
	Reached float64
}

func (e *TargetError) Error() string {
	return fmt.Sprintf("the target of %.6g%% for %s was not met; the best reached is %.6g%%", 100*e.Target.Level, e.Target.Name, 100*e.Reached)
}
