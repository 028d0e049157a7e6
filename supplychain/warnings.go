package supplychain

// Warnings describes what is allowed in n but probably not meant: a line or a
// link that cannot keep up with mean demand, a cost that is never charged or that
// a policy can evade, customers whom it costs nothing to turn away, and a sales
// history that may have been misread. An invalid network has none.
func (n Network) Warnings() []string {
	if n.Validate() != nil {
		return nil
	}
	var l problemList
	g := newStockGraph(n, &l)
	needs := make([]float64, len(g.stocks)) // units a period, to meet all demand
	for _, i := range g.usersFirst(&l) {
		s := g.stocks[i]
		if s.Demand != nil {
			needs[i] = s.Demand.PerPeriod.Mean()
		}
		for _, u := range s.users {
			if u.line || g.stocks[u.stock].Supply.Or == nil { // or its other links may serve it
				needs[i] += float64(u.units) * needs[u.stock]
			}
		}
	}
	for i, s := range g.stocks {
		if s.Make != nil {
			s.warnOfLine(&l, needs[i])
		} else {
			s.warnOfLinks(&l, needs[i], n.phases())
		}
		s.warnOfCosts(&l)
		g.warnOfOrderCosts(&l, s)
	}
	warnings := n.historyWarnings()
	for _, p := range l.found {
		warnings = append(warnings, l.describe(n, p).Error())
	}
	if l.overflow {
		warnings = append(warnings, "there are more warnings than are listed")
	}
	return warnings
}

// fallsShort reports whether a flow is below the need by more than rounding.
func fallsShort(flow, need float64) bool { return flow < need*(1-1e-9) }

// outcome says what follows if too little reaches the stock.
func (s *graphStock) outcome() string {
	if s.Demand != nil && s.Demand.MaxBacklog == Unlimited {
		return "; the backlog will grow without end"
	}
	return ""
}

func (s *graphStock) warnOfLine(l *problemList, need float64) {
	most, output := s.Make.lots().most(), s.Make.Output
	if !output.IsZero() {
		// A random line that only matches demand never makes up for a bad period.
		_, unplanned := output.Tail(most)
		if mean := output.Mean() - unplanned; fallsShort(mean, need) || !fallsShort(need, mean) && output.Min() < min(output.Max(), most) {
			l.add(s.at.child("make.output"), "the line cannot keep up: it makes %.4g a period on average, and demand needs %.4g%s", mean, need, s.outcome())
		}
	} else if fallsShort(float64(most), need) {
		l.add(s.at.child("make.maximum"), "the line cannot keep up: it makes at most %d a period, and demand needs %.4g%s", most, need, s.outcome())
	}
	// What is being made must fit, unless it is already owed.
	if lead := s.Make.LeadTime; lead > 1 && s.Capacity != Unlimited && s.feeds(false) == nil && (s.Demand == nil || s.Demand.MaxBacklog == 0) {
		s.warnOfCapacity(l, "line", float64(s.Capacity), float64(lead), need)
	}
}

func (s *graphStock) warnOfLinks(l *problemList, need float64, cycle int) {
	flow, quickest, room := 0.0, float64(MaxLeadTime), 0
	for _, link := range s.Supplies() {
		for phase := range cycle {
			if link.OrderPhases.Has(phase) {
				flow += float64(link.lots().most()) / float64(cycle)
			}
		}
		lead := float64(link.LeadTime)
		if link.RandomLeadTime != nil {
			lead = link.RandomLeadTime.Mean()
		}
		quickest, room = min(quickest, lead), max(room, s.mostRoom(link, cycle))
	}
	if fallsShort(flow, need) {
		l.add(s.at.child("supply"), "the supply cannot keep up: its largest orders bring %.4g a period, and demand needs %.4g%s", flow, need, s.outcome())
	}
	if s.Capacity != Unlimited {
		s.warnOfCapacity(l, "link", float64(room), quickest, need)
	}
}

// warnOfCapacity warns unless all the orders of one lead time fit in room at once.
func (s *graphStock) warnOfCapacity(l *problemList, source string, room, lead, need float64) {
	if fallsShort(room, need*lead) {
		l.add(s.at.child("capacity"), "the %s cannot keep up: a capacity of %d with a lead time of %.4g lets %.4g a period through, and demand needs %.4g%s",
			source, s.Capacity, lead, room/lead, need, s.outcome())
	}
}

func (s *graphStock) warnOfCosts(l *problemList) {
	links, d := s.feeds(false) != nil, s.Demand
	waits := d != nil && d.MaxBacklog > 0
	if d != nil {
		loses := d.MaxBacklog != Unlimited
		if d.FillRate == 0 && s.ShortageCost == 0 && (!loses || d.LostSaleCost == 0) && (!waits || s.BackorderCost == 0) {
			l.add(s.at.child("demand"), "unmet demand costs nothing, so the best policy serves no customer")
		}
		if !loses && d.LostSaleCost > 0 {
			l.add(s.at.child("demand.lost_sale_cost"), "it is never charged, since customers always wait")
		}
	}
	if !links && !waits && s.BackorderCost > 0 {
		l.add(s.at.child("backorder_cost"), "it is never charged: only links, and customers with a max_backlog, wait for a stock")
	}
	if !links && d == nil && s.ShortageCost > 0 {
		l.add(s.at.child("shortage_cost"), "it is never charged to a stock that feeds lines")
	}
	if s.Capacity == Unlimited && s.HoldingCost == 0 {
		l.add(s.at.child("holding_cost"), "with neither a holding cost nor a capacity, nothing keeps the stock from growing")
	}
	supplies := s.Supplies()
	for k, link := range supplies {
		if link.RandomLeadTime == nil && link.transit() == 0 && link.TransitCost > 0 {
			l.add(s.at.child("supply").link(k, len(supplies)).child("transit_cost"), "it is never charged, since the transit time is 0")
		}
	}
}

// warnOfOrderCosts warns of the links leaving source whose order cost a policy
// can evade, because it is free to owe them.
func (g *stockGraph) warnOfOrderCosts(l *problemList, source graphStock) {
	if source.BackorderCost > 0 || source.ShortageCost > 0 {
		return
	}
	for _, u := range source.users {
		links := g.stocks[u.stock].Supplies()
		for k, link := range links {
			if link.From == source.site && link.OrderCost > 0 && link.DeliveryCost == 0 {
				l.add(g.stocks[u.stock].at.child("supply").link(k, len(links)).child("order_cost"),
					"a policy can evade it, by ordering in bulk and having the order shipped bit by bit; for a cost of each shipment, use delivery_cost")
			}
		}
	}
}
