package study

import (
	"fmt"
	"slices"
	"strings"

	"github.com/longrun/longrun/pullpolicy"
	"github.com/longrun/longrun/pullpolicy/study/internal/text"
)

// All returns the results, after the baseline if that is not among them.
func (s *Study) All() []*Result {
	if slices.Contains(s.Results, s.Baseline) {
		return s.Results
	}
	return append([]*Result{s.Baseline}, s.Results...)
}

// Plan returns the parameters of a pull policy, or else nil.
func (r *Result) Plan() *pullpolicy.Plan {
	if p, ok := r.Policy.(*pullpolicy.Policy); ok && !r.KeptBaseline {
		return new(p.Plan())
	}
	return nil
}

// Status says in a few words how the result came about.
func (r *Result) Status() string {
	status := map[Ending]string{Converged: "converged", Limited: "stopped at a limit", Interrupted: "interrupted"}[r.Ending]
	switch {
	case r.Name == Given:
		return "as loaded"
	case r.Certified:
		return "certified optimum"
	case r.KeptBaseline:
		return status + ", found nothing better"
	}
	return status
}

// String returns a table of the costs and savings, followed by the notes.
func (s *Study) String() string {
	rows := [][]string{{"policy", "cost", "95% interval", "saving on " + s.Baseline.Name, "share", "seconds", "status"}}
	notes := slices.Clone(s.Notes)
	for _, r := range s.All() {
		f := text.NewFigures(r.Cost, r.Saving, s.Baseline.Cost, r == s.Baseline)
		rows = append(rows, []string{r.Name, f.Mean, f.Interval, f.Saved, f.Share, fmt.Sprintf("%.1f", r.Elapsed.Seconds()), r.Status()})
		for _, note := range r.Notes {
			notes = append(notes, r.Name+": "+note)
		}
	}
	if notes == nil {
		return text.Table(rows)
	}
	return text.Table(rows) + "\n" + strings.Join(notes, "\n") + "\n"
}
