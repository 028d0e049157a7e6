package fitted

import (
	"math"
	"slices"
)

// Moments sums some points' features and their squares, by weight.
type moments struct {
	weight       float64
	sum, squares []float64
}

func newMoments(features int) moments {
	return moments{0, make([]float64, features), make([]float64, features)}
}

func (m *moments) add(point []float64) {
	m.weight++
	for i, x := range point {
		m.sum[i], m.squares[i] = m.sum[i]+x, m.squares[i]+x*x
	}
}

// take moves another's points into m, whose own keep a share of their weight.
func (m *moments) take(other *moments, keep float64) {
	m.weight, other.weight = keep*m.weight+other.weight, 0
	for i := range m.sum {
		m.sum[i], m.squares[i] = keep*m.sum[i]+other.sum[i], keep*m.squares[i]+other.squares[i]
	}
	clear(other.sum)
	clear(other.squares)
}

// scales returns each feature's mean, and its standard deviation or its typical
// step, whichever is more. A feature that has shown neither keeps its old spread.
func (m *moments) scales(steps, old []float64) (centre, spread []float64) {
	spread = slices.Clone(old)
	for i, step := range steps {
		mean := m.sum[i] / m.weight
		centre = append(centre, mean)
		if deviation := max(math.Sqrt(max(m.squares[i]/m.weight-mean*mean, 0)), step); deviation > 1e-6*math.Abs(mean) {
			spread[i] = deviation
		}
	}
	return centre, spread
}
