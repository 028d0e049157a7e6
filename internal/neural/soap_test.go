package neural

import (
	"math/rand/v2"
	"testing"
)

// The target is the small difference between two inputs that nearly agree.
func TestSOAPLearnsFromCorrelatedInputs(t *testing.T) {
	const rows, steps = 32, 600
	n := New(Shape{Inputs: 2, Hidden: []int{16, 16}, Outputs: 1, Shortcut: true})
	meanSquare := func(step func(weights, gradient []float32, rate float64)) (last float32) {
		rng := rand.New(rand.NewPCG(1, 1))
		weights, gradient := make([]float32, n.Size()), make([]float32, n.Size())
		n.Initialise(weights, rng)
		var pass Pass
		var backward Backward
		inputs, slopes := make([]float32, 2*rows), make([]float32, rows)
		for k := range steps {
			for i := range rows {
				shared, own := float32(rng.NormFloat64()), float32(rng.NormFloat64())
				inputs[2*i], inputs[2*i+1], slopes[i] = shared, shared+own/100, -own
			}
			for i, value := range n.Forward(&pass, weights, inputs) {
				if slopes[i] += value; k >= steps-50 {
					last += slopes[i] * slopes[i] / (50 * rows)
				}
			}
			backward.Use(n, weights)
			backward.Run(&pass, slopes, gradient, nil)
			step(weights, gradient, 0.01)
		}
		return last
	}
	if soap, adam := meanSquare(NewSOAP(n).Step), meanSquare(new(Adam).Step); !(soap < 0.1 && soap < adam/4) {
		t.Errorf("the mean square error is %v, and %v by Adam", soap, adam)
	}
}
