package fitted

import (
	"context"
	"errors"
	"slices"

	"github.com/longrun/longrun/internal/checkpoint"
	"github.com/longrun/longrun/internal/fit"
	"github.com/longrun/longrun/internal/fitv1"
	"github.com/longrun/longrun/internal/wire"
	"github.com/longrun/longrun/mdp"
)

// notesMark starts a checkpoint's notes. Those of version 1 start with a layer's
// width, which is positive.
const notesMark = -2

// A checkpointError ends the training, and leaves its result sound.
type checkpointError struct{ error }

func (e checkpointError) Unwrap() error { return e.error }

// keep writes the checkpoint: the best policy so far, and as notes the function
// in training with its statistics. Samples are not kept, being quick to gather.
func (r *run[S, A]) keep() error {
	if !r.file.Kept() {
		return nil
	}
	notes := r.average.Append(r.space.Layout.Append(wire.AppendInt(nil, notesMark)))
	notes = wire.AppendFloat(wire.AppendFloat(notes, r.gain()), r.visits.weight)
	for _, list := range r.statistics() {
		notes = wire.AppendFloats(notes, list)
	}
	notes = wire.AppendFloats(wire.AppendFloat(wire.AppendInt(notes, r.round), r.memory), r.task.Prices)
	notes = fit.AppendFlag(fit.AppendFlag(notes, r.staged), r.best != nil)
	best := r.best
	if best == nil {
		best = r.task.Initial
	}
	if err := r.file.Write(checkpoint.Work[S, A]{Policy: best, Iterations: r.iterations, Notes: notes}); err != nil {
		return checkpointError{err}
	}
	return nil
}

// statistics returns the lists, by feature, that a checkpoint holds.
func (r *run[S, A]) statistics() [][]float64 {
	return [][]float64{r.noise.variance, r.noise.samples, r.noise.steps, r.visits.sum, r.visits.squares}
}

// resume takes up what keep wrote, in this version or in version 1.
func (r *run[S, A]) resume(ctx context.Context, work *checkpoint.Work[S, A]) (err error) {
	notes, layout, read := wire.NewReader(work.Notes), fit.Layout{}, fit.ReadFunction
	current := notes.Int() == notesMark
	if current {
		layout = fit.ReadLayout(notes)
	} else {
		notes, read = wire.NewReader(work.Notes), readOldFunction
	}
	if r.space, err = fit.NewSpace(ctx, r.task.Model, r.task.Start, layout); err != nil {
		return errors.Join(notes.Err(), err)
	}
	f := read(notes, r.space.Terms)
	if notes.Err() != nil {
		return notes.Err()
	}
	r.setFunction(f, work.Iterations, notes.Float())
	r.iterations, r.visits.weight = work.Iterations, notes.Float()
	for _, list := range r.statistics() {
		copy(list, fit.ReadNumbers(notes, len(list)))
	}
	if !current {
		if _, found := work.Policy.(*fitv1.Policy[S, A]); found {
			r.best, r.reviewed = work.Policy, r.round/2
		}
		return notes.End()
	}

	r.round, r.memory = max(notes.Int(), 0), max(notes.Float(), 0)
	samePrices, staged, found := slices.Equal(notes.Floats(), r.task.Prices), fit.ReadFlag(notes), fit.ReadFlag(notes)
	if staged && found {
		r.base, r.trusted, r.staged = baseOf(work.Policy), true, true
		r.best = r.base
	}
	if !samePrices {
		// The function is a good start, and must be quick to change. The best policy
		// may be far from the best at these prices.
		r.round = min(r.round, firstReview)
	} else if found {
		r.best = work.Policy
	}
	r.reviewed = r.round / 2
	return notes.End()
}

// baseOf returns the policy that a fitted one searches from, or else p itself.
func baseOf[S comparable, A any](p mdp.Policy[S, A]) mdp.Policy[S, A] {
	if fitted, ok := p.(*fit.Policy[S, A]); ok {
		return fitted.Base
	}
	return p
}

// readOldFunction reads a function of version 1, and rounds it to today's form.
func readOldFunction(r *wire.Reader, terms []int) *fit.Function {
	old := fitv1.ReadFunction(r, terms)
	if r.Err() != nil {
		return nil
	}
	shape := fit.NewShape(terms, [2]int{old.First, old.Second})
	f := &fit.Function{Shape: shape, Centre: old.Centre, Spread: old.Spread, Size: old.Size, Weights: make([]float32, shape.Weights[len(terms)])}
	// transpose copies a matrix with so many rows. A single row is a plain copy.
	transpose := func(to []float32, from []float64, rows int) {
		columns := len(from) / rows
		for i, w := range from {
			to[i%columns*rows+i/columns] = float32(w)
		}
	}
	for term, n := range shape.Networks {
		weights := shape.WeightsOf(term, f.Weights)
		matrices, biases, oldOutput, oldShortcut := old.Term(term)
		for k := range matrices {
			matrix, bias := n.Layer(weights, k)
			transpose(matrix, matrices[k], len(bias))
			transpose(bias, biases[k], 1)
		}
		output, shortcut, _ := n.Output(weights)
		transpose(output, oldOutput, 1)
		transpose(shortcut, oldShortcut, 1)
	}
	return f
}
