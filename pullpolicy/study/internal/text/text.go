// Package text formats the figures that a study and its report both show.
package text

import (
	"fmt"
	"math"
	"strings"
	"text/tabwriter"

	"github.com/longrun/longrun/mdp"
)

// Figures holds a result's numbers as text, all to the same decimals.
type Figures struct {
	Mean, Interval string

	// Saved is the saving with its half-width, and Share its share of the
	// baseline's cost. Both are empty for the baseline.
	Saved, Share string
}

// NewFigures formats a cost and a saving with the decimals that suit the baseline's cost.
func NewFigures(cost, saving, baseline mdp.Estimate, isBaseline bool) Figures {
	f, decimals := Figures{Mean: "unknown", Saved: "unknown"}, Decimals(baseline.Mean)
	if !math.IsNaN(cost.Mean) {
		f.Mean, f.Interval = fmt.Sprintf("%.*f", decimals, cost.Mean), fmt.Sprintf("%.*f to %.*f", decimals, cost.Lower, decimals, cost.Upper)
	}
	if isBaseline {
		f.Saved = ""
	} else if !math.IsNaN(saving.Mean) {
		f.Saved = fmt.Sprintf("%.*f ± %.*f", decimals, saving.Mean, decimals, (saving.Upper-saving.Lower)/2)
		if baseline.Mean > 0 {
			f.Share = fmt.Sprintf("%.1f%%", 100*saving.Mean/baseline.Mean)
		}
	}
	return f
}

// Decimals returns the number of decimals that gives a cost five digits.
func Decimals(cost float64) int {
	if !(cost > 0) {
		return 3
	}
	return min(max(4-int(math.Floor(math.Log10(cost))), 0), 12)
}

// Table lines up rows of cells.
func Table(rows [][]string) string {
	var padded, text strings.Builder
	table := tabwriter.NewWriter(&padded, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		fmt.Fprintln(table, strings.Join(row, "\t"))
	}
	table.Flush()
	for line := range strings.Lines(padded.String()) {
		fmt.Fprintln(&text, strings.TrimRight(line, " \n"))
	}
	return text.String()
}
