package study

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/longrun/longrun/pullpolicy/study/internal/text"
)

// String returns a table of the costs and savings, followed by the notes, the
// backtest and the warnings.
func (s *Study) String() string {
	var out strings.Builder
	fmt.Fprintf(&out, "Average cost %s, and savings on common random numbers:\n%s", text.Rate(s.Model.Network()), s.costTable())
	if notes := s.notes(); notes != nil {
		fmt.Fprintf(&out, "\n%s\n", strings.Join(notes, "\n"))
	}
	if b := s.Backtest; b != nil {
		fmt.Fprintf(&out, "\nBacktest on %s:\n%s", b, s.backtestTable())
		for _, note := range b.Notes {
			fmt.Fprintln(&out, note)
		}
	}
	for _, warning := range s.Warnings {
		fmt.Fprintf(&out, "\nwarning: %s\n", warning)
	}
	if best := s.Best(); best != s.Baseline && best.Saving.Lower > 0 {
		fmt.Fprintf(&out, "\nBest: %s, which saves %s on %s.\n", best.Name, cmp.Or(s.figures(best).Share, s.figures(best).Saved), s.Baseline.Name)
	} else {
		fmt.Fprintf(&out, "\nBest: %s.\n", best.Name)
	}
	return out.String()
}

// notes returns the study's notes, and then each of the results' after the names of
// all that have it.
func (s *Study) notes() []string {
	var order []string
	names := map[string][]string{}
	for _, r := range s.All() {
		for _, note := range r.Notes {
			if names[note] = append(names[note], r.Name); len(names[note]) == 1 {
				order = append(order, note)
			}
		}
	}
	notes := slices.Clone(s.Notes)
	for _, note := range order {
		notes = append(notes, strings.Join(names[note], ", ")+": "+note)
	}
	return notes
}

func (s *Study) figures(r *Result) text.Figures {
	return text.NewFigures(r.Cost, r.Saving, s.Baseline.Cost, r == s.Baseline)
}

func (s *Study) costTable() string {
	targets := s.Model.Targets()
	row := func(service string, cells ...string) []string {
		if len(targets) > 0 {
			return slices.Insert(cells, len(cells)-2, service)
		}
		return cells
	}
	rows := [][]string{row("tightest fill rate", "policy", "cost", "95% interval", "saving on "+s.Baseline.Name, "share", "seconds", "status")}
	for _, r := range s.All() {
		f := s.figures(r)
		rows = append(rows, row(text.Service(targets, r.Service), r.Name, f.Mean, f.Interval, f.Saved, f.Share, fmt.Sprintf("%.1f", r.Elapsed.Seconds()), r.status()))
	}
	return text.Table(rows)
}

func (s *Study) backtestTable() string {
	rows := [][]string{{"policy", "simulated cost", "replayed cost", "simulated fill rate", "replayed fill rate"}}
	for _, r := range s.All() {
		if r.Replayed == nil {
			continue
		}
		simulated := "-"
		if r.Simulated != nil {
			simulated = text.Percent(r.Simulated.FillRate)
		}
		replayed := fmt.Sprintf("%.*f", text.Decimals(s.Baseline.Cost.Mean), r.Replayed.Costs.Total())
		rows = append(rows, []string{r.Name, s.figures(r).Mean, replayed, simulated, text.Percent(r.Replayed.FillRate)})
	}
	return text.Table(rows)
}
