package pullpolicy

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/longrun/longrun/supplychain"
)

// A Plan is a policy's parameters by site and item: plain data, to put into
// practice or to keep as JSON.
type Plan struct {
	Kind Kind `json:"kind"`

	// Allocation is the allocation rule's name. Empty means [LargestClaim].
	Allocation string `json:"allocation,omitempty"`

	// Stocks may come in any order, and leave out stocks that have no number.
	Stocks []Setting `json:"stocks"`

	Grain int `json:"grain,omitempty"`
}

// A Setting is one stock's share of the [Parameters]. A number that the policy
// does not use is nil.
type Setting struct {
	Site string `json:"site"`
	Item string `json:"item"`

	Link  string `json:"link,omitempty"`
	Phase *int   `json:"phase,omitempty"`

	Cards    *int `json:"cards,omitempty"`
	Level    *int `json:"level,omitempty"`
	Cap      *int `json:"cap,omitempty"`
	Min      *int `json:"min,omitempty"`
	Max      *int `json:"max,omitempty"`
	Priority *int `json:"priority,omitempty"`
}

func (s *Setting) number(c control) **int {
	return [controls]**int{&s.Cards, &s.Level, &s.Cap, &s.Min, &s.Max}[c]
}

// Plan returns the policy's parameters for every stock, in the network's order.
func (p *Policy) Plan() Plan {
	s := p.sharing
	plan := Plan{Kind: p.kind, Allocation: s.rule.Name(), Stocks: make([]Setting, len(s.nodes))}
	for i, node := range s.nodes {
		plan.Stocks[i] = Setting{Site: node.Site, Item: node.Item}
		if s.priorities != nil {
			plan.Stocks[i].Priority = new(s.priorities[i])
		}
	}
	for c := range controls {
		if p.kind.uses(c) {
			for _, i := range s.under(c) {
				*plan.Stocks[i].number(c) = new(p.values[c][i])
			}
		}
	}
	return plan
}

// Policy returns the plan's policy on m. If the plan names an allocation rule
// that is not built in, the rule must be among own. The error lists every problem.
func (p Plan) Policy(m *supplychain.Model, own ...Allocation) (*Policy, error) {
	if err := checkKind(m, p.Kind); err != nil {
		return nil, err
	}
	parameters := Parameters{Kind: p.Kind}
	var problems []error
	if p.Allocation != "" {
		var err error
		parameters.Allocation, err = findAllocation(p.Allocation, own)
		problems = append(problems, err)
	}
	s := newShape(m)
	settings, seen := make([]Setting, len(s.nodes)), make([]bool, len(s.nodes))
	for _, setting := range p.Stocks {
		switch i, ok := m.Find(setting.Site, setting.Item); {
		case !ok:
			problems = append(problems, stockError(setting.Site, setting.Item, "the network has no such stock"))
		case seen[i]:
			problems = append(problems, stockError(setting.Site, setting.Item, "it is given twice"))
		default:
			settings[i], seen[i] = setting, true
		}
	}
	for i, node := range s.nodes {
		for c := range controls {
			_, applies := slices.BinarySearch(s.under(c), i)
			switch wanted, number := applies && p.Kind.uses(c), *settings[i].number(c); {
			case wanted && number == nil:
				problems = append(problems, stockError(node.Site, node.Item, "%s needs its %v", p.Kind, c))
			case wanted:
				*parameters.list(c) = append(*parameters.list(c), *number)
			case number != nil:
				problems = append(problems, stockError(node.Site, node.Item, "%s has no %v here", p.Kind, c))
			}
		}
		if priority := settings[i].Priority; priority != nil {
			if parameters.Priorities == nil {
				parameters.Priorities = make([]int, len(s.nodes))
			}
			parameters.Priorities[i] = *priority
		}
	}
	if err := errors.Join(problems...); err != nil {
		return nil, err
	}
	return New(m, parameters)
}

// String returns the plan as a table, with a row for each stock that has a number.
func (p Plan) String() string {
	header := []string{"site", "item"}
	numbers := func(s Setting) []*int { return []*int{s.Cards, s.Level, s.Cap, s.Min, s.Max, s.Priority} }
	var columns []int
	for k, name := range []string{"cards", "level", "cap", "min", "max", "priority"} {
		if slices.ContainsFunc(p.Stocks, func(s Setting) bool { return numbers(s)[k] != nil }) {
			columns, header = append(columns, k), append(header, name)
		}
	}
	var text strings.Builder
	fmt.Fprint(&text, p.Kind)
	if p.Allocation != "" {
		fmt.Fprintf(&text, " with %s allocation", p.Allocation)
	}
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	fmt.Fprint(table, "\n", strings.Join(header, "\t"))
	for _, s := range p.Stocks {
		if !slices.ContainsFunc(numbers(s), func(number *int) bool { return number != nil }) {
			continue
		}
		fmt.Fprintf(table, "\n%s\t%s", s.Site, s.Item)
		for _, k := range columns {
			if number := numbers(s)[k]; number == nil || *number == Unlimited {
				fmt.Fprint(table, "\t-")
			} else {
				fmt.Fprintf(table, "\t%d", *number)
			}
		}
	}
	table.Flush()
	return text.String()
}
