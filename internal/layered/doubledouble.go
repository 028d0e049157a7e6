package layered

import "math"

// A doubleDouble is a number with twice the precision of a float64 (Dekker, 1971).
// Relative values can pass 1e11 on a queue of a few thousand, where neighbouring
// float64s are too far apart to certify a gain.
type doubleDouble struct{ head, tail float64 }

// twoSum returns a + b exactly.
func twoSum(a, b float64) doubleDouble {
	sum := a + b
	part := sum - a
	return doubleDouble{sum, (a - (sum - part)) + (b - part)}
}

func (x doubleDouble) plus(y doubleDouble) doubleDouble {
	sum := twoSum(x.head, y.head)
	return twoSum(sum.head, sum.tail+(x.tail+y.tail))
}

func (x doubleDouble) minus(y doubleDouble) doubleDouble {
	return x.plus(doubleDouble{-y.head, -y.tail})
}

func (x doubleDouble) less(y doubleDouble) bool {
	return x.head < y.head || x.head == y.head && x.tail < y.tail
}

func (b *bellman) value(level int, node int32) doubleDouble {
	return doubleDouble{b.values[level][node], b.tails[level][node]}
}

// expectDoubled is expect in twice the precision.
func (b *bellman) expectDoubled(from, to int) {
	last := len(b.values) - 1
	for i := from; i < to; i++ {
		next, probabilities := b.graph.Chance.Row(i)
		var sum, excess doubleDouble
		excess.head = -1
		for k, j := range next {
			p, h := probabilities[k], b.value(0, j)
			product := float64(p * h.head) // the conversion keeps it from being fused
			s, e := twoSum(sum.head, product), twoSum(excess.head, p)
			sum = doubleDouble{s.head, sum.tail + (s.tail + (math.FMA(p, h.head, -product) + p*h.tail))}
			excess = doubleDouble{e.head, excess.tail + e.tail}
		}
		// This divides by the exact sum of the probabilities.
		sum = twoSum(sum.head, sum.tail-sum.head*(excess.head+excess.tail))
		b.values[last][i], b.tails[last][i] = sum.head, sum.tail
	}
}

// chooseDoubled is choose in twice the precision.
func (b *bellman) chooseDoubled(k, from, to int) span {
	for i := from; i < to; i++ {
		targets, costs := b.graph.Layers[k].Row(i)
		least, best := doubleDouble{head: math.Inf(1)}, 0
		for c, j := range targets {
			if x := b.value(k+1, j).plus(doubleDouble{head: costs[c]}); x.less(least) {
				least, best = x, c
			}
		}
		b.values[k][i], b.tails[k][i], b.choices[k][i] = least.head, least.tail, int32(best)
	}
	return spanOf(b.values[k][from:to])
}

// decideDoubled is decide in twice the precision.
func (b *bellman) decideDoubled(from, to int) span {
	for s := from; s < to; s++ {
		targets, costs := b.graph.Layers[0].Row(s)
		durations := b.graph.durations(s)
		least, best, here := math.Inf(1), 0, b.value(0, int32(s))
		for c, j := range targets {
			x := b.value(1, j).minus(here).plus(doubleDouble{head: costs[c]}).head
			if durations != nil {
				x /= durations[c]
			}
			if x < least {
				least, best = x, c
			}
		}
		b.rates[s], b.choices[0][s] = least, int32(best)
	}
	return spanOf(b.rates[from:to])
}
