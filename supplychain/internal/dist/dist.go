// Package dist holds distributions of whole units in the form that the dynamics
// need: a draw from one random number, and the tail beyond any level, each in a
// few nanoseconds. Time and memory do not depend on the size of the values.
//
// A distribution of few values lists them. One of many values is cut into a few
// hundred pieces, within each of which the probabilities lie on a straight line.
// Draws, tails and listed values all describe that same distribution.
package dist

import (
	"iter"
	"math"
)

// A Dist is a distribution of whole numbers from 0. It never changes, and is safe
// for concurrent use.
type Dist struct {
	// The values in ascending order, with their probabilities. Both are nil if
	// only the pieces describe the distribution.
	values []int
	probs  []float64

	min, max, grain int
	mean, sd        float64
	normal          *Normal // the law that is rounded, if it is normal

	inverse
	tails
}

// List returns the distribution with the given ascending values and their
// positive probabilities, which add up to 1. It keeps the slices.
func List(values []int, probs []float64) *Dist {
	d := &Dist{values: values, probs: probs, min: values[0], max: values[len(values)-1]}
	for k, x := range values {
		d.mean += float64(x) * probs[k]
		d.grain = GCD(x, d.grain)
	}
	variance := 0.0
	for k, x := range values {
		variance += (float64(x) - d.mean) * (float64(x) - d.mean) * probs[k]
	}
	d.sd = math.Sqrt(variance)
	d.invertList()
	d.tabulateList()
	return d
}

// GCD returns the greatest common divisor of two quantities.
func GCD(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// Min returns the smallest possible value. For a [Law] it is the law's own, even
// if it is too rare for All to yield or Draw to return.
func (d *Dist) Min() int { return d.min }

// Max returns the largest possible value.
func (d *Dist) Max() int { return d.max }

// Mean returns the expected value.
func (d *Dist) Mean() float64 { return d.mean }

// SD returns the standard deviation.
func (d *Dist) SD() float64 { return d.sd }

// Grain returns the greatest common divisor of the values, or 0 if all are 0.
func (d *Dist) Grain() int { return d.grain }

// Len returns the number of values that All yields.
func (d *Dist) Len() int {
	if d.values == nil {
		return d.max - d.pieces[0].last
	}
	return len(d.values)
}

// Bytes returns about how much memory d takes.
func (d *Dist) Bytes() int {
	return 8*(len(d.values)+len(d.probs)+len(d.bounds)+2*len(d.dense)+5*len(d.pieces)) + 4*(len(d.guide)+len(d.index))
}

// All yields the values in ascending order, with their probabilities.
func (d *Dist) All() iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) { d.Capped(math.MaxInt, yield) }
}

// Capped calls visit for each value of min(X, limit) with its probability, in
// ascending order, until visit returns false. It reports whether visit never did.
func (d *Dist) Capped(limit int, visit func(x int, p float64) bool) bool {
	if d.values == nil {
		return d.cappedPieces(limit, visit)
	}
	for k, x := range d.values {
		if x >= limit {
			tail := 0.0
			for _, p := range d.probs[k:] {
				tail += p
			}
			return visit(limit, tail)
		}
		if !visit(x, d.probs[k]) {
			return false
		}
	}
	return true
}

func (d *Dist) cappedPieces(limit int, visit func(x int, p float64) bool) bool {
	x := d.pieces[0].last + 1
	for _, p := range d.pieces[1:] {
		for ; x <= p.last; x++ {
			if x >= limit {
				chance, _ := d.Tail(x - 1)
				return visit(limit, chance)
			}
			if !visit(x, p.prob(x)) {
				return false
			}
		}
	}
	return true
}
