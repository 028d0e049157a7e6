package layered

import "context"

const (
	// Sweeps end once the rates are sweepProgress times narrower, as the policy will
	// change again, or within sweepShare of the tolerance, which leaves room for that.
	sweepProgress = 100
	sweepShare    = 0.25

	// Sweeps are slow if they narrow the rates less than slowProgress times. After
	// maxSlowSweeps such iterations they have cost about as much as a solve.
	slowProgress  = 3
	maxSlowSweeps = 8

	// maxRefinements of a solve reach the end of doubled precision.
	maxRefinements = 4
)

// correct brings h closer to the relative values of the evaluator's policy.
func (s *search) correct(ctx context.Context) error {
	e, paused := &s.evaluator, s.pause > 0
	if paused {
		s.pause--
	} else if s.bySolves {
		ok, err := s.solve(ctx)
		if err != nil {
			return err
		}
		if ok {
			s.discount.residual = s.discount.rate * spanOf(e.correction).width()
			return s.refine(ctx)
		}
	}
	before := s.span.width()
	target := max(sweepShare*s.Tolerance.At(s.span.size()), before/sweepProgress)
	after, err := e.sweep(ctx, s.rates, s.span, s.shortest, target, paused)
	if err != nil {
		return err
	}
	if after > before/slowProgress {
		s.slowSweeps++
		s.bySolves = s.bySolves || s.slowSweeps >= maxSlowSweeps
	}
	return s.shift(ctx, e.correction)
}

// refine applies the correction of a solve. If that is so large that its
// rounding would show in the rates, and so mislead the next improvement, it
// solves for the rounding too.
func (s *search) refine(ctx context.Context) error {
	e, tolerance := &s.evaluator, s.Tolerance.At(s.gain())
	var aim []float64 // the rates that the corrections so far should have left
	for try := 0; ; try++ {
		rough := try < maxRefinements && e.direct != nil && Roundoff*spanOf(e.correction).size() > tolerance*s.shortest
		if rough && s.tails == nil {
			s.doublePrecision()
		}
		if err := s.shift(ctx, e.correction); err != nil || !rough {
			return err
		}
		if aim == nil {
			aim = make([]float64, len(s.rates))
		}
		for i, x := range e.correction {
			aim[i] += s.discount.rate * (x - e.correction[0])
		}
		if err := s.rate(ctx, e.steps); err != nil {
			return err
		}
		for i := range aim {
			s.rates[i] -= aim[i]
		}
		if err := e.substitute(ctx, s.rates, spanOf(s.rates).middle(), s.discount.rate); err != nil {
			return err
		}
	}
}

// solve evaluates the policy by a solve. Of the solves that could show unequal recurrent
// classes, it looks for those in numbers 1, 2, 4, 8 and so on.
func (s *search) solve(ctx context.Context) (ok bool, err error) {
	e := &s.evaluator
	if ok, err = e.solve(ctx, s.rates, s.span, s.discount.rate, s.Tolerance.At(s.gain())); !ok || err != nil || s.best == nil {
		return ok, err
	}
	if s.discount.rate*spanOf(e.correction).width() < s.span.width()/changingResiduals {
		return true, nil // classes whose gains differ so little are not what keeps the bounds apart
	}
	if s.solves++; s.solves&(s.solves-1) != 0 {
		return true, nil
	}
	if routed, err := s.routeToBestClass(ctx); !routed {
		return true, err
	}
	return e.solve(ctx, s.rates, s.span, s.discount.rate, s.Tolerance.At(s.gain()))
}

// routeToBestClass leads a policy with unequal recurrent classes to the best of
// them, and reports whether it did. Improvement would do so too, but by one step of
// the way in each iteration.
func (s *search) routeToBestClass(ctx context.Context) (bool, error) {
	e := &s.evaluator
	classes, err := e.chain.Classes(ctx)
	if len(classes) < 2 {
		return false, err
	}
	best, gains := classes[0], emptySpan
	for _, class := range classes {
		gain := s.discount.rate * e.correction[class[0]]
		if gain < gains.low {
			best = class
		}
		gains = gains.join(span{gain, gain})
	}
	if gains.width() <= s.Tolerance.At(s.span.size()) {
		return false, nil
	}
	if ok, err := s.buildNodes(ctx); !ok {
		return false, err
	}
	if _, err := s.nodes.route(ctx, s.choices, best, anyEdge); err != nil {
		return false, err
	}
	if err := s.graph.Follow(ctx, s.choices, e.steps); err != nil {
		return false, err
	}
	if err := s.rate(ctx, e.steps); err != nil {
		return false, err
	}
	return true, nil
}
