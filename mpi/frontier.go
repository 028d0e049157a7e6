package mpi

import (
	"context"

	"github.com/longrun/longrun/internal/sparse"
	"github.com/longrun/longrun/internal/valid"
	"github.com/longrun/longrun/mdp"
)

// closeFrontier ends the exploration of a fixed policy at the horizon. Each state
// that was found and not expanded pays its own cost, and then repeats the draw by
// which it was found. A run thus turns back there, and stays in its own class.
func (e *explorer[S, A]) closeFrontier(ctx context.Context) error {
	g, m := e.graph, mdp.Model[S, A](e.model)
	first := g.States()
	e.frontier = e.states.Len() - first
	foundBy := make([]int32, e.frontier)
	err := sparse.Each(ctx, g.Chance.Rows(), func(i int) {
		row := g.Chance.Rows() - 1 - i
		for _, next := range g.Chance.Columns(row) {
			if int(next) >= first {
				foundBy[int(next)-first] = int32(row)
			}
		}
	})
	for i := 0; i < e.frontier && err == nil; i++ {
		s := e.states.Key(int32(first + i))
		a := e.fixed.Action(s)
		cost := m.Cost(s, a)
		if err = valid.Cost(m, s, a, cost); err == nil && e.timed != nil {
			duration := e.timed.Duration(s, a)
			g.Durations.Append(foundBy[i:i+1], []float64{duration})
			err = valid.Duration(m, s, a, duration)
		}
		if g.Layers[0].Append(foundBy[i:i+1], []float64{cost}); err == nil {
			err = ctx.Err()
		}
	}
	return err
}
