package fitv1

import (
	"fmt"
	"math"
	"slices"

	"github.com/longrun/longrun/internal/valid"
	"github.com/longrun/longrun/mdp"
)

// movesPerTerm bounds the moves that one search takes, for each term.
const movesPerTerm = 200

// An editedSearcher descends by the moves of an [mdp.Editable] model. It keeps a
// queue of the moves that are worth trying, and a move that is taken puts back
// only those that share a term with it.
type editedSearcher[S comparable, A any] struct {
	evaluator
	model  mdp.Editable[S, A]
	base   mdp.Policy[S, A]
	editor mdp.Editor[S, A]
	guide  Guide

	touches [][]int   // the terms of each move
	movesOf [][]int32 // the moves of each term

	queue  []int32
	queued []bool
	tried  []float64 // each touched term's value and charge after the move on trial
}

func editedSpace[S comparable, A any](m mdp.Editable[S, A], interrupted func() error) (*Space[S, A], error) {
	terms := m.Terms()
	touches, movesOf := make([][]int, m.Moves()), make([][]int32, len(terms))
	for move := range touches {
		if err := interrupted(); err != nil {
			return nil, err
		}
		touches[move] = m.Touches(move)
		for _, term := range touches[move] {
			if term < 0 || term >= len(terms) {
				return nil, fmt.Errorf("move %d touches term %d, and there are %d", move, term, len(terms))
			}
			movesOf[term] = append(movesOf[term], int32(move))
		}
	}
	return &Space[S, A]{terms, func(base mdp.Policy[S, A]) Searcher[S, A] {
		return &editedSearcher[S, A]{model: m, base: base, editor: m.Editor(), touches: touches, movesOf: movesOf, queued: make([]bool, len(touches))}
	}}, nil
}

func (e *editedSearcher[S, A]) Use(g Guide) {
	e.use(g.Function)
	e.guide = g
}

func (e *editedSearcher[S, A]) Decide(s S, c *Choice[A]) error {
	if err := e.begin(s, c); err != nil {
		return err
	}
	features := e.editor.Features()
	for term := range e.movesOf {
		c.terms, c.strays = append(c.terms, e.term(term, features)), append(c.strays, 0)
		c.strange = append(c.strange, e.guide.strangeness(term, c.Home))
	}
	for move := range e.touches {
		e.enqueue(int32(move))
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
	c.Cost, c.moves, c.terms = e.editor.Reset(s, c.base), c.moves[:0], c.terms[:0]
	c.Home, c.strange, c.strays = append(c.Home[:0], e.editor.Features()...), c.strange[:0], c.strays[:0]
	if got, want := len(c.Home), len(e.function.Centre); got != want {
		return valid.Errorf(e.model, s, c.base, "the editor has %d features, and the terms %d", got, want)
	}
	return valid.Cost(e.model, s, c.base, c.Cost)
}

func (e *editedSearcher[S, A]) enqueue(moves ...int32) {
	for _, move := range moves {
		if !e.queued[move] {
			e.queued[move], e.queue = true, append(e.queue, move)
		}
	}
}

// descend takes improving moves until the queue is empty.
func (e *editedSearcher[S, A]) descend(c *Choice[A]) {
	budget := len(c.moves) + movesPerTerm*len(e.movesOf)
	for next := 0; next < len(e.queue); next++ {
		move, taken := e.queue[next], len(c.moves)
		for len(c.moves) < budget && e.guide.Caution != nil {
			extra, change, ok := e.try(move, c)
			if !ok {
				break
			}
			if !(change < -1e-9*math.Abs(c.Cost)) {
				e.editor.Undo()
				break
			}
			e.take(move, extra, c)
		}
		if len(c.moves) > taken {
			for _, term := range e.touches[move] {
				e.enqueue(e.movesOf[term]...)
			}
		}
		e.queued[move] = false
	}
	e.queue = e.queue[:0]
}

// try makes a move, and returns what it adds to the cost and to the score.
func (e *editedSearcher[S, A]) try(move int32, c *Choice[A]) (extra, change float64, ok bool) {
	if extra, ok = e.editor.Try(int(move)); !ok {
		return 0, 0, false
	}
	features := e.editor.Features()
	change, e.tried = extra, e.tried[:0]
	for _, term := range e.touches[move] {
		value, stray := e.term(term, features), e.stray(term, features, c)
		change, e.tried = change+(value-c.terms[term])+(stray-c.strays[term]), append(e.tried, value, stray)
	}
	return extra, change, true
}

// stray returns a term's charge for its distance from c's base action.
func (e *editedSearcher[S, A]) stray(term int, features []float64, c *Choice[A]) (charge float64) {
	if e.guide.Caution == nil {
		return 0
	}
	shape := e.function.Shape
	x, home := Of(shape, term, features), Of(shape, term, c.Home)
	for i, caution := range Of(shape, term, e.guide.Caution) {
		charge += caution * (x[i] - home[i]) * (x[i] - home[i])
	}
	return charge * max(c.strange[term], e.guide.strangeness(term, features))
}

// take keeps the move that was just tried.
func (e *editedSearcher[S, A]) take(move int32, extra float64, c *Choice[A]) {
	c.Cost, c.moves = c.Cost+extra, append(c.moves, move)
	for k, term := range e.touches[move] {
		c.terms[term], c.strays[term] = e.tried[2*k], e.tried[2*k+1]
	}
}

func (e *editedSearcher[S, A]) finish(s S, c *Choice[A]) error {
	c.Action, c.Duration, c.Value = e.editor.Action(), 1, 0
	c.Features = append(c.Features[:0], e.editor.Features()...)
	for _, value := range c.terms {
		c.Value += value
	}
	if c.Score = c.Cost + c.Value; unusable(c.Value) { // as any infinite or NaN feature makes it
		if k := slices.IndexFunc(c.Features, unusable); k >= 0 {
			return valid.Errorf(e.model, s, c.Action, "the editor's feature %d is %v", k, c.Features[k])
		}
	}
	return valid.Cost(e.model, s, c.Action, c.Cost)
}
