package main

import (
	"iter"
	"math/rand/v2"
	"slices"

	"github.com/longrun/longrun/pullpolicy"
	"github.com/longrun/longrun/supplychain"
)

type (
	state  = supplychain.State
	action = supplychain.Action
)

// shipping is a network in which a pull policy does the ordering. What is left to
// decide is every shipment, and how much of what they ask for is made by lines
// that share a part. Stock may be held back.
//
// It wraps the network instead of embedding it, because the network's other
// optional interfaces would offer a solver all the actions again.
type shipping struct {
	network  *supplychain.Model
	ordering *pullpolicy.Policy
}

// divides reports whether several links or lines draw on a stock.
func divides(n supplychain.Node) bool { return len(n.Links)+len(n.Lines) > 1 }

func (m shipping) Actions(s state) iter.Seq[action] {
	return func(yield func(action) bool) {
		d := m.network.Decision(m.ordering.Action(s))
		position, asks := m.network.Position(s), m.ordering.Asks(s)
		nodes, routes := m.network.Nodes(), m.network.Routes()
		shared := func(part supplychain.Use) bool { return divides(nodes[part.Stock]) }

		// left holds what each stock has not yet given out.
		left := make([]int, len(nodes))
		for i := range left {
			left[i] = max(position.Level(i), 0)
		}
		var decide func(i int) bool
		decide = func(i int) bool {
			if i == len(routes) {
				a, err := m.network.Action(s, d)
				return err != nil || yield(a)
			}
			route := &routes[i]
			quantity, most, needs := &d.Order[i], asks[i], nodes[route.Stock].Parts
			switch {
			case route.Source >= 0:
				quantity, most, needs = &d.Ship[i], position.Owed(i), []supplychain.Use{{Stock: route.Source, Units: 1}}
				if route.LeadTime == route.TransitTime {
					most += d.Order[i]
				}
			case !slices.ContainsFunc(needs, shared):
				return decide(i + 1)
			}
			for _, need := range needs {
				most = min(most, left[need.Stock]/need.Units)
			}
			take := func(units int) {
				for _, need := range needs {
					left[need.Stock] -= units * need.Units
				}
			}
			for units := most; units >= 0; units-- {
				*quantity = units
				take(units)
				if !decide(i + 1) {
					return false
				}
				take(-units)
			}
			return true
		}
		decide(0)
	}
}

func (m shipping) Cost(s state, a action) float64 { return m.network.Cost(s, a) }
func (m shipping) After(s state, a action) state  { return m.network.After(s, a) }

func (m shipping) Sample(s state, a action, rng *rand.Rand) state {
	return m.network.Sample(s, a, rng)
}

func (m shipping) Transitions(s state, a action) iter.Seq2[state, float64] {
	return m.network.Transitions(s, a)
}
