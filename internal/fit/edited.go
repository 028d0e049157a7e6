package fit

import (
	"context"
	"fmt"
	"slices"

	"github.com/longrun/longrun/internal/valid"
	"github.com/longrun/longrun/mdp"
)

// resetWork is the work, for each term, of the base policy, a Reset and a Sample.
const resetWork = 6

// An editedSearcher descends by the moves of an [mdp.Editable] model.
type editedSearcher[S comparable, A any] struct {
	*moveTable
	model  mdp.Editable[S, A]
	base   mdp.Policy[S, A]
	editor mdp.Strider[S, A]
	guide  *Guide
	batch  batch
	work   int64

	changed, due set // the terms that changed since the last sweep, and the moves of this one
	trials       []trial
	promising    []trial
	results      []trialTerm
}

// A moveTable says which moves a search makes, and what they touch.
type moveTable struct {
	moves   []int
	touches [][]int // the terms of each move
	movesOf [][]int // the moves of each term
	joined  int     // how many of the model's terms each term stands for
}

// A stride is a move that is made so many times over.
type stride struct{ move, times int }

// A termScore is one term's part in a choice.
type termScore struct {
	value, charge float64
	strangeAtHome float64
}

// singleSteps makes an editor a Strider whose strides are one move long.
type singleSteps[S comparable, A any] struct{ mdp.Editor[S, A] }

func (singleSteps[S, A]) Strides(int) bool { return true }

func (e singleSteps[S, A]) Stride(move, _ int) (extra float64, made int) {
	if extra, ok := e.Try(move); ok {
		return extra, 1
	}
	return 0, 0
}

func newStrider[S comparable, A any](m mdp.Editable[S, A]) mdp.Strider[S, A] {
	editor := m.Editor()
	if strider, ok := editor.(mdp.Strider[S, A]); ok {
		return strider
	}
	return singleSteps[S, A]{editor}
}

func editedSpace[S comparable, A any](ctx context.Context, m mdp.Editable[S, A], layout Layout) (*Space[S, A], error) {
	own, editor := m.Terms(), newStrider(m)
	if len(own) == 0 || slices.Min(own) < 1 {
		return nil, errNoFeatures
	}
	terms := own
	if layout.Joined {
		terms = []int{sum(own)}
	}
	table := &moveTable{touches: make([][]int, m.Moves()), movesOf: make([][]int, len(terms)), joined: len(own) / len(terms)}
	for move := range table.touches {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if !editor.Strides(move) {
			continue
		}
		touched := m.Touches(move)
		if k := slices.IndexFunc(touched, func(term int) bool { return term < 0 || term >= len(own) }); k >= 0 {
			return nil, fmt.Errorf("move %d touches term %d, and there are %d", move, touched[k], len(own))
		}
		if layout.Joined {
			touched = []int{0}
		}
		table.moves, table.touches[move] = append(table.moves, move), touched
		for _, term := range touched {
			table.movesOf[term] = append(table.movesOf[term], move)
		}
	}
	return &Space[S, A]{Layout: layout, Terms: terms, Moves: len(table.touches), Span: slices.Max(own), PostDecision: true, NewSearcher: func(base mdp.Policy[S, A]) Searcher[S, A] {
		return &editedSearcher[S, A]{moveTable: table, model: m, base: base, editor: newStrider(m), changed: newSet(len(terms)), due: newSet(len(table.touches))}
	}}, nil
}

func (e *editedSearcher[S, A]) Use(g *Guide) {
	e.guide = g
	e.batch.use(g)
}

func (e *editedSearcher[S, A]) Work() int64 { return e.work }

func (e *editedSearcher[S, A]) Equation(S, *Choice[A]) (weights, points []float64, err error) {
	return nil, nil, nil
}

func (e *editedSearcher[S, A]) Decide(s S, c *Choice[A]) error {
	if err := e.begin(s, c); err != nil {
		return err
	}
	for term := range e.movesOf {
		c.terms = append(c.terms, termScore{})
		e.changed.add(term)
	}
	for _, move := range e.moves { // some may touch no term
		e.due.add(move)
	}
	e.descend(c)
	return e.finish(s, c)
}

func (e *editedSearcher[S, A]) Follow(s S, lead, c *Choice[A]) error {
	if err := e.begin(s, c); err != nil {
		return err
	}
	for _, step := range lead.path {
		e.stride(step, c)
	}
	features, shape := e.editor.Features(), e.guide.Function.Shape
	c.terms = append(c.terms, lead.terms...)
	for term := range e.movesOf {
		if !slices.Equal(Of(shape, term, features), Of(shape, term, lead.Features)) || !slices.Equal(Of(shape, term, c.Home), Of(shape, term, lead.Home)) {
			e.changed.add(term)
		}
	}
	e.descend(c)
	return e.finish(s, c)
}

// begin starts c at the base policy's action.
func (e *editedSearcher[S, A]) begin(s S, c *Choice[A]) error {
	var ok bool
	if c.base, ok = baseAction(e.model, e.base, s); !ok {
		return valid.NoAction(e.model, s)
	}
	e.work += int64(resetWork * e.joined * len(e.movesOf))
	c.Cost, c.path, c.terms = e.editor.Reset(s, c.base), c.path[:0], c.terms[:0]
	c.Home = append(c.Home[:0], e.editor.Features()...)
	if got, want := len(c.Home), len(e.guide.Function.Centre); got != want {
		return valid.Errorf(e.model, s, c.base, "the editor has %d features, and the terms %d", got, want)
	}
	return valid.Cost(e.model, s, c.base, c.Cost)
}

// stride makes as much of a step as is feasible, and notes it in c.
func (e *editedSearcher[S, A]) stride(step stride, c *Choice[A]) {
	e.work++
	if extra, made := e.editor.Stride(step.move, step.times); made > 0 {
		c.Cost, c.path = c.Cost+extra, append(c.path, stride{step.move, made})
	}
}

func (e *editedSearcher[S, A]) finish(s S, c *Choice[A]) error {
	c.Action, c.Duration, c.Value = e.editor.Action(), 1, 0
	c.Features = append(c.Features[:0], e.editor.Features()...)
	for _, term := range c.terms {
		c.Value += term.value
	}
	if c.Score = c.Cost + c.Value; unusable(c.Value) { // as any infinite or NaN feature makes it
		if k := slices.IndexFunc(c.Features, unusable); k >= 0 {
			return valid.Errorf(e.model, s, c.Action, "the editor's feature %d is %v", k, c.Features[k])
		}
	}
	return valid.Cost(e.model, s, c.Action, c.Cost)
}

// A set holds small numbers, in the order in which they came.
type set struct {
	list []int
	has  []bool
}

func newSet(size int) set { return set{has: make([]bool, size)} }

func (s *set) add(i int) {
	if !s.has[i] {
		s.has[i], s.list = true, append(s.list, i)
	}
}

func (s *set) clear() {
	for _, i := range s.list {
		s.has[i] = false
	}
	s.list = s.list[:0]
}
