package study

import (
	"slices"

	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/supplychain"
)

// A scope is the components that a solver works on, with the policy that the others
// follow. It lets a network of many products have each solved as suits it.
type scope struct {
	whole      *supplychain.Model
	components []int
	others     Policy
}

func (r *runner) everything() scope {
	s := scope{whole: r.Model, others: r.Baseline.Policy}
	for k := range r.Model.Components() {
		s.components = append(s.components, k)
	}
	return s
}

// divide returns the components that pass a test, and those that do not.
func (s scope) divide(test func(component int) bool) (pass, fail scope) {
	pass, fail = s, s
	pass.components = slices.DeleteFunc(slices.Clone(s.components), func(k int) bool { return !test(k) })
	fail.components = slices.DeleteFunc(slices.Clone(s.components), test)
	return pass, fail
}

// beside returns the scope with another policy for the other components.
func (s scope) beside(others Policy) scope {
	s.others = others
	return s
}

// share returns the share of the components that are in the scope.
func (s scope) share() float64 {
	return float64(len(s.components)) / float64(len(s.whole.Components()))
}

// narrow returns the model of the scope's components, and p for that model.
func (s scope) narrow(p Policy) (*supplychain.Model, Policy, error) {
	if s.share() == 1 {
		return s.whole, p, nil
	}
	components, policies := s.whole.Components(), split(s.whole, p)
	var kept []Policy
	inside := map[[2]string]bool{}
	for _, k := range s.components {
		kept = append(kept, policies[k])
		for _, n := range components[k].Nodes() {
			inside[[2]string{n.Site, n.Item}] = true
		}
	}
	network := s.whole.Network()
	for i, site := range network.Sites {
		network.Sites[i].Stocks = slices.DeleteFunc(site.Stocks, func(stock supplychain.Stock) bool { return !inside[[2]string{site.Name, stock.Item}] })
	}
	network.Sites = slices.DeleteFunc(network.Sites, func(site supplychain.Site) bool { return len(site.Stocks) == 0 })
	m, err := supplychain.New(network)
	if err != nil {
		return nil, nil, err
	}
	if len(kept) == 1 {
		return m, kept[0], nil
	}
	return m, mdp.Join(m, kept), nil
}

// widen returns the policy for the whole network that follows p, a policy for the
// narrowed model m, within the scope.
func (s scope) widen(m *supplychain.Model, p Policy) Policy {
	if s.share() == 1 {
		return p
	}
	policies := split(s.whole, s.others)
	for j, part := range split(m, p) {
		policies[s.components[j]] = part
	}
	return mdp.Join(s.whole, policies)
}

// split returns p's policy for each component.
func split(m *supplychain.Model, p Policy) []Policy {
	if len(m.Components()) == 1 {
		return []Policy{p}
	}
	return mdp.Split(m, p, m.Start())
}
