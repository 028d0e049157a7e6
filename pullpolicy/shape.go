package pullpolicy

import (
	"cmp"
	"slices"
	"sync"

	"github.com/longrun/longrun/supplychain"
)

// A shape is what all pull policies on one network need to know about it.
type shape struct {
	model  *supplychain.Model
	nodes  []supplychain.Node
	routes []route

	// feeds[i] lists the routes that take from stock i.
	feeds [][]use

	all    []int // every route
	firsts []int // the routes that need nothing

	// sole lists the routes that are their stock's only one, and several the routes
	// of each other stock, the fastest first.
	sole    []int
	several [][]int

	withLots []int // those of the sole routes that have lot rules

	contests []contest

	// phases is the network's cycle, or 1 if nothing depends on the phase.
	phases int

	flows func() []flow
}

// A route is a link or a line.
type route struct {
	supplychain.Route

	// link is its place among its stock's routes.
	link int

	// needs lists what one unit takes from other stocks.
	needs []supplychain.Use

	// dueAtOnce is 1 if the source owes an order as it is placed, and otherwise 0.
	dueAtOnce int

	// lot is the least order, and hasLots says that some larger ones are ruled out too.
	lot     int
	hasLots bool
}

// A use says that one unit on a route takes some units from a stock.
type use struct{ route, units int }

// A contest is a group of routes that draw on the same stocks: the links out of
// one stock, and lines that are tied together by shared parts.
type contest struct {
	index              int
	claimants, sources []int
	links, lines       []int // the claimants of each sort

	// simple says that there is one source, of which each unit claimed takes one.
	simple bool

	hasLots bool
}

func newShape(m *supplychain.Model) *shape {
	s := &shape{model: m, nodes: m.Nodes(), feeds: make([][]use, len(m.Nodes())), phases: 1}
	for r, given := range m.Routes() {
		route := s.newRoute(r, given)
		for _, need := range route.needs {
			s.feeds[need.Stock] = append(s.feeds[need.Stock], use{r, need.Units})
		}
		if len(route.needs) == 0 {
			s.firsts = append(s.firsts, r)
		}
		s.routes, s.all = append(s.routes, route), append(s.all, r)
	}
	for i, node := range s.nodes {
		if len(node.Routes) == 1 {
			if s.sole = append(s.sole, i); s.routes[i].hasLots {
				s.withLots = append(s.withLots, i)
			}
		} else {
			s.several = append(s.several, slices.SortedStableFunc(slices.Values(node.Routes), func(a, b int) int {
				return cmp.Compare(s.routes[a].MeanLeadTime, s.routes[b].MeanLeadTime)
			}))
		}
		if s.phases == 1 && s.seasonal(&node) {
			s.phases = m.Cycle()
		}
	}
	s.findContests()
	s.flows = sync.OnceValue(s.findFlows)
	return s
}

func (s *shape) newRoute(r int, given supplychain.Route) route {
	node := &s.nodes[given.Stock]
	route := route{Route: given, link: slices.Index(node.Routes, r), needs: node.Parts}
	var multiple, minimum int
	if given.Supply == nil {
		multiple, minimum = node.Make.Multiple, node.Make.Minimum
	} else {
		multiple, minimum = given.Supply.Multiple, given.Supply.Minimum
	}
	route.lot = max(multiple, minimum, 1)
	route.hasLots = route.lot > 1
	if given.Source >= 0 {
		route.needs = []supplychain.Use{{Stock: given.Source, Units: 1}}
		if given.LeadTime == given.TransitTime {
			route.dueAtOnce = 1
		}
	}
	return route
}

// seasonal reports whether anything about a stock depends on the phase.
func (s *shape) seasonal(node *supplychain.Node) bool {
	differs := func(d supplychain.Distribution, phase int) bool {
		a, b := d.InPhase(0), d.InPhase(phase)
		return a.Mean() != b.Mean() || a.SD() != b.SD()
	}
	for phase := range s.model.Cycle() {
		if node.Demand != nil && differs(node.Demand.PerPeriod, phase) || node.Make != nil && differs(node.Make.Output, phase) ||
			slices.ContainsFunc(node.Routes, func(r int) bool { return !s.routes[r].orders(phase) }) {
			return true
		}
	}
	return false
}

// orders reports whether the route may order in a phase.
func (r *route) orders(phase int) bool { return r.Supply == nil || r.Supply.OrderPhases.Has(phase) }

// orderPhases returns those of some phases in which the route may order.
func (r *route) orderPhases(phases int) []int {
	var list []int
	for phase := range phases {
		if r.orders(phase) || phases == 1 {
			list = append(list, phase)
		}
	}
	return list
}

func (s *shape) findContests() {
	isSource, isClaimant := make([]bool, len(s.nodes)), make([]bool, len(s.routes))
	for first := range s.nodes {
		if isSource[first] || len(s.feeds[first]) == 0 {
			continue
		}
		c := contest{index: len(s.contests), sources: []int{first}, simple: true}
		isSource[first] = true
		for next := 0; next < len(c.sources); next++ {
			for _, user := range s.feeds[c.sources[next]] {
				if isClaimant[user.route] {
					continue
				}
				route := &s.routes[user.route]
				isClaimant[user.route], c.claimants = true, append(c.claimants, user.route)
				c.hasLots = c.hasLots || route.hasLots
				c.simple = c.simple && len(route.needs) == 1 && user.units == 1
				for _, need := range route.needs {
					if !isSource[need.Stock] {
						isSource[need.Stock], c.sources = true, append(c.sources, need.Stock)
					}
				}
			}
		}
		slices.Sort(c.claimants)
		for _, r := range c.claimants {
			if s.routes[r].Supply == nil {
				c.lines = append(c.lines, r)
			} else {
				c.links = append(c.links, r)
			}
		}
		s.contests = append(s.contests, c)
	}
}

// divides reports whether anything is ever divided among several claims.
func (s *shape) divides() bool {
	return slices.ContainsFunc(s.contests, func(c contest) bool { return len(c.claimants) > 1 })
}

// under returns the routes to which a control applies.
func (s *shape) under(c control) []int {
	if c == byCap {
		return s.firsts
	}
	return s.all
}

// placesOf returns the numbers here of the routes of one of the components. Those of
// its stocks come first.
func (s *shape) placesOf(component *shape) []int {
	places := make([]int, len(component.routes))
	for r, route := range component.routes {
		node := &component.nodes[route.Stock]
		i, _ := s.model.Find(node.Site, node.Item)
		places[r] = s.nodes[i].Routes[route.link]
	}
	return places
}
