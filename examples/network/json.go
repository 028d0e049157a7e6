package main

import (
	"encoding/json"
	"io"
	"math"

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
	Iterations   int              `json:"iterations"`
	States       int              `json:"states,omitempty"`
	Notes        []string         `json:"notes,omitempty"`
	Parameters   *pullpolicy.Plan `json:"parameters,omitempty"`
}

func toJSON(r *study.Result) *policyJSON {
	numbers := func(e mdp.Estimate) (mean, lower, upper number) {
		return number(e.Mean), number(e.Lower), number(e.Upper)
	}
	p := &policyJSON{
		Name: r.Name, Seconds: r.Elapsed.Seconds(), Certified: r.Certified, Ending: r.Ending, KeptBaseline: r.KeptBaseline,
		Iterations: r.Iterations, States: r.States, Notes: r.Notes, Parameters: r.Plan(),
	}
	p.Cost, p.Lower, p.Upper = numbers(r.Cost)
	p.Saving, p.SavingLower, p.SavingUpper = numbers(r.Saving)
	return p
}

func (o *outcome) writeJSON(w io.Writer) error {
	all := struct {
		Network  string                    `json:"network"`
		Policies []*policyJSON             `json:"policies"`
		Baseline *policyJSON               `json:"baseline,omitempty"`
		Best     string                    `json:"best"`
		Warnings []string                  `json:"warnings,omitempty"`
		Notes    []string                  `json:"notes,omitempty"`
		Today    []supplychain.Instruction `json:"today,omitempty"`
	}{Network: o.model.Network().Name, Policies: []*policyJSON{}, Best: o.name, Warnings: o.warnings, Today: o.instructions()}
	if o.study != nil {
		all.Baseline, all.Notes = toJSON(o.study.Baseline), o.study.Notes
		for _, r := range o.study.Results {
			all.Policies = append(all.Policies, toJSON(r))
		}
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(all)
}
