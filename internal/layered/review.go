package layered

import (
	"context"
	"math"
)

// review finds out what keeps the bounds apart, and deals with it or ends the run.
// It can be rounding, the discount, or gains that differ between states.
func (s *search) review(ctx context.Context) error {
	width := s.span.width()
	s.stall.note(width, s.pause > 0)
	s.paceKrylov(width)
	discountBinds := s.discount.binds(width, s.lastWidth)
	s.lastWidth = width

	switch {
	case !(width+s.slack <= math.MaxFloat64):
		return ErrPrecision
	case s.evaluator.failures >= maxKrylovFailures:
		return errStalled
	case s.tails == nil && s.roundingShows():
		s.doublePrecision()
		return nil
	case s.tails != nil && width <= s.slack:
		return ErrPrecision
	case discountBinds:
		return s.lowerDiscount(ctx)
	case s.stall.iterations < multichainStall:
		return nil
	}
	if err := s.decompose(ctx); err != nil {
		return err
	}
	if s.stall.iterations > maxStall(len(s.rates)) {
		return ErrPrecision
	}
	return nil
}

// A stall counts the iterations since the rates were last narrower than ever.
type stall struct {
	narrowest  float64
	iterations int
}

// note takes an iteration's width. One in a pause is not expected to narrow it.
func (t *stall) note(width float64, paused bool) {
	if width < t.narrowest {
		*t = stall{narrowest: width}
	} else if !paused {
		t.iterations++
	}
}

// multichainStall is the stall after which end components are looked for. That
// costs about as much as so many iterations.
const multichainStall = 30

// maxStall returns the stall that ends a run. Values can need one iteration per
// state to propagate, so it is well over the number of states.
func maxStall(states int) int { return 100 + 2*states }

const (
	// Rounding is taken to limit the rates once they are within noiseFactor times
	// the bound on its error, as the evaluation adds rounding of its own.
	noiseFactor = 64

	// maxRoundingShare is the share of the tolerance that rounding may take up at
	// each end of the bounds.
	maxRoundingShare = 0.25
)

// roundingShows reports whether float64 values are too coarse for the tolerance.
func (s *search) roundingShows() bool {
	return s.span.width() <= noiseFactor*s.slack && s.slack > maxRoundingShare*s.Tolerance.At(s.span.size())
}

// doublePrecision goes over to values in twice the precision.
func (s *search) doublePrecision() { s.tails, s.stall.narrowest = s.graph.vectors(), math.Inf(1) }

const (
	// The policy is taken to be changing while the rates are changingResiduals times
	// as wide as the discount explains, and a solve narrows them less than
	// changingProgress times.
	changingResiduals = 100
	changingProgress  = 10

	// pauseLength iterations by sweeps cost about as much as one Krylov solve.
	pauseLength = 3
)

// paceKrylov saves on Krylov solves while the policy is changing: rough ones will
// do, and cheap iterations between them spread the changes.
func (s *search) paceKrylov(width float64) {
	e := &s.evaluator
	if s.discount.residual == 0 { // the last evaluation was no solve
		return
	}
	e.rough = e.direct == nil && width > changingResiduals*s.discount.residual && width > s.lastWidth/changingProgress
	if e.rough {
		s.pause = pauseLength
	}
}
