package random

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"
)

// The outputs are those of the reference implementation of SplitMix64 from the seed 0.
func TestSplitMix(t *testing.T) {
	var source splitMix
	for _, want := range []uint64{0xe220a8397b1dcdaf, 0x6e789e6aa1b965f4, 0x06c45d188009454f} {
		if got := source.Uint64(); got != want {
			t.Errorf("got %#x, want %#x", got, want)
		}
	}
}

func TestDifferentArgumentsGiveDifferentSeeds(t *testing.T) {
	seen, n := map[uint64]bool{}, 0
	for seed := range uint64(20) {
		for _, purpose := range []string{"", "\x00", "\x01", "a", "b", "ab", "ba"} {
			for _, replication := range [][]int{nil, {0}, {1}, {'b'}, {0, 0}, {0, 1}, {1, 0}} {
				seen[Derive(seed, purpose, replication...)], n = true, n+1
			}
		}
	}
	if len(seen) != n {
		t.Errorf("%d argument lists give %d seeds", n, len(seen))
	}
}

func TestStreamsStayInStepHoweverMuchIsDrawn(t *testing.T) {
	sparing, greedy := NewStream(7), NewStream(7)
	for step := range uint64(10) {
		rng := greedy.At(step)
		if rng.Uint64() != sparing.At(step).Uint64() {
			t.Errorf("the streams differ at step %d", step)
		}
		rng.Perm(5)
	}
}

func TestNeighbouringStepsAndSeedsAreUncorrelated(t *testing.T) {
	const n = 10_000
	one, other := NewStream(1), NewStream(2)
	var x, y []float64
	for step := range uint64(n + 1) {
		x, y = append(x, one.At(step).Float64()), append(y, other.At(step).Float64())
	}
	for name, r := range map[string]float64{"steps": stat.Correlation(x[1:], x[:n], nil), "seeds": stat.Correlation(x, y, nil)} {
		if math.Abs(r) > 4/math.Sqrt(n) {
			t.Errorf("%s correlate by %v", name, r)
		}
	}
}

// Plainly random samples would be off by about 0.007.
func TestALatticeSpreadsEachDrawEvenly(t *testing.T) {
	const n = 4096
	lattice := NewLattice(3)
	var floats, ints [len(strides)]float64
	for i := range n {
		rng := lattice.At(i)
		for j := range floats {
			floats[j] += math.Floor(rng.Float64()+0.3) / n
		}
		rng = lattice.At(i)
		for j := range ints {
			ints[j] += math.Floor(float64(rng.IntN(10))/7) / n
		}
	}
	for j := range floats {
		if math.Abs(floats[j]-0.3) > 0.003 || math.Abs(ints[j]-0.3) > 0.003 {
			t.Errorf("draw %d has the frequencies %v and %v, want 0.3", j, floats[j], ints[j])
		}
	}
}
