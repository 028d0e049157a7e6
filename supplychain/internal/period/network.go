// Package period states the rules of one period of a supply network: the layout of
// a state, what is feasible, what a period costs, how goods flow and what is left to
// chance. Simulation, enumeration, staged decisions and the editor all go through
// it, and nothing else knows the layout.
//
// A period takes four steps on a [Period]:
//
//  1. Open works out what each stock may order (position.go).
//  2. Commit books the orders and shipments, and checks them (decision.go).
//  3. Cost charges each stock (cost.go), and Advance moves the pipelines on (flow.go).
//  4. Draw samples output, late arrivals and demand (chance.go), or Outcomes lists
//     them (outcomes.go).
package period

import (
	"math"

	"github.com/longrun/longrun/supplychain/internal/dist"
)

const (
	// NoLimit is a capacity, backlog or largest order that sets no limit. Adding a
	// quantity to it cannot overflow.
	NoLimit = math.MaxInt / 2

	// MaxCount bounds any order, and any number in a state that comes from outside,
	// far below where sums of them could overflow.
	MaxCount = min(1_000_000_000_000, NoLimit)
)

// A Network is a supply network in the form that the rules use. Fill in the
// exported fields and call Compile; it must not change afterwards.
type Network struct {
	Stocks []Stock

	// Routes holds each stock's line or first link under the stock's own number,
	// and then the further links.
	Routes []Route

	Cycle int

	// DownstreamFirst lists each stock after all that it feeds. Compile sets it.
	DownstreamFirst []int

	layout
	stages []stage
	wiring wiring
	whole  scope
	single []scope // by stock
	random []int   // stocks with a line, a random lead time or customers
	factor *factor

	recalls []recall // by stage, and then for the draw; nil if states do not fit in bit fields
}

// A Stock is one item at one site.
type Stock struct {
	Capacity, MaxBacklog int
	Prices               Prices

	// Demand has a distribution for each phase, or one for all. It is nil if the
	// stock has no customers.
	Demand      []*dist.Dist
	Correlation float64

	// Usual is a capacity that would seldom bind. It only sizes the packed state.
	Usual int

	// Compile sets the rest. Routes lead to the stock, and Links and Lines from it.
	Routes, Links []int
	Lines         []Use

	// Instant says that the stock has customers and a link with no transit time.
	Instant bool

	made      bool
	uncertain bool // chance decides some of what arrives in time for the demand
	seasonal  int  // a mask for the phase: all ones, or 0 if one season serves for all
	seasons   []season
}

// Prices holds what a stock pays.
type Prices struct {
	Holding, Backorder, Shortage, LostSale float64

	// Unmet is for each unit of demand that is not met at once. Only the search for
	// a service target sets it.
	Unmet float64
}

// A season holds what is particular to a stock in one phase.
type season struct {
	demand, output *dist.Dist // either may be nil
	meanDemand     float64

	ceiling  int    // the capacity, plus the least demand for a stock on a link
	mostMade int    // the line's largest output
	outputs  []atom // the output, to average a cost over
}

// An atom is a value with its probability.
type atom struct {
	value int
	p     float64
}

// A Use ties a part to a product: one unit of the product takes Units of the part.
type Use struct{ Stock, Units int }

// A Kind says where a route's goods come from.
type Kind uint8

// The kinds.
const (
	Outside Kind = iota // a supplier who always ships in full
	Inner               // another stock
	Line                // parts at the same site
)

// A Route is a link or a line: the thing that carries orders and a pipeline.
type Route struct {
	Kind   Kind
	Stock  int
	Source int // -1 unless the route is Inner

	// Delay is the periods until an order falls due, and Transit those from then
	// until it arrives. A line's whole lead time is its delay.
	Delay, Transit int

	Lots Lots

	// Closed marks the phases in which the route may not order. It may be nil.
	Closed []bool

	// TransitCost is for each unit on the way, and OrderCost for each order or set-up.
	// UnitCost is for each unit shipped or made, and DeliveryCost for each shipment.
	TransitCost, OrderCost, UnitCost, DeliveryCost float64

	// ShipStep, if above 1, leaves only its multiples among the shipments that are listed.
	ShipStep int

	// Parts and Output belong to a line. Output has a distribution for each phase, or
	// one for all, and is nil if the line makes all that is planned.
	Parts  []Use
	Output []*dist.Dist

	// LeadTime is set if the lead time is random. Transit is then its largest value.
	LeadTime *dist.Dist

	places
	next      int  // the stock's next route, or -1
	dueAtOnce int  // 1 if the source owes an order as it is placed
	sentMoves int  // 1 if what is sent now pays for transit now
	ruled     bool // it has lots, or shares its stock's room
	late      *lateness
}

// DueAtOnce reports whether the route's source owes an order as it is placed.
func (r *Route) DueAtOnce() bool { return r.dueAtOnce == 1 }

// IsOpen reports whether the route may order in a phase.
func (r *Route) IsOpen(phase int) bool { return r.Closed == nil || !r.Closed[phase] }

// HasCustomers reports whether the stock meets demand.
func (s *Stock) HasCustomers() bool { return s.Demand != nil }

// DemandIn returns the demand in a phase, or nil.
func (s *Stock) DemandIn(phase int) *dist.Dist { return s.in(phase).demand }

func (s *Stock) in(phase int) *season { return &s.seasons[phase&s.seasonal] }
