package period

import (
	"cmp"
	"math"
	"slices"

	"github.com/longrun/longrun/supplychain/internal/dist"
)

// A lateness describes a random lead time. The route draws one uniform number each
// period, and goods arrive if it is below the hazard of their age.
type lateness struct {
	// hazards[a] is the chance that goods which left a periods ago, and are still on
	// their way, arrive now.
	hazards []float64

	byHazard []int // the ages, from the likeliest to arrive
	usual    int   // the mean lead time, rounded
}

func newLateness(lead *dist.Dist) *lateness {
	l := &lateness{hazards: make([]float64, lead.Max()), usual: int(math.Round(lead.Mean()))}
	for periods, p := range lead.All() {
		l.hazards[periods-1] = p
	}
	later := 0.0
	for age, p := range slices.Backward(l.hazards) {
		later += p
		l.hazards[age], l.byHazard = p/later, append(l.byHazard, age)
	}
	slices.SortStableFunc(l.byHazard, func(a, b int) int { return cmp.Compare(l.hazards[b], l.hazards[a]) })
	return l
}

// ageAt returns the place of the goods that left some periods ago.
func (r *Route) ageAt(age int) int {
	if age == 0 {
		return r.sentAt
	}
	return r.goodsAt + age - 1
}

// deliver lets the goods arrive whose hazard is above u, and ages the rest.
func (r *Route) deliver(v []int, u float64) {
	for age, hazard := range r.late.hazards {
		if at := r.ageAt(age); u < hazard {
			v[r.Stock] += v[at]
			v[at] = 0
		}
	}
	push(v, r.goodsAt, r.endAt, v[r.sentAt])
	v[r.sentAt] = 0
}

// eachArrival calls visit for each set of goods that may arrive, with a number that
// draws it, its units and its chance, until visit returns false.
func (r *Route) eachArrival(v []int, visit func(u float64, units int, chance float64) bool) bool {
	above, units := 1.0, 0
	for _, age := range r.late.byHazard {
		hazard, goods := r.late.hazards[age], v[r.ageAt(age)]
		if goods == 0 || hazard == 0 {
			continue
		}
		if hazard < above && !visit(hazard, units, above-hazard) {
			return false
		}
		above, units = hazard, units+goods
	}
	return visit(0, units, above)
}
