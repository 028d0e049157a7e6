package pathwise

import (
	"context"
	"math"
)

const (
	// shortfallSlope is about the share by which a shortfall falls when its control's
	// output rises by 1, as a normal loss function does one deviation above its mean.
	shortfallSlope = 2

	// The n-th step of a calibration has the gain calibrationGain / (n + calibrationDelay).
	// Above 1, the gain allows for a slope that is less than was assumed.
	calibrationGain, calibrationDelay = 1.5, 4

	// marginErrors is the number of standard errors by which a calibration aims above
	// each target, so that nearly all are truly met.
	marginErrors = 2
)

// calibrate shifts the constant outputs that serve the targets until each is just met, by
// stochastic approximation (Robbins and Monro, 1951) on fresh paths. Prices alone leave
// service wandering about its target. It takes up to some windows, and keeps what it has
// reached when ctx ends.
func (t *trainer[S, A]) calibrate(ctx context.Context, parameters []float32, windows int) error {
	shift := func(k int, by float64) {
		for phase := range t.Phases {
			t.constants(parameters, phase)[t.Serves[k]*t.Outputs] += float32(by / shortfallSlope)
		}
	}
	list, squares, n := t.newBundles("pathwise: calibration"), make([]float64, len(t.targets)), 0
	err := t.simulate(ctx, list, parameters, 1)
	for err == nil && n < windows {
		if err = t.simulate(ctx, list, parameters, 1); err != nil {
			break
		}
		n++
		for k, shortfall := range t.meanShortfalls(list, t.window) {
			excess := excessOver(t.targets[k], shortfall)
			shift(k, excess*calibrationGain/float64(n+calibrationDelay))
			squares[k] += excess * excess
		}
	}
	for k, sum := range squares {
		shift(k, marginErrors*math.Sqrt(sum)/float64(max(n, 1)))
	}
	return err
}
