package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"
	"unicode/utf8"

	"github.com/longrun/longrun/mdp"
)

const (
	tableName = "costs.csv"
	utf8Mark  = "\ufeff" // tells a spreadsheet the encoding
	failed    = "error"
)

// A row is one source's line in the table.
type row struct {
	Network, Status    string
	Components         int64
	Methods, Baselines string
	Cost, Saving       mdp.Estimate
	File, Message      string
	Currency, Period   string
}

func failure(source string, err error) row {
	return row{Network: source, Status: failed, Message: strings.ToValidUTF8(err.Error(), "?")}
}

var headings = []string{
	"network", "status", "cost", "baseline_cost", "saving", "method", "baseline",
	"cost_lower", "cost_upper", "saving_lower", "saving_upper", "components", "policy", "message", "currency", "period",
}

func (r row) cells() []string {
	number := func(x float64) string {
		if r.Status == failed || math.IsNaN(x) || math.IsInf(x, 0) {
			return ""
		}
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return []string{
		asText(r.Network), r.Status, number(r.Cost.Mean), number(r.Cost.Mean + r.Saving.Mean), number(r.Saving.Mean), r.Methods, r.Baselines,
		number(r.Cost.Lower), number(r.Cost.Upper), number(r.Saving.Lower), number(r.Saving.Upper), number(float64(r.Components)),
		r.File, asText(strings.ReplaceAll(r.Message, "\n", "; ")), asText(r.Currency), asText(r.Period),
	}
}

// asText keeps a spreadsheet from taking a cell for a formula or a number.
func asText(cell string) string {
	if first, _ := utf8.DecodeRuneInString(cell); cell == "" || unicode.IsLetter(first) || unicode.Is(unicode.Sc, first) {
		return cell
	}
	return "'" + cell
}

// tableFn writes all rows, in the order of their names.
type tableFn struct{ Out folder }

func (f *tableFn) ProcessElement(ctx context.Context, _ []byte, next func(*row) bool) error {
	var rows []row
	for r := (row{}); next(&r); {
		rows = append(rows, r)
	}
	slices.SortFunc(rows, func(a, b row) int { return cmp.Compare(a.Network, b.Network) })
	records := [][]string{headings}
	for _, r := range rows {
		records = append(records, r.cells())
	}
	text := bytes.NewBufferString(utf8Mark)
	if err := csv.NewWriter(text).WriteAll(records); err != nil {
		return err
	}
	return f.Out.write(ctx, tableName, text.Bytes())
}

// readTable returns the table's cells, headings first.
func (f folder) readTable(ctx context.Context) ([][]string, error) {
	text, err := f.read(ctx, tableName)
	if err != nil {
		return nil, err
	}
	return csv.NewReader(bytes.NewReader(bytes.TrimPrefix(text, []byte(utf8Mark)))).ReadAll()
}

// summarise prints the table's first rows and columns, and fails if any row did.
func summarise(ctx context.Context, w io.Writer, out folder) error {
	const mostRows, mostColumns = 20, 7
	records, err := out.readTable(ctx)
	if err != nil {
		return err
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	var problems []string
	for i, cells := range records {
		if cells[1] == failed {
			problems = append(problems, strings.TrimPrefix(cells[slices.Index(headings, "message")], "'"))
		}
		for k := 2; k < mostColumns; k++ {
			if x, err := strconv.ParseFloat(cells[k], 64); err == nil {
				cells[k] = fmt.Sprintf("%.3f", x)
			}
		}
		if i <= mostRows {
			fmt.Fprintln(table, strings.TrimPrefix(strings.Join(cells[:mostColumns], "\t"), "'"))
		}
	}
	fmt.Fprintf(table, "\nThe whole table is in %s.\n", out.path(tableName))
	if err := table.Flush(); err != nil || problems == nil {
		return err
	}
	return fmt.Errorf("%d of %d networks have an error row:\n%s", len(problems), len(records)-1, strings.Join(problems[:min(len(problems), mostRows)], "\n"))
}
