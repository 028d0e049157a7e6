package period

import "slices"

// Outcomes yields every state that Draw can make of a period that has advanced, with its
// probability. It leaves the period as it was.
func (p *Period) Outcomes(yield func(Packed, float64) bool) {
	l := listing{Period: p, yield: yield}
	if p.factor != nil {
		if l.weights = p.factor.weights; p.tails == nil {
			p.tails = make([]tails, len(p.Stocks))
		}
	}
	p.v[p.phaseAt] = p.nextPhase()
	l.stocks(p.random, 1)
	p.v[p.phaseAt] = p.phase
}

// A listing walks through the ways in which the draws can fall. Each of its methods
// is given the probability of the draws before, and reports whether to go on.
type listing struct {
	*Period
	yield func(Packed, float64) bool

	// weights holds the joint probability of the correlated demands so far and each
	// value of the common factor. It is nil if there is no such factor.
	weights []float64
}

func (l *listing) stocks(stocks []int, p float64) bool {
	if len(stocks) > 0 {
		return l.supplies(stocks[0], stocks, p)
	}
	if l.weights != nil {
		sum := 0.0
		for _, w := range l.weights {
			sum += w
		}
		if p *= sum; p == 0 {
			return true
		}
	}
	return l.yield(l.State(), p)
}

// supplies lists what route r and the later ones bring to the first of the stocks.
func (l *listing) supplies(r int, stocks []int, p float64) bool {
	if r < 0 {
		return l.sales(stocks, p)
	}
	v, route := l.v, &l.Routes[r]
	switch {
	case route.Kind == Line:
		planned := v[route.sentAt]
		visit := func(made int, q float64) bool {
			l.produce(route, planned, made)
			more := l.sales(stocks, p*q)
			l.produce(route, -planned, -made)
			return more
		}
		if output := l.Stocks[route.Stock].in(l.phase).output; output != nil {
			return output.Capped(planned, visit)
		}
		return visit(planned, 1)
	case route.late != nil:
		level, sent, goods := v[route.Stock], v[route.sentAt], slices.Clone(v[route.goodsAt:route.endAt])
		return route.eachArrival(v, func(u float64, _ int, q float64) bool {
			route.deliver(v, u)
			more := l.supplies(route.next, stocks, p*q)
			v[route.Stock], v[route.sentAt] = level, sent
			copy(v[route.goodsAt:], goods)
			return more
		})
	}
	return l.supplies(route.next, stocks, p)
}

// sales lists the demands at the first of the stocks.
func (l *listing) sales(stocks []int, p float64) bool {
	v, i := l.v, stocks[0]
	s := &l.Stocks[i]
	demand := s.in(l.phase).demand
	if demand == nil {
		return l.stocks(stocks[1:], p)
	}
	sell := func(sold int, q float64) bool {
		v[i] -= sold
		more := l.stocks(stocks[1:], p*q)
		v[i] += sold
		return more
	}
	most := s.mostSold(v[i])
	if s.Correlation == 0 {
		return demand.Capped(most, sell)
	}
	before := l.weights
	given := l.factor.condition(i, before, &l.tails[i])
	more := demand.Capped(most, func(sold int, _ float64) bool {
		beyond := 0.0
		if sold < most {
			beyond, _ = demand.Tail(sold)
		}
		l.weights = given.next(beyond)
		return sell(sold, 1)
	})
	l.weights = before
	return more
}
