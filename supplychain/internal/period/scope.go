package period

// A scope lists some stocks and their routes by the rules that concern them. Each rule is
// then one flat loop, which costs nothing in a network that does not use it. Simulation
// works on the scope of the whole network, and stages and the editor on those of single stocks.
type scope struct {
	stocks []int // consecutive

	// Stores have no customers. Shops have customers, feed nothing else and know what will
	// arrive over their one route. The rest are others.
	stores, shops, others []int

	routes   []int // all that lead to the stocks
	further  []int // those that are not a stock's first
	closable []int // with order phases
	ordering []int // with a cost for each order
	moving   []int // with a cost for transit
	tolled   []int // with a cost for each unit or delivery

	// Goods on steady links arrive by the clock alone, and those on slow lines do once
	// they are made.
	steady, slow []int

	instant []int // stocks
	delayed []int // links that leave the stocks, and whose orders wait to fall due
}

func (n *Network) newScope(stocks []int) scope {
	in := scope{stocks: stocks}
	list := func(to *[]int, k int, belongs bool) {
		if belongs {
			*to = append(*to, k)
		}
	}
	for _, i := range stocks {
		s := &n.Stocks[i]
		shop := s.HasCustomers() && !s.Instant && !s.uncertain && len(s.Routes) == 1 && s.Links == nil
		list(&in.stores, i, !s.HasCustomers())
		list(&in.shops, i, shop)
		list(&in.others, i, s.HasCustomers() && !shop)
		list(&in.instant, i, s.Instant)
		for _, r := range s.Routes {
			route := &n.Routes[r]
			list(&in.routes, r, true)
			list(&in.further, r, r != i)
			list(&in.closable, r, route.Closed != nil)
			list(&in.ordering, r, route.OrderCost != 0)
			list(&in.moving, r, route.TransitCost != 0)
			list(&in.tolled, r, route.UnitCost != 0 || route.DeliveryCost != 0)
			list(&in.steady, r, route.Kind != Line && route.late == nil)
			list(&in.slow, r, route.Kind == Line && route.Delay > 1)
		}
		for _, r := range s.Links {
			list(&in.delayed, r, !n.Routes[r].DueAtOnce())
		}
	}
	return in
}
