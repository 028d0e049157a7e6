package fitted

import (
	"fmt"

	"github.com/longrun/longrun/internal/checkpoint"
	"github.com/longrun/longrun/internal/fit"
	"github.com/longrun/longrun/internal/wire"
)

// keep writes the checkpoint: the best policy so far, and as notes the function
// in training with its statistics. Samples are not kept, being quick to gather.
func (r *run[S, A]) keep() error {
	if !r.file.Kept() {
		return nil
	}
	notes := wire.AppendFloat(wire.AppendFloat(r.average.Append(nil), r.gain()), r.visits.weight)
	for _, list := range r.statistics() {
		notes = wire.AppendFloats(notes, list)
	}
	best := r.best
	if best == nil {
		best = r.task.Initial
	}
	return r.file.Write(checkpoint.Work[S, A]{Policy: best, Iterations: r.round, Notes: notes})
}

// resume takes up what keep wrote.
func (r *run[S, A]) resume(work *checkpoint.Work[S, A]) error {
	notes := wire.NewReader(work.Notes)
	f := fit.ReadFunction(notes, r.space.Terms)
	gain := notes.Float()
	r.visits.weight = notes.Float()
	for _, list := range r.statistics() {
		copy(list, fit.ReadNumbers(notes, len(list)))
	}
	if err := notes.End(); err != nil {
		return fmt.Errorf("checkpoint %s: %w", r.task.Checkpoint.Path, err)
	}
	r.begin(f, work.Iterations, gain)
	if p, ok := work.Policy.(*fit.Policy[S, A]); ok {
		r.best, r.reviewed = p, r.round/2
	}
	return nil
}

// statistics returns the lists, by feature, that a checkpoint holds.
func (r *run[S, A]) statistics() [][]float64 {
	return [][]float64{r.noise.variance, r.noise.samples, r.noise.steps, r.visits.sum, r.visits.squares}
}
