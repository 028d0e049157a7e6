package table

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"unique"

	"github.com/longrun/longrun/internal/index"
	"github.com/longrun/longrun/internal/sparse"
	"github.com/longrun/longrun/internal/traits"
	"github.com/longrun/longrun/internal/valid"
	"github.com/longrun/longrun/mdp"
)

const defaultMaxMemory = 1 << 30

// What a table and its builder hold, besides the text of names.
const (
	bytesPerState      = 48
	bytesPerChoice     = 80
	bytesPerTransition = 12
)

// Limits bound the work of [Enumerate].
type Limits struct {
	// MaxStates is the most states to list. The default is no limit but memory.
	MaxStates int

	// MaxMemory is roughly the most bytes to hold. The default is 1 GiB.
	MaxMemory int64
}

// Enumerate lists an [mdp.Enumerable] model as a table, which can then be
// written to a file. It returns the states that can be reached from start, by
// their numbers in the table: start is 0. Action k of a state is the kth that m
// yields there. Both are named as [mdp.DescribeState] and [mdp.DescribeAction] do.
//
// It refuses a model that a table would misstate: one that is [mdp.Realised] or
// [mdp.Unlisted], or has targets. Of an [mdp.Truncatable], list a truncated form.
// A fault in m is an [*mdp.ModelError], and a limit gives [mdp.ErrTooLarge].
func Enumerate[S comparable, A any](ctx context.Context, m mdp.Model[S, A], start S, limits Limits) (*Model, []S, error) {
	e := &enumeration[S, A]{ctx: ctx, limits: Limits{cmp.Or(min(limits.MaxStates, maxNumber), maxNumber), cmp.Or(limits.MaxMemory, defaultMaxMemory)}}
	switch is := traits.Of(m); {
	case is.Enumerable == nil:
		return nil, nil, errors.New("table: the model has no Transitions method, so it cannot be listed")
	case is.Realised != nil:
		return nil, nil, errors.New("table: the model has a SampleCost method, so a table would lack part of its cost")
	case is.Unlisted != nil:
		return nil, nil, errors.New("table: the model is an mdp.Unlisted, so a table would lack most of its actions")
	case is.Constrained != nil:
		return nil, nil, errors.New("table: the model has targets, which a table cannot hold; list the model that its Priced method returns")
	case limits.MaxStates < 0 || limits.MaxMemory < 0:
		return nil, nil, fmt.Errorf("table: the limits are %+v; they must not be negative", limits)
	default:
		e.model, e.timed, e.builder.Timed = is.Enumerable, is.SemiMarkov, is.SemiMarkov != nil
	}
	e.states.Add(start)
	var names []string
	for i := 0; i < e.states.Len(); i++ {
		s := e.states.Key(int32(i))
		if err := e.addState(i, s); err != nil {
			return nil, nil, fmt.Errorf("table: %w", err)
		}
		names = append(names, mdp.DescribeState(m, s))
		e.bytes += int64(len(names[i])) + bytesPerState
	}
	t, err := e.builder.Model()
	if err != nil {
		return nil, nil, err
	}
	t.stateNames = names
	return t, e.states.Keys(), nil
}

type enumeration[S comparable, A any] struct {
	ctx    context.Context
	limits Limits
	model  mdp.Enumerable[S, A]
	timed  mdp.SemiMarkov[S, A] // or nil

	states  index.Index[S]
	builder Builder
	choice  Choice
	bytes   int64 // but for the index
}

func (e *enumeration[S, A]) addState(i int, s S) error {
	if s != s {
		return &mdp.ModelError{State: mdp.DescribeState(e.model, s), Problem: "it holds a NaN, and so is not equal to itself"}
	}
	c := &e.choice
	c.State, c.Action = i, 0
	for a := range e.model.Actions(s) {
		if err := e.describe(c, s, a); err != nil {
			return err
		}
		if err := e.builder.Add(*c); err != nil {
			return errors.Unwrap(err)
		}
		c.Action++
		e.bytes += int64(len(c.Name)) + bytesPerChoice
	}
	if c.Action == 0 {
		return valid.NoAction(e.model, s)
	}
	return nil
}

// describe sets c to a in s.
func (e *enumeration[S, A]) describe(c *Choice, s S, a A) error {
	m := e.model
	c.Name, c.Cost = unique.Make(mdp.DescribeAction(m, a)).Value(), m.Cost(s, a)
	err := valid.Cost(m, s, a, c.Cost)
	if e.timed != nil {
		c.Duration = e.timed.Duration(s, a)
		err = cmp.Or(err, valid.Duration(m, s, a, c.Duration))
	}
	c.Next, c.Probabilities = c.Next[:0], c.Probabilities[:0]
	var sum float64
	for next, p := range m.Transitions(s, a) {
		if p > 0 {
			j, _ := e.states.Add(next)
			c.Next, c.Probabilities, sum = append(c.Next, int(j)), append(c.Probabilities, p), sum+p
		}
		e.bytes += bytesPerTransition
		if err = cmp.Or(err, valid.Probability(m, s, a, next, p), e.checkLimits()); err != nil {
			return err
		}
	}
	return cmp.Or(err, valid.Sum(m, s, a, sum))
}

func (e *enumeration[S, A]) checkLimits() error {
	switch {
	case e.states.Len() > e.limits.MaxStates:
		return fmt.Errorf("%w: it has more than the limit of %d states", mdp.ErrTooLarge, e.limits.MaxStates)
	case e.bytes+e.states.Bytes() > e.limits.MaxMemory:
		return fmt.Errorf("%w: listing it passed the limit of %d bytes at %d states", mdp.ErrTooLarge, e.limits.MaxMemory, e.states.Len())
	case len(e.choice.Next) > sparse.MaxRow:
		return fmt.Errorf("%w: an action has more than the limit of %d next states", mdp.ErrTooLarge, sparse.MaxRow)
	}
	return e.ctx.Err()
}
