package main

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/pullpolicy/study"
	"github.com/longrun/longrun/supplychain"
)

// An outcome is all that there is to print and write.
type outcome struct {
	*inputs
	study  *study.Study // nil if a loaded policy was only used
	policy study.Policy // the best
	name   string
	cost   float64 // NaN if it is not known
	named  bool    // the user chose the policies
}

func (o *outcome) instructions() []supplychain.Instruction {
	if o.today == nil {
		return nil
	}
	return o.model.Instructions(o.policy.Action(o.today.State))
}

// todayIsUnlisted reports whether a table, in any component, has no entry for
// today's stock and so leaves the decision to its fallback.
func (o *outcome) todayIsUnlisted() bool {
	if o.today == nil {
		return false
	}
	policies, states := []study.Policy{o.policy}, []supplychain.State{o.today.State}
	if joined, ok := o.policy.(mdp.SeparablePolicy[supplychain.State, supplychain.Action]); ok {
		policies, states = joined.Parts(), o.model.SplitState(o.today.State)
	}
	for k, p := range policies {
		if table, ok := p.(mdp.Tabular[supplychain.State, supplychain.Action]); ok {
			if _, listed := table.Lookup(states[k]); !listed {
				return true
			}
		}
	}
	return false
}

func (o *outcome) writeText(w io.Writer) error {
	var text strings.Builder
	fmt.Fprintf(&text, "Network %s\n", o.model.Network().Name)
	o.writeHistories(&text)
	if changes := o.changes(); changes != nil {
		fmt.Fprintf(&text, "\nThe network has changed since the policy was saved:\n  %s\n", strings.Join(changes, "\n  "))
	}
	if o.study != nil {
		for _, r := range o.study.All() {
			if plan := r.Plan(); plan != nil && r.Name != study.Given && (o.named || r == o.study.Baseline || r.Name == o.name) {
				fmt.Fprintf(&text, "\n%s\n", strings.TrimSpace(plan.String()))
			}
		}
		fmt.Fprintf(&text, "\n%v", o.study)
	}
	if o.today != nil {
		for _, note := range o.today.Notes {
			fmt.Fprintf(&text, "note on today's stock: %s\n", note)
		}
		writeTable(&text, fmt.Sprintf("Today, by the %s policy:", o.name), o.orderRows())
	}
	_, err := io.WriteString(w, text.String())
	return err
}

// writeHistories says what was read of each history, and gives each file's notes once.
func (o *outcome) writeHistories(text *strings.Builder) {
	if o.histories == nil {
		return
	}
	var notes []string
	seen := map[string]bool{}
	fmt.Fprintln(text, "\nHistories:")
	for _, h := range o.histories {
		fmt.Fprintf(text, "  %s/%s: %v\n", h.Site, h.Item, h.SalesHistory)
		for _, note := range h.Notes {
			if note = fmt.Sprintf("note on %s: %s\n", h.File, note); !seen[note] {
				seen[note], notes = true, append(notes, note)
			}
		}
	}
	text.WriteString(strings.Join(notes, ""))
}

// changes says what has changed since the loaded policy was saved, its cost included.
func (o *outcome) changes() []string {
	if o.loaded == nil || o.loaded.Changes == nil {
		return nil
	}
	was, now := o.loaded.Cost, o.study.Baseline.Cost.Mean
	if math.IsNaN(was) || math.IsNaN(now) {
		return o.loaded.Changes
	}
	return append(slices.Clip(o.loaded.Changes), fmt.Sprintf("the policy cost %.5g then, and costs %.5g now", was, now))
}

func (o *outcome) orderRows() [][]string {
	rows, routes := [][]string{{"site", "item", "order", "make", "ship", "from"}}, o.model.Routes()
	if len(routes) > len(o.model.Nodes()) {
		rows[0] = append(rows[0], "link")
	}
	instructions := o.instructions()
	for _, n := range o.model.Nodes() {
		for _, r := range n.Routes {
			in := instructions[r]
			order, made, ship := strconv.Itoa(in.Order), "-", "-"
			if n.Make != nil {
				order, made = "-", strconv.Itoa(in.Make)
			} else if routes[r].Source >= 0 {
				ship = strconv.Itoa(in.Ship)
			}
			rows = append(rows, []string{in.Site, in.Item, order, made, ship, in.From, in.Link})
		}
	}
	return rows
}

func writeTable(text *strings.Builder, title string, rows [][]string) {
	var padded strings.Builder
	table := tabwriter.NewWriter(&padded, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		fmt.Fprintln(table, strings.Join(row, "\t"))
	}
	table.Flush()
	fmt.Fprintf(text, "\n%s\n", title)
	for line := range strings.Lines(padded.String()) {
		fmt.Fprintln(text, strings.TrimRight(line, " \n"))
	}
}
