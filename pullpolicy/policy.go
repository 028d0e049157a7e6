package pullpolicy

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/supplychain"
)

// Unlimited is a number of cards, a level or a cap that never holds an order back.
const Unlimited = math.MaxInt32

// Parameters describe a policy by lists in the network's order of stocks. A list
// that the kind does not use must be empty. A [Plan] says the same by site and item.
//
// If stocks have several links, the lists follow [supplychain.Model.Routes]: the
// further links come after the stocks. Under a cycle, a list may hold all its entries
// for phase 0, then all for phase 1, and so on. Neither applies to Priorities.
type Parameters struct {
	Kind Kind

	// Cards has an entry for each stock under kanban, hybrid and extended kanban.
	Cards []int

	// Levels has each stock's echelon level under base stock and extended kanban.
	Levels []int

	// Caps has an entry for each first stock under CONWIP and hybrid. A first
	// stock comes from outside, or is made from no parts.
	Caps []int

	// Allocation divides scarce stock and parts. Nil means [LargestClaim].
	Allocation Allocation

	// Priorities has an entry for each stock, for [FixedPriority]: the higher
	// is served first. By default stocks rank by what it costs when their
	// customers go short.
	Priorities []int

	// Min and Max have an entry for each stock under min-max.
	Min, Max []int

	// Grain is the number of units that the allocation rule hands out at a time.
	// Zero means 1. The tuner takes it from [supplychain.Model.Grain].
	Grain int
}

func (p *Parameters) list(c control) *[]int {
	return [controls]*[]int{&p.Cards, &p.Levels, &p.Caps, &p.Min, &p.Max}[c]
}

// A Policy is a pull policy for one network. Its action is feasible in every
// state. It is an [mdp.SeparablePolicy] and a [supplychain.Rule], and is safe for
// concurrent use.
type Policy struct {
	kind    Kind
	sharing *sharing
	values  tables
	actions mdp.Policy[supplychain.State, supplychain.Action]
}

// New returns the policy with the given parameters. The error lists every problem.
func New(m *supplychain.Model, parameters Parameters) (*Policy, error) {
	if err := checkKind(m, parameters.Kind); err != nil {
		return nil, err
	}
	s := newShape(m)
	values := s.unlimited(1)
	var problems []error
	for c := range controls {
		var err error
		if given := *parameters.list(c); len(given) > 0 || parameters.Kind.uses(c) {
			values[c], err = s.tableOf(parameters.Kind, c, given)
		}
		problems = append(problems, err)
	}
	if n := len(parameters.Priorities); n != 0 && n != len(s.nodes) {
		problems = append(problems, fmt.Errorf("pullpolicy: Priorities has %d entries for %d stocks", n, len(s.nodes)))
	}
	if grain := parameters.Grain; grain < 0 || grain > supplychain.MaxQuantity {
		problems = append(problems, fmt.Errorf("pullpolicy: the grain is %d; it must be from 1 to %d", grain, supplychain.MaxQuantity))
	}
	if err := errors.Join(problems...); err != nil {
		return nil, err
	}
	return newPolicy(parameters.Kind, newSharing(s, parameters.Allocation, slices.Clone(parameters.Priorities), parameters.Grain), values), nil
}

// tableOf checks one of the lists in [Parameters], and returns it as a table.
func (s *shape) tableOf(kind Kind, c control, given []int) (table, error) {
	routes, cycle := s.under(c), s.model.Cycle()
	if !kind.uses(c) {
		routes = nil
	}
	if len(given) != len(routes) && len(given) != cycle*len(routes) {
		field := [controls]string{"Cards", "Levels", "Caps", "Min", "Max"}[c]
		takes := fmt.Sprint(len(routes))
		if cycle > 1 && routes != nil {
			takes += fmt.Sprintf(", or %d by phase", cycle*len(routes))
		}
		return nil, fmt.Errorf("pullpolicy: %s has %d entries; %s on this network takes %s", field, len(given), kind, takes)
	}
	t := slices.Repeat(table{Unlimited}, len(given)/len(routes)*len(s.routes))
	var problems []error
	for k, value := range given {
		r := routes[k%len(routes)]
		if t[k/len(routes)*len(s.routes)+r] = value; value < c.least() || value > Unlimited {
			problems = append(problems, s.setting(r).errorf("%v is %d; it must be from %d to %d", c, value, c.least(), Unlimited))
		}
	}
	return t, errors.Join(problems...)
}

func checkKind(m *supplychain.Model, kind Kind) error {
	switch {
	case m == nil:
		return errors.New("pullpolicy: the model is nil")
	case !slices.Contains(Kinds(), kind):
		return fmt.Errorf("pullpolicy: unknown kind %q; the kinds are %v", kind, Kinds())
	}
	return nil
}

// newPolicy returns a policy that keeps the tables.
func newPolicy(kind Kind, sharing *sharing, values tables) *Policy {
	for c, t := range values {
		values[c] = sharing.compact(t)
	}
	p := &Policy{kind: kind, sharing: sharing, values: values}
	p.actions = sharing.model.Policy(p)
	return p
}

// as returns p as a policy of a kind of which it is a special case.
func (p *Policy) as(kind Kind) *Policy {
	general := &Policy{kind: kind, sharing: p.sharing, values: p.values}
	general.actions = p.sharing.model.Policy(general)
	return general
}

// Kind returns the policy's kind.
func (p *Policy) Kind() Kind { return p.kind }

// Parameters returns a copy of the policy's parameters.
func (p *Policy) Parameters() Parameters {
	s := p.sharing
	parameters := Parameters{Kind: p.kind, Allocation: s.rule, Priorities: slices.Clone(s.priorities), Grain: s.statedGrain()}
	for c := range controls {
		if p.kind.uses(c) {
			*parameters.list(c) = s.columns(p.values[c], s.under(c))
		}
	}
	return parameters
}

// Action returns the policy's action in s.
func (p *Policy) Action(s supplychain.State) supplychain.Action { return p.actions.Action(s) }

// Decider makes p a [supplychain.Rule].
func (p *Policy) Decider() func(*supplychain.Position, supplychain.Decision) {
	return newDecider(p).decide
}

// Asks returns what each stock asks to order or make in s, within its limit but
// before anything scarce is divided. It is indexed as [supplychain.Decision.Order] is.
func (p *Policy) Asks(s supplychain.State) []int {
	asks := make([]int, len(p.sharing.routes))
	newDecider(p).ask(p.sharing.model.Position(s), asks)
	return asks
}

// Parts returns the policy of each of the network's components. Each is a *Policy.
func (p *Policy) Parts() []mdp.Policy[supplychain.State, supplychain.Action] {
	var parts []mdp.Policy[supplychain.State, supplychain.Action]
	for _, component := range p.sharing.model.Components() {
		part := newShape(component)
		places := p.sharing.placesOf(part)
		parts = append(parts, newPolicy(p.kind, p.sharing.within(part, places), p.valuesAt(places)))
	}
	return parts
}

// valuesAt returns p's numbers for some routes.
func (p *Policy) valuesAt(routes []int) (values tables) {
	for c, t := range p.values {
		values[c] = p.sharing.columns(t, routes)
	}
	return values
}
