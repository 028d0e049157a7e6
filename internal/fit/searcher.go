package fit

import (
	"math"
	"math/rand/v2"

	"github.com/longrun/longrun/mdp"
)

// A Choice is an action with what a function makes of it.
type Choice[A any] struct {
	Action         A
	Cost, Duration float64

	// Score is what the search minimises: the cost, less the gain for its
	// duration, plus the expected relative value of what follows.
	Score float64

	// Features describes the point at which the function is fitted, and Value is
	// the function there. That point comes after the decision if the space is
	// PostDecision, and is otherwise the state in which the choice is made.
	Features []float64
	Value    float64

	// Home describes where the base policy's action leads.
	Home []float64

	base   A           // where the search began
	path   []stride    // the editor's moves from there to Action
	places []int       // or those among the neighbours
	terms  []termScore // an editor's
}

// Set makes c a copy of another choice, in its own slices.
func (c *Choice[A]) Set(from *Choice[A]) {
	own := *c
	*c = *from
	c.Features, c.Home = append(own.Features[:0], from.Features...), append(own.Home[:0], from.Home...)
	c.path, c.places, c.terms = append(own.path[:0], from.path...), append(own.places[:0], from.places...), append(own.terms[:0], from.terms...)
}

// A Searcher finds actions that are greedy for a function. One goroutine at a
// time uses it. Its methods set *c, and reuse its slices.
type Searcher[S comparable, A any] interface {
	// Use sets the guide.
	Use(g *Guide)

	// Decide searches from the base policy's action.
	Decide(s S, c *Choice[A]) error

	// Follow is Decide for a state that differs little from the one in which lead
	// was chosen. It may search only where they differ.
	Follow(s S, lead, c *Choice[A]) error

	// Deviate picks at random another action than that chosen in s: a close rival,
	// or one further off if far is set. It reports whether it found one.
	Deviate(s S, chosen *Choice[A], far bool, rng *rand.Rand, c *Choice[A]) (bool, error)

	// Equation returns Bellman's equation for a choice in s, if the function values states:
	// the features of s, with a weight of -1, and those of its successors, with their
	// probabilities. They last until the searcher's next use.
	Equation(s S, c *Choice[A]) (weights, points []float64, err error)

	// Survey returns the steps that suit an editor's moves, from some typical
	// decisions. It returns nil if there is no editor.
	Survey(states []S, actions []A) []Stride

	// Work returns a count of the effort so far, in units of about one term's value.
	// Unlike a clock it is the same in every run.
	Work() int64
}

const (
	// maxRepeats bounds how often a search makes one move in a row.
	maxRepeats = 200

	// rounding is the share of a cost by which a score must fall to count as lower.
	rounding = 1e-9
)

// unusable reports whether x is NaN, or beyond the numbers that samples are kept in.
func unusable(x float64) bool { return !(math.Abs(x) <= math.MaxFloat32) }

// baseAction returns the action that a search in s starts from.
func baseAction[S comparable, A any](m mdp.Model[S, A], base mdp.Policy[S, A], s S) (a A, ok bool) {
	if base != nil {
		return base.Action(s), true
	}
	for a := range m.Actions(s) {
		return a, true
	}
	return a, false
}
