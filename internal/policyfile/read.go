package policyfile

import (
	"bytes"
	"errors"
	"fmt"
	"iter"

	"github.com/longrun/longrun/internal/index"
	"github.com/longrun/longrun/internal/solve"
	"github.com/longrun/longrun/internal/wire"
	"github.com/longrun/longrun/mdp"
)

// read reads a policy. Where the file leaves one out, it takes the one among
// supplied that behaves as that did.
func (x *subject[S, A]) read(r *wire.Reader, supplied []mdp.Policy[S, A], depth int) (mdp.Policy[S, A], error) {
	if depth > maxDepth {
		return nil, damaged(errors.New("policies are nested too deep"))
	}
	switch tag := r.Int(); tag {
	case tagFirst:
		return solve.FirstAction(x.model), nil
	case tagSupplied:
		return x.choose(r, supplied)
	case tagTable:
		t, err := x.readEntries(r)
		if err != nil {
			return nil, err
		}
		t.fallback, err = x.read(r, supplied, depth+1)
		return t, err
	case tagParts:
		return x.readParts(r, supplied, depth)
	case tagKind, tagLayer:
		kind, data := r.Text(), bytes.Clone(r.Bytes())
		if r.Err() != nil {
			return nil, damaged(r.Err())
		}
		if x.adoption != nil && tag == tagKind {
			if err := x.adoption.Kind(x.model, kind, data); err != nil {
				return nil, err
			}
		}
		if tag == tagKind {
			return unmarshal(kind, x.model, data)
		}
		inner, err := x.read(r, supplied, depth+1)
		if err != nil {
			return nil, err
		}
		return readLayer(kind, x.model, x.start, data, inner)
	default:
		r.Fail(fmt.Errorf("no policy has the tag %d", tag))
		return nil, damaged(r.Err())
	}
}

func (x *subject[S, A]) choose(r *wire.Reader, supplied []mdp.Policy[S, A]) (mdp.Policy[S, A], error) {
	want := r.Text()
	switch {
	case r.Err() != nil:
		return nil, damaged(r.Err())
	case supplied == nil:
		return nil, fmt.Errorf("%w, a function that could not be saved: pass the initial policy that the solver was given", ErrFallback)
	}
	for _, p := range supplied {
		if x.walk(p) == want {
			return p, nil
		}
	}
	return nil, fmt.Errorf("%w: the one passed decides differently from the one that it was saved with", ErrFallback)
}

// chain returns p and the policies that it rests on.
func chain[S comparable, A any](p mdp.Policy[S, A]) []mdp.Policy[S, A] {
	var all []mdp.Policy[S, A]
	for p != nil && len(all) < maxDepth {
		all = append(all, p)
		switch outer := p.(type) {
		case Layer[S, A]:
			_, _, p = outer.Layer()
		case mdp.Tabular[S, A]:
			p = outer.Fallback()
		default:
			p = nil
		}
	}
	return all
}

func (x *subject[S, A]) readParts(r *wire.Reader, supplied []mdp.Policy[S, A], depth int) (mdp.Policy[S, A], error) {
	n := r.Len(1)
	if r.Err() != nil {
		return nil, damaged(r.Err())
	}
	separable, parts, err := x.parts(n)
	if err != nil {
		return nil, err
	}
	shares := make([][]mdp.Policy[S, A], n)
	for _, whole := range supplied {
		for k, p := range mdp.Split(separable, whole, x.start) {
			shares[k] = append(shares[k], chain(p)...)
		}
	}
	policies := make([]mdp.Policy[S, A], n)
	for k, part := range parts {
		if policies[k], err = part.read(r, shares[k], depth+1); err != nil {
			return nil, err
		}
	}
	return mdp.Join(separable, policies), nil
}

func (x *subject[S, A]) readEntries(r *wire.Reader) (*table[S, A], error) {
	t := &table[S, A]{}
	var sample probe[S, A]
	for r.Bool() {
		s, entry := x.states.read(r), mdp.Entry[A]{Action: x.actions.read(r), Value: r.Float()}
		if r.Err() == nil && x.outdated(s, entry.Action) {
			continue
		}
		if _, added := t.states.Add(s); !added && r.Err() == nil {
			r.Fail(fmt.Errorf("state %s is listed twice", mdp.DescribeState(x.model, s)))
		}
		t.entries = append(t.entries, entry)
		sample.add(s, entry.Action)
	}
	want := r.Text()
	if r.Err() != nil {
		return nil, damaged(r.Err())
	}
	return t, behavesAs(want, func() string { return sample.digest(x) })
}

// A table is a loaded [mdp.Tabular].
type table[S comparable, A any] struct {
	states   index.Index[S]
	entries  []mdp.Entry[A]
	fallback mdp.Policy[S, A]
}

func (t *table[S, A]) Action(s S) A {
	if entry, ok := t.Lookup(s); ok {
		return entry.Action
	}
	return t.fallback.Action(s)
}

func (t *table[S, A]) Lookup(s S) (entry mdp.Entry[A], ok bool) {
	if i := t.states.Find(s); i >= 0 {
		return t.entries[i], true
	}
	return entry, false
}

func (t *table[S, A]) All() iter.Seq2[S, mdp.Entry[A]] {
	return func(yield func(S, mdp.Entry[A]) bool) {
		for i, s := range t.states.Keys() {
			if !yield(s, t.entries[i]) {
				return
			}
		}
	}
}

func (t *table[S, A]) Fallback() mdp.Policy[S, A] {
	if _, first := t.fallback.(solve.First[S, A]); first {
		return nil
	}
	return t.fallback
}
