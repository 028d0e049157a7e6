package mdp

import (
	"context"
	"iter"

	"github.com/longrun/longrun/internal/par"
)

// A cycleFinder finds out whether a policy's runs are without chance, and if so how
// long their cycle is. All batches of such a policy agree, whatever is still to
// come, so only its states can tell that it has settled.
type cycleFinder struct {
	// step takes one more decision. It is nil once the answer is known.
	step func() (done bool, period int64)
	stop func()

	steps  int64
	period int64 // 0 unless a cycle was found
}

// newCycleFinder follows two runs until they differ, or repeat a state by Brent's
// method. The caller must call stop.
func newCycleFinder[S comparable, A any](one, other iter.Seq[Step[S, A]]) *cycleFinder {
	next, stop := iter.Pull(one)
	nextOther, stopOther := iter.Pull(other)
	var mark S
	var sinceMark, patience int64
	return &cycleFinder{
		stop: func() { stop(); stopOther() },
		step: func() (bool, int64) {
			a, _ := next()
			b, _ := nextOther()
			if a.State != b.State || a.Cost != b.Cost {
				return true, 0
			}
			if sinceMark++; patience > 0 && a.State == mark {
				return true, sinceMark
			}
			if sinceMark > patience {
				mark, sinceMark, patience = a.State, 0, 2*patience+1
			}
			return false, 0
		},
	}
}

// searching reports that the runs have so far neither differed nor repeated.
func (f *cycleFinder) searching() bool { return f.step != nil }

// advance goes on until the answer is known or so many decisions have been taken.
func (f *cycleFinder) advance(ctx context.Context, steps int64) error {
	// States may hold values that cannot be compared. Any other panic is the
	// batches' to report, since they take the same steps.
	if par.Guard(func() error {
		for ; f.searching() && f.steps < steps && ctx.Err() == nil; f.steps++ {
			if done, period := f.step(); done {
				f.step, f.period = nil, period
			}
		}
		return nil
	}) != nil {
		f.step = nil
	}
	return ctx.Err()
}
