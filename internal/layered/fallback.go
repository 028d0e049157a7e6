package layered

import (
	"context"
	"math"
	"slices"
)

// saveFallback looks for a result to fall back on if the relative values should
// outgrow floating point, as they do where reaching the best states takes some
// 1e25 steps. A policy that surely ends up in one recurrent class costs no more
// than the greatest rate there, however long it takes.
func (s *search) saveFallback(ctx context.Context) error {
	e := &s.evaluator
	if err := s.graph.Follow(ctx, s.choices, e.steps); err != nil {
		return err
	}
	if err := s.graph.Chain(ctx, e.steps, &e.chain); err != nil {
		return err
	}
	classes, err := e.chain.Classes(ctx)
	if err != nil {
		return err
	}
	var best []int32
	bounds := span{s.best.bounds[0].low, math.Inf(1)}
	for _, class := range classes {
		upper := math.Inf(-1)
		for _, state := range class {
			upper = max(upper, s.rates[state]+s.slack)
		}
		if upper < bounds.high {
			best, bounds.high = class, upper
		}
	}
	if best == nil || !(bounds.width() <= s.Tolerance.At(s.gain())) {
		return nil
	}
	if ok, err := s.buildNodes(ctx); !ok {
		return err
	}
	choices := s.choices.clone()
	all, err := s.nodes.route(ctx, choices, best, anyEdge)
	if all {
		s.fallback = &Result{Choices: choices, Values: slices.Clone(s.values[0]), bounds: []span{bounds}}
	}
	return err
}
