package period

// A Schedule sorts what is outstanding into numbered slots, by when it is due.
type Schedule struct{ entries []scheduled }

type scheduled struct{ slot, at int32 }

// Add enters all that is outstanding at a stock. For each number of periods until
// something is due to be in its level, slot returns where it counts, or -1.
func (s *Schedule) Add(n *Network, stock int, slot func(wait int) int) {
	for _, r := range n.Stocks[stock].Routes {
		n.Routes[r].schedule(func(at, wait int) {
			if k := slot(wait); k >= 0 {
				s.entries = append(s.entries, scheduled{int32(k), int32(at)})
			}
		})
	}
}

// Fill sets each slot to its sum in a period.
func (s *Schedule) Fill(p *Period, slots []int) {
	clear(slots)
	for _, e := range s.entries {
		slots[e.slot] += p.v[e.at]
	}
}

// AddSlopes adds the slopes in the slots' sums.
func (s *Schedule) AddSlopes(to *Slopes, slots []float32) {
	for _, e := range s.entries {
		to.g[e.at] += slots[e.slot]
	}
}

// OutstandingWithin returns what is outstanding and due to be in a stock's level
// within some periods.
func (p *Period) OutstandingWithin(stock, periods int) (total int) {
	for _, r := range p.Stocks[stock].Routes {
		p.Routes[r].schedule(func(at, wait int) {
			if wait <= periods {
				total += p.v[at]
			}
		})
	}
	return total
}

// schedule calls visit for each place that holds something outstanding on the route,
// with the periods until it is due to be in the stock's level. Goods with a random
// lead time are due at its mean.
func (r *Route) schedule(visit func(at, wait int)) {
	lead, transit := r.Delay+r.Transit, r.Transit
	if r.late != nil {
		lead, transit = r.late.usual, r.late.usual
	}
	if r.Kind == Inner {
		visit(r.owedAt, transit)
	}
	for at := r.ordersAt; at < r.shipsAt; at++ {
		visit(at, max(lead-(at-r.ordersAt+1), 1))
	}
	for at := r.shipsAt; at < r.endAt; at++ {
		visit(at, max(transit-(at-r.shipsAt+1), 1))
	}
}
