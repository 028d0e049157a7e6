package main

import (
	"fmt"
	"io"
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
}

func (o *outcome) instructions() []supplychain.Instruction {
	if o.today == nil {
		return nil
	}
	return o.model.Instructions(o.policy.Action(*o.today))
}

// todayIsUnlisted reports whether a table, in any component, has no entry for
// today's stock and so leaves the decision to its fallback.
func (o *outcome) todayIsUnlisted() bool {
	if o.today == nil {
		return false
	}
	policies, states := []study.Policy{o.policy}, []supplychain.State{*o.today}
	if joined, ok := o.policy.(mdp.SeparablePolicy[supplychain.State, supplychain.Action]); ok {
		policies, states = joined.Parts(), o.model.SplitState(*o.today)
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
	if o.study != nil {
		if plan := o.study.Baseline.Plan(); plan != nil {
			fmt.Fprintf(&text, "\nThe baseline is %v", plan)
		}
		fmt.Fprintf(&text, "\nAverage cost per period, and savings on common random numbers:\n%v", o.study)
	}
	if o.today != nil {
		rows := [][]string{{"site", "item", "order", "make", "ship", "from"}}
		for i, in := range o.instructions() {
			order, made, ship := strconv.Itoa(in.Order), "-", "-"
			if n := o.model.Nodes()[i]; n.Make != nil {
				order, made = "-", strconv.Itoa(in.Make)
			} else if n.Source >= 0 {
				ship = strconv.Itoa(in.Ship)
			}
			rows = append(rows, []string{in.Site, in.Item, order, made, ship, in.From})
		}
		writeTable(&text, fmt.Sprintf("Today, by the %s policy:", o.name), rows)
	}
	_, err := io.WriteString(w, text.String())
	return err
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
