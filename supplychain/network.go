package supplychain

import (
	"maps"
	"math"
	"slices"
)

// Unlimited is a Capacity or a MaxBacklog that sets no limit.
const Unlimited = math.MaxInt32

// unlimitedWord is how a file spells Unlimited.
const unlimitedWord = "unlimited"

// A Network describes a supply network. Its fields mirror the keys of a network
// file. [New] checks it and makes it a [Model].
type Network struct {
	Name  string `json:"name,omitempty"`
	Sites []Site `json:"sites"`

	// Cycle is the number of periods after which seasons and order days repeat.
	// Period n has phase n mod Cycle. Zero means 1.
	Cycle int `json:"cycle,omitempty"`

	// Currency and Period name the units of cost and time in reports, such as
	// "EUR" and "week". They play no part in the model.
	Currency string `json:"currency,omitempty"`
	Period   string `json:"period,omitempty"`
}

// phases returns the length of the cycle, with its default.
func (n Network) phases() int { return max(n.Cycle, 1) }

// A Site is a factory, a distribution centre, a shop or any other place that
// holds stock.
type Site struct {
	Name   string  `json:"name"`
	Stocks []Stock `json:"stocks"`
}

// A Stock is one item at one site. It has exactly one of Supply and Make. It may
// feed links besides either customers or lines.
type Stock struct {
	Item string `json:"item"`

	// Capacity bounds orders: net stock and all that is on order must fit in it.
	// It may be [Unlimited].
	Capacity int `json:"capacity"`

	// HoldingCost is paid per unit on hand and period.
	HoldingCost float64 `json:"holding_cost,omitempty"`

	// BackorderCost is paid per period for each unit that this stock owes.
	BackorderCost float64 `json:"backorder_cost,omitempty"`

	// ShortageCost is paid once in each period in which the stock is short.
	ShortageCost float64 `json:"shortage_cost,omitempty"`

	Supply *Supply `json:"supply,omitempty"`
	Make   *Line   `json:"make,omitempty"`
	Demand *Demand `json:"demand,omitempty"`
}

// A Supply is the link over which a stock is replenished.
type Supply struct {
	// From names the site that ships the same item. If it is empty, an outside
	// supplier does, always in full.
	From string `json:"from,omitempty"`

	// LeadTime is the number of periods from an order to its arrival, if it is
	// shipped when due.
	LeadTime int `json:"lead_time"`

	// TransitTime is the part of the lead time that the goods spend on the
	// way. Nil means all of it.
	TransitTime *int `json:"transit_time,omitempty"`

	// TransitCost is paid per unit on the way and period.
	TransitCost float64 `json:"transit_cost,omitempty"`

	// OrderCost is paid for each order that is not zero.
	OrderCost float64 `json:"order_cost,omitempty"`

	// UnitCost is paid for each unit shipped, and DeliveryCost for each shipment
	// that is not zero. An order from outside counts as a shipment.
	UnitCost     float64 `json:"unit_cost,omitempty"`
	DeliveryCost float64 `json:"delivery_cost,omitempty"`

	// An order is 0, or a multiple of Multiple from Minimum to Maximum. Zero
	// values set no rule.
	Multiple int `json:"multiple,omitempty"`
	Minimum  int `json:"minimum,omitempty"`
	Maximum  int `json:"maximum,omitempty"`

	// OrderPhases holds the phases in which the link may order. The zero value
	// allows all.
	OrderPhases Phases `json:"order_phases,omitzero"`

	// RandomLeadTime, if set, takes the place of LeadTime, which must then be 0.
	// Its values start from 1, and all of it is transit.
	RandomLeadTime *Distribution `json:"-"`

	// Name tells a stock's links apart.
	Name string `json:"name,omitempty"`

	// Or is another link to the same stock, with its own orders and shipments. A
	// file gives such links as a list.
	Or *Supply `json:"-"`
}

// Supplies returns the stock's links: its Supply, and each that follows by Or.
func (s Stock) Supplies() []*Supply {
	var links []*Supply
	for link := s.Supply; link != nil && len(links) <= limitLinks; link = link.Or {
		links = append(links, link)
	}
	return links
}

// transit returns the transit time, with its default.
func (s *Supply) transit() int {
	if s.TransitTime == nil {
		return s.LeadTime
	}
	return *s.TransitTime
}

// instant reports whether goods from another site arrive as they are shipped.
func (s *Supply) instant() bool { return s.From != "" && s.RandomLeadTime == nil && s.transit() == 0 }

// A Line makes one item from stocks at its own site.
type Line struct {
	// Parts gives the units of each item that go into one unit made.
	Parts map[string]int `json:"parts,omitempty"`

	// Output is the most that the line can make in a period. With the zero
	// Distribution, the line makes all that is planned.
	Output Distribution `json:"output,omitzero"`

	// LeadTime is the number of periods from using the parts until the units are
	// in the stock's level. Zero means 1.
	LeadTime int `json:"lead_time,omitempty"`

	// UnitCost is paid for each unit made, and SetupCost in each period for which
	// any are planned.
	UnitCost  float64 `json:"unit_cost,omitempty"`
	SetupCost float64 `json:"setup_cost,omitempty"`

	// A plan is 0, or a multiple of Multiple from Minimum to Maximum. Zero values
	// set no rule.
	Multiple int `json:"multiple,omitempty"`
	Minimum  int `json:"minimum,omitempty"`
	Maximum  int `json:"maximum,omitempty"`
}

// Demand describes a stock's customers.
type Demand struct {
	PerPeriod Distribution `json:"per_period"`

	// MaxBacklog is the most units that customers will wait for. Demand beyond
	// it is lost, so 0 means lost sales. It may be [Unlimited].
	MaxBacklog int `json:"max_backlog,omitempty"`

	// LostSaleCost is paid for each unit of demand that is lost.
	LostSaleCost float64 `json:"lost_sale_cost,omitempty"`

	// Correlation, from 0 to below 1, is how far this demand follows a common
	// normal factor that the whole network shares in each period.
	Correlation float64 `json:"correlation,omitempty"`

	// FillRate, if set, is a target: the least share of demand that is to be met
	// at once in the long run.
	FillRate float64 `json:"fill_rate,omitempty"`
}

// clone returns a copy that shares nothing that can be changed.
func (n Network) clone() Network {
	n.Sites = slices.Clone(n.Sites)
	for i := range n.Sites {
		stocks := slices.Clone(n.Sites[i].Stocks)
		n.Sites[i].Stocks = stocks
		for j := range stocks {
			s := &stocks[j]
			for link := &s.Supply; *link != nil; link = &(*link).Or {
				*link = copied(*link)
				(*link).TransitTime, (*link).RandomLeadTime = copied((*link).TransitTime), copied((*link).RandomLeadTime)
			}
			if s.Make, s.Demand = copied(s.Make), copied(s.Demand); s.Make != nil {
				s.Make.Parts = maps.Clone(s.Make.Parts)
			}
		}
	}
	return n
}

func copied[T any](p *T) *T {
	if p == nil {
		return nil
	}
	return new(*p)
}
