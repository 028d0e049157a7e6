// Package sales turns a table of sales, as tills and planning systems export
// it, into one stock's units per period.
//
// A file is loaded once as a [Table]. Each way of dividing its rows into stocks
// and periods is worked out once as a grouping, so that a query costs only as
// much as the rows that it selects.
package sales

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/longrun/longrun/internal/textfile"
)

// A Query has the fields of supplychain.SalesQuery.
type Query struct {
	Column string
	Where  map[string]string
	Period string
	Per    string
	Dates  string
	Sheet  string
}

// A History is the answer to a query.
type History struct {
	Units []int
	Periods
}

// Periods describes the periods of a history, in the order of the file or, with
// a Query's Per, of the calendar.
type Periods struct {
	Labels []string      // nil if the rows have none
	Dates  []time.Time   // nil unless all labels are dates
	Unit   textfile.Unit // if the dates are certain and leave out no day, week or month
	Remarks
}

// Remarks holds notes on how a file was read, and warnings that it may have
// been misread.
type Remarks struct{ Notes, Warnings []string }

func (r *Remarks) note(format string, args ...any) {
	r.Notes = append(slices.Clip(r.Notes), fmt.Sprintf(format, args...))
}

func (r *Remarks) warn(format string, args ...any) {
	r.Warnings = append(slices.Clip(r.Warnings), fmt.Sprintf(format, args...))
}

func (r *Remarks) include(other Remarks) {
	r.Notes, r.Warnings = slices.Concat(r.Notes, other.Notes), slices.Concat(r.Warnings, other.Warnings)
}

// Check returns an error if Per or Dates has a value that is not known.
func (q Query) Check() error {
	if !slices.Contains([]textfile.Unit{"", textfile.Day, textfile.Week, textfile.Month}, textfile.Unit(q.Per)) {
		return fmt.Errorf("per is %s; it must be day, week or month", textfile.Quote(q.Per))
	}
	return textfile.Order(q.Dates).Check()
}

func (q Query) whereHeadings() []string { return slices.Sorted(maps.Keys(q.Where)) }

// match scores a row as the headings for q, and reports whether it has all that
// q names. Each column counts 2. What may also be a title or a row of data counts 1.
func (q Query) match(headings []string) (score int, complete bool) {
	isFilled := func(cell string) bool { return cell != "" }
	isNumber := func(cell string) bool { _, err := textfile.Number(cell); return err == nil }
	switch {
	case q.Column != "":
	case textfile.Find(headings, unitsHeadings...) != nil, hasUnits(headings) && !slices.ContainsFunc(headings, isNumber):
		if score = 1; slices.ContainsFunc(headings[slices.IndexFunc(headings, isFilled)+1:], isFilled) {
			score = 2
		}
	case hasUnits(headings), q.Period == "" && periodColumns(headings) != nil:
		score = 1
	}
	complete = q.Column != "" || score > 0
	for _, heading := range append(q.whereHeadings(), q.Column, q.Period) {
		if textfile.Find(headings, heading) != nil {
			score += 2
		} else if heading != "" {
			complete = false
		}
	}
	if q.Period == "" && textfile.Find(headings, periodHeadings...) != nil {
		score += 2
	}
	return score, complete
}

// History answers a query that the table serves.
func (t *Table) History(q Query) (*History, error) {
	if t.isWide(q) {
		return t.wideHistory(q)
	}
	units, remarks, err := t.unitsColumn(q)
	if err != nil {
		return nil, err
	}
	g, err := t.grouping(q)
	if err != nil {
		return nil, err
	}
	rows, err := g.selected(q, &remarks)
	if err != nil {
		return nil, err
	}
	t.work += int64(len(rows))
	sales, err := g.read(rows, units, &remarks)
	if err != nil {
		return nil, err
	}
	g.remarkOnMixture(sales, &remarks)
	h := &History{}
	if g.calendar == nil {
		h.Periods, err = g.rowsAsPeriods(sales)
	} else {
		h.Periods = g.calendar.Periods
		sales, err = g.addUp(sales, &h.Remarks)
	}
	if err != nil {
		return nil, err
	}
	h.include(t.Remarks)
	h.include(g.Remarks)
	h.include(remarks)
	if err := t.settle(h, sales); err != nil {
		return nil, err
	}
	h.warnOfIdleSpell()
	return h, nil
}

// A sale is the units of a row, or of a period whose last row that is.
type sale struct {
	row   int32
	units int64
}

// maxUnits bounds a period's sales, like every quantity of a network.
const maxUnits = 1_000_000_000

// settle checks each period's sales and enters them in h.
func (t *Table) settle(h *History, sales []sale) error {
	if len(sales) == 0 {
		return errors.New("there are only totals below the headings")
	}
	var sold, returned []sale
	h.Units = make([]int, len(sales))
	for i, s := range sales {
		switch {
		case s.units > maxUnits:
			return t.errorf(s.row, "the period's sales are %d; they must be from 0 to %d", s.units, maxUnits)
		case s.units < 0:
			returned = append(returned, s)
		case s.units > 0:
			sold, h.Units[i] = append(sold, s), int(s.units)
		}
	}
	if len(returned) > len(sold) {
		return t.errorf(returned[0].row, "the period's sales are %d, and most periods' are negative; write sales as positive numbers and returns as negative ones", returned[0].units)
	} else if returned != nil {
		h.note("returns exceed sales in %s, counted as 0; the first ends on %s", textfile.Count(len(returned), "period"), t.place(returned[0].row))
	}
	if last := sales[len(sales)-1]; h.Dates == nil && looksLikeTotal(last.units, h.Units[:len(sales)-1]) {
		return t.errorf(last.row, "%d is the sum of all the periods before it; if the row is a total, remove it or label it Total", last.units)
	}
	return nil
}

// InDateOrder puts the periods in the order of their dates, if they have any.
func (h *History) InDateOrder() {
	if slices.IsSortedFunc(h.Dates, time.Time.Compare) {
		return
	}
	order := sortedIndices(len(h.Dates), func(a, b int) int { return h.Dates[a].Compare(h.Dates[b]) })
	h.Units, h.Labels, h.Dates = pick(h.Units, order), pick(h.Labels, order), pick(h.Dates, order)
}

// sortedIndices returns 0 to n-1 in the given order, with equals as they were.
func sortedIndices(n int, compare func(a, b int) int) []int {
	indices := make([]int, n)
	for i := range indices {
		indices[i] = i
	}
	slices.SortFunc(indices, func(a, b int) int { return cmp.Or(compare(a, b), a-b) })
	return indices
}

func pick[T any](values []T, indices []int) []T {
	picked := make([]T, len(indices))
	for i, index := range indices {
		picked[i] = values[index]
	}
	return picked
}

// hasWord reports whether a heading holds one of the words, which spaces separate.
func hasWord(heading, words string) bool {
	return slices.ContainsFunc(textfile.Words(heading), func(word string) bool { return isAmong(word, words) })
}

// hasOnlyWords reports whether a heading holds no others.
func hasOnlyWords(heading, words string) bool {
	return !slices.ContainsFunc(textfile.Words(heading), func(word string) bool { return !isAmong(word, words) })
}

func isAmong(word, words string) bool { return strings.Contains(" "+words+" ", " "+word+" ") }
