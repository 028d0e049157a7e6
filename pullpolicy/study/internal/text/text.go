// Package text formats the figures that a study and its report both show.
package text

import (
	"cmp"
	"fmt"
	"math"
	"strings"
	"text/tabwriter"

	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/supplychain"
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
		f.Mean, f.Interval = fmt.Sprintf("%.*f", decimals, cost.Mean), "not settled"
	}
	if cost.Upper-cost.Lower < math.Inf(1) {
		f.Interval = fmt.Sprintf("%.*f to %.*f", decimals, cost.Lower, decimals, cost.Upper)
	}
	if isBaseline {
		f.Saved = ""
	} else if saving.Upper-saving.Lower < math.Inf(1) {
		f.Saved = fmt.Sprintf("%.*f ± %.*f", decimals, saving.Mean, decimals, (saving.Upper-saving.Lower)/2)
		if baseline.Mean > 0 {
			f.Share = Percent(saving.Mean / baseline.Mean)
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

// Number returns x with three digits, or four if it is 10 or more, and at most
// three decimals.
func Number(x float64) string {
	decimals := 0
	switch size := math.Abs(x); {
	case size < 0.0005:
		return "0"
	case size < 1:
		decimals = 3
	case size < 100:
		decimals = 2
	case size < 1000:
		decimals = 1
	}
	return fmt.Sprintf("%.*f", decimals, x)
}

// Percent returns a share in per cent, with one decimal.
func Percent(share float64) string { return fmt.Sprintf("%.1f%%", 100*share) }

// Count returns a number with its noun, in the plural if need be.
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}

// List joins the first few items, and counts the rest.
func List(items []string, few int) string {
	if len(items) <= few {
		return strings.Join(items, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(items[:few], ", "), len(items)-few)
}

// Rate returns the unit of a network's costs, such as "in EUR per week".
func Rate(n supplychain.Network) string {
	rate := "per " + cmp.Or(n.Period, "period")
	if n.Currency != "" {
		return "in " + n.Currency + " " + rate
	}
	return rate
}

// Tightest returns the target that is exceeded least, or missed most.
func Tightest(targets []mdp.Target, reached []mdp.Estimate) (worst int) {
	for k, e := range reached {
		if e.Mean-targets[k].Level < reached[worst].Mean-targets[worst].Level {
			worst = k
		}
	}
	return worst
}

// Service returns the service that is reached on the tightest target, beside that target.
func Service(targets []mdp.Target, reached []mdp.Estimate) string {
	if len(reached) == 0 {
		return "-"
	}
	k := Tightest(targets, reached)
	return fmt.Sprintf("%.2f%% for %.4g%%", 100*reached[k].Mean, 100*targets[k].Level)
}
