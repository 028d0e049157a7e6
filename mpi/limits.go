package mpi

import (
	"fmt"
	"math"

	"github.com/longrun/longrun/internal/solve"
	"github.com/longrun/longrun/internal/sparse"
	"github.com/longrun/longrun/mdp"
)

// maxNodes leaves room for one more batch below what an int32 can number.
const maxNodes = math.MaxInt32 / 2

// minRowLimit keeps a low MaxStates from refusing a small model with long rows.
const minRowLimit = 1 << 20

// limits says how large a model may be.
type limits struct {
	states int
	bytes  int64
}

// row returns the most actions of a state, and outcomes of an action.
func (l limits) row() int { return min(max(l.states/5, minRowLimit), sparse.MaxRow) }

func (l limits) errStates() error {
	return tooLarge("MaxStates", "exploring found more than %d states, and they may be endless", l.states)
}

func (l limits) errMemory() error {
	return tooLarge("MaxMemory", "it needs more than %d bytes", l.bytes)
}

func (l limits) errRow(what string) error {
	if l.row() < sparse.MaxRow {
		return tooLarge("MaxStates", "there are more than %d %s", l.row(), what)
	}
	return tooLarge("", "there are more than %d %s", l.row(), what)
}

const useSBMPI = "use package sbmpi, which lists only what a policy visits"

func tooLarge(setting, format string, args ...any) error {
	return &mdp.LimitError{Kind: mdp.ErrTooLarge, Problem: fmt.Sprintf(format, args...), Setting: setting, Advice: useSBMPI}
}

// An explorationTimeout is [solve.ErrTimeLimit], and says how far exploring got.
type explorationTimeout struct{ states int }

func (e explorationTimeout) Error() string      { return e.Unwrap().Error() }
func (explorationTimeout) Is(target error) bool { return target == solve.ErrTimeLimit }

func (e explorationTimeout) Unwrap() error {
	return &mdp.LimitError{
		Kind: mdp.ErrNotConverged, Setting: "TimeLimit", Advice: useSBMPI,
		Problem: fmt.Sprintf("the time limit was reached while exploring, with %d states found; they may be endless", e.states),
	}
}
