package supplychain

import (
	"maps"
	"slices"
	"strconv"

	"github.com/longrun/longrun/internal/textfile"
)

func (l *problemList) checkStock(at fieldPath, s Stock, cycle int) {
	if s.Item == "" {
		l.add(at.child("item"), "stock number %d of the site has no item", at.stock+1)
	} else {
		l.checkName(at.child("item"), s.Item)
	}
	l.checkLimit(at.child("capacity"), s.Capacity)
	l.checkCost(at.child("holding_cost"), s.HoldingCost)
	l.checkCost(at.child("backorder_cost"), s.BackorderCost)
	l.checkCost(at.child("shortage_cost"), s.ShortageCost)
	switch {
	case s.Supply == nil && s.Make == nil:
		l.add(at.child("supply"), "the stock has no source; give it supply or make")
	case s.Supply != nil && s.Make != nil:
		l.add(at.child("make"), "the stock has both supply and make; keep one, or make the item at a site of its own and list that site as a further supply")
	}
	l.checkLinks(at.child("supply"), s, cycle)
	if s.Make != nil {
		l.checkLine(at.child("make"), s.Make, cycle)
	}
	if s.Demand != nil {
		l.checkDemand(at.child("demand"), s.Demand, cycle)
	}
}

func (l *problemList) checkLinks(supply fieldPath, s Stock, cycle int) {
	links := s.Supplies()
	if len(links) > limitLinks {
		l.add(supply, "the stock has more than the limit of %d links", limitLinks)
		return
	}
	for k, link := range links {
		at := supply.link(k, len(links))
		if link.Name != "" {
			l.checkName(at.child("name"), link.Name)
			if slices.ContainsFunc(links[:k], func(earlier *Supply) bool { return earlier.Name == link.Name }) {
				l.add(at.child("name"), "an earlier link of the stock is also named %s", textfile.Quote(link.Name))
			}
			for other := range links {
				if links[other].Name == "" && link.Name == strconv.Itoa(other+1) {
					l.add(at.child("name"), "%q is what link %[1]s is called, as it has no name; choose another", link.Name)
				}
			}
		}
		l.checkCost(at.child("transit_cost"), link.TransitCost)
		l.checkCost(at.child("order_cost"), link.OrderCost)
		l.checkCost(at.child("unit_cost"), link.UnitCost)
		l.checkCost(at.child("delivery_cost"), link.DeliveryCost)
		l.checkLotRule(at, link.lots())
		l.checkOrderPhases(at.child("order_phases"), link.OrderPhases, cycle)
		if link.RandomLeadTime != nil {
			l.checkRandomLeadTime(at, link)
		} else {
			l.checkLeadTime(at, link, s)
		}
	}
}

// transitKey returns the path of the key that sets a link's transit time, where
// p is the link's.
func (p fieldPath) transitKey(link *Supply) fieldPath {
	if link.TransitTime == nil {
		return p.child("lead_time")
	}
	return p.child("transit_time")
}

func (l *problemList) checkLeadTime(at fieldPath, link *Supply, s Stock) {
	lead, transit := at.child("lead_time"), at.transitKey(link)
	l.checkCount(lead, link.LeadTime, 0, MaxLeadTime)
	switch {
	case link.From == "" && link.LeadTime == 0:
		l.add(lead, "an outside supplier needs a lead time of at least 1")
	case link.LeadTime < 0:
	case link.transit() < 0 || link.transit() > link.LeadTime:
		l.add(transit, "%d must be from 0 to the lead time, %d", link.transit(), link.LeadTime)
	case link.instant() && s.Demand == nil:
		l.add(transit, "a link between sites may have a transit time of 0 only if it ends at a stock with demand")
	case link.instant() && s.Supply.Or != nil:
		l.add(transit, "a link between sites may have a transit time of 0 only if it is the stock's one link; with 1, goods still meet the demand of the period in which they leave")
	}
}

