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

	// values holds each control's number by stock, Unlimited where it has none.
	values [controls][]int

	actions mdp.Policy[supplychain.State, supplychain.Action]
}

// New returns the policy with the given parameters. The error lists every problem.
func New(m *supplychain.Model, parameters Parameters) (*Policy, error) {
	if err := checkKind(m, parameters.Kind); err != nil {
		return nil, err
	}
	s, kind := newShape(m), parameters.Kind
	values := s.unlimited()
	var problems []error
	for c := range controls {
		given, stocks := *parameters.list(c), s.under(c)
		if !kind.uses(c) {
			stocks = nil
		}
		if len(given) != len(stocks) {
			field := [controls]string{"Cards", "Levels", "Caps", "Min", "Max"}[c]
			problems = append(problems, fmt.Errorf("pullpolicy: %s has %d entries; %s on this network takes %d", field, len(given), kind, len(stocks)))
			continue
		}
		least := c.least()
		for k, i := range stocks {
			if values[c][i] = given[k]; given[k] < least || given[k] > Unlimited {
				problems = append(problems, stockError(s.nodes[i].Site, s.nodes[i].Item, "%v is %d; it must be from %d to %d", c, given[k], least, Unlimited))
			}
		}
	}
	if n := len(parameters.Priorities); n != 0 && n != len(s.nodes) {
		problems = append(problems, fmt.Errorf("pullpolicy: Priorities has %d entries for %d stocks", n, len(s.nodes)))
	}
	if problems != nil {
		return nil, errors.Join(problems...)
	}
	return newPolicy(kind, newSharing(s, parameters.Allocation, slices.Clone(parameters.Priorities)), values), nil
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

func stockError(site, item, format string, args ...any) error {
	return fmt.Errorf("pullpolicy: site %q, item %q: %s", site, item, fmt.Sprintf(format, args...))
}

func (s *shape) unlimited() (values [controls][]int) {
	for c := range values {
		values[c] = slices.Repeat([]int{Unlimited}, len(s.nodes))
	}
	return values
}

func newPolicy(kind Kind, sharing *sharing, values [controls][]int) *Policy {
	p := &Policy{kind: kind, sharing: sharing, values: values}
	p.actions = sharing.model.Policy(p)
	return p
}

// Kind returns the policy's kind.
func (p *Policy) Kind() Kind { return p.kind }

// Parameters returns a copy of the policy's parameters.
func (p *Policy) Parameters() Parameters {
	parameters := Parameters{Kind: p.kind, Allocation: p.sharing.rule, Priorities: slices.Clone(p.sharing.priorities)}
	for c := range controls {
		if p.kind.uses(c) {
			*parameters.list(c) = pick(p.values[c], p.sharing.under(c))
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
// before anything scarce is divided.
func (p *Policy) Asks(s supplychain.State) []int {
	asks := make([]int, len(p.sharing.nodes))
	newDecider(p).ask(p.sharing.model.Position(s), asks)
	return asks
}

// Parts returns the policy of each of the network's components. Each is a *Policy.
func (p *Policy) Parts() []mdp.Policy[supplychain.State, supplychain.Action] {
	var parts []mdp.Policy[supplychain.State, supplychain.Action]
	for _, component := range p.sharing.model.Components() {
		parts = append(parts, p.within(newShape(component)))
	}
	return parts
}

// within returns what p does in one of the components.
func (p *Policy) within(component *shape) *Policy {
	places := p.sharing.placesOf(component)
	var values [controls][]int
	for c := range values {
		values[c] = pick(p.values[c], places)
	}
	return newPolicy(p.kind, newSharing(component, p.sharing.rule, pick(p.sharing.priorities, places)), values)
}

// pick returns the entries at some places of a list, or nil if the list is nil.
func pick(list, places []int) []int {
	if list == nil {
		return nil
	}
	picked := make([]int, len(places))
	for k, i := range places {
		picked[k] = list[i]
	}
	return picked
}
