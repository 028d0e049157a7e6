package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/longrun/longrun/pullpolicy"
	"github.com/longrun/longrun/pullpolicy/study"
	"github.com/longrun/longrun/pullpolicy/study/internal/text"
)

// wordings gives each policy a title and a meaning for a reader who knows no solvers.
var wordings = map[string]struct{ title, meaning string }{
	string(pullpolicy.Kanban):         {"Kanban", "each stock replaces what it has given out"},
	string(pullpolicy.BaseStock):      {"Base stock", "each stock orders up to a level that counts all below it"},
	string(pullpolicy.CONWIP):         {"CONWIP", "one cap on all the stock in the chain"},
	string(pullpolicy.Hybrid):         {"Hybrid", "kanban under a cap on all the stock"},
	string(pullpolicy.ExtendedKanban): {"Extended kanban", "base stock with a limit at each stock"},
	string(pullpolicy.MinMax):         {"Min-max", "at its minimum, each stock orders up to its maximum"},
	study.Exact:                       {"Calculated plan", "a decision worked out for every possible stock situation"},
	study.Tabular:                     {"Simulated plan", "a decision learned for each common stock situation"},
	study.Fitted:                      {"Learned policy", "it decides each period from the whole network's stock"},
	study.Given:                       {"Current policy", "the one that was loaded"},
}

func title(r *study.Result) string { return cmp.Or(wordings[r.Name].title, r.Name) }

// A policyRow is one policy's line in the comparison.
type policyRow struct {
	*study.Result
	text.Figures
	Title, Meaning, Remark, Fill string

	// Sure reports that the saving's interval excludes zero, and Rule that the
	// policy is a pull policy.
	Sure, Rule bool

	// At, From and Width place the cost and its interval on the axis, in per cent.
	// OffScale reports that the cost lies beyond the axis's end.
	At, From, Width float64
	OffScale        bool
}

// Measured reports whether the policy has a cost.
func (r *policyRow) Measured() bool { return !math.IsNaN(r.Cost.Mean) }

// remark says how far a result can be relied on.
func remark(r *study.Result) string {
	switch {
	case r.MissesTargets:
		return "misses a service target"
	case r.Certified && r.Limits != "":
		return "proven best, within working limits"
	case r.Certified:
		return "proven best"
	case r.Dropped:
		return "only roughly tuned"
	case r.Ending == study.Interrupted:
		return "search interrupted"
	case r.Ending == study.Limited:
		return "a longer search might do better"
	}
	return ""
}

// failure says why a search has nothing to show.
func failure(r *study.Result) string {
	switch {
	case r.Ending == study.Interrupted:
		return "was interrupted before it had a result"
	case r.Ending == study.Limited || !r.KeptBaseline:
		return "was stopped at its limit before it had a result"
	}
	return "found nothing better"
}

// addPolicies lists the policies by cost, and the searches without a result apart.
func (p *page) addPolicies(s *study.Study) {
	best, targets := s.Best(), s.Model.Targets()
	p.Targets = len(targets) > 0
	var costs extent
	for _, r := range s.All() {
		row := &policyRow{
			Result: r, Figures: text.NewFigures(r.Cost, r.Saving, s.Baseline.Cost, r == s.Baseline), Sure: r.Saving.Lower > 0, Rule: r.Plan() != nil,
			Title: title(r), Meaning: wordings[r.Name].meaning, Remark: remark(r), Fill: text.Service(targets, r.Service),
		}
		if r == s.Baseline {
			p.Baseline = row
		}
		if r == best {
			p.Best = row
		}
		if r.KeptBaseline || !row.Measured() {
			p.Failures = append(p.Failures, fmt.Sprintf("The search for “%s” %s.", row.Title, failure(r)))
			continue
		}
		p.Policies = append(p.Policies, row)
		if !(r.Cost.Mean > offScale*s.Baseline.Cost.Mean) {
			costs.add(r.Cost.Mean, r.Cost.Lower, r.Cost.Upper)
		}
	}
	slices.SortStableFunc(p.Policies, func(a, b *policyRow) int { return cmp.Compare(a.Cost.Mean, b.Cost.Mean) })
	axis := newAxis(costs, 0, 100, false)
	p.CostAxis = axis.Ticks
	for _, row := range p.Policies {
		row.At, row.From = axis.at(row.Cost.Mean), axis.at(row.Cost.Lower)
		row.Width, row.OffScale = axis.at(row.Cost.Upper)-row.From, row.Cost.Mean > axis.high
	}
}

// offScale is the multiple of the baseline's cost beyond which a policy is an arrow at
// the end of the axis, so that the others can be told apart.
const offScale = 1.5
