// Package store keeps policies in files, so that one process can solve a model
// and another ask for decisions.
//
// [Save] takes the policy of any of the library's solvers, or a pull policy.
// [Load] brings it back for the same model, and also reads a solver's
// checkpoint. [Write] and [Read] do the same on streams, and [WriteCSV] exports
// a tabular policy for a spreadsheet.
//
// # States and actions
//
// An [mdp.Coded] model says how they are written. Otherwise they must be plain
// data: booleans, numbers and strings, and arrays, slices, maps and structs of
// these, unexported fields included. A pointer, interface, function or channel
// is an error.
//
// # The right model
//
// A file carries a format version, a checksum and a fingerprint of the model. A
// Coded model gives its own fingerprint. Any other is known by its actions, costs
// and transitions along fixed random walks from the start, and at several hundred
// of a table's entries; a change that shows at none of those goes unnoticed.
//
// # Fallbacks
//
// A solver's policy falls back on the initial policy, which is saved with it if
// it can be. A function cannot: the file then records how it behaves, and Load
// fails with [ErrFallback] unless it is given that function again. To have a
// policy of your own saved whole, make it a [Marshaler].
package store

import (
	"fmt"
	"io"
	"os"

	"github.com/longrun/longrun/internal/atomicfile"
	"github.com/longrun/longrun/internal/policyfile"
	"github.com/longrun/longrun/mdp"
)

var (
	// ErrDamaged means that a file is truncated, altered or no policy file.
	ErrDamaged = policyfile.ErrDamaged

	// ErrVersion means that a newer version of the library wrote a file.
	ErrVersion = policyfile.ErrVersion

	// ErrOtherModel means that a policy was saved for another model.
	ErrOtherModel = policyfile.ErrOtherModel

	// ErrFallback means that a policy rests on a function that could not be
	// saved, and that none was passed, or one that decides differently.
	ErrFallback = policyfile.ErrFallback
)

// Save writes p, a policy for m from the state start, to a file. It replaces
// the file atomically: after an error or a crash the old one is intact.
func Save[S comparable, A any](path string, m mdp.Model[S, A], start S, p mdp.Policy[S, A]) error {
	return wrap("saving "+path, atomicfile.Write(path, func(w io.Writer) error {
		return policyfile.Write(w, m, start, policyfile.Contents[S, A]{Policy: p})
	}))
}

// Write is like [Save] for a stream.
func Write[S comparable, A any](w io.Writer, m mdp.Model[S, A], start S, p mdp.Policy[S, A]) error {
	return wrap("writing a policy", policyfile.Write(w, m, start, policyfile.Contents[S, A]{Policy: p}))
}

// Load reads a policy for m from a file. The fallback may be nil, unless the
// solver's initial policy was a function; it is then that function. An
// [mdp.Tabular] or [mdp.SeparablePolicy] comes back as one.
func Load[S comparable, A any](path string, m mdp.Model[S, A], fallback mdp.Policy[S, A]) (mdp.Policy[S, A], error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, wrap("loading a policy", err)
	}
	defer f.Close()
	c, err := policyfile.Read(f, m, fallback)
	return c.Policy, wrap("loading "+path, err)
}

// Read is like [Load] for a stream, which it reads to the end.
func Read[S comparable, A any](r io.Reader, m mdp.Model[S, A], fallback mdp.Policy[S, A]) (mdp.Policy[S, A], error) {
	c, err := policyfile.Read(r, m, fallback)
	return c.Policy, wrap("reading a policy", err)
}

// SaveCSV is like [WriteCSV] for a file. After an error the old file is intact.
func SaveCSV[S comparable, A any](path string, m mdp.Model[S, A], p mdp.Policy[S, A]) error {
	return atomicfile.Write(path, func(w io.Writer) error { return WriteCSV(w, m, p) })
}

// A Marshaler is a policy that writes itself, as a kind that [Register] knows.
type Marshaler interface {
	// MarshalPolicy returns the policy's kind and data. After an error that
	// matches [errors.ErrUnsupported] it is treated as if it had no such method.
	MarshalPolicy() (kind string, data []byte, err error)
}

// Register says how to load the data of a [Marshaler], and is usually called
// from an init function. Start the kind's name with that of its package. The
// function is given the model that the policy was saved for, which is a part if
// the policy was one, and must check the data. Register panics if the kind is
// already registered for the types S and A.
func Register[S comparable, A any](kind string, unmarshal func(m mdp.Model[S, A], data []byte) (mdp.Policy[S, A], error)) {
	policyfile.Register(kind, unmarshal)
}

func wrap(doing string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("store: %s: %w", doing, err)
}
