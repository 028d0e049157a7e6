package main

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/longrun/longrun/mdp/table"
)

// mostListed is how many states a warning names.
const mostListed = 5

var discountHeading = regexp.MustCompile(`(?i)discount|^(gamma|beta|γ|β)$`)

// fileWarnings says what the file holds that the result does not follow.
func fileWarnings(m *table.Model, discount *float64) (warnings []string) {
	if starts := m.Labels()["init"]; len(starts) > 1 {
		warnings = append(warnings, fmt.Sprintf("the file has %d initial states (%s); the first is taken as the start, and -start chooses another", len(starts), listStates(m, starts)))
	}
	columns := m.IgnoredColumns()
	for _, heading := range slices.Sorted(maps.Keys(columns)) {
		warning := fmt.Sprintf("the column %q is ignored", heading)
		switch factor := columns[heading]; {
		case !discountHeading.MatchString(heading):
		case discount != nil && *discount == factor:
			continue
		case discount != nil:
			warning += fmt.Sprintf("; every step is discounted by %v", *discount)
		case factor >= 0 && factor < 1:
			warning += fmt.Sprintf(", so the objective is the long-run average; -discount %v gives the discounted values", factor)
		default:
			warning += ", so the objective is the long-run average; -discount takes one factor for all steps"
		}
		warnings = append(warnings, warning)
	}
	return warnings
}

// resultWarnings says where the result may not be the one that the user is after.
func resultWarnings(m *table.Model, r *result) (warnings []string) {
	if r.Discount != nil && m.Timed() {
		warnings = append(warnings, "discounting takes each duration as certain and each amount as paid at the decision, which is not exact for a chain in continuous time")
	}
	if r.Lower > 0 || r.Upper < 0 || !r.Converged {
		return warnings
	}
	switch final := finalStates(m); {
	case len(final) > 0 && final[0] == m.Start():
		warnings = append(warnings, "every cost and reward is 0 from the start on, so all policies are alike")
	case len(final) > 0 && r.Discount == nil:
		warnings = append(warnings, fmt.Sprintf("the process can end (in state %s), and nothing is paid after that. The long-run average is then 0, whatever came before: "+
			"it is not the total, and the policy need not be best for the total. -discount with a factor near 1, such as 0.9999, approaches the total", listStates(m, final)))
	}
	return warnings
}

// finalStates returns the states that can be reached from the start and from which
// no policy ever pays or earns anything, the nearest first.
func finalStates(m *table.Model) []int {
	predecessors := map[int][]int{m.Start(): nil}
	reached, paying := []int{m.Start()}, []int{}
	for i := 0; i < len(reached); i++ {
		s := reached[i]
		for a := range m.Actions(s) {
			if m.Cost(s, a) != 0 {
				paying = append(paying, s)
			}
			for next := range m.Transitions(s, a) {
				if _, seen := predecessors[next]; !seen {
					reached = append(reached, next)
				}
				predecessors[next] = append(predecessors[next], s)
			}
		}
	}
	canPay := make([]bool, m.States())
	for len(paying) > 0 {
		s := paying[len(paying)-1]
		if paying = paying[:len(paying)-1]; !canPay[s] {
			canPay[s], paying = true, append(paying, predecessors[s]...)
		}
	}
	return slices.DeleteFunc(reached, func(s int) bool { return canPay[s] })
}

func stateName(m *table.Model, s int) string { return cmp.Or(m.StateName(s), strconv.Itoa(s)) }

func listStates(m *table.Model, states []int) string {
	var names []string
	for _, s := range states[:min(len(states), mostListed)] {
		names = append(names, printable(stateName(m, s)))
	}
	if len(states) > mostListed {
		names = append(names, "...")
	}
	return strings.Join(names, ", ")
}
