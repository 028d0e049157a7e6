package mdp

import "math/rand/v2"

// A Differentiable model can steer by real numbers, and pass the slope of a simulated
// path's cost back to them. The fitted solver then trains a policy by that gradient,
// which learns about all components of an action at once and does not depend on the
// unit that quantities are counted in.
//
// An action is set by controls. Each control sees a few features and answers with a
// few outputs, through a small network that its group shares. Features and useful
// outputs should be of about size 1, and outputs of 0 should give a stable policy.
type Differentiable[S comparable, A any] interface {
	Model[S, A]

	// Controls describes the controls. With no groups, the interface is not used.
	Controls() Controls

	// Controller returns a new controller.
	Controller() Controller[S, A]
}

// Controls describes how a [Differentiable] model is steered.
type Controls struct {
	// Groups holds the number of controls in each group. Controls are numbered group
	// after group.
	Groups []int

	// Features and Outputs are the numbers that each control sees and gives.
	Features, Outputs int

	// Phases counts the situations, such as the days of a week, for each of which a
	// control learns constant outputs of its own. It is at least 1.
	Phases int

	// Horizon is the number of steps within which a decision has most of its effect.
	Horizon int

	// Smooth says that an action's quantities are fine beside an output of 1, and
	// FixedCosts that some costs, such as one for each order, have no slope. Unless the
	// model is smooth and has no such costs, the solver goes on to fit relative values.
	Smooth, FixedCosts bool

	// Serves has an entry for each target of a [Constrained] model: the control whose
	// first output raises that service.
	Serves []int
}

// A Controller follows a path of a [Differentiable] model, and then retraces it. Its
// slices hold one control's numbers after another's. One goroutine at a time uses it.
//
// A path is Reset, and then Observe and Step in turn. Retracing it is StepBack and
// ObserveBack in turn, from the last step to the first.
type Controller[S comparable, A any] interface {
	// Reset starts a path in s.
	Reset(s S)

	// Observe sets the features of the present state, and returns its phase.
	Observe(features []float32) (phase int)

	// Action returns the feasible action that some outputs stand for in the state
	// that was just observed.
	Action(outputs []float32) A

	// Step takes that action, draws the next state as Sample does and returns the
	// model's Cost. It adds to shortfalls an unbiased estimate of each target's.
	Step(outputs []float32, rng *rand.Rand, shortfalls []float64) (cost float64)

	// State returns the state that the path has reached.
	State() S

	// StepBack sets the slopes, in the latest step's outputs, of the cost of that step
	// and all later ones. Each target's shortfall counts at its price. Where the cost
	// has steps, a slope that is right on average will do.
	StepBack(prices []float64, outputSlopes []float32)

	// ObserveBack takes the slopes of that cost in the step's features, which arise
	// because the outputs depend on them, and removes the step from the path.
	ObserveBack(featureSlopes []float32)
}
