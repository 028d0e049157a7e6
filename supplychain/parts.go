package supplychain

import (
	"fmt"
	"slices"

	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/supplychain/internal/period"
)

// A split is a model's independent components.
type split struct {
	models []*Model

	routes     [][]int // each one's routes, by their numbers in the whole
	embeddings []period.Embedding
}

// Components returns the groups of stocks that never interact, such as products
// that share no part, as models of their own. Their optimal gains add up to
// m's. They keep m's order of stocks, and a connected network's only one is m.
func (m *Model) Components() []*Model { return slices.Clone(m.split().models) }

// Parts returns the [Model.Components].
func (m *Model) Parts() []mdp.Model[State, Action] {
	var parts []mdp.Model[State, Action]
	for _, component := range m.split().models {
		parts = append(parts, component)
	}
	return parts
}

func (m *Model) findParts() *split {
	if m.original != nil {
		return m.varyParts()
	}
	sp, groups := &split{}, m.groups()
	for k, group := range groups {
		component, routes := m, slices.Clone(group)
		if len(groups) > 1 {
			component = build(m.subnetwork(group, fmt.Sprintf("%s/%d", m.network.Name, k+1)))
		}
		for _, i := range group {
			routes = append(routes, m.nodes[i].Routes[1:]...)
		}
		sp.models, sp.routes = append(sp.models, component), append(sp.routes, routes)
		sp.embeddings = append(sp.embeddings, m.rules.Embed(component.rules, routes))
	}
	return sp
}

// varyParts gives the original's components m's prices and limits.
func (m *Model) varyParts() *split {
	sp := *m.original.split()
	if sp.models = slices.Clone(sp.models); len(sp.models) == 1 {
		sp.models[0] = m
		return &sp
	}
	for k, routes := range sp.routes {
		sp.models[k] = sp.models[k].vary(func(rules *period.Network) {
			for inner, outer := range routes {
				rules.Routes[inner].Lots, rules.Routes[inner].ShipStep = m.rules.Routes[outer].Lots, m.rules.Routes[outer].ShipStep
				if inner < len(rules.Stocks) {
					s, whole := &rules.Stocks[inner], &m.rules.Stocks[outer]
					s.Capacity, s.MaxBacklog, s.Prices = whole.Capacity, whole.MaxBacklog, whole.Prices
				}
			}
		})
		sp.models[k].priced = m.priced
	}
	return &sp
}

// groups returns the stocks of each connected component, in order.
func (m *Model) groups() [][]int {
	var groups [][]int
	seen := make([]bool, len(m.nodes))
	for first := range m.nodes {
		var group []int
		add := func(i int) {
			if i >= 0 && !seen[i] {
				seen[i], group = true, append(group, i)
			}
		}
		add(first)
		for next := 0; next < len(group); next++ {
			n := &m.nodes[group[next]]
			for _, r := range slices.Concat(n.Routes, n.Links) {
				add(m.routes[r].Source)
				add(m.routes[r].Stock)
			}
			for _, use := range slices.Concat(n.Parts, n.Lines) {
				add(use.Stock)
			}
		}
		if group != nil {
			slices.Sort(group)
			groups = append(groups, group)
		}
	}
	return groups
}

func (m *Model) subnetwork(stocks []int, name string) Network {
	network := m.network
	network.Name, network.Sites = name, nil
	for k, i := range stocks {
		n := &m.nodes[i]
		if k == 0 || m.nodes[stocks[k-1]].Site != n.Site {
			network.Sites = append(network.Sites, Site{Name: n.Site})
		}
		site := &network.Sites[len(network.Sites)-1]
		site.Stocks = append(site.Stocks, n.Stock)
	}
	return network
}

// SplitState returns each component's state.
func (m *Model) SplitState(s State) []State {
	w, parts := m.workspace(), make([]State, len(m.split().models))
	defer w.release()
	w.Load(s.packed)
	m.eachPart(func(k int, e period.Embedding, part *workspace) {
		e.TakeState(part.Period, w.Period)
		parts[k] = part.state()
	})
	return parts
}

// JoinState returns the state that is made of one for each component. They share a
// clock: where their phases differ, the latest counts.
func (m *Model) JoinState(parts []State) State {
	w := m.workspace()
	defer w.release()
	w.Load(period.Packed{})
	m.eachPart(func(k int, e period.Embedding, part *workspace) {
		part.Load(parts[k].packed)
		e.GiveState(part.Period, w.Period)
	})
	return w.state()
}

// SplitAction returns each component's action.
func (m *Model) SplitAction(a Action) []Action {
	w, parts := m.workspace(), make([]Action, len(m.split().models))
	defer w.release()
	w.Propose(a.packed)
	m.eachPart(func(k int, e period.Embedding, part *workspace) {
		e.TakeAction(part.Period, w.Period)
		parts[k] = part.action()
	})
	return parts
}

// JoinAction returns the action that is made of one for each component.
func (m *Model) JoinAction(parts []Action) Action {
	w := m.workspace()
	defer w.release()
	m.eachPart(func(k int, e period.Embedding, part *workspace) {
		part.Propose(parts[k].packed)
		e.GiveAction(part.Period, w.Period)
	})
	return w.action()
}

// eachPart calls visit with a workspace of each component.
func (m *Model) eachPart(visit func(k int, e period.Embedding, part *workspace)) {
	sp := m.split()
	for k, component := range sp.models {
		part := component.workspace()
		visit(k, sp.embeddings[k], part)
		part.release()
	}
}
