package period

import "math"

// Lots says what may be ordered: 0, or a multiple of Multiple from Minimum to Maximum.
type Lots struct{ Multiple, Minimum, Maximum int }

// Normal fills in zero values, and makes Minimum the least positive quantity. The
// other methods need that.
func (l Lots) Normal() Lots {
	l.Multiple = max(l.Multiple, 1)
	l.Minimum = (max(l.Minimum, 1) + l.Multiple - 1) / l.Multiple * l.Multiple
	if l.Maximum == 0 {
		l.Maximum = MaxCount
	}
	return l
}

// fit reports whether a quantity that is in range keeps to the minimum and the multiple.
func (l Lots) fit(quantity int) bool {
	return quantity == 0 || quantity >= l.Minimum && (l.Multiple == 1 || quantity%l.Multiple == 0)
}

// nth returns the k-th allowed quantity, counting from 0.
func (l Lots) nth(k int) int {
	if k == 0 {
		return 0
	}
	return l.Minimum + (k-1)*l.Multiple
}

// Round raises a positive request to the next allowed quantity, or lowers it to
// the last one that fits in limit.
func (l Lots) Round(wanted, limit int) int {
	limit = min(limit, l.Maximum)
	if wanted <= 0 || limit < l.Minimum {
		return 0
	}
	quantity := min(max(wanted, l.Minimum), limit)
	if l.Multiple > 1 {
		if quantity = (quantity + l.Multiple - 1) / l.Multiple * l.Multiple; quantity > limit {
			quantity -= l.Multiple
		}
	}
	return quantity
}

// LongestLot bounds an economic lot, in periods of flow, where holding is next to free.
const LongestLot = 100

// EconomicLot returns the economic order quantity (Harris, 1913) for the route's fixed costs.
func (r *Route) EconomicLot(holdingCost, flow float64) float64 {
	fixed := r.OrderCost + r.DeliveryCost
	if fixed == 0 || flow == 0 {
		return 0
	}
	return min(math.Sqrt(2*fixed*flow/holdingCost), LongestLot*flow)
}

// Wait returns the periods after a phase in which the route may not order.
func (r *Route) Wait(phase int) (periods int) {
	for periods < len(r.Closed)-1 && r.Closed[(phase+periods+1)%len(r.Closed)] {
		periods++
	}
	return periods
}

// LongestWait returns the most periods in a row in which the route may not order.
func (r *Route) LongestWait() (periods int) {
	for phase, closed := range r.Closed {
		if !closed {
			periods = max(periods, r.Wait(phase))
		}
	}
	return periods
}
