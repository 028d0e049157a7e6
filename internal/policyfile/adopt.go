package policyfile

import (
	"io"
	"math"

	"github.com/longrun/longrun/internal/wire"
	"github.com/longrun/longrun/mdp"
)

// An Adoption says which files of other models will do for a coded model. Their
// states and actions must have its number of fields in any case.
type Adoption[S comparable, A any] struct {
	// Notes checks the notes of a saved policy. Those of a checkpoint count as none.
	Notes func(notes []byte) error

	// Kind checks the data of each registered policy in the file, for the model or
	// the part that it is to serve.
	Kind func(m mdp.Model[S, A], kind string, data []byte) error
}

// Adopt is like [Read], but takes a file with another fingerprint if it passes the
// adoption's checks. A table then loses the entries whose state m does not have,
// or whose action has no finite cost.
func Adopt[S comparable, A any](from io.Reader, m mdp.Coded[S, A], adoption Adoption[S, A]) (Contents[S, A], error) {
	return read(from, m, nil, &adoption)
}

// adopt makes x take another model's policy, unless a is nil.
func (x *subject[S, A]) adopt(a *Adoption[S, A]) {
	if x.adoption = a; a != nil && x.coded != nil {
		forgive := func(_ *wire.Reader, err error) { x.unparsed = x.unparsed || err != nil }
		x.states, x.actions = codedCodec(x.coded.StateCode(), forgive), codedCodec(x.coded.ActionCode(), forgive)
	}
}

// outdated reports whether an adopted table must lose the entry that was just read.
func (x *subject[S, A]) outdated(s S, a A) bool {
	if x.adoption == nil {
		return false
	}
	if x.unparsed {
		x.unparsed = false
		return true
	}
	cost := x.model.Cost(s, a)
	return math.IsNaN(cost) || math.IsInf(cost, 0)
}
