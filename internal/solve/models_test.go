package solve_test

import (
	"context"
	"iter"
	"math/rand/v2"
	"slices"

	"github.com/longrun/longrun/internal/solve"
	"github.com/longrun/longrun/mdp"
)

type (
	policy    = mdp.Policy[int, int]
	task      = solve.Task[int, int]
	candidate = solve.Candidate[int, int]
)

// always is a policy that can be compared with ==.
type always int

func (a always) Action(int) int { return int(a) }

func upTo(n int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for a := 0; a < n && yield(a); a++ {
		}
	}
}

// offer returns a method that finds the given policy, whatever it is worth.
func offer(p policy, periods int) solve.Method[int, int] {
	return solve.Method[int, int]{
		Search:     func(context.Context, task) (*candidate, error) { return &candidate{Policy: p}, nil },
		Simulation: mdp.Simulation{Periods: periods},
	}
}

// A shop orders up to a level, at once, and meets a demand of 0 to 3 from it. It pays 1
// for each unit left, and a penalty for each sale lost.
type shop struct{ penalty float64 }

const shelf, demands = 6, 4

func (shop) Actions(s int) iter.Seq[int]             { return upTo(shelf - s) }
func (shop) Sample(s, a int, rng *rand.Rand) int     { return max(s+a-rng.IntN(demands), 0) }
func (shop) Features(dst []float64, s int) []float64 { return append(dst, float64(s)) }

func (m shop) Cost(s, a int) (cost float64) {
	for d := range demands {
		cost += float64(max(s+a-d, 0)) / demands
	}
	return cost + m.penalty*lost(s+a)
}

func lost(level int) (mean float64) {
	for d := range demands {
		mean += float64(max(d-level, 0)) / demands
	}
	return mean
}

func (shop) Transitions(s, a int) iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		for d := 0; d < demands && yield(max(s+a-d, 0), 1.0/demands); d++ {
		}
	}
}

// orderUpTo is the shop's policy with that level.
type orderUpTo int

func (level orderUpTo) Action(s int) int { return max(int(level)-s, 0) }

// A promise is a shop with a target for its fill rate. Levels 0 to 3 cost 0, 1/4, 3/4
// and 3/2, and fill 0, 1/2, 5/6 and all of the demand, but the ceiling scales that.
type promise struct {
	shop
	name           string
	level, ceiling float64
}

const meanDemand = 1.5

func (m promise) Targets() []mdp.Target {
	return []mdp.Target{{Name: m.name, Level: m.level, Price: 1}}
}

func (m promise) Shortfalls(dst []float64, s, a int) []float64 {
	return append(dst, 1-m.ceiling*(1-lost(s+a)/meanDemand))
}

func (m promise) Priced(prices []float64) mdp.Model[int, int] {
	return pricedPromise{m.shop, m, prices[0]}
}

type pricedPromise struct {
	shop
	promise promise
	price   float64
}

func (m pricedPromise) Cost(s, a int) float64 {
	return m.shop.Cost(s, a) + m.price*m.promise.Shortfalls(nil, s, a)[0]
}

// A product is a few models side by side. Its states and actions have a digit for each.
type product []mdp.Enumerable[int, int]

const base = 16

func (m product) Parts() (parts []mdp.Model[int, int]) {
	for _, part := range m {
		parts = append(parts, part)
	}
	return parts
}

func (m product) SplitState(s int) []int {
	digits := make([]int, len(m))
	for k := range digits {
		digits[k], s = s%base, s/base
	}
	return digits
}

func (product) JoinState(digits []int) (s int) {
	for _, digit := range slices.Backward(digits) {
		s = s*base + digit
	}
	return s
}

func (m product) SplitAction(a int) []int     { return m.SplitState(a) }
func (m product) JoinAction(digits []int) int { return m.JoinState(digits) }

func (m product) Actions(s int) iter.Seq[int] {
	if len(m) == 1 {
		return m[0].Actions(s)
	}
	return func(yield func(int) bool) {
		for rest := range m[1:].Actions(s / base) {
			for a := range m[0].Actions(s % base) {
				if !yield(rest*base + a) {
					return
				}
			}
		}
	}
}

func (m product) Cost(s, a int) (cost float64) {
	for _, part := range m {
		cost, s, a = cost+part.Cost(s%base, a%base), s/base, a/base
	}
	return cost
}

func (m product) Sample(s, a int, rng *rand.Rand) (next int) {
	unit := 1
	for _, part := range m {
		next, unit, s, a = next+unit*part.Sample(s%base, a%base, rng), unit*base, s/base, a/base
	}
	return next
}

func (m product) Transitions(s, a int) iter.Seq2[int, float64] {
	if len(m) == 1 {
		return m[0].Transitions(s, a)
	}
	return func(yield func(int, float64) bool) {
		for rest, p := range m[1:].Transitions(s/base, a/base) {
			for next, q := range m[0].Transitions(s%base, a%base) {
				if !yield(rest*base+next, p*q) {
					return
				}
			}
		}
	}
}

// promises is a product of promises, which lists their targets in reverse.
type promises struct{ product }

func (m promises) Targets() (targets []mdp.Target) {
	for _, part := range slices.Backward(m.product) {
		targets = append(targets, part.(promise).Targets()...)
	}
	return targets
}

func (m promises) Shortfalls(dst []float64, s, a int) []float64 {
	for k, part := range slices.Backward(m.product) {
		dst = part.(promise).Shortfalls(dst, m.SplitState(s)[k], m.SplitAction(a)[k])
	}
	return dst
}

func (m promises) Priced(prices []float64) mdp.Model[int, int] {
	var priced product
	for k, part := range m.product {
		priced = append(priced, part.(promise).Priced(prices[len(prices)-1-k:]).(pricedPromise))
	}
	return priced
}

// A lease costs 1 a step in state 0, unless it is taken. It is then free for a term,
// costs 10 a step for another, and ends.
type lease struct{ term int }

func (lease) Actions(s int) iter.Seq[int]             { return upTo(2 - min(s, 1)) }
func (lease) Features(dst []float64, s int) []float64 { return append(dst, float64(s)) }

func (m lease) Cost(s, a int) float64 {
	if s == 0 {
		return float64(1 - a)
	}
	return float64(10 * (s / m.term))
}

func (m lease) Sample(s, a int, _ *rand.Rand) int {
	if s == 0 {
		return a
	}
	return (s + 1) % (2 * m.term)
}

var takeLease = mdp.PolicyFunc[int, int](func(s int) int { return 1 - min(s, 1) })

// A model is written in a line or two, and has the actions 0 and 1.
type model struct {
	cost func(s, a int) float64
	next func(s, a int, rng *rand.Rand) int
}

func (model) Actions(int) iter.Seq[int]             { return upTo(2) }
func (m model) Cost(s, a int) float64               { return m.cost(s, a) }
func (m model) Sample(s, a int, rng *rand.Rand) int { return m.next(s, a, rng) }
