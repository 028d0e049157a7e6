package layered

import (
	"context"
	"errors"
	"fmt"

	"github.com/longrun/longrun/internal/sparse"
	"github.com/longrun/longrun/mdp"
)

// A factorisation is exact where iteration is not, so one for a distribution may
// take extraWork times as long, and as much again if iteration has failed.
const extraWork = 100

// Limit returns the long-run share of time in each state, from state 0, and the
// recurrent classes, when the first choice is taken everywhere. It may use so
// much room besides [Graph.WorkingBytes].
func (g *Graph) Limit(ctx context.Context, room int64) (shares []float64, classes [][]int32, err error) {
	errRoom := &mdp.LimitError{Kind: mdp.ErrTooLarge, Problem: "there is no room for the stationary distribution", Setting: "MaxMemory", Advice: "estimate the policy's cost by mdp.Simulate"}
	steps, err := g.FirstSteps(ctx)
	if err != nil {
		return nil, nil, err
	}
	entries := g.transitions(steps)
	if room -= sparse.ChainBytes(g.States(), entries); room < 0 {
		return nil, nil, errRoom
	}
	var chain sparse.Chain
	if err := g.Chain(ctx, steps, &chain); err != nil {
		return nil, nil, err
	}
	if classes, err = chain.Classes(ctx); err != nil {
		return nil, nil, err
	}
	work := extraWork*freeWork + workPerEntry*float64(entries)
	if shares, err = chain.Limit(ctx, classes, work, room); errors.Is(err, sparse.ErrNotSettled) {
		shares, err = chain.Limit(ctx, classes, extraWork*work, room)
	}
	switch {
	case errors.Is(err, sparse.ErrNoRoom):
		err = errRoom
	case errors.Is(err, sparse.ErrNotSettled):
		err = fmt.Errorf("%w: %w", mdp.ErrNotConverged, err)
	}
	return shares, classes, err
}
