package main

import (
	"iter"
	"math"
)

// A described retailer adds post-decision states, and features that say what matters.
// The solver then needs no draws to compare two plans.
type described struct{ retail }

func (m described) After(s chain, a plan) chain { return m.ship(s, a) }

// Features gives the stock that will have arrived by each day: at the warehouse, and
// its mean and standard deviation over the stores. The stores are alike, so which of
// them holds what does not matter.
func (m described) Features(dst []float64, s chain) []float64 {
	for day := range m.depotDelay + 1 {
		dst = append(dst, float64(sum(s.Depot[:day+1])))
	}
	for day := range m.storeDelay + 1 {
		var total, squares int
		for i := range s.Stores {
			stock := sum(s.Stores[i][:day+1])
			total, squares = total+stock, squares+stock*stock
		}
		dst = append(dst, float64(total)/stores, math.Sqrt(float64(stores*squares-total*total))/stores)
	}
	return dst
}

// A steered retailer also has better moves. With stores that are alike, the plans worth
// comparing raise them all to one level, so there are only two numbers to choose.
type steered struct{ described }

func (m steered) Neighbours(s chain, a plan) iter.Seq[plan] {
	return func(yield func(plan) bool) {
		level := storeRoom // that a raises the lowest store to
		for i := range s.Stores {
			level = min(level, sum(s.Stores[i][:])+int(a[i]))
		}
		for _, step := range [...]int{1, -1, 5, -5} {
			shipments, order := m.fill(&s, level+step), a
			shipments[stores] = a[stores]
			order[stores] += int16(2 * step)
			if m.feasible(&s, &shipments) && !yield(shipments) || m.feasible(&s, &order) && !yield(order) {
				return
			}
		}
	}
}
