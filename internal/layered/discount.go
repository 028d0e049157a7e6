package layered

import "context"

// A discount keeps a solve's correction finite when a policy on the way has
// several recurrent classes, or nearly so. The price is a residual: the solve
// leaves the rates apart by the discount times the width of the correction.
type discount struct {
	rate     float64 // per unit of time
	residual float64 // of the last iteration; 0 if it had no solve

	plateau       float64 // about what the residual has been
	plateauLength int     // in so many iterations running
}

const (
	// The rate, for a step of the longest duration, starts at firstDiscount, which
	// leaves ten digits of a correction. It falls by discountFall each time that it
	// binds, to leastDiscount, past which doubled precision has too few digits left.
	firstDiscount = 1e-6
	discountFall  = 1e-3
	leastDiscount = 1e-22

	// The discount binds if its residual is at least bindingShare of the rates'
	// width, unless the last solve still narrowed them goodProgress times.
	bindingShare = 0.5
	goodProgress = 30

	// Changes of policy can keep the rates wider than that. It also binds if the
	// residual has stayed within plateauRatio for maxPlateau iterations.
	plateauRatio = 0.8
	maxPlateau   = 8

	// lastDiscountStall is the stall that ends a run once the rate can fall no more.
	lastDiscountStall = 3
)

// binds reports whether the discount is what holds the rates apart, given their
// width now and an iteration ago. It uses up the residual.
func (d *discount) binds(width, lastWidth float64) bool {
	residual := d.residual
	d.residual = 0
	binds := residual >= bindingShare*width && width > lastWidth/goodProgress
	level := residual > 0 && residual >= plateauRatio*d.plateau && residual <= d.plateau/plateauRatio
	if d.plateauLength++; binds || !level {
		d.plateau, d.plateauLength = residual, 0
	}
	if d.plateauLength == maxPlateau {
		binds, d.plateauLength = true, 0
	}
	return binds
}

// lowerDiscount deals with a discount that binds. Either the gains differ between
// states, or some states take longer to reach than the discount looks ahead.
func (s *search) lowerDiscount(ctx context.Context) error {
	if err := s.decompose(ctx); err != nil {
		return err
	}
	perStep := s.discount.rate * s.longest
	if s.fallback == nil && perStep < firstDiscount {
		if err := s.saveFallback(ctx); err != nil {
			return err
		}
	}
	if perStep > leastDiscount {
		s.discount.rate *= discountFall
	} else if s.stall.iterations > lastDiscountStall {
		return ErrPrecision
	}
	return nil
}
