package sales

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/longrun/longrun/internal/textfile"
)

// A wide table has a row for each stock and a column for each period.

var numberedPeriod = regexp.MustCompile(`^(?:(?:fy)?\d{2,4})?(w|wk|week|cw|kw|m|month|p|period|d|day|t|q)\d{1,4}(?:\d{4})?$`)

// periodColumns returns the places of the headings that name periods, or nil if
// too few do. Of several kinds, such as months and their quarters, it takes the
// most frequent.
func periodColumns(headings []string) (places []int) {
	const fewest = 3
	if len(headings) < fewest {
		return nil
	}
	kinds := map[string][]int{}
	for i, d := range textfile.ReadDates(headings, "").Values {
		if kind := periodKind(headings, i, d); kind != "" {
			if kinds[kind] = append(kinds[kind], i); len(kinds[kind]) > max(len(places), fewest-1) {
				places = kinds[kind]
			}
		}
	}
	return places
}

func periodKind(headings []string, i int, d textfile.Date) string {
	words := textfile.Words(headings[i])
	number, err := strconv.Atoi(headings[i])
	holds := func(j, n int) bool {
		return j >= 0 && j < len(headings) && strings.TrimLeft(headings[j], "0") == strconv.Itoa(n)
	}
	switch {
	case err == nil && (holds(i-1, number-1) || holds(i+1, number+1)):
		return "number"
	case err == nil && (len(headings[i]) < 6 || d.IsZero()), len(words) == 0:
		return ""
	case err == nil:
		return "number"
	case !d.IsZero():
		return "date " + string(d.Unit)
	case len(words) == 1 && textfile.MonthNumber(words[0]) > 0:
		return "month"
	case len(words) == 1 && isAmong(words[0], "mon tue wed thu fri sat sun monday tuesday wednesday thursday friday saturday sunday"):
		return "weekday"
	case len(words) == 2 && ordinal(words[0]) > 0 && ordinal(words[1]) > 0 && textfile.MonthNumber(words[0])+textfile.MonthNumber(words[1]) > 0:
		return "day of a month"
	}
	if match := numberedPeriod.FindStringSubmatch(strings.Join(words, "")); match != nil {
		return match[1]
	}
	return ""
}

func (t *Table) isWide(q Query) bool {
	return q.Column == "" && q.Period == "" && (t.long != nil || !hasUnits(t.sheet.Headings) && periodColumns(t.sheet.Headings) != nil)
}

// The headings of the two columns that a wide table gains in its long form.
const longPeriod, longUnits = "period of the column", "units of the cell"

func (t *Table) wideHistory(q Query) (*History, error) {
	if t.long == nil {
		long, err := t.lengthen()
		if err != nil {
			return nil, err
		}
		t.long = long
	}
	q.Period, q.Column = longPeriod, longUnits
	h, err := t.long.History(q)
	if err != nil {
		return nil, err
	}
	g, _ := t.long.grouping(q) // neither can fail: History has asked for both
	rows, _ := g.selected(q, &Remarks{})
	if last := rows[len(rows)-1]; t.long.lines[rows[0]] != t.long.lines[last] && g.yearColumn() == nil {
		if len(q.Where) == 0 {
			return nil, t.long.errorf(last, "the table has a column for each period and several rows; pick one stock's row with where")
		}
		h.warn("several rows are added up, from %s to %s", t.long.place(rows[0]), t.long.place(last))
	}
	h.note("each column from %s to %s is a period", textfile.Quote(g.label.texts[0]), textfile.Quote(g.label.texts[len(g.label.texts)-1]))
	if t.blanks > 0 {
		h.note("the table has %s, counted as 0", textfile.Count(t.blanks, "empty cell"))
	}
	return h, nil
}

// lengthen returns a wide table with a row for each of its cells of sales. An
// empty cell is 0, as in a pivot table, but the empty columns at the end are
// periods still to come.
func (t *Table) lengthen() (*Table, error) {
	periods := pick(t.columns, periodColumns(t.sheet.Headings))
	seen := map[string]bool{}
	for _, c := range periods {
		if seen[c.heading] {
			return nil, t.sheet.Errorf("two columns are the period %s; give each its year, or keep only the units", c.quoted())
		}
		seen[c.heading] = true
	}
	keys := t.columnsWhere(func(c *column) bool { return !seen[c.heading] })
	for len(periods) > 0 && slices.Equal(periods[len(periods)-1].texts, []string{""}) {
		periods = periods[:len(periods)-1]
	}
	if len(periods) > 0 && len(t.lines) > limitCells/len(periods)/(len(keys)+2) {
		return nil, errTooManyCells
	}
	sheet, long := *t.sheet, &Table{Remarks: t.Remarks}
	sheet.Headings = nil
	for _, c := range keys {
		cells := make([]int32, 0, len(c.cells)*len(periods))
		for _, cell := range c.cells {
			cells = append(cells, slices.Repeat([]int32{cell}, len(periods))...)
		}
		// A date beside the periods is that of a launch or a count, not of the sales.
		long.columns = append(long.columns, &column{heading: c.heading, texts: c.texts, cells: cells, dated: new(false)})
		sheet.Headings = append(sheet.Headings, c.heading)
	}
	label, units := &column{heading: longPeriod}, &column{heading: longUnits}
	for row, line := range t.lines {
		for _, c := range periods {
			text := c.at(int32(row))
			if text == "" {
				text = "0"
				t.blanks++
			}
			label.add(c.heading)
			units.add(text)
			long.lines = append(long.lines, line)
		}
	}
	sheet.Headings = append(sheet.Headings, longPeriod, longUnits)
	long.sheet, long.columns = &sheet, append(long.columns, label, units)
	return long, nil
}
