package main

import (
	"context"
	"slices"

	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/mdp/store"
	"github.com/longrun/longrun/pullpolicy/study"
	"github.com/longrun/longrun/pullpolicy/study/report"
	"github.com/longrun/longrun/supplychain"
	"github.com/longrun/longrun/supplychain/sheets"
)

func (o *options) savePolicy(out *outcome) error {
	if o.save == "" {
		return nil
	}
	return study.Save(o.save, out.model, out.policy, out.cost)
}

func (o *options) writeOrders(out *outcome) error {
	if o.orders == "" {
		return nil
	}
	return sheets.WriteOrders(o.orders, out.model, out.policy.Action(out.today.State))
}

func (o *options) exportTable(out *outcome) error {
	if o.csv == "" {
		return nil
	}
	candidates := []study.Policy{out.policy}
	if out.study != nil {
		for _, r := range out.study.Results {
			candidates = append(candidates, r.Policy)
		}
	}
	i := slices.IndexFunc(candidates, tabular)
	if i < 0 {
		return errNoTable
	}
	return store.SaveCSV(o.csv, out.model, candidates[i])
}

// tabular reports whether p, or any part of it, is a table.
func tabular(p study.Policy) bool {
	isTable := func(p study.Policy) bool {
		_, ok := p.(mdp.Tabular[supplychain.State, supplychain.Action])
		return ok
	}
	joined, ok := p.(mdp.SeparablePolicy[supplychain.State, supplychain.Action])
	return isTable(p) || ok && slices.ContainsFunc(joined.Parts(), isTable)
}

func (o *options) writeReport(ctx context.Context, out *outcome) error {
	if o.report == "" {
		return nil
	}
	return report.Save(ctx, o.report, out.study)
}
