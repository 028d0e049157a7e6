package sales

import (
	"slices"

	"github.com/longrun/longrun/internal/textfile"
)

// findTotals marks the rows that add up others. A product may be called Total,
// so the label must stand in place of the period, or first in its row. A label
// anywhere else marks a row that is a total only if its units say so.
func (g *grouping) findTotals() (total, maybe []bool) {
	t := g.table
	total, maybe = make([]bool, t.rows()), make([]bool, t.rows())
	leading := slices.Repeat([]bool{true}, len(total)) // no cell so far is filled
	for _, c := range t.columns {
		exact, partly := make([]bool, len(c.texts)), make([]bool, len(c.texts))
		for i, text := range c.texts {
			partly[i] = textfile.HasSummaryWord(text)
			exact[i] = partly[i] && textfile.IsSummary(text)
		}
		selects := slices.Contains(g.where, c)
		isName := len(c.texts) > 0 && partly[0] // no total comes before its rows, so it is "Colgate Total"
		for row, cell := range c.cells {
			noPeriod := g.label == nil || g.label.at(int32(row)) == ""
			switch first := leading[row] && !selects; {
			case !partly[cell], isName && !exact[cell] && c != g.label:
			case c == g.label, noPeriod && g.label != nil, first && exact[cell] && !g.certain:
				total[row] = true
			case exact[cell] && !selects, noPeriod && first:
				maybe[row] = true
			}
			leading[row] = leading[row] && c.texts[cell] == ""
		}
	}
	return total, maybe
}

// looksLikeTotal catches a total without a known label. One real period is
// hardly ever the exact sum of the others, and several times the greatest of them.
func looksLikeTotal(units int64, others []int) bool {
	var sum int64
	for _, other := range others {
		sum += int64(other)
	}
	return units >= 10 && units == sum && units > 3*int64(slices.Max(others))
}
