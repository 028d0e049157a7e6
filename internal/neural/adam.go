package neural

import (
	"math"

	"github.com/longrun/longrun/internal/simd"
)

const (
	// The shares of the gradient's moving mean and mean square that a step keeps.
	keepMean, keepSquare = 0.9, 0.998

	// These are added in each step. They keep an unused weight's averages from becoming
	// subnormal, and slow. A gradient under about 1e-6 therefore takes shorter steps.
	floorMean, floorSquare = 1e-25, 1e-14
)

// Adam takes the gradient steps of Kingma and Ba (2015), for one slice of weights.
// The zero value is ready to use.
type Adam struct {
	mean, square []float32
	steps        float64
}

// Step moves each weight against the gradient, by about rate at most, and clears the
// gradient.
func (a *Adam) Step(weights, gradient []float32, rate float64) {
	if a.mean == nil {
		a.mean, a.square = make([]float32, len(gradient)), make([]float32, len(gradient))
	}
	a.steps++
	pace := rate * math.Sqrt(1-math.Pow(keepSquare, a.steps)) / (1 - math.Pow(keepMean, a.steps))
	simd.Adam32(weights, a.mean, a.square, gradient, &simd.AdamRates32{
		KeepMean: keepMean, TakeMean: 1 - keepMean, FloorMean: floorMean,
		KeepSquare: keepSquare, TakeSquare: 1 - keepSquare, FloorSquare: floorSquare,
		Pace: float32(pace),
	})
	clear(gradient)
}
