// Package mdptest checks that a model keeps the contracts of package mdp, as
// testing/fstest does for a file system. Call [Check] from a test:
//
//	if err := mdptest.Check(t.Context(), model, start, mdptest.Settings{}); err != nil {
//		t.Fatal(err)
//	}
//
// # What is checked
//
//   - Every model: each state has an action; costs are finite; the same call gives
//     the same answer, from several goroutines too; a yielded action is never
//     changed; Sample uses only the generator that it is given; nothing panics.
//   - [mdp.Enumerable]: probabilities are valid and sum to 1, and Sample draws
//     from them.
//   - [mdp.SemiMarkov]: durations are positive and finite.
//   - [mdp.Neighbourhood]: neighbours are feasible.
//   - [mdp.Unlisted]: FeasibleUnlisted accepts the actions, neighbours and policies' choices.
//   - [mdp.Realised]: SampleCost draws as Sample does, at a finite cost.
//   - [mdp.PostDecision]: pairs with one post-decision state have one future.
//   - [mdp.Staged]: the stages give just the feasible actions, with their costs,
//     post-decision states and transitions.
//   - [mdp.Featured]: features are finite, and always as many.
//   - [mdp.Editable]: a move leads to a feasible action, changes only the terms that
//     it touches, agrees with a Reset to its result, and can be undone.
//   - [mdp.Strider]: a stride does what as many single ones do, and can be undone.
//   - [mdp.Differentiable]: a controller's step is that of the model, under a feasible
//     action. Its slopes are not checked.
//   - [mdp.Truncatable]: actions within the limits, and Recover's, are feasible.
//   - [mdp.Constrained]: targets are in range, and a priced model's cost is the
//     model's plus the priced shortfalls.
//   - [mdp.Separable]: joining undoes splitting, costs add, and each part moves within
//     the whole as on its own. Each part is then checked as a model of its own.
//   - [mdp.InPlace]: the stepper's costs are those of the basic methods.
//   - [mdp.Coded]: parsing undoes appending.
//   - A method with an optional interface's name but another signature or
//     receiver, which solvers would pass over in silence.
//
// # How far it looks
//
// Check gathers states breadth first from the start and along random walks, and
// gives each kind of check a share of [Settings.Budget]. A model with a few
// thousand pairs of state and action has all its costs and rows checked. A larger
// one is sampled, so a pass is evidence and no proof. Where actions are too many
// to list, one counts as feasible if its cost is finite.
//
// Frequencies are tested at a level that a correct sampler fails less than once
// in a million calls. That finds a probability that is wrong by about 0.05. Run
// the test with -race to find data races as well.
package mdptest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/longrun/longrun/internal/random"
	"github.com/longrun/longrun/mdp"
)

// Settings holds the settings of [Check]. The zero value is ready to use.
type Settings struct {
	// Budget is roughly the number of values to get from the model, such as
	// actions, costs and next states. The default is two million.
	Budget int

	// Seed selects the random numbers.
	Seed uint64
}

// Check checks m in states that can be reached from start. Any policies steer
// some of the walks, and are checked too: they must choose feasible actions, and
// the same ones each time.
//
// The error joins every problem found, each a [*mdp.ModelError] if it has a
// place. One that recurs is given for its first five places, and counted beyond.
// If ctx ends the check, its error is among them.
func Check[S comparable, A any](ctx context.Context, m mdp.Model[S, A], start S, settings Settings, policies ...mdp.Policy[S, A]) error {
	settings.Budget = cmp.Or(settings.Budget, 2_000_000)
	switch {
	case m == nil:
		return errors.New("mdptest: the model is nil")
	case settings.Budget < 0:
		return fmt.Errorf("mdptest: Budget is %d; it must not be negative", settings.Budget)
	case slices.ContainsFunc(policies, func(p mdp.Policy[S, A]) bool { return p == nil }):
		return errors.New("mdptest: a policy is nil")
	}
	return errors.Join(append(check(ctx, m, start, settings, policies, 0), ctx.Err())...)
}

// An aspect is one kind of check. It visits state after state until its share
// of the budget is spent.
type aspect[S any] struct {
	percent int
	visit   func(s S) // nil if the model lacks the interface
}

func check[S comparable, A any](ctx context.Context, m mdp.Model[S, A], start S, settings Settings, policies []mdp.Policy[S, A], depth int) []error {
	c := &checker[S, A]{
		ctx: ctx, model: m, start: start, policies: policies, settings: settings,
		rng:      random.New(settings.Seed, "mdptest"),
		rowLimit: max(settings.Budget/100, 1000),
		counts:   map[string]int{},
		reported: map[string]bool{},
	}
	c.signatures()
	c.states = c.explore()
	for _, a := range []aspect[S]{
		{10, c.actionsAndCosts},
		{31, c.transitions()},
		{15, c.sampler},
		{3, c.decisions()},
		{5, c.neighbourhood()},
		{10, c.postDecision()},
		{10, c.staged()},
		{1, c.featured()},
		{3, c.editable()},
		{3, c.strider()},
		{2, c.differentiable()},
		{1, c.realised()},
		{3, c.truncatable()},
		{3, c.constrained()},
		{5, c.separable()},
		{3, c.inPlace()},
		{2, c.coded()},
		{2, c.concurrent()},
	} {
		c.spend(a)
	}
	return append(c.all(), c.parts(depth)...)
}
