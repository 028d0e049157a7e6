package sheets

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/longrun/longrun/supplychain"
)

// A pipeline gathers the open orders of one route. A model keeps them by age, and
// a stock system by due date or as a total.
type pipeline struct {
	*supplychain.Route
	supplychain.Holding

	undated                      int // listed orders with no date
	statedTotal, statedInTransit int // the stock list's own figures
	onHand                       int // open orders that had to be counted in the level
}

func (p *pipeline) name() string {
	if p.Name != "" {
		return fmt.Sprintf("%s/%s (%s)", p.Site, p.Item, p.Name)
	}
	return p.Site + "/" + p.Item
}

// total returns the units that have a place in the state.
func (p *pipeline) total() int64 {
	total := int64(p.Owed) + int64(p.onHand)
	for _, units := range slices.Concat(p.Orders, p.Shipments) {
		total += int64(units)
	}
	return total
}

func (p *pipeline) isEmpty() bool { return p.total() == 0 }

// addAged enters units by their age. Too great an age is left for the model to refuse.
func (p *pipeline) addAged(c agedColumn, units int) error {
	if c.ago == 0 {
		return errors.New("periods count from 1, which is the last one")
	}
	list := &p.Orders
	if c.shipped {
		list = &p.Shipments
	}
	*list = append(*list, make([]int, max(c.ago-len(*list), 0))...)
	return addUnits(&(*list)[c.ago-1], units)
}

// usualLeadTime is the lead time that due dates are planned with.
func (p *pipeline) usualLeadTime() int {
	return min(p.LeadTime, max(int(math.Round(p.MeanLeadTime)), 2))
}

// aged returns the place of an order of the given age, from 1 to one less than the
// lead time, that is shipped when due. Any other age gives what the source owes, or
// nil for a route with no source.
func (p *pipeline) aged(age int) *int {
	switch delay := p.LeadTime - p.TransitTime; {
	case age < 1 && p.Source < 0:
		return nil
	case p.Source < 0 || age >= 1 && age < delay:
		return &p.Orders[age-1]
	case age > delay:
		return &p.Shipments[age-delay-1]
	}
	return &p.Owed
}

// addDue enters an order that is due in some periods.
func (s *stocktake) addDue(p *pipeline, periods, units int) error {
	// An order of age 0 is today's, which is not open yet. But a source that ships
	// at once may still owe an old one, which takes as long.
	age, youngest, oldest := p.usualLeadTime()-periods, min(1, p.LeadTime-1), p.LeadTime-1
	if p.Source >= 0 && p.TransitTime == p.LeadTime {
		youngest = 0
	}
	if p.Source >= 0 && p.TransitTime == 0 {
		oldest = p.LeadTime
	}
	switch {
	case periods < 0:
		s.notes.add("overdue orders count as the next to arrive for", p.name())
		age = oldest
	case periods == 0:
		s.notes.add("orders that are due today count as the next to arrive for", p.name())
		age = oldest
	case age < 0:
		s.warnings.add("orders that are due after more than the lead time count as arriving within it for", p.name())
	case age < youngest:
		s.notes.add("orders that are a whole lead time away count as placed in the last period for", p.name())
	}
	age = max(age, youngest)
	return s.place(p, p.aged(age), units)
}

// place adds units to a place in the pipeline. A lead time of 1 has none, and all
// that is on its way arrives before the next decision, so it counts as on hand.
func (s *stocktake) place(p *pipeline, place *int, units int) error {
	if place != nil {
		return addUnits(place, units)
	}
	s.notes.add("open orders count as on hand, since they arrive within one period, for", p.name())
	return errors.Join(addUnits(&p.onHand, units), addUnits(&s.stocks[p.Stock].level, units))
}

// spreadTotals places the units that have neither an age nor a date. A stock
// list's total serves only as a check where the orders are given one by one.
func (s *stocktake) spreadTotals(p *pipeline) error {
	if detailed := p.total() + int64(p.undated); s.listed || detailed > int64(p.Owed) {
		if stated := int64(p.statedTotal); stated > 0 && stated != detailed && stated+int64(p.statedInTransit) != detailed || stated == 0 && int64(p.statedInTransit) > detailed {
			s.warnings.add("the total on order is passed over, and differs from the orders that are listed, for", fmt.Sprintf("%s (%d against %d)", p.name(), stated+int64(p.statedInTransit), detailed))
		}
		return s.spread(p, p.undated, false)
	}
	if p.statedTotal > 0 && (p.statedInTransit > 0 || p.Owed > 0) {
		s.notes.add("the total on order counts besides what is in transit or owed for", p.name())
	}
	return errors.Join(s.spread(p, p.statedTotal, false), s.spread(p, p.statedInTransit, true))
}

// spread divides units evenly among the ages that they could have, as far as the
// route's order days and its multiple allow.
func (s *stocktake) spread(p *pipeline, units int, shipped bool) error {
	if units == 0 {
		return nil
	}
	youngest, cycle := 1, s.model.Cycle()
	if delay := p.LeadTime - p.TransitTime; shipped && (p.Source >= 0 || p.TransitTime > 1) {
		youngest = delay + 1
	}
	var ages, orderDays []int
	for age := youngest; age < p.usualLeadTime(); age++ {
		if ages = append(ages, age); p.Supply == nil || p.Supply.OrderPhases.Has(((s.phase-age)%cycle+cycle)%cycle) {
			orderDays = append(orderDays, age)
		}
	}
	if orderDays != nil {
		ages = orderDays
	}
	if ages == nil {
		if shipped || p.Source < 0 {
			return s.place(p, nil, units)
		}
		s.notes.add("the total on order counts as owed by the supplying site for", p.name())
		return addUnits(&p.Owed, units)
	}
	s.notes.add("a total on order is spread evenly over the lead time for", p.name())
	lot := 1
	if p.Supply != nil && p.Supply.Multiple > 0 && units%p.Supply.Multiple == 0 {
		lot = p.Supply.Multiple
	}
	// Lots are rounded to the nearest, so that a single one lands in the middle.
	lots, n := int64(units/lot), int64(len(ages))
	upTo := func(k int) int { return lot * int((2*lots*int64(k)+n)/(2*n)) }
	for k, age := range ages {
		if err := addUnits(p.aged(age), upTo(k+1)-upTo(k)); err != nil {
			return err
		}
	}
	return nil
}
