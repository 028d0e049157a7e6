package mpi

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sync/atomic"

	"github.com/longrun/longrun/internal/par"
)

// Exploring finds each state many times over, and can take minutes to reach the
// limit on a model that is far beyond it. Random walks that head for new states get
// there in a second. They only mark a bit for each state, so the marks never
// outnumber the states.
const (
	// The walks begin once exploring has stored walkAfter entries, so that a small
	// model does not pay for them.
	walkAfter = 1 << 17

	// In a round, each of the walks lists roundEntries choices and outcomes. A walk
	// ends after idleRounds in a row with more than entriesPerFind for each new state.
	walks          = 8
	roundEntries   = 1 << 13
	idleRounds     = 3
	entriesPerFind = 16

	// With marksPerState bits for each state of the limit, few new states look known.
	// Past maxWalkedStates the walks would take long, however large the model.
	marksPerState   = 16
	maxWalkedStates = 1 << 26

	// A walk changes its leanings after maxWasted entries without a find. If maxChanges
	// have not helped, it goes back once to its last find.
	maxWasted  = 256
	maxChanges = 2

	// A walk draws among the first maxChoices of a list.
	maxChoices = 1 << 10
)

// A walker takes one random walk.
type walker[S comparable, A any] struct {
	*space[S, A]
	rng   *rand.Rand
	marks []atomic.Uint32
	at    S

	// leanings has two bits for each stage. They stay as they are while they lead to
	// new states, as that leads further afield.
	leanings uint64

	// The walk has listed wasted entries since its last find, which those leanings made.
	wasted       int
	lastFind     S
	findLeanings uint64
	changes      int // of leanings since then

	entries, finds int // in this round
	idle           int // rounds

	results, fresh []S
	actions        []A
}

// tooMany reports whether random walks from start find more states than the
// limit. It leaves any fault in the model for exploration to report.
func (sp *space[S, A]) tooMany(ctx context.Context, start S, l limits) bool {
	words := l.states/(32/marksPerState) + 1
	if l.states > maxWalkedStates || 4*int64(words) > l.bytes-sp.bytes() {
		return false
	}
	marks, all := make([]atomic.Uint32, words), make([]*walker[S, A], walks)
	for k := range all {
		all[k] = &walker[S, A]{space: sp, rng: rand.New(rand.NewPCG(uint64(k), 0)), marks: marks, at: start, lastFind: start, leanings: firstLeanings[k%len(firstLeanings)]}
	}
	for found := 0; found <= l.states; {
		if len(all) == 0 || par.For(ctx, len(all), func(k int) error { return all[k].round(ctx) }) != nil {
			return false
		}
		for _, w := range all {
			if found, w.idle = found+w.finds, w.idle+1; w.finds*entriesPerFind >= w.entries {
				w.idle = 0
			}
		}
		all = slices.DeleteFunc(all, func(w *walker[S, A]) bool { return w.idle == idleRounds })
	}
	return true
}

func (w *walker[S, A]) round(ctx context.Context) error {
	for w.entries, w.finds = 0, 0; w.entries < roundEntries; {
		if err := ctx.Err(); err != nil {
			return err
		}
		w.step()
	}
	return nil
}

// step takes an action, marks its outcomes, and moves to a new one if there is any.
// A list without entries is a fault, and panics.
func (w *walker[S, A]) step() {
	before := w.entries
	if w.fresh = w.fresh[:0]; w.staged != nil {
		after := w.chooseStages()
		w.results = w.results[:0]
		w.staged.list(w.staged.count, after, w.mark)
	} else {
		w.results = w.results[:0]
		w.model.Transitions(w.at, w.chooseAction())(w.mark)
	}
	if len(w.fresh) > 0 {
		w.at, w.wasted, w.changes = w.fresh[w.rng.IntN(len(w.fresh))], 0, 0
		w.lastFind, w.findLeanings = w.at, w.leanings
		return
	}
	w.at = w.results[w.rng.IntN(len(w.results))]
	if w.wasted += w.entries - before; w.wasted < maxWasted {
		return
	}
	w.wasted, w.leanings = 0, w.rng.Uint64()
	if w.changes++; w.changes == maxChanges {
		w.at, w.leanings = w.lastFind, w.findLeanings
	}
}

// chooseStages picks a choice in each stage, and returns the post-decision state.
func (w *walker[S, A]) chooseStages() S {
	partial := w.at
	for stage := range w.staged.count {
		w.results = w.results[:0]
		w.staged.list(stage, partial, func(result S, _ float64) bool {
			w.results = append(w.results, result)
			return w.wantsMore(len(w.results), stage)
		})
		partial = w.results[w.pick(len(w.results), stage)]
	}
	return partial
}

func (w *walker[S, A]) chooseAction() A {
	w.actions = w.actions[:0]
	w.view.actions(w.at)(func(a A) bool {
		w.actions = append(w.actions, a)
		return w.wantsMore(len(w.actions), 0)
	})
	return w.actions[w.pick(len(w.actions), 0)]
}

func (w *walker[S, A]) mark(next S, p float64) bool {
	if w.entries++; p > 0 {
		place := w.nodes[0].Hash(&next).Sum() >> 32 * uint64(32*int64(len(w.marks))) >> 32
		if word, bit := &w.marks[place/32], uint32(1)<<(place%32); word.Load()&bit == 0 && word.Or(bit)&bit == 0 {
			w.finds, w.fresh = w.finds+1, append(w.fresh, next)
		}
		w.results = append(w.results, next)
	}
	return w.entries < 2*roundEntries
}

// The leanings of one stage, and that to any choice in all stages.
const (
	toFirst = iota
	toLast
	toAny uint64 = math.MaxUint64
)

// firstLeanings are to the first, the last and any choice, in all stages.
var firstLeanings = []uint64{toFirst, toAny / 3 * toLast, toAny}

func (w *walker[S, A]) leaning(stage int) uint64 { return w.leanings >> (2 * (stage & 31)) & 3 }

// wantsMore counts a choice, and reports whether a pick needs more than n.
func (w *walker[S, A]) wantsMore(n, stage int) bool {
	w.entries++
	return n < maxChoices && w.leaning(stage) != toFirst
}

// pick draws one of n options at a stage.
func (w *walker[S, A]) pick(n, stage int) int {
	switch w.leaning(stage) {
	case toFirst:
		return 0
	case toLast:
		return n - 1
	}
	return w.rng.IntN(n)
}
