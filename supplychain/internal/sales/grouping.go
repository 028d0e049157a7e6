package sales

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/longrun/longrun/internal/textfile"
)

// A grouping divides a table's rows into stocks and periods. It serves all the
// queries that differ only in their Column and in the values of their Where.
type grouping struct {
	table   *Table
	where   []*column
	kinds   []kindColumn
	times   []*column // those that tell when a row's sales were made
	label   *column   // the one that names a row's period, or nil
	certain bool      // the query or the label's heading says that it does

	stocks     map[string][]int32  // rows by their values under where, without totals
	spellings  map[string][]string // the keys of stocks, by their letters and digits alone
	maybeTotal []bool              // by row
	dates      textfile.Dates      // of the label's texts
	calendar   *calendar           // nil if each row is a period
	Remarks
	err error
}

func (t *Table) grouping(q Query) (*grouping, error) {
	key := fmt.Sprintf("%q %q %q %q", q.Period, q.Per, q.Dates, q.whereHeadings())
	g := t.groupings[key]
	if g == nil {
		if t.groupings == nil {
			t.groupings = map[string]*grouping{}
		}
		g = &grouping{table: t}
		t.groupings[key], t.work = g, t.work+int64(len(t.lines))*int64(len(t.columns))
		g.err = g.build(q)
	}
	return g, g.err
}

func (g *grouping) build(q Query) (err error) {
	t := g.table
	for _, heading := range q.whereHeadings() {
		c, err := t.column(heading)
		if err != nil {
			return err
		}
		g.where = append(g.where, c)
	}
	if t.rows() == 0 {
		return errNoRows
	}
	if err := g.findLabel(q); err != nil {
		return err
	}
	g.kinds = g.findKindColumns()
	var total []bool
	total, g.maybeTotal = g.findTotals()
	rows := make([]int32, 0, t.rows())
	for row := range t.rows() {
		if !total[row] {
			rows = append(rows, row)
		}
	}
	if left := len(total) - len(rows); left > 0 && (g.label == nil || g.label.heading != longPeriod) {
		g.note("%s of totals or averages left out", textfile.Count(left, "row"))
	}
	if err := g.divide(rows); err != nil {
		return err
	}
	if g.label != nil && (q.Per != "" || g.label.isDated()) {
		g.dates = textfile.ReadDates(g.label.texts, textfile.Order(q.Dates))
	}
	switch {
	case q.Per != "":
		g.calendar, err = g.byDate(rows, textfile.Unit(q.Per))
	case q.Period != "":
		g.calendar, err = g.byLabel(rows)
	}
	return err
}

// keySeparator joins the values of a stock's key.
const keySeparator = " / "

// divide gives each row to its stock.
func (g *grouping) divide(rows []int32) error {
	keys := make([][]string, len(g.where))
	for k, c := range g.where {
		for _, text := range c.texts {
			keys[k] = append(keys[k], textfile.Key(g.table.sheet.Text(text)))
		}
		if err := g.checkBlanks(c, rows); err != nil {
			return err
		}
	}
	g.stocks, g.spellings = map[string][]int32{}, map[string][]string{}
	values := make([]string, len(g.where))
	for _, row := range rows {
		for k, c := range g.where {
			values[k] = keys[k][c.cells[row]]
		}
		key := strings.Join(values, keySeparator)
		if g.stocks[key] == nil {
			g.spellings[textfile.Fold(key)] = append(g.spellings[textfile.Fold(key)], key)
		}
		g.stocks[key] = append(g.stocks[key], row)
	}
	return nil
}

// checkBlanks judges the rows that are empty in a column that selects stocks.
// They may be charges such as shipping, which belong to no stock. But a report
// may also leave out a name that is the same as above: it then has many such
// rows, and never gives a name twice running.
func (g *grouping) checkBlanks(c *column, rows []int32) error {
	var blanks []int32
	above, repeats := "", false
	for _, row := range rows {
		if text := c.at(row); text == "" {
			blanks = append(blanks, row)
		} else {
			above, repeats = text, repeats || text == above
		}
	}
	if blanks == nil {
		return nil
	}
	const format = "%s is empty in %s, passed over; the first is on %s"
	switch count, first := textfile.Count(len(blanks), "row"), g.table.place(blanks[0]); {
	case repeats && len(blanks) < len(rows)/2+1:
		g.note(format, c.quoted(), count, first)
	case 2*len(blanks) < len(rows) || repeats:
		g.warn(format+"; if it means the same as above, fill it in", c.quoted(), count, first)
	default:
		return g.table.errorf(blanks[0], "%s is empty, so the row could belong to any stock; if it means the same as above, fill it in", c.quoted())
	}
	return nil
}

// selected returns the rows of the stock that q asks for.
func (g *grouping) selected(q Query, r *Remarks) ([]int32, error) {
	var values []string
	for _, heading := range q.whereHeadings() {
		values = append(values, textfile.Key(g.table.sheet.Text(q.Where[heading])))
	}
	key := strings.Join(values, keySeparator)
	if rows := g.stocks[key]; rows != nil {
		for _, other := range g.spellings[textfile.Fold(key)] {
			if other != key {
				r.warn("%s on %s is nearly %s, and is not counted", textfile.Quote(other), g.table.place(g.stocks[other][0]), textfile.Quote(key))
				break
			}
		}
		return rows, nil
	} else if len(g.stocks) == 0 {
		return nil, errNoRows
	}
	const mostHints = 20_000 // bounds the search for the nearest
	keys := slices.Sorted(maps.Keys(g.stocks))
	// Lower-casing has turned the bytes of a legacy code page into this character.
	if slices.ContainsFunc(keys, func(key string) bool { return strings.ContainsRune(key, utf8.RuneError) }) {
		return nil, fmt.Errorf("no row has %s: %w", textfile.Quote(key), textfile.ErrEncoding)
	}
	g.table.work += int64(len(keys))
	return nil, fmt.Errorf("no row has %s%s", textfile.Quote(key), textfile.Hint(key, keys[:min(len(keys), mostHints)]))
}
