package policyfile

import (
	"fmt"
	"reflect"

	"github.com/longrun/longrun/internal/wire"
	"github.com/longrun/longrun/mdp"
)

// A codec writes and reads states or actions. It is not safe for concurrent use.
type codec[T any] struct {
	shape  string // the same for codecs that can read each other's bytes
	append func(dst []byte, v T) []byte
	read   func(r *wire.Reader) T
}

// codedCodec gives each parse's error, or nil, to check.
func codedCodec[T any](code mdp.Code[T], check func(*wire.Reader, error)) codec[T] {
	fields, scratch := make([]int, len(code.Fields)), []int(nil)
	return codec[T]{
		shape: fmt.Sprintf("%d integers", len(fields)),
		append: func(dst []byte, v T) []byte {
			if scratch = code.Append(scratch[:0], v); len(scratch) != len(fields) {
				panic(fmt.Sprintf("the model's code gave %d integers for %d fields", len(scratch), len(fields)))
			}
			for _, x := range scratch {
				dst = wire.AppendInt(dst, x)
			}
			return dst
		},
		read: func(r *wire.Reader) T {
			for i := range fields {
				fields[i] = r.Int()
			}
			v, err := code.Parse(fields)
			check(r, err)
			return v
		},
	}
}

func plainCodec[T any](what string) (codec[T], error) {
	shape, err := wire.Shape(reflect.TypeFor[T]())
	if err != nil {
		return codec[T]{}, fmt.Errorf("%s cannot be stored as plain data, because %w; make the model an mdp.Coded", what, err)
	}
	var held, zero T
	value := reflect.ValueOf(&held).Elem()
	return codec[T]{
		shape: shape,
		append: func(dst []byte, v T) []byte {
			held = v
			return wire.AppendPlain(dst, value)
		},
		read: func(r *wire.Reader) T {
			held = zero
			r.Plain(value)
			return held
		},
	}, nil
}

// A subject is the model that a policy belongs to, or one of its parts.
type subject[S comparable, A any] struct {
	model   mdp.Model[S, A]
	coded   mdp.Coded[S, A] // nil if the model is none
	start   S
	states  codec[S]
	actions codec[A]

	adoption *Adoption[S, A] // nil unless the file is another model's
	unparsed bool            // the model has refused a state or action of such a file
}

func newSubject[S comparable, A any](m mdp.Model[S, A], start S) (*subject[S, A], error) {
	if m == nil {
		return nil, errNilModel
	}
	x := &subject[S, A]{model: m, start: start}
	if coded, ok := m.(mdp.Coded[S, A]); ok {
		x.coded, x.states, x.actions = coded, codedCodec(coded.StateCode(), (*wire.Reader).Fail), codedCodec(coded.ActionCode(), (*wire.Reader).Fail)
		return x, nil
	}
	var err error
	if x.states, err = plainCodec[S]("states"); err != nil {
		return nil, err
	}
	if x.actions, err = plainCodec[A]("actions"); err != nil {
		return nil, err
	}
	return x, nil
}

// parts returns the n parts of the model, or an error if it has another number.
func (x *subject[S, A]) parts(n int) (mdp.Separable[S, A], []*subject[S, A], error) {
	separable, ok := x.model.(mdp.Separable[S, A])
	if !ok || n == 0 || len(separable.Parts()) != n {
		return nil, nil, fmt.Errorf("%w: the policy has %d parts, and the model does not", ErrOtherModel, n)
	}
	starts := separable.SplitState(x.start)
	parts := make([]*subject[S, A], n)
	for k, m := range separable.Parts() {
		var err error
		if parts[k], err = newSubject(m, starts[k]); err != nil {
			return nil, nil, err
		}
		parts[k].adopt(x.adoption)
	}
	return separable, parts, nil
}
