package supplychain

import (
	"slices"
	"sync"
)

// A Model is a [Network] as a Markov decision process over [State] and
// [Action]. It offers every optional interface of package mdp but SemiMarkov
// and Featured, and is safe for concurrent use.
//
// Stocks are numbered from 0 in the order in which the network lists them.
type Model struct {
	network Network
	nodes   []Node
	stocks  []stock
	byName  map[[2]string]int

	// downstreamFirst lists each stock after all that it feeds.
	downstreamFirst []int
	wiring          wiring
	stages          []stage
	moves           []move
	random          []int // stocks with a line or with customers

	states, actions packing
	benches         sync.Pool

	split func() *split
}

// A Node is a stock with its place in the network.
type Node struct {
	Site string
	Stock

	// Source is the stock that ships to this one, or -1 if it is made or comes
	// from outside.
	Source int

	// LeadTime and TransitTime are those of the supply, or 0 for a made stock.
	LeadTime, TransitTime int

	// Links lists the stocks that this one ships to.
	Links []int

	// Parts lists the stocks that this one is made from, and Lines those that
	// are made from it.
	Parts, Lines []Use
}

// A Use ties a part to a product: one unit of the product takes Units of the part.
type Use struct {
	Stock int // the other of the two
	Units int
}

// Name returns "site/item".
func (n Node) Name() string { return n.Site + "/" + n.Item }

// New checks a network and returns its model. The error lists every problem.
func New(network Network) (*Model, error) {
	if err := network.Validate(); err != nil {
		return nil, err
	}
	return build(network.clone()), nil
}

// build returns the model of a valid network.
func build(network Network) *Model {
	m := &Model{network: network, byName: map[[2]string]int{}}
	for _, site := range network.Sites {
		for _, s := range site.Stocks {
			m.byName[[2]string{site.Name, s.Item}] = len(m.nodes)
			m.nodes = append(m.nodes, Node{Site: site.Name, Stock: s, Source: -1})
		}
	}
	for i := range m.nodes {
		m.connect(i)
	}
	m.layOut()
	m.planStages()
	m.wire()
	m.planMoves()
	m.benches.New = func() any { return m.newBench() }
	m.split = sync.OnceValue(m.findParts)
	return m
}

// connect ties stock i to the stocks that supply it.
func (m *Model) connect(i int) {
	n := &m.nodes[i]
	if n.Make != nil {
		for item, units := range n.Make.Parts {
			part := m.byName[[2]string{n.Site, item}]
			n.Parts = append(n.Parts, Use{part, units})
			m.nodes[part].Lines = append(m.nodes[part].Lines, Use{i, units})
		}
		slices.SortFunc(n.Parts, func(a, b Use) int { return a.Stock - b.Stock })
		return
	}
	n.LeadTime, n.TransitTime = n.Supply.LeadTime, n.Supply.transit()
	if n.Supply.From != "" {
		n.Source = m.byName[[2]string{n.Supply.From, n.Item}]
		m.nodes[n.Source].Links = append(m.nodes[n.Source].Links, i)
	}
}

// Network returns a copy of the network that m was made from.
func (m *Model) Network() Network { return m.network.clone() }

// Nodes returns the stocks by number. The caller must not change them.
func (m *Model) Nodes() []Node { return m.nodes }

// Find returns the number of the stock of an item at a site.
func (m *Model) Find(site, item string) (stock int, ok bool) {
	stock, ok = m.byName[[2]string{site, item}]
	return stock, ok
}

// Start returns the empty network, with nothing on hand, owed or on order. It
// is the zero State.
func (m *Model) Start() State { return State{} }
