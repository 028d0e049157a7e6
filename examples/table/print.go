package main

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"
)

// A figure is null in JSON where it is not known.
type figure float64

func (x figure) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(x)) || math.IsInf(float64(x), 0) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(x))
}

// known rounds x to the digits that the gap between its bounds leaves known.
func (x figure) known(gap float64) float64 {
	unit := math.Pow(10, math.Ceil(math.Log10(gap)))
	if rounded := math.Round(float64(x)/unit) * unit; !math.IsNaN(rounded) && !math.IsInf(rounded, 0) {
		return rounded + 0
	}
	return float64(x)
}

func (r *result) writeJSON(w io.Writer) error {
	out := json.NewEncoder(w)
	out.SetIndent("", "  ")
	return out.Encode(r)
}

func (r *result) writeText(w io.Writer, rows int) error {
	answer, headings := r.Gain, "gain\trelative value"
	if r.Value != nil {
		answer, headings = *r.Value, "discounted value"
	}
	out := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(out, "The %s from state %s ", r.Objective, printable(r.Start))
	if r.Converged {
		fmt.Fprintf(out, "is %.12g.\nIt ", answer.known(float64(r.Upper-r.Lower)))
	} else {
		fmt.Fprint(out, "was not reached.\nIt ")
	}
	fmt.Fprintf(out, "lies between %.12g and %.12g.\n", r.Lower, r.Upper)
	shown := r.Policy[:max(0, min(rows, len(r.Policy)))]
	if len(shown) > 0 {
		fmt.Fprintf(out, "\nstate\taction\t%s\n", headings)
	}
	for _, d := range shown {
		fmt.Fprintf(out, "%s\t%s\t", printable(d.State), printable(d.Action))
		if r.Value != nil {
			fmt.Fprintf(out, "%.12g\n", d.Value.known(d.gap))
		} else {
			fmt.Fprintf(out, "%.12g\t%.5g\n", d.Gain.known(d.gap), d.Value)
		}
	}
	if more := len(r.Policy) - len(shown); more > 0 && len(shown) > 0 {
		fmt.Fprintf(out, "and %d more states, which -rows or -json shows\n", more)
	}
	return out.Flush()
}

// printable quotes a name that would disturb the table or the terminal.
func printable(name string) string {
	if strings.ContainsFunc(name, unicode.IsControl) {
		return strconv.Quote(name)
	}
	return name
}
