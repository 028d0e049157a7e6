package report

import (
	"cmp"
	"math"

	"github.com/longrun/longrun/pullpolicy/study"
	"github.com/longrun/longrun/pullpolicy/study/internal/text"
)

var titles = map[string]string{
	"kanban": "Kanban", "base-stock": "Base stock", "conwip": "CONWIP", "hybrid": "Hybrid", "extended-kanban": "Extended kanban",
	study.Exact: "Exact (mpi)", study.Tabular: "Table (sbmpi)", study.Fitted: "Fitted function", study.Given: "Loaded policy",
}

func title(r *study.Result) string { return cmp.Or(titles[r.Name], r.Name) }

// A policyRow is one policy's line in the comparison.
type policyRow struct {
	*study.Result
	text.Figures
	Title string

	// Sure reports that the saving's interval excludes zero.
	Sure bool

	// At, From and Width place the cost and its interval on the axis, in per cent.
	Drawn           bool
	At, From, Width float64
}

func (p *page) addPolicies(s *study.Study) {
	var costs extent
	for _, r := range s.All() {
		costs.add(r.Cost.Mean, r.Cost.Lower, r.Cost.Upper)
	}
	axis := newAxis(costs, 0, 100, false)
	p.CostAxis = axis.Ticks
	for _, r := range s.All() {
		row := &policyRow{Result: r, Figures: text.NewFigures(r.Cost, r.Saving, s.Baseline.Cost, r == s.Baseline), Title: title(r), Sure: r.Saving.Lower > 0}
		if row.Drawn = !math.IsNaN(r.Cost.Mean); row.Drawn {
			row.At, row.From = axis.at(r.Cost.Mean), axis.at(r.Cost.Lower)
			row.Width = axis.at(r.Cost.Upper) - row.From
		}
		if r == s.Baseline {
			p.Baseline = row
		}
		if r == s.Best() {
			p.Best = row
		}
		p.Policies = append(p.Policies, row)
	}
}
