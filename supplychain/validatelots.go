package supplychain

import "github.com/longrun/longrun/internal/textfile"

// A lotSizes holds the rules on the size of an order or a plan, as they were given.
type lotSizes struct{ multiple, minimum, maximum int }

func (s *Supply) lots() lotSizes { return lotSizes{s.Multiple, s.Minimum, s.Maximum} }
func (l *Line) lots() lotSizes   { return lotSizes{l.Multiple, l.Minimum, l.Maximum} }

// least returns the smallest lot that is not zero, whatever the maximum.
func (r lotSizes) least() int {
	step := max(r.multiple, 1)
	return (max(r.minimum, 1) + step - 1) / step * step
}

// most returns the largest lot.
func (r lotSizes) most() int {
	most := MaxQuantity
	if r.maximum > 0 {
		most = r.maximum
	}
	return most - most%max(r.multiple, 1)
}

// key returns the key that sets the smallest lot.
func (r lotSizes) key() string {
	if r.minimum > r.multiple {
		return "minimum"
	}
	return "multiple"
}

func (l *problemList) checkLotRule(at fieldPath, r lotSizes) {
	before := len(l.found)
	l.checkCount(at.child("multiple"), r.multiple, 0, MaxQuantity)
	l.checkCount(at.child("minimum"), r.minimum, 0, MaxQuantity)
	l.checkCount(at.child("maximum"), r.maximum, 0, MaxQuantity)
	if len(l.found) == before && !l.overflow && r.least() > r.most() {
		l.add(at.child("maximum"), "it allows no lot, as the smallest is %d; raise it, or lower the %s", r.least(), r.key())
	}
}

// checkLots checks that the smallest lot of each link and line can ever be chosen.
func (g *stockGraph) checkLots(l *problemList, cycle int) {
	for _, s := range g.stocks {
		links := s.Supplies()
		for k, link := range links {
			if r := link.lots(); r.least() > 1 && r.least() > s.mostRoom(link, cycle) {
				l.add(s.at.child("supply").link(k, len(links)).child(r.key()),
					"the smallest order, %d, never fits the capacity of %d; raise the capacity or leave it out", r.least(), s.Capacity)
			}
		}
		if s.Make != nil {
			s.checkSmallestPlan(l)
		}
		if s.feeds(false) != nil || s.Capacity == Unlimited {
			continue // what it owes does not count against its capacity
		}
		for _, u := range s.users {
			if r := g.stocks[u.stock].Make.lots(); r.least() > 1 && r.least() > s.Capacity/u.units {
				l.add(g.stocks[u.stock].at.child("make").child(r.key()), "the smallest plan, %d, needs more of %s than its capacity of %d; raise that capacity or leave it out",
					r.least(), textfile.Quote(s.Item), s.Capacity)
			}
		}
	}
}

// mostRoom returns the largest order over a link that the capacity ever allows.
func (s *graphStock) mostRoom(link *Supply, cycle int) int {
	if s.Capacity == Unlimited || s.Demand == nil {
		return s.Capacity
	}
	sold := 0 // for certain, before the order can arrive
	for phase := range cycle {
		if link.OrderPhases.Has(phase) {
			sold = max(sold, s.Demand.PerPeriod.InPhase(phase).Min())
		}
	}
	return s.Capacity + sold
}

func (s *graphStock) checkSmallestPlan(l *problemList) {
	r, output, backlog := s.Make.lots(), s.Make.Output, 0
	if s.Demand != nil {
		backlog = s.Demand.MaxBacklog
	}
	switch at := s.at.child("make").child(r.key()); {
	case r.least() == 1:
	case !output.IsZero() && r.least() > output.Max():
		l.add(at, "the smallest plan, %d, is more than the largest output, %d; lower it, or leave output out and give the line a lead_time", r.least(), output.Max())
	case s.feeds(false) == nil && r.least()-backlog > s.Capacity:
		l.add(at, "the smallest plan, %d, never fits the capacity of %d; raise the capacity or leave it out", r.least(), s.Capacity)
	}
}
