package supplychain

import (
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/supplychain/internal/steering"
)

// Controls describes a control for each route. Its outputs shift an echelon
// order-up-to level, and weigh its claim when the source runs short.
func (m *Model) Controls() mdp.Controls {
	plan := m.steering()
	controls := mdp.Controls{
		Groups: plan.Groups(), Features: steering.Features, Outputs: steering.Outputs,
		Phases: m.Cycle(), Horizon: horizonSpans * m.span(), Smooth: plan.Smooth(),
	}
	for r := range m.rules.Routes {
		route := &m.rules.Routes[r]
		controls.FixedCosts = controls.FixedCosts || route.OrderCost > 0 || route.DeliveryCost > 0 || route.Lots.Minimum > route.Lots.Multiple
	}
	for _, i := range m.targeted() {
		controls.Serves = append(controls.Serves, plan.Serving(i))
	}
	return controls
}

// horizonSpans is the number of spans over which a decision's effect is followed: one
// for its goods to be sold, and one for the orders that make up for it.
const horizonSpans = 2

func (m *Model) planSteering() *steering.Plan {
	scales := make([]steering.Scale, len(m.nodes))
	for i, n := range m.nodes {
		scales[i] = steering.Scale{Flow: n.Flow, FlowSD: n.FlowSD, Demand: m.meanDemand(i)}
	}
	for _, i := range m.withTargets {
		scales[i].UnmetPrice = m.unmetPrice(i)
	}
	return steering.NewPlan(m.rules, scales, m.grain, m.targeted())
}

// Controller returns a controller for [Model.Controls].
func (m *Model) Controller() mdp.Controller[State, Action] {
	return controller{m.steering().NewPath()}
}

type controller struct{ *steering.Path }

func (c controller) Reset(s State)                   { c.Path.Reset(s.packed) }
func (c controller) State() State                    { return State{c.Path.State()} }
func (c controller) Action(outputs []float32) Action { return Action{c.Path.Action(outputs)} }
