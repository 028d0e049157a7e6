package mpi

import (
	"iter"

	"github.com/longrun/longrun/internal/index"
	"github.com/longrun/longrun/internal/layered"
	"github.com/longrun/longrun/internal/traits"
	"github.com/longrun/longrun/mdp"
)

// A view is a model with those of its optional interfaces that the solver uses.
// The others are nil.
type view[S comparable, A any] struct {
	model    mdp.Enumerable[S, A]
	timed    mdp.SemiMarkov[S, A]
	post     mdp.PostDecision[S, A]
	staged   *stages[S, A]
	unlisted mdp.Unlisted[S, A]

	// fixed, if it is not nil, gives each state's only action.
	fixed mdp.Policy[S, A]
}

// Stages is an [mdp.Staged] model as the solver asks it.
type stages[S comparable, A any] struct {
	count   int
	list    traits.List[S]
	compose func(s S, picks []int) A
}

// choices yields those at a stage.
func (st *stages[S, A]) choices(stage int, partial S) iter.Seq2[S, float64] {
	return func(yield func(S, float64) bool) { st.list(stage, partial, yield) }
}

// actions yields the actions that the solver chooses from.
func (v *view[S, A]) actions(s S) iter.Seq[A] {
	if v.fixed == nil {
		return v.model.Actions(s)
	}
	return func(yield func(A) bool) { yield(v.fixed.Action(s)) }
}

// action returns the action in s that takes a choice in each layer.
func (v *view[S, A]) action(s S, picks []int32) (action A) {
	if v.staged != nil {
		wide := make([]int, len(picks))
		for k, pick := range picks {
			wide[k] = int(pick)
		}
		return v.staged.compose(s, wide)
	}
	skip := picks[0]
	for action = range v.actions(s) {
		if skip--; skip < 0 {
			break
		}
	}
	return action
}

// A numbering translates between states and their numbers.
type numbering[S comparable] interface {
	Len() int
	Key(number int32) S
	Find(s S) int32 // -1 if s has none
}

// integers numbers the states of a table, for which S is int, as themselves.
type integers[S comparable] int

func (n integers[S]) Len() int           { return int(n) }
func (n integers[S]) Key(number int32) S { return any(int(number)).(S) }

func (n integers[S]) Find(s S) int32 {
	if i := any(s).(int); i >= 0 && i < int(n) {
		return int32(i)
	}
	return -1
}

// A space is a model as a graph, with what the graph's numbers stand for.
type space[S comparable, A any] struct {
	view[S, A]
	graph  *layered.Graph
	states numbering[S]
	start  int

	// frontier is the number of states, the last ones, that lie past a horizon.
	frontier int

	// nodes names the nodes of the graph's levels: the states, then any partial
	// results, then any post-decision states. A table has none.
	nodes []*index.Index[S]
}

// newSpace returns a space without states.
func newSpace[S comparable, A any](m mdp.Enumerable[S, A], fixed mdp.Policy[S, A]) *space[S, A] {
	has := traits.Of(mdp.Model[S, A](m))
	sp := &space[S, A]{view: view[S, A]{model: m, timed: has.SemiMarkov, post: has.PostDecision, unlisted: has.Unlisted, fixed: fixed}}
	if fixed == nil && has.Staged != nil {
		sp.staged = &stages[S, A]{has.Staged.Stages(), traits.ListOf(has.Staged), has.Staged.Compose}
	}
	return sp
}

// adoptTable takes over the model's own graph, if it is a table with that state.
func (sp *space[S, A]) adoptTable(start S) bool {
	g := layered.Of(sp.model)
	if g == nil || sp.fixed != nil {
		return false
	}
	sp.graph, sp.states = g, integers[S](g.States())
	sp.start = int(sp.states.Find(start))
	return sp.start >= 0
}

// tableStates returns the number of states of a table that the model discounts,
// or else 0. A table is solved with all its states, reachable or not.
func (sp *space[S, A]) tableStates() int {
	if d, ok := sp.model.(mdp.Discounted[S, A]); ok && sp.fixed == nil {
		if g := layered.Of(d.Undiscounted()); g != nil {
			return g.States()
		}
	}
	return 0
}

// bytes returns the least memory that solving takes. The names of partial results
// are freed before the work begins.
func (sp *space[S, A]) bytes() int64 {
	if sp.nodes == nil {
		return sp.graph.WorkingBytes()
	}
	var partials int64
	for _, level := range sp.nodes[1:] {
		partials += level.Bytes()
	}
	return sp.graph.Bytes() + sp.nodes[0].Bytes() + max(partials, sp.graph.WorkingBytes())
}

// forgetPartials frees the names of all nodes but the states.
func (sp *space[S, A]) forgetPartials() {
	if sp.nodes != nil {
		sp.nodes = []*index.Index[S]{sp.nodes[0]}
	}
}
