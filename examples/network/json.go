package main

import (
	"encoding/json"
	"io"
	"math"
	"slices"

	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/pullpolicy"
	"github.com/longrun/longrun/pullpolicy/study"
	"github.com/longrun/longrun/supplychain"
)

// A number is null in JSON if it is not known.
type number float64

func (x number) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(x)) || math.IsInf(float64(x), 0) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(x))
}

type policyJSON struct {
	Name         string           `json:"name"`
	Cost         number           `json:"cost"`
	Lower        number           `json:"lower"`
	Upper        number           `json:"upper"`
	Seconds      float64          `json:"seconds"`
	Certified    bool             `json:"certified"`
	Saving       number           `json:"saving"`
	SavingLower  number           `json:"saving_lower"`
	SavingUpper  number           `json:"saving_upper"`
	Ending       study.Ending     `json:"ending"`
	KeptBaseline bool             `json:"kept_baseline,omitempty"`
	Reason       mdp.Reason       `json:"reason,omitempty"`
	Dropped      bool             `json:"dropped,omitempty"`
	Limits       string           `json:"limits,omitempty"`
	Service      []serviceJSON    `json:"service,omitempty"`
	Misses       bool             `json:"misses_targets,omitempty"`
	Simulated    *performanceJSON `json:"simulated,omitempty"`
	Replayed     *performanceJSON `json:"replayed,omitempty"`
	Iterations   int              `json:"iterations"`
	States       int              `json:"states,omitempty"`
	Notes        []string         `json:"notes,omitempty"`
	Parameters   *pullpolicy.Plan `json:"parameters,omitempty"`
}

type serviceJSON struct {
	Stock    string  `json:"stock"`
	Target   float64 `json:"target"`
	FillRate number  `json:"fill_rate"`
	Lower    number  `json:"lower"`
	Upper    number  `json:"upper"`
}

type performanceJSON struct {
	Cost     number `json:"cost"`
	FillRate number `json:"fill_rate"`
}

type backtestJSON struct {
	Periods   int      `json:"periods"`
	First     string   `json:"first,omitempty"`
	Last      string   `json:"last,omitempty"`
	HeldOut   bool     `json:"held_out"`
	Disagrees bool     `json:"disagrees"`
	Notes     []string `json:"notes"`
}

type historyJSON struct {
	Site  string   `json:"site"`
	Item  string   `json:"item"`
	Read  string   `json:"read"`
	Notes []string `json:"notes,omitempty"`
}

func performance(m *supplychain.Measures) *performanceJSON {
	if m == nil {
		return nil
	}
	return &performanceJSON{number(m.Costs.Total()), number(m.FillRate)}
}

func toJSON(r *study.Result, targets []mdp.Target) *policyJSON {
	numbers := func(e mdp.Estimate) (mean, lower, upper number) {
		return number(e.Mean), number(e.Lower), number(e.Upper)
	}
	p := &policyJSON{
		Name: r.Name, Seconds: r.Elapsed.Seconds(), Certified: r.Certified, Ending: r.Ending, KeptBaseline: r.KeptBaseline,
		Iterations: r.Iterations, States: r.States, Notes: r.Notes, Parameters: r.Plan(),
		Reason: r.Reason, Dropped: r.Dropped, Limits: r.Limits, Misses: r.MissesTargets, Simulated: performance(r.Simulated), Replayed: performance(r.Replayed),
	}
	for k, e := range r.Service {
		p.Service = append(p.Service, serviceJSON{targets[k].Name, targets[k].Level, number(e.Mean), number(e.Lower), number(e.Upper)})
	}
	p.Cost, p.Lower, p.Upper = numbers(r.Cost)
	p.Saving, p.SavingLower, p.SavingUpper = numbers(r.Saving)
	return p
}

func (o *outcome) writeJSON(w io.Writer) error {
	all := struct {
		Network   string                    `json:"network"`
		Policies  []*policyJSON             `json:"policies"`
		Baseline  *policyJSON               `json:"baseline,omitempty"`
		Best      string                    `json:"best"`
		Warnings  []string                  `json:"warnings,omitempty"`
		Notes     []string                  `json:"notes,omitempty"`
		Histories []historyJSON             `json:"histories,omitempty"`
		Changes   []string                  `json:"changes,omitempty"`
		Backtest  *backtestJSON             `json:"backtest,omitempty"`
		Today     []supplychain.Instruction `json:"today,omitempty"`
	}{Network: o.model.Network().Name, Policies: []*policyJSON{}, Best: o.name, Warnings: o.warnings, Changes: o.changes(), Today: o.instructions()}
	for _, h := range o.histories {
		all.Histories = append(all.Histories, historyJSON{h.Site, h.Item, h.String(), h.Notes})
	}
	if o.study != nil {
		targets := o.model.Targets()
		all.Baseline, all.Notes, all.Backtest = toJSON(o.study.Baseline, targets), o.study.Notes, (*backtestJSON)(o.study.Backtest)
		all.Warnings = append(all.Warnings, o.study.Warnings...)
		for _, r := range o.study.Results {
			all.Policies = append(all.Policies, toJSON(r, targets))
		}
	}
	if o.today != nil {
		all.Notes = slices.Concat(all.Notes, o.today.Notes)
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(all)
}
