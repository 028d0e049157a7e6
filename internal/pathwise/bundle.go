package pathwise

import (
	"context"
	"fmt"
	"math"

	"github.com/longrun/longrun/internal/neural"
	"github.com/longrun/longrun/internal/random"
	"github.com/longrun/longrun/mdp"
)

// A bundle is a few long paths that go in step, so that the networks see them as one
// batch. It goes on from round to round.
type bundle[S comparable] struct {
	states  []S
	streams []*random.Stream
	step    uint64

	// These are sums over the last stretch.
	cost       float64
	shortfalls []float64
	gradient   []float32
}

func newBundle[S comparable](start S, paths, targets int, seed uint64) *bundle[S] {
	b := &bundle[S]{shortfalls: make([]float64, targets)}
	for path := range paths {
		b.states, b.streams = append(b.states, start), append(b.streams, random.NewStream(random.Derive(seed, "path", path)))
	}
	return b
}

// A walker is one core's means of advancing bundles.
type walker[S comparable, A any] struct {
	*shape
	model       mdp.Model[S, A]
	controllers []mdp.Controller[S, A] // by path
	batches     []*batch               // by step

	features            []float32
	outputs             [][]float32 // by path; their slopes on the way back
	backward            []neural.Backward
	slopes, inputSlopes [][]float32 // by group
}

func newWalker[S comparable, A any](m mdp.Differentiable[S, A], s *shape, paths int) *walker[S, A] {
	w := &walker[S, A]{shape: s, model: m, features: make([]float32, s.count*s.Features), backward: make([]neural.Backward, len(s.Groups))}
	for range paths {
		w.controllers, w.outputs = append(w.controllers, m.Controller()), append(w.outputs, make([]float32, s.count*s.Outputs))
	}
	for _, n := range s.Groups {
		w.slopes, w.inputSlopes = append(w.slopes, make([]float32, paths*n*s.Outputs)), append(w.inputSlopes, make([]float32, paths*n*s.network.Inputs))
	}
	return w
}

// advance takes a bundle some steps on, and adds up its cost and shortfalls. If keep is
// set, the steps can be retraced.
func (w *walker[S, A]) advance(ctx context.Context, b *bundle[S], parameters []float32, steps int, keep bool) error {
	for path, c := range w.controllers {
		c.Reset(b.states[path])
	}
	for t := range steps {
		if err := ctx.Err(); err != nil {
			return err
		}
		if !keep {
			t = 0
		}
		if t == len(w.batches) {
			w.batches = append(w.batches, w.newBatch(len(w.controllers)))
		}
		for path, c := range w.controllers {
			if err := w.enter(w.batches[t], parameters, path, c.Observe(w.features), w.features); err != nil {
				return err
			}
		}
		w.forward(w.batches[t], parameters, w.outputs)
		for path, c := range w.controllers {
			cost := c.Step(w.outputs[path], b.streams[path].At(b.step), b.shortfalls)
			if b.cost += cost; math.IsNaN(cost) || math.IsInf(cost, 0) {
				return &mdp.ModelError{State: mdp.DescribeState(w.model, c.State()), Problem: fmt.Sprintf("the controller's step to it costs %v", cost)}
			}
		}
		b.step++
	}
	for path, c := range w.controllers {
		b.states[path] = c.State()
	}
	return nil
}

// retrace adds to a bundle's gradient that of the cost of the steps just taken, in the
// parameters as the first of those used them. The later steps only show what came of it.
func (w *walker[S, A]) retrace(b *bundle[S], parameters []float32, prices []float64, steps, first int) {
	for group := range w.backward {
		w.backward[group].Use(w.network, w.weights(parameters, group))
	}
	for t := steps - 1; t >= 0; t-- {
		batch, learning := w.batches[t], t < first
		for path, c := range w.controllers {
			c.StepBack(prices, w.outputs[path])
			if learning {
				add(w.constants(b.gradient, batch.phases[path]), w.outputs[path])
			}
			slopes := w.outputs[path]
			for group, n := range w.Groups {
				slopes = slopes[copy(w.slopes[group][path*n*w.Outputs:][:n*w.Outputs], slopes):]
			}
		}
		for group := range w.Groups {
			var gradient []float32
			if learning {
				gradient = w.weights(b.gradient, group)
			}
			w.backward[group].Run(&batch.passes[group], w.slopes[group], gradient, w.inputSlopes[group])
		}
		for path, c := range w.controllers {
			control, width := 0, w.network.Inputs
			for group, n := range w.Groups {
				for rows := w.inputSlopes[group][path*n*width:][:n*width]; len(rows) > 0; rows = rows[width:] {
					if copy(w.features[control*w.Features:][:w.Features], rows); learning {
						add(w.signatureOf(b.gradient, control), rows[w.Features:])
					}
					control++
				}
			}
			c.ObserveBack(w.features)
		}
	}
}

// add adds the first of some numbers to sums.
func add(sums, numbers []float32) {
	for k, x := range numbers[:len(sums)] {
		sums[k] += x
	}
}
