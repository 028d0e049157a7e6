package supplychain

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/longrun/longrun/supplychain/internal/period"
)

// A topology is a network with its stocks and routes numbered and tied together.
type topology struct {
	network Network
	nodes   []Node
	routes  []Route
	byName  map[[2]string]int

	grain       int
	needs       []need // by stock
	withTargets []int  // the stocks with a fill rate
}

// A Node is a stock with its place in the network.
type Node struct {
	Site string
	Stock

	// Source is the stock that ships to this one over its first link, or -1 if it
	// is made or comes from outside.
	Source int

	// LeadTime and TransitTime are those of the first link, or 0 for a made stock.
	LeadTime, TransitTime int

	// Routes lists the routes that lead to this stock, and Links those that leave it.
	// Where no stock has a second link, a route's number is that of the stock at its end.
	Routes, Links []int

	// Parts lists the stocks that this one is made from, and Lines those that
	// are made from it.
	Parts, Lines []Use

	// Flow and FlowSD are the mean and the standard deviation of the units that all
	// customers at and below the stock need of it in a period. A stock with several
	// links is taken to draw on them equally.
	Flow, FlowSD float64
}

// A Use ties a part to a product: one unit of the product takes Units of the part.
type Use struct {
	Stock int // the other of the two
	Units int
}

// Name returns "site/item".
func (n Node) Name() string { return n.Site + "/" + n.Item }

// A Route is a link or a line: what carries a stock's orders and its goods.
type Route struct {
	// Stock is where the route leads. Source is the stock that ships, or -1 for a
	// line or an outside supplier.
	Stock, Source int

	// Supply is nil for a line.
	Supply *Supply

	// Name is empty if the stock has no other route. Otherwise it is the link's own
	// name, or else its place in the stock's list, from "1".
	Name string

	// LeadTime and TransitTime are the largest, if the lead time is random. A line
	// has no transit time.
	LeadTime, TransitTime    int
	MeanLeadTime, LeadTimeSD float64

	lots period.Lots
}

// Round raises a positive request to the next quantity that the route allows, or
// lowers it to the last one that fits in limit.
func (r *Route) Round(wanted, limit int) int { return r.lots.Round(wanted, limit) }

func newTopology(network Network) *topology {
	t := &topology{network: network, byName: map[[2]string]int{}}
	for _, site := range network.Sites {
		for _, s := range site.Stocks {
			t.byName[[2]string{site.Name, s.Item}] = len(t.nodes)
			t.nodes = append(t.nodes, Node{Site: site.Name, Stock: s, Source: -1})
		}
	}
	t.routes = make([]Route, len(t.nodes))
	for i := range t.nodes {
		if t.nodes[i].Make != nil {
			t.connectLine(i)
		} else {
			t.connectLinks(i)
		}
	}
	for r, route := range t.routes {
		t.nodes[route.Stock].Routes = append(t.nodes[route.Stock].Routes, r)
		if route.Source >= 0 {
			t.nodes[route.Source].Links = append(t.nodes[route.Source].Links, r)
		}
	}
	return t
}

func (t *topology) connectLine(i int) {
	n := &t.nodes[i]
	for item, units := range n.Make.Parts {
		part := t.byName[[2]string{n.Site, item}]
		n.Parts = append(n.Parts, Use{part, units})
		t.nodes[part].Lines = append(t.nodes[part].Lines, Use{i, units})
	}
	slices.SortFunc(n.Parts, func(a, b Use) int { return a.Stock - b.Stock })
	lead, lots := max(n.Make.LeadTime, 1), period.Lots{Multiple: n.Make.Multiple, Minimum: n.Make.Minimum, Maximum: n.Make.Maximum}
	t.routes[i] = Route{Stock: i, Source: -1, LeadTime: lead, MeanLeadTime: float64(lead), lots: lots.Normal()}
}

func (t *topology) connectLinks(i int) {
	n := &t.nodes[i]
	links := n.Supplies()
	for k, link := range links {
		route := Route{
			Stock: i, Source: -1, Supply: link, LeadTime: link.LeadTime, TransitTime: link.transit(), MeanLeadTime: float64(link.LeadTime),
			lots: period.Lots{Multiple: link.Multiple, Minimum: link.Minimum, Maximum: link.Maximum}.Normal(),
		}
		if lead := link.RandomLeadTime; lead != nil {
			route.LeadTime, route.TransitTime, route.MeanLeadTime, route.LeadTimeSD = lead.Max(), lead.Max(), lead.Mean(), lead.SD()
		}
		if link.From != "" {
			route.Source = t.byName[[2]string{link.From, n.Item}]
		}
		if len(links) > 1 {
			route.Name = cmp.Or(link.Name, strconv.Itoa(k+1))
		}
		if k > 0 {
			t.routes = append(t.routes, route)
			continue
		}
		t.routes[i], n.Source, n.LeadTime, n.TransitTime = route, route.Source, route.LeadTime, route.TransitTime
	}
}

// routeName returns the name of a route's stock, and its own if it has one.
func (t *topology) routeName(r int) string {
	route := &t.routes[r]
	if route.Name == "" {
		return t.nodes[route.Stock].Name()
	}
	return t.nodes[route.Stock].Name() + " via " + route.Name
}
