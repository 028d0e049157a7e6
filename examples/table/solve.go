package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/mdp/table"
	"github.com/longrun/longrun/mpi"
)

// solve solves m for the long-run average, or for discounted values if there is a
// factor. A solver that is stopped gives its best so far along with the error.
func solve(ctx context.Context, solver mpi.Solver[int, int], m *table.Model, factor *float64, label string) (*result, error) {
	var model mdp.Model[int, int] = m
	if factor != nil {
		var err error
		if model, err = mdp.Discount(model, m.Start(), *factor); err != nil {
			return nil, err
		}
		solver.Tolerance *= 1 - *factor // the solver's bounds are on the gain
	}
	solution, err := solver.Solve(ctx, model, m.Start(), nil)
	if limit, ok := errors.AsType[*mdp.LimitError](err); ok {
		flags := map[string]string{"TimeLimit": "-time", "Tolerance": "-tolerance"}
		err = fmt.Errorf("%w: %s", limit.Kind, limit.Explain(flags[limit.Setting]))
	}
	if solution == nil {
		return nil, err
	}
	r := newResult(m, solution, label)
	if discounted, ok := model.(mdp.Discounted[int, int]); ok {
		r.discount(m, discounted, solution, label)
		r.Discount = factor
	}
	return r, err
}
