package pullpolicy

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
)

// A Plan is a policy's parameters by site and item: plain data, to put into
// practice or to keep as JSON.
type Plan struct {
	Kind Kind `json:"kind"`

	// Allocation is the allocation rule's name. Empty means [LargestClaim].
	Allocation string `json:"allocation,omitempty"`

	// Stocks may come in any order, and leave out stocks that have no number.
	Stocks []Setting `json:"stocks"`

	// Grain is [Parameters.Grain].
	Grain int `json:"grain,omitempty"`
}

// A Setting is one stock's share of the [Parameters]. A number that the policy
// does not use is nil.
type Setting struct {
	Site string `json:"site"`
	Item string `json:"item"`

	// Link says which of the stock's links is meant: its name or, if it has none, its
	// place in the list from "1". Empty means the first.
	Link string `json:"link,omitempty"`

	// Phase, if set, confines the numbers to one phase of the cycle. They then take
	// the place of those in a setting without a phase.
	Phase *int `json:"phase,omitempty"`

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

func (s Setting) errorf(format string, args ...any) error {
	place := fmt.Sprintf("site %q, item %q", s.Site, s.Item)
	if s.Link != "" {
		place += fmt.Sprintf(", link %q", s.Link)
	}
	if s.Phase != nil {
		place += fmt.Sprintf(", phase %d", *s.Phase)
	}
	return fmt.Errorf("pullpolicy: %s: %s", place, fmt.Sprintf(format, args...))
}

// setting returns a setting for route r, without numbers.
func (s *shape) setting(r int) Setting {
	route := &s.routes[r]
	node := &s.nodes[route.Stock]
	return Setting{Site: node.Site, Item: node.Item, Link: route.Name}
}

// Plan returns the policy's parameters for every stock, in the network's order. A
// stock has a setting for each of its links and, if its numbers differ by phase, for
// each phase in which the link may order.
func (p *Policy) Plan() Plan {
	s := p.sharing
	plan := Plan{Kind: p.kind, Allocation: s.rule.Name(), Grain: s.statedGrain()}
	for i, node := range s.nodes {
		first := len(plan.Stocks)
		for _, r := range node.Routes {
			plan.Stocks = append(plan.Stocks, p.settings(r)...)
		}
		if s.priorities != nil {
			plan.Stocks[first].Priority = new(s.priorities[i])
		}
	}
	return plan
}

// settings returns the settings for route r.
func (p *Policy) settings(r int) []Setting {
	s := p.sharing
	phases, differ := s.routes[r].orderPhases(s.model.Cycle()), false
	settings := make([]Setting, len(phases))
	for k, phase := range phases {
		settings[k] = s.setting(r)
		settings[k].Phase = new(phase)
		for c := range controls {
			if _, applies := slices.BinarySearch(s.under(c), r); applies && p.kind.uses(c) {
				value := s.row(p.values[c], phase)[r]
				*settings[k].number(c) = new(value)
				differ = differ || value != **settings[0].number(c)
			}
		}
	}
	if !differ {
		settings[0].Phase = nil
		return settings[:1]
	}
	return settings
}

// String returns the plan as a table, with a row for each setting that has a number.
func (p Plan) String() string {
	header := []string{"site", "item", "link", "phase", "cards", "level", "cap", "min", "max", "priority"}
	const none, firstNumber = "-", 4
	rows := [][]string{header}
	used := make([]bool, len(header))
	for _, s := range p.Stocks {
		row, hasNumber := []string{s.Site, s.Item, s.Link}, false
		if used[2] = used[2] || s.Link != ""; s.Link == "" {
			row[2] = none
		}
		for _, number := range []*int{s.Phase, s.Cards, s.Level, s.Cap, s.Min, s.Max, s.Priority} {
			cell := none
			if number != nil {
				if used[len(row)], hasNumber = true, hasNumber || len(row) >= firstNumber; *number != Unlimited {
					cell = strconv.Itoa(*number)
				}
			}
			row = append(row, cell)
		}
		if hasNumber {
			rows = append(rows, row)
		}
	}
	var text strings.Builder
	fmt.Fprint(&text, p.Kind)
	if p.Allocation != "" {
		fmt.Fprintf(&text, " with %s allocation", p.Allocation)
	}
	if p.Grain > 1 {
		fmt.Fprintf(&text, ", %d units at a time", p.Grain)
	}
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		fmt.Fprintf(table, "\n%s\t%s", row[0], row[1])
		for k, cell := range row {
			if used[k] {
				fmt.Fprint(table, "\t", cell)
			}
		}
	}
	table.Flush()
	return text.String()
}
