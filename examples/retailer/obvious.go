package main

import (
	"iter"
	"math"
	"math/rand/v2"
	"slices"
)

const stores, production, depotRoom, storeRoom = 10, 100, 1000, 100

// retail is the retailer of Van Roy, Bertsekas, Lee and Tsitsiklis (1997), with
// only the obvious: three methods, the state as features, and a neighbourhood.
// Case 1 is retail{3, 2, 5, 14}, from the zero chain and orderUpTo([]int{330, 23}).
type retail struct {
	depotDelay, storeDelay int
	mean, deviation        float64
}

// A chain holds stock by the days until it arrives. The expected shortage needs a
// convolution over all stores, so the state carries the sales lost the day before.
type chain struct {
	Depot  [6]int16
	Stores [stores][4]int16
	Lost   int16
}

// A plan is the shipment to each store, and then the warehouse's order.
type plan [stores + 1]int16

func (retail) feasible(s *chain, a *plan) bool {
	for i := range stores {
		if a[i] < 0 || int(a[i])+sum(s.Stores[i][:]) > storeRoom {
			return false
		}
	}
	shipped, order := sum(a[:stores]), int(a[stores])
	return shipped <= int(s.Depot[0]) && order >= 0 && order <= min(production, depotRoom-sum(s.Depot[:])+shipped)
}

func (m retail) Actions(s chain) iter.Seq[plan] {
	return func(yield func(plan) bool) {
		for a, i := (plan{}), 0; i >= 0 && yield(a); {
			for i = stores; i >= 0; i-- {
				if a[i]++; m.feasible(&s, &a) {
					break
				}
				a[i] = 0
			}
		}
	}
}

func (m retail) Neighbours(s chain, a plan) iter.Seq[plan] {
	return func(yield func(plan) bool) {
		for i := range a {
			for _, step := range [...]int16{1, -1, 5, -5} {
				b := a
				if b[i] += step; m.feasible(&s, &b) && !yield(b) {
					return
				}
			}
		}
	}
}

// Cost charges storage on the stock after the day's arrivals.
func (retail) Cost(s chain, _ plan) float64 {
	held := s.Depot[0]
	for i := range stores {
		held += s.Stores[i][0]
	}
	return 3*float64(held) + 60*float64(s.Lost)
}

func (m retail) ship(s chain, a plan) chain {
	for i := range stores {
		s.Stores[i][m.storeDelay] += a[i]
		s.Depot[0] -= a[i]
	}
	s.Depot[m.depotDelay] += a[stores]
	s.Lost = 0
	return s
}

// waiting holds the distribution function of the customers who wait, out of n.
var waiting = func() (cdf [200][]float64) {
	for n := range cdf {
		cdf[n] = binomial(n, 0.8)
		for k := range n {
			cdf[n][k+1] += cdf[n][k]
		}
		cdf[n][n] = 1
	}
	return cdf
}()

func (m retail) Sample(s chain, a plan, rng *rand.Rand) chain {
	s = m.ship(s, a)
	short, special := 0, 0
	for i := range s.Stores {
		q := &s.Stores[i]
		demand := clamp(int(math.Round(m.mean+m.deviation*rng.NormFloat64())), 0, len(waiting)-1)
		unmet := max(demand-int(q[0]), 0)
		waits, _ := slices.BinarySearch(waiting[unmet], rng.Float64())
		left := q[0] - int16(demand-unmet)
		*q = [4]int16{left + q[1], q[2], q[3]}
		short, special = short+unmet, special+waits
	}
	special = min(special, int(s.Depot[0]))
	w := s.Depot
	s.Depot = [6]int16{w[0] - int16(special) + w[1], w[2], w[3], w[4], w[5]}
	s.Lost = int16(short - special)
	return s
}

func (m retail) Features(dst []float64, s chain) []float64 {
	dst = appendFloats(dst, s.Depot[:m.depotDelay+1])
	for i := range stores {
		dst = appendFloats(dst, s.Stores[i][:m.storeDelay+1])
	}
	return append(dst, float64(s.Lost))
}

// binomial returns the probabilities of 0 to n successes.
func binomial(n int, p float64) []float64 {
	pmf := []float64{math.Pow(1-p, float64(n))}
	for k := range n {
		pmf = append(pmf, pmf[k]*float64(n-k)/float64(k+1)*p/(1-p))
	}
	return pmf
}

func clamp(x, lower, upper int) int { return max(lower, min(x, upper)) }

func sum[T int | int16](xs []T) (total int) {
	for _, x := range xs {
		total += int(x)
	}
	return total
}

func appendFloats[T int | int16](dst []float64, xs []T) []float64 {
	for _, x := range xs {
		dst = append(dst, float64(x))
	}
	return dst
}
