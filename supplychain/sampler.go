package supplychain

import "math"

// A sampler draws from a distribution by inversion, with one random number, so
// that policies compared on common random numbers meet the same demands.
type sampler struct {
	Distribution
	values []int
	probs  []float64
	bounds []uint64 // a number up to bounds[k] draws one of values[:k+1]

	// guide holds, by a number's leading bits, the value that it draws or, if
	// they leave that open, the complement of the index to search from.
	guide [256]int32

	// tails[x+1] describes demand beyond x, for -1 <= x <= largest.
	tails []tail
}

// A tail holds Pr(X > x) and, with x taken as at least 0, E[X - x]⁺.
type tail struct{ chance, excess float64 }

func newSampler(d Distribution) *sampler {
	s := &sampler{Distribution: d}
	for x, p := range d.All() {
		s.values, s.probs = append(s.values, x), append(s.probs, p)
	}
	s.bounds = make([]uint64, len(s.values))
	sum := 0.0
	for k, p := range s.probs {
		if sum += p; sum < 1 && k < len(s.probs)-1 {
			s.bounds[k] = uint64(math.Ldexp(sum, 64))
		} else {
			s.bounds[k] = math.MaxUint64
		}
	}
	k := 0
	for g := range s.guide {
		first := uint64(g) << 56
		for s.bounds[k] < first {
			k++
		}
		if s.guide[g] = int32(^k); s.bounds[k] >= first+(1<<56-1) {
			s.guide[g] = int32(s.values[k])
		}
	}
	return s
}

func (s *sampler) largest() int { return s.values[len(s.values)-1] }

// draw returns the value for a uniform random number.
func (s *sampler) draw(u uint64) int {
	x := int(s.guide[u>>56])
	if x < 0 {
		for x = ^x; s.bounds[x] < u; x++ {
		}
		return s.values[x]
	}
	return x
}

// tabulate prepares shortfall.
func (s *sampler) tabulate() {
	s.tails = make([]tail, s.largest()+2)
	k, t := len(s.values)-1, tail{}
	for x := s.largest() - 1; x >= 0; x-- {
		if k >= 0 && s.values[k] == x+1 {
			t.chance += s.probs[k]
			k--
		}
		t.excess += t.chance
		s.tails[x+1] = t
	}
	s.tails[0] = tail{1, t.excess}
}

// shortfall returns the chance that demand exceeds a level, and the expected
// demand that is lost because no more than maxBacklog can wait.
func (s *sampler) shortfall(level, maxBacklog int) (chance, lost float64) {
	return s.tail(level + 1).chance, s.tail(level + 1 + maxBacklog).excess
}

// tail returns the entry nearest to k. It clamps by sign bits, as min and max of
// an index compile to branches, which random levels would defeat.
func (s *sampler) tail(k int) *tail {
	k -= len(s.tails) - 1
	k = k&(k>>63) + len(s.tails) - 1
	return &s.tails[k&^(k>>63)]
}

// capped calls visit for each value of min(X, limit) with its probability,
// until visit returns false.
func (s *sampler) capped(limit int, visit func(x int, p float64) bool) bool {
	for k, x := range s.values {
		if x >= limit {
			tail := 0.0
			for _, p := range s.probs[k:] {
				tail += p
			}
			return visit(limit, tail)
		}
		if !visit(x, s.probs[k]) {
			return false
		}
	}
	return true
}
