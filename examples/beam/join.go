package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/mdp/store"
	"github.com/longrun/longrun/pullpolicy/study"
	"github.com/longrun/longrun/supplychain"
)

// joinFn writes a source's policy, and returns its row. Policies travel through
// the folder, as they can be too large for a runner's elements.
type joinFn struct{ Out folder }

func (f *joinFn) ProcessElement(ctx context.Context, name string, plans func(*plan) bool, answers func(*answer) bool) (row, error) {
	var p plan
	var network supplychain.Network
	plans(&p)
	if err := json.Unmarshal(p.Network, &network); err != nil {
		return failure(name, err), nil
	}
	m, err := supplychain.New(network)
	if err != nil {
		return failure(name, err), nil
	}
	solutions := make([]*solution, len(m.Components()))
	problems := make([]error, len(solutions))
	for a := (answer{}); answers(&a); {
		if a.Problem != "" {
			problems[a.Component] = errors.New(about(m, int(a.Component), a.Problem))
		} else if solutions[a.Component], err = f.Out.readSolution(ctx, a.Digest); err != nil {
			return row{}, err
		}
	}
	if err := errors.Join(problems...); err != nil {
		return failure(name, err), nil
	}
	policy, err := joinPolicies(m, solutions)
	if err != nil {
		return failure(name, err), nil
	}
	r := total(m, solutions)
	r.Currency, r.Period = network.Currency, network.Period
	r.Network, r.File, r.Message = name, policyName(name), strings.TrimSpace(p.Warnings+"\n"+r.Message)
	return r, f.Out.write(ctx, r.File, policy)
}

func policyName(source string) string { return policiesFolder + source + ".policy" }

// about names a component by its first stock, unless it is the whole network.
func about(m *supplychain.Model, component int, message string) string {
	if components := m.Components(); len(components) > 1 {
		return fmt.Sprintf("the component with %s: %s", components[component].Nodes()[0].Name(), message)
	}
	return message
}

func joinPolicies(m *supplychain.Model, solutions []*solution) ([]byte, error) {
	policies := make([]study.Policy, len(solutions))
	for k, component := range m.Components() {
		if component == m {
			return solutions[k].Policy, nil
		}
		var err error
		if policies[k], err = store.Read(bytes.NewReader(solutions[k].Policy), component, nil); err != nil {
			return nil, err
		}
	}
	var data bytes.Buffer
	err := store.Write(&data, m, m.Start(), mdp.Join(m, policies))
	return data.Bytes(), err
}

// total adds up the components' figures.
func total(m *supplychain.Model, solutions []*solution) row {
	var costs, savings []mdp.Estimate
	var methods, baselines, notes []string
	certified, converged := true, true
	for k, s := range solutions {
		costs, savings = append(costs, s.Cost), append(savings, s.Saving)
		methods, baselines = append(methods, s.Method), append(baselines, s.Baseline)
		certified, converged = certified && s.Certified, converged && (s.Converged || s.Certified)
		for _, note := range s.Notes {
			notes = append(notes, about(m, k, note))
		}
	}
	distinct := func(names []string) string {
		slices.Sort(names)
		return strings.Join(slices.Compact(names), " ")
	}
	r := row{
		Status: "limit", Components: int64(len(solutions)), Methods: distinct(methods), Baselines: distinct(baselines), Message: strings.Join(notes, "\n"),
		Cost: sum(costs, certified), Saving: sum(savings, false),
	}
	if certified {
		r.Status = "optimal"
	} else if converged {
		r.Status = "converged"
	}
	return r
}

// sum adds up certified bounds, rounding outwards, or else independent confidence
// intervals, whose half-widths add in squares.
func sum(estimates []mdp.Estimate, certified bool) (total mdp.Estimate) {
	var below, above float64
	for _, e := range estimates {
		total.Mean += e.Mean
		total.Lower, total.Upper = math.Nextafter(total.Lower+e.Lower, math.Inf(-1)), math.Nextafter(total.Upper+e.Upper, math.Inf(1))
		below, above = math.Hypot(below, e.Mean-e.Lower), math.Hypot(above, e.Upper-e.Mean)
	}
	if !certified {
		total.Lower, total.Upper = total.Mean-below, total.Mean+above
	}
	return total
}
