// Package checkpoint keeps a solver's work in the file that an [mdp.Checkpoint]
// names. A solver uses it for each task:
//
//	file, resumed, err := checkpoint.Open("mpi", task)
//	// Go on from resumed, unless it is nil.
//	for ... {
//		if file.Due() {
//			err = file.Write(checkpoint.Work[S, A]{Policy: best, Iterations: n})
//		}
//	}
//	err = file.Write(...) // however the run ends
//
// Without a path nothing is resumed, nothing is due and Write does nothing. The
// exception is a task that is solved again at new prices, which resumes from memory.
package checkpoint

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"time"

	"github.com/longrun/longrun/internal/atomicfile"
	"github.com/longrun/longrun/internal/policyfile"
	"github.com/longrun/longrun/internal/solve"
	"github.com/longrun/longrun/mdp"
)

// Work is what a solver keeps.
type Work[S comparable, A any] struct {
	// Policy is the best so far, and what store.Load gives for the file. An
	// [mdp.Tabular] comes back as one, with its entries' order and values. It may
	// be the task's initial policy or rest on it, even if that is a closure.
	Policy mdp.Policy[S, A]

	Iterations int

	// Notes is anything else that the solver needs. See package wire.
	Notes []byte
}

// A File is a task's checkpoint.
type File[S comparable, A any] struct {
	solver  string
	task    solve.Task[S, A]
	written time.Time
}

// Open returns the task's checkpoint, and the work in it if the file exists. It
// refuses a file of another model or solver, and finds out at once whether the
// path can be written and the model stored.
func Open[S comparable, A any](solver string, task solve.Task[S, A]) (*File[S, A], *Work[S, A], error) {
	if task.Unpriced != nil {
		task.Model = task.Unpriced // so that a file does not depend on the prices
	}
	f := &File[S, A]{solver, task, time.Now()}
	if task.Memory != nil && *task.Memory != nil {
		return f, new((*task.Memory).(Work[S, A])), nil
	}
	if !f.onDisk() {
		return f, nil, nil
	}
	work, err := f.resume()
	if err == nil {
		err = atomicfile.Check(task.Checkpoint.Path)
	}
	if err != nil {
		return nil, nil, f.wrap(err)
	}
	return f, work, nil
}

func (f *File[S, A]) resume() (*Work[S, A], error) {
	file, err := os.Open(f.task.Checkpoint.Path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, f.write(io.Discard, Work[S, A]{})
	} else if err != nil {
		return nil, err
	}
	defer file.Close()
	c, err := policyfile.Read(file, f.task.Model, f.task.Initial)
	switch {
	case err != nil:
		return nil, err
	case c.Solver == "":
		return nil, errors.New("it is a saved policy, not a checkpoint; to start from it, load it and pass it as the initial policy")
	case c.Solver != f.solver:
		return nil, fmt.Errorf("it was written by the solver %.40q", c.Solver)
	}
	return &Work[S, A]{c.Policy, max(c.Iterations, 0), c.Notes}, nil
}

// Kept reports whether Write does something.
func (f *File[S, A]) Kept() bool { return f.onDisk() || f.task.Memory != nil }

func (f *File[S, A]) onDisk() bool { return f.task.Checkpoint.Path != "" }

// Due reports whether it is time for a Write.
func (f *File[S, A]) Due() bool {
	return f.onDisk() && time.Since(f.written) >= f.task.Checkpoint.Every
}

// Write replaces the file. A nil policy stands for the first feasible action.
func (f *File[S, A]) Write(work Work[S, A]) error {
	if f.task.Memory != nil {
		*f.task.Memory = work
	}
	if !f.onDisk() {
		return nil
	}
	err := atomicfile.Write(f.task.Checkpoint.Path, func(w io.Writer) error { return f.write(w, work) })
	f.written = time.Now()
	return f.wrap(err)
}

func (f *File[S, A]) write(w io.Writer, work Work[S, A]) error {
	if work.Policy == nil {
		work.Policy = solve.FirstAction(f.task.Model)
	}
	return policyfile.Write(w, f.task.Model, f.task.Start, policyfile.Contents[S, A]{
		Policy: work.Policy, Solver: f.solver, Iterations: work.Iterations, Notes: work.Notes,
	})
}

func (f *File[S, A]) wrap(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("checkpoint %s: %w", f.task.Checkpoint.Path, err)
}
