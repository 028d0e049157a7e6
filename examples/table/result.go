package main

import (
	"cmp"
	"fmt"
	"math"
	"strconv"

	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/mdp/table"
	"github.com/longrun/longrun/mpi"
)

// A result is a solution in the file's own terms: by name, and in rewards if the
// file has those. With a discount, Value takes the place of Gain.
type result struct {
	Objective string     `json:"objective"`
	Discount  *float64   `json:"discount,omitempty"`
	Start     string     `json:"start"`
	Gain      figure     `json:"gain"`
	Value     *figure    `json:"value,omitempty"`
	Lower     figure     `json:"lower"`
	Upper     figure     `json:"upper"`
	Converged bool       `json:"converged"`
	Warnings  []string   `json:"warnings,omitempty"`
	Policy    []decision `json:"policy"`
}

type decision struct {
	State  string `json:"state"`
	Action string `json:"action"`
	Gain   figure `json:"gain"`
	Value  figure `json:"value"` // relative, or else discounted

	state int
	gap   float64 // between the bounds on the gain, or on the discounted value
}

// inFileTerms turns a cost back into a reward if m was given in those.
func inFileTerms(m *table.Model, cost float64) figure {
	if m.Rewards() {
		cost = -cost
	}
	return figure(cost + 0) // adding 0 turns -0 into 0
}

// objective returns the direction in which m is optimised, and what it calls its amounts.
func objective(m *table.Model) (direction, amount string) {
	if m.Rewards() {
		return "greatest", "reward"
	}
	return "least", "cost"
}

func newResult(m *table.Model, solution *mdp.Solution[int, int], label string) *result {
	r := &result{Start: stateName(m, m.Start()), Converged: solution.Converged, Gain: inFileTerms(m, solution.Gain)}
	r.setBounds(m, solution.Lower, solution.Upper)
	switch direction, amount := objective(m); {
	case label != "":
		r.Objective = fmt.Sprintf("%s share of time in %q", direction, label)
	case m.Timed():
		r.Objective = direction + " average " + amount + " per unit of time"
	default:
		r.Objective = direction + " average " + amount
	}
	if policy, ok := solution.Policy.(*mpi.Policy[int, int]); ok {
		for s := range m.States() {
			if entry, ok := policy.Lookup(s); ok {
				gain, _ := policy.Gain(s)
				action := cmp.Or(m.ActionName(s, entry.Action), strconv.Itoa(entry.Action))
				r.Policy = append(r.Policy, decision{stateName(m, s), action, inFileTerms(m, gain.Mean), inFileTerms(m, entry.Value), s, gain.Upper - gain.Lower})
			}
		}
	}
	return r
}

func (r *result) setBounds(m *table.Model, lower, upper float64) {
	a, b := inFileTerms(m, lower), inFileTerms(m, upper)
	r.Lower, r.Upper = min(a, b), max(a, b)
}

// discount replaces the gains and relative values by the discounted values that they stand for.
func (r *result) discount(m *table.Model, d mdp.Discounted[int, int], solution *mdp.Solution[int, int], label string) {
	direction, amount := objective(m)
	if label != "" {
		amount = fmt.Sprintf("time in %q", label)
	}
	none := figure(math.NaN())
	r.Objective, r.Gain, r.Value = direction+" discounted "+amount, none, new(inFileTerms(m, d.Total(solution.Gain)))
	r.setBounds(m, d.Total(solution.Lower), d.Total(solution.Upper))
	for i := range r.Policy {
		row := &r.Policy[i]
		value, _ := d.Value(solution, row.state)
		row.Gain, row.Value, row.gap = none, inFileTerms(m, value), d.Total(row.gap)
	}
}