func (l *problemList) checkRandomLeadTime(at fieldPath, link *Supply) {
	lead, d := at.child("lead_time"), *link.RandomLeadTime
	l.checkDistribution(lead, d)
	switch {
	case link.LeadTime != 0:
		l.add(lead, "the link has both a lead time of %d and a random one; keep one", link.LeadTime)
	case d.phases != nil:
		l.add(lead, "a lead time cannot differ by phase; list a link for each lead time, each with its order_phases")
	case d.Quantile(0) < 1:
		l.add(lead, "a random lead time must be at least 1, and this one can be 0; give it as a pmf, as samples, or as a binomial with a shift")
	case d.Max() > MaxLeadTime:
		l.add(lead, "a random lead time must be at most %d, and this one can be %d", MaxLeadTime, d.Max())
	}
	if link.TransitTime != nil {
		l.add(at.child("transit_time"), "all of a random lead time is transit; leave transit_time out")
	}
}

func (l *problemList) checkOrderPhases(at fieldPath, p Phases, cycle int) {
	if !p.listed {
		return
	}
	phases := p.list()
	switch outside := slices.IndexFunc(phases, func(phase int) bool { return phase < 0 || phase >= cycle }); {
	case len(phases) == 0:
		l.add(at, "the list is empty, so the link could never order; leave the key out to allow every phase")
	case outside >= 0 && cycle == 1:
		l.add(at, "there is no phase %d, as the network has no cycle; set one at the top, as in cycle: 7", phases[outside])
	case outside >= 0:
		l.add(at, "there is no phase %d; a cycle of %d has phases 0 to %d", phases[outside], cycle, cycle-1)
	}
}

func (l *problemList) checkLine(at fieldPath, line *Line, cycle int) {
	for _, part := range slices.Sorted(maps.Keys(line.Parts)) {
		l.checkCount(at.child("parts").child(part), line.Parts[part], 1, MaxUnits)
	}
	if !line.Output.IsZero() {
		l.checkPhased(at.child("output"), line.Output, cycle)
	}
	if line.LeadTime != 0 {
		l.checkCount(at.child("lead_time"), line.LeadTime, 1, MaxLeadTime)
	}
	l.checkCost(at.child("unit_cost"), line.UnitCost)
	l.checkCost(at.child("setup_cost"), line.SetupCost)
	l.checkLotRule(at, line.lots())
}

func (l *problemList) checkDemand(at fieldPath, d *Demand, cycle int) {
	l.checkPhased(at.child("per_period"), d.PerPeriod, cycle)
	l.checkLimit(at.child("max_backlog"), d.MaxBacklog)
	l.checkCost(at.child("lost_sale_cost"), d.LostSaleCost)
	if !(d.Correlation >= 0 && d.Correlation < 1) {
		l.add(at.child("correlation"), "%v must be from 0 to below 1", d.Correlation)
	}
	switch target := at.child("fill_rate"); {
	case d.FillRate > 1 && d.FillRate <= 100:
		l.add(target, "%v must be from 0 to 1; for %[1]v%%, write %.10g", d.FillRate, d.FillRate/100)
	case !(d.FillRate >= 0 && d.FillRate <= 1):
		l.add(target, "%v must be from 0 to 1", d.FillRate)
	case d.FillRate == 1 && d.PerPeriod.endless():
		l.add(target, "no stock fills all of a demand that has no largest value; ask for less, such as 0.999")
	}
}

// checkPhased checks a distribution that may follow the cycle.
func (l *problemList) checkPhased(at fieldPath, d Distribution, cycle int) {
	l.checkDistribution(at, d)
	switch n := len(d.phases); {
	case n == 0 || n == cycle:
	case cycle == 1:
		l.add(at.child("by_phase"), "there are %d distributions, but the network has no cycle; set cycle: %[1]d at the top", n)
	default:
		l.add(at.child("by_phase"), "the cycle has %d phases, and the list gives %d; give one distribution for each", cycle, n)
	}
}
