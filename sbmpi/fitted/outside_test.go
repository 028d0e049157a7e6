package fitted_test

import (
	"iter"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/longrun/longrun/mdp"
)

// The models here are written as a new user would write them, with only the obvious.

// A regulator moves a real number x to x + u + N(0, 1), at the cost x² + u².
type regulator struct{}

const regulatorGain = math.Phi // the least, which u = -0.618x has

func (regulator) Actions(float64) iter.Seq[float64] {
	return func(yield func(float64) bool) { yield(0) }
}

func (regulator) FeasibleUnlisted(_, _ float64) bool { return true }

func (regulator) Neighbours(_, u float64) iter.Seq[float64] {
	return func(yield func(float64) bool) {
		for _, step := range [...]float64{1, -1, 0.1, -0.1, 0.01, -0.01} {
			if !yield(u + step) {
				return
			}
		}
	}
}

func (regulator) Cost(x, u float64) float64                   { return x*x + u*u }
func (regulator) Sample(x, u float64, rng *rand.Rand) float64 { return x + u + rng.NormFloat64() }
func (regulator) Features(dst []float64, x float64) []float64 { return append(dst, x) }

// regulatorGap returns the share by which a policy exceeds the optimum. That is the
// mean of its actions' exact disadvantages, which has far less noise than its cost.
func regulatorGap(p mdp.Policy[float64, float64]) float64 {
	const steps = 4000
	sum, n := 0.0, 0
	for step := range mdp.Trajectory(regulator{}, 0, p, 1000) {
		miss := step.Action + (math.Phi-1)*step.State
		if sum, n = sum+(1+math.Phi)*miss*miss, n+1; n == steps {
			break
		}
	}
	return sum / steps / regulatorGain
}

// A gridded regulator lists u from -4 to 4. Its first action makes x drift away.
type gridded struct{ mdp.Featured[float64, float64] }

func (gridded) Actions(float64) iter.Seq[float64] {
	return func(yield func(float64) bool) {
		for k := -80; k <= 80 && yield(float64(k)/20); k++ {
		}
	}
}

// A lotShop loses sales and pays for each order (Bijvank, Bhulai and Huh, 2015): Poisson
// demand of mean 5, a lead time of 2, and costs of 1 to hold, 14 to lose and 5 to order.
// The state is the stock on hand and the order that comes next.
type lotShop struct{}

const (
	lotShopGain = 11.4631
	lotShopRoom = 36
)

var poisson5 = func() (pmf [25]float64) {
	pmf[len(pmf)-1] = 1
	for d := range len(pmf) - 1 {
		pmf[d] = distuv.Poisson{Lambda: 5}.Prob(float64(d))
		pmf[len(pmf)-1] -= pmf[d]
	}
	return pmf
}()

func (lotShop) Actions(s [2]int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for order := 0; s[0]+s[1]+order <= lotShopRoom && yield(order); order++ {
		}
	}
}

func (lotShop) Cost(s [2]int, order int) float64 {
	cost := 5 * float64(min(order, 1))
	for d, p := range poisson5 {
		cost += p * float64(max(s[0]-d, 14*(d-s[0])))
	}
	return cost
}

func (lotShop) Transitions(s [2]int, order int) iter.Seq2[[2]int, float64] {
	return func(yield func([2]int, float64) bool) {
		for d, p := range poisson5 {
			if !yield([2]int{max(s[0]-d, 0) + s[1], order}, p) {
				return
			}
		}
	}
}

func (m lotShop) Sample(s [2]int, order int, rng *rand.Rand) [2]int {
	return mdp.Draw(m.Transitions(s, order), rng)
}

func (lotShop) Features(dst []float64, s [2]int) []float64 {
	return append(dst, float64(s[0]), float64(s[1]))
}

// minMax is the lot shop's best (s, S) rule, which costs 11.6182.
var minMax = mdp.PolicyFunc[[2]int, int](func(s [2]int) int {
	if position := s[0] + s[1]; position <= 17 {
		return 23 - position
	}
	return 0
})

// A tallied shop is a lot shop that only samples, and reports each day's cost as it falls.
type tallied struct{ mdp.Featured[[2]int, int] }

func (tallied) Cost(_ [2]int, order int) float64 { return 5 * float64(min(order, 1)) }

func (tallied) SampleCost(s [2]int, order int, rng *rand.Rand) ([2]int, float64) {
	d := 0
	for u := rng.Float64() - poisson5[0]; u >= 0 && d < len(poisson5)-1; u -= poisson5[d] {
		d++
	}
	return [2]int{max(s[0]-d, 0) + s[1], order}, float64(max(s[0]-d, 14*(d-s[0])))
}

// A crissCross is the network of Dai and Gluzman (2022) with both stations at a load of
// 0.9. The action is the class that the first station serves, or 0. Arrivals are turned
// away when it holds so many jobs.
type crissCross struct{ room int }

func (crissCross) Actions(s [3]int) iter.Seq[int] {
	return func(yield func(int) bool) { _ = (s[2] == 0 || yield(3)) && (s[0] == 0 || yield(1)) && yield(0) }
}

func (crissCross) Cost(s [3]int, _ int) float64 { return float64(s[0] + s[1] + s[2]) }

func (m crissCross) Transitions(s [3]int, class int) iter.Seq2[[3]int, float64] {
	return func(yield func([3]int, float64) bool) {
		const clock = 0.9 + 0.9 + 1 + 2
		served, admitted := s, min(m.room-s[0]-s[1]-s[2], 1)
		switch class {
		case 1:
			served = [3]int{s[0] - 1, s[1] + 1, s[2]}
		case 3:
			served[2]--
		}
		_ = yield([3]int{s[0] + admitted, s[1], s[2]}, 0.9/clock) && yield([3]int{s[0], s[1], s[2] + admitted}, 0.9/clock) &&
			yield([3]int{s[0], max(s[1]-1, 0), s[2]}, 1/clock) && yield(served, 2/clock)
	}
}

func (m crissCross) Sample(s [3]int, class int, rng *rand.Rand) [3]int {
	return mdp.Draw(m.Transitions(s, class), rng)
}

func (crissCross) Features(dst []float64, s [3]int) []float64 {
	return append(dst, float64(s[0]), float64(s[1]), float64(s[2]))
}

// priority serves class 3 first, and never idles.
var priority = mdp.PolicyFunc[[3]int, int](func(s [3]int) int {
	if s[2] > 0 {
		return 3
	}
	return min(s[0], 1)
})
