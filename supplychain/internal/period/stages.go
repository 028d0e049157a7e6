package period

// A stage decides one quantity of a period's action.
type stage struct {
	route int
	ships bool // the quantity is the route's shipment, not its order

	// notes lists the stocks whose limits are noted before this decision, in the
	// places of their orders. A stage that is deferred then decides such an order.
	notes    []int
	deferred bool

	// settles lists the stocks that this decision leaves ready to be charged.
	settles []int
}

// A stagePlanner orders the decisions so that each stock settles as early as it
// can: what its numbers were is then forgotten, and partial results merge.
type stagePlanner struct {
	*Network
	opened, visited []bool
	notes           []int
}

func (n *Network) planStages() {
	p := stagePlanner{Network: n, opened: make([]bool, len(n.Stocks)), visited: make([]bool, len(n.Stocks))}
	for i := range n.Stocks {
		first := true
		for _, r := range n.Stocks[i].Routes {
			first = first && n.Routes[r].Kind != Inner && n.Routes[r].Parts == nil
		}
		if first {
			p.visit(i)
		}
	}
}

func (p *stagePlanner) add(st stage) {
	st.notes, p.notes = p.notes, nil
	p.stages = append(p.stages, st)
}

// defers reports whether stock i's order waits until its links have decided. Its limit
// rests on its net stock, which they change. Noting the limit lets the order wait,
// and not multiply their choices.
func (p *stagePlanner) defers(i int) bool {
	s := &p.Stocks[i]
	return len(s.Links) > 0 && len(s.Routes) == 1 && !s.made && !p.Routes[i].DueAtOnce()
}

// open decides stock i's orders or notes its limit, before anything changes its net stock.
func (p *stagePlanner) open(i int) {
	if p.opened[i] {
		return
	}
	p.opened[i] = true
	for _, r := range p.Stocks[i].Routes {
		if p.Routes[r].Kind == Inner {
			p.open(p.Routes[r].Source)
		}
	}
	if p.defers(i) {
		p.notes = append(p.notes, i)
		return
	}
	for _, r := range p.Stocks[i].Routes {
		p.add(stage{route: r})
	}
}

func (p *stagePlanner) visit(i int) {
	if p.visited[i] {
		return
	}
	p.visited[i] = true
	s := &p.Stocks[i]
	for _, line := range s.Lines {
		p.visit(line.Stock)
	}
	p.open(i)
	for _, r := range s.Links {
		p.visit(p.Routes[r].Stock)
	}
	if p.defers(i) {
		p.add(stage{route: i, deferred: true})
	}
	for _, r := range s.Routes {
		if p.Routes[r].Kind == Inner {
			p.add(stage{route: r, ships: true})
		}
	}
	last := &p.stages[len(p.stages)-1]
	last.settles = append(last.settles, i)
	p.DownstreamFirst = append(p.DownstreamFirst, i)
}

// Stages returns the number of quantities in an action.
func (n *Network) Stages() int { return len(n.stages) }

// change returns what takes a stage's quantity from its k-th value to the next.
func (n *Network) change(st *stage, k int) (order, ship int) {
	route := &n.Routes[st.route]
	if st.ships {
		return 0, max(route.ShipStep, 1)
	}
	return route.Lots.nth(k+1) - route.Lots.nth(k), 0
}

// choices yields the result and cost of each quantity in a stage, from 0 up. A number that
// it reads or changes must be among those that planRecalls finds.
func (p *Period) choices(st *stage, yield func(Packed, float64) bool) {
	v, route, only := p.v, &p.Routes[st.route], p.only(st.route)
	p.ClearDecision()
	for _, i := range st.notes {
		p.open(&p.single[i])
		v[p.Routes[i].pendingAt] = p.limit[i]
	}
	switch i := route.Stock; {
	case st.ships:
		p.room[i], p.limit[st.route] = 0, 0
	case st.deferred:
		p.room[i], p.limit[i], v[route.pendingAt] = v[route.pendingAt], v[route.pendingAt], 0
	default:
		p.open(&p.single[i])
		for _, r := range p.Stocks[i].Routes {
			p.room[i] -= v[p.Routes[r].pendingAt] // orders that are due at once count as outstanding
		}
	}
	p.Save()
	for k := 0; ; k++ {
		if !p.book(only, 1) && k > 0 {
			return
		}
		cost := p.chargeOrders(only)
		for _, i := range st.settles {
			cost += p.charge(&p.single[i])
			p.advance(&p.single[i])
		}
		if !yield(p.State(), cost) {
			return
		}
		copy(v, p.saved)
		order, ship := p.change(st, k)
		p.Order[st.route] += order
		p.Ship[st.route] += ship
	}
}

// Compose sets the decision to choice number picks[k] in each stage k.
func (p *Period) Compose(picks []int) {
	p.ClearDecision()
	for k := range p.stages {
		if st := &p.stages[k]; st.ships {
			p.Ship[st.route] = picks[k] * max(p.Routes[st.route].ShipStep, 1)
		} else {
			p.Order[st.route] = p.Routes[st.route].Lots.nth(picks[k])
		}
	}
}

// NextDecision counts a booked decision up like an odometer, whose wheels are the
// stages, and reports whether there was another.
func (p *Period) NextDecision() bool {
	for k := len(p.stages) - 1; k >= 0; k-- {
		st := &p.stages[k]
		r := st.route
		order, ship := p.change(st, min(p.Order[r], 1))
		if p.Change(r, order, ship); p.Allows(r) {
			return true
		}
		if st.ships {
			p.Change(r, 0, -p.Ship[r])
		} else {
			p.Change(r, -p.Order[r], 0)
		}
	}
	return false
}
