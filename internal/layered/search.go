package layered

import (
	"cmp"
	"context"
	"math"
)

// A search is modified policy iteration on one graph.
type search struct {
	Settings
	*bellman
	evaluator evaluator
	best      *Result
	fallback  *Result // see saveFallback

	slowSweeps int  // iterations in which sweeps did little
	bySolves   bool // a policy is evaluated by solving its equations
	solves     int
	pause      int // iterations to go with sweeps all the same

	discount  discount
	stall     stall
	lastWidth float64 // of the rates in the iteration before

	nodes *nodes // made when first needed
	ends  *endComponents
}

// smallEntries is the size up to which a solve costs less than finding out whether
// sweeps would do.
const smallEntries = 1000

func newSearch(ctx context.Context, g *Graph, settings Settings) (*search, error) {
	b, err := newBellman(ctx, g, &settings.Room)
	if err != nil {
		return nil, err
	}
	s := &search{Settings: settings, bellman: b, bySolves: g.Entries() <= smallEntries}
	s.discount.rate, s.stall.narrowest = firstDiscount/b.longest, math.Inf(1)
	s.evaluator = evaluator{
		graph: g, steps: s.First, room: s.Room, maxWork: workPerEntry,
		correction: make([]float64, g.States()), sweeper: sweeper{cache: b.chosen},
		rough: true, // the first policy to be solved is seldom the last
	}
	if s.First == nil {
		s.evaluator.steps = g.NewSteps()
	}
	return s, nil
}

func (s *search) run(ctx context.Context) error {
	if err := s.begin(ctx); err != nil {
		return err
	}
	for {
		if err := s.improve(ctx); err != nil {
			return err
		}
		converged := s.keep()
		if err := s.report(s.best); err != nil {
			return err
		}
		switch {
		case converged:
			return nil
		case s.best.Iterations >= s.MaxIterations:
			return ErrIterations
		}
		if err := s.review(ctx); err != nil {
			return err
		}
		if err := s.graph.Follow(ctx, s.choices, s.evaluator.steps); err != nil {
			return err
		}
		if err := s.correct(ctx); err != nil {
			return err
		}
	}
}

// begin sets the first relative values.
func (s *search) begin(ctx context.Context) error {
	if s.Values != nil {
		return s.shift(ctx, s.Values)
	}
	if s.First == nil {
		return nil
	}
	if err := s.rate(ctx, s.First); err != nil || math.IsInf(s.span.width(), 0) {
		return err
	}
	return s.correct(ctx)
}

// keep makes the last pass the best result if it is, and reports whether it met
// the tolerance.
func (s *search) keep() (converged bool) {
	bounds := span{s.span.low - s.slack, s.span.high + s.slack}
	if math.IsNaN(bounds.width()) || math.IsInf(bounds.width(), 0) {
		bounds = span{math.Inf(-1), math.Inf(1)}
	} else {
		converged = bounds.width() <= s.Tolerance.At(bounds.size())
	}
	if s.best == nil {
		s.best = &Result{Choices: s.graph.newChoices(), Values: make([]float64, len(s.rates)), bounds: []span{bounds}}
	}
	kept := &s.best.bounds[0]
	if converged || bounds.high <= kept.high {
		kept.high = bounds.high
		copy(s.best.Values, s.values[0])
		for k, choices := range s.choices {
			copy(s.best.Choices[k], choices)
		}
	}
	kept.low = max(kept.low, bounds.low)
	s.best.Iterations++
	return converged
}

// gain returns the least size that the gain is known to have.
func (s *search) gain() float64 {
	if s.best == nil {
		return 0
	}
	return max(s.best.bounds[0].low, -s.best.bounds[0].high, 0)
}

// decompose finds the end components, once. If there are several, the error is
// errMultichain.
func (s *search) decompose(ctx context.Context) (err error) {
	if s.communicating || s.ends != nil {
		return nil
	}
	if ok, err := s.buildNodes(ctx); !ok {
		return cmp.Or(err, errNoRoom)
	}
	if s.ends, err = findEndComponents(ctx, s.nodes); err == nil && len(s.ends.members) > 1 {
		return errMultichain
	}
	return err
}

// buildNodes makes the nodes, and reports whether there was room for them.
func (s *search) buildNodes(ctx context.Context) (ok bool, err error) {
	if s.nodes == nil && nodesBytes(s.graph) <= s.Room {
		s.nodes, err = newNodes(ctx, s.graph)
		s.evaluator.room -= nodesBytes(s.graph)
	}
	return s.nodes != nil && err == nil, err
}
