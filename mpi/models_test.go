package mpi_test

import (
	"iter"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/mdp/table"
	"github.com/longrun/longrun/mpi"
)

type solver = mpi.Solver[int, int]

// A choice is an action of a dense model.
type choice struct {
	cost float64
	row  []float64
	time float64 // 0 stands for 1
}

// A dense model lists each state's choices.
type dense [][]choice

func upTo(n int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for a := 0; a < n && yield(a); a++ {
		}
	}
}

func (m dense) Actions(s int) iter.Seq[int]                  { return upTo(len(m[s])) }
func (m dense) Cost(s, a int) float64                        { return m[s][a].cost }
func (m dense) Sample(s, a int, rng *rand.Rand) int          { return mdp.Draw(m.Transitions(s, a), rng) }
func (m dense) Transitions(s, a int) iter.Seq2[int, float64] { return slices.All(m[s][a].row) }

// timed is a dense model with its durations.
type timed struct{ dense }

func (m timed) Duration(s, a int) float64 { return m.dense[s][a].duration() }

func (c choice) duration() float64 {
	if c.time == 0 {
		return 1
	}
	return c.time
}

// shared is a dense model in which equal rows are one post-decision state.
type shared struct{ dense }

const mostActions = 16

func (m shared) After(s, a int) int {
	for t := range m.dense {
		for b, c := range m.dense[t] {
			if slices.Equal(c.row, m.dense[s][a].row) {
				return t*mostActions + b
			}
		}
	}
	return s*mostActions + a // its row has a NaN
}

type timedShared struct{ shared }

func (m timedShared) Duration(s, a int) float64 { return m.dense[s][a].duration() }

// staged decides first whether the action is odd, and then the rest of it.
type staged struct{ shared }

func (staged) Stages() int                    { return 2 }
func (staged) Compose(_ int, picks []int) int { return picks[0] + 2*picks[1] }

func (m staged) Outcomes(after int) iter.Seq2[int, float64] {
	return m.Transitions(after/mostActions, after%mostActions)
}

func (m staged) Choices(stage, partial int) iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		if stage == 0 {
			for odd := 0; odd < min(2, len(m.dense[partial])) && yield(2*partial+odd, 0); odd++ {
			}
			return
		}
		s := partial / 2
		for a := partial % 2; a < len(m.dense[s]) && yield(m.After(s, a), m.Cost(s, a)); a += 2 {
		}
	}
}

func (m dense) isTimed() bool {
	return slices.ContainsFunc(slices.Concat(m...), func(c choice) bool { return c.time != 0 })
}

// forms returns m behind each set of interfaces that the solver tells apart.
func (m dense) forms() []mdp.Model[int, int] {
	if m.isTimed() {
		return []mdp.Model[int, int]{timed{m}, timedShared{shared{m}}}
	}
	return []mdp.Model[int, int]{m, shared{m}, staged{shared{m}}}
}

func (m dense) table(tb testing.TB) *table.Model {
	tb.Helper()
	b := table.Builder{Timed: m.isTimed()}
	for s := range m {
		for a, c := range m[s] {
			added := table.Choice{State: s, Action: a, Cost: c.cost, Next: slices.Collect(upTo(len(c.row))), Probabilities: c.row}
			if b.Timed {
				added.Duration = c.duration()
			}
			if err := b.Add(added); err != nil {
				tb.Fatal(err)
			}
		}
	}
	model, err := b.Model()
	if err != nil {
		tb.Fatal(err)
	}
	return model
}

// chain returns the model with one action, of these costs and rows.
func chain(costs []float64, rows ...[]float64) dense {
	m := make(dense, len(costs))
	for s := range m {
		m[s] = []choice{{cost: costs[s], row: rows[s]}}
	}
	return m
}

// funcs returns the model that f describes.
func funcs[S comparable, A any](tb testing.TB, f mdp.Funcs[S, A]) mdp.Model[S, A] {
	tb.Helper()
	m, err := mdp.New(f)
	if err != nil {
		tb.Fatal(err)
	}
	return m
}

func surely[S any](s S) iter.Seq2[S, float64] {
	return func(yield func(S, float64) bool) { yield(s, 1) }
}

func always(a int) mdp.Policy[int, int] { return mdp.PolicyFunc[int, int](func(int) int { return a }) }

// longer skips a test that is too slow for a short run under the race detector.
func longer(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("not in a short run")
	}
}
