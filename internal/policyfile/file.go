// Package policyfile is the format of saved policies and checkpoints, which
// docs/policies.md describes. Package store is its public face.
package policyfile

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/longrun/longrun/internal/par"
	"github.com/longrun/longrun/internal/wire"
	"github.com/longrun/longrun/mdp"
)

const (
	magic   = "longrun policy\n"
	version = 1

	// maxDepth bounds the nesting of policies, and with it the stack.
	maxDepth = 1000
)

// Package store documents these.
var (
	ErrDamaged    = errors.New("not an intact policy file")
	ErrVersion    = errors.New("the file needs a newer version of longrun")
	ErrOtherModel = errors.New("the policy belongs to another model")
	ErrFallback   = errors.New("the policy needs its fallback")

	errNilModel = errors.New("the model is nil")
)

// Contents is what a file holds.
type Contents[S comparable, A any] struct {
	Policy mdp.Policy[S, A]

	// Solver is empty unless the file is a checkpoint of that solver.
	Solver     string
	Iterations int

	// Notes is whatever else the solver needs to go on. In a saved policy it may
	// describe the model.
	Notes []byte

	// Adopted reports that [Adopt] read a file of another model.
	Adopted bool
}

// Write writes c to w. Unless c is a checkpoint, its policy must be more than a
// function that the reader would have to supply.
func Write[S comparable, A any](w io.Writer, m mdp.Model[S, A], start S, c Contents[S, A]) error {
	return par.Guard(func() error {
		x, err := newSubject(m, start)
		if err != nil {
			return err
		}
		if c.Policy == nil {
			return errors.New("the policy is nil")
		}
		if err := storable(c.Policy); err != nil && c.Solver == "" {
			return err
		}
		fingerprint := x.fingerprint()
		if x.coded == nil && x.fingerprint() != fingerprint {
			return errors.New("the model gives different answers to the same calls, so no file could be matched to it; check it with mdptest")
		}
		sum := sha256.New()
		out := bufio.NewWriterSize(io.MultiWriter(w, sum), 1<<16)
		head := wire.AppendInt([]byte(magic), version)
		for _, text := range []string{x.states.shape, x.actions.shape, fingerprint, c.Solver} {
			head = wire.AppendBytes(head, text)
		}
		head = wire.AppendBytes(wire.AppendInt(head, c.Iterations), c.Notes)
		out.Write(x.states.append(head, start)) // Flush reports any error
		if err := x.write(out, c.Policy, 0); err != nil {
			return err
		}
		if err := out.Flush(); err != nil {
			return err
		}
		_, err = w.Write(sum.Sum(nil))
		return err
	})
}

// Read reads a file for m. The fallback, which may be nil, stands in for
// whatever could not be written.
func Read[S comparable, A any](from io.Reader, m mdp.Model[S, A], fallback mdp.Policy[S, A]) (Contents[S, A], error) {
	return read(from, m, fallback, nil)
}

func read[S comparable, A any](from io.Reader, m mdp.Model[S, A], fallback mdp.Policy[S, A], adoption *Adoption[S, A]) (c Contents[S, A], err error) {
	r, err := open(from)
	if err != nil {
		return c, err
	}
	err = par.Guard(func() error {
		x, err := newSubject(m, *new(S))
		if err != nil {
			return err
		}
		states, actions, fingerprint := r.Text(), r.Text(), r.Text()
		c.Solver, c.Iterations, c.Notes = r.Text(), r.Int(), bytes.Clone(r.Bytes())
		if r.Err() != nil {
			return damaged(r.Err())
		}
		if x.coded != nil && x.fingerprint() != fingerprint {
			if adoption == nil {
				return fmt.Errorf("%w: its fingerprint is %.64q, and this model's %.64q", ErrOtherModel, fingerprint, x.fingerprint())
			}
			if c.Solver != "" {
				c.Notes = nil
			}
			if err := adoption.Notes(c.Notes); err != nil {
				return err
			}
			c.Adopted = true
			x.adopt(adoption)
		}
		switch {
		case states != x.states.shape:
			return fmt.Errorf("%w: its states are %.200q, and this model's %.200q", ErrOtherModel, states, x.states.shape)
		case actions != x.actions.shape:
			return fmt.Errorf("%w: its actions are %.200q, and this model's %.200q", ErrOtherModel, actions, x.actions.shape)
		}
		if x.start = x.states.read(r); r.Err() != nil {
			return damaged(r.Err())
		}
		if x.coded == nil {
			if err := behavesAs(fingerprint, x.fingerprint); err != nil {
				return err
			}
		}
		if c.Policy, err = x.read(r, chain(fallback), 0); err != nil {
			return err
		}
		return damaged(r.End())
	})
	if err != nil {
		return Contents[S, A]{}, err
	}
	return c, nil
}

// open checks a file's frame and returns a reader of what follows the version.
func open(from io.Reader) (*wire.Reader, error) {
	var file bytes.Buffer
	if _, err := file.ReadFrom(io.LimitReader(from, int64(len(magic)))); err != nil {
		return nil, err
	}
	if !strings.HasPrefix(magic, file.String()) {
		return nil, fmt.Errorf("%w: it starts with %q", ErrDamaged, file.String())
	}
	if _, err := file.ReadFrom(from); err != nil {
		return nil, err
	}
	data, end := file.Bytes(), file.Len()-sha256.Size
	if end <= len(magic) {
		return nil, fmt.Errorf("%w: it is truncated, with only %d bytes", ErrDamaged, len(data))
	}
	r := wire.NewReader(data[len(magic):end])
	v := r.Int()
	if v > version {
		return nil, fmt.Errorf("%w: its format is version %d, and this program reads up to version %d", ErrVersion, v, version)
	}
	if v != version || sha256.Sum256(data[:end]) != [sha256.Size]byte(data[end:]) {
		return nil, fmt.Errorf("%w: it is truncated or altered, as its checksum shows", ErrDamaged)
	}
	return r, nil
}

func damaged(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w: %w", ErrDamaged, err)
}

// behavesAs checks a digest of the model. A model may well panic on another's states.
func behavesAs(want string, digest func() string) error {
	var got string
	if err := par.Guard(func() error { got = digest(); return nil }); err != nil {
		cause, _, _ := strings.Cut(err.Error(), "\n")
		return fmt.Errorf("%w: this one fails on its states (%s)", ErrOtherModel, cause)
	}
	if got != want {
		return fmt.Errorf("%w: this one has other actions, costs or transitions", ErrOtherModel)
	}
	return nil
}
