package sales

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/longrun/longrun/internal/textfile"
)

// A calendar gives each row its period. It spans the whole file, so that all the
// stocks in it have the same periods.
type calendar struct {
	Periods
	period []int32 // by row, or -1 for a row that has none
}

// byDate makes a period of each day, week or month from the file's first date to its last.
func (g *grouping) byDate(rows []int32, unit textfile.Unit) (*calendar, error) {
	c := &calendar{period: slices.Repeat([]int32{-1}, len(g.table.lines))}
	if i := g.dates.Swappable; i >= 0 && !g.dates.Dotted {
		return nil, g.table.errorf(int32(slices.Index(g.label.cells, int32(i))), "%s; write dates: %s or dates: %s",
			textfile.Doubt(g.label.texts[i]), textfile.DayFirst, textfile.MonthFirst)
	}
	var days []time.Time
	index := slices.Repeat([]int32{-1}, len(g.label.texts))
	for _, row := range rows {
		cell := g.label.cells[row]
		switch d := g.dates.Values[cell]; {
		case d.IsZero(), index[cell] >= 0:
		case d.Unit != textfile.Day && d.Unit != unit:
			return nil, g.table.errorf(row, "%s is a %s, which cannot be divided into %ss", textfile.Quote(g.label.at(row)), d.Unit, unit)
		default:
			index[cell], days = int32(unit.Index(d.Time)), append(days, d.Time)
		}
	}
	if days = distinctDays(days); days == nil {
		return c, nil // each row is an error
	}
	first, last := unit.Index(days[0]), unit.Index(days[len(days)-1])
	for _, row := range rows {
		c.period[row] = max(index[g.label.cells[row]]-int32(first), -1)
	}
	for i := first; i <= last; i++ {
		c.Dates, c.Labels = append(c.Dates, unit.Start(i)), append(c.Labels, unit.Start(i).Format(time.DateOnly))
	}
	c.Unit = unit
	g.remarkOnOrder(&c.Remarks)
	c.remarkOnCoverage(days)
	return c, nil
}

// byLabel makes a period of each value that the label's column has. A week or a
// month without a year takes the year from a column beside it.
func (g *grouping) byLabel(rows []int32) (*calendar, error) {
	c := &calendar{period: slices.Repeat([]int32{-1}, len(g.table.lines))}
	keys := make([]string, len(g.label.texts))
	for i, text := range g.label.texts {
		keys[i] = textfile.Key(text)
	}
	year := g.yearColumn()
	numbers := map[[2]string]int32{}
	var firstRows []int32
	for _, row := range rows {
		key := [2]string{keys[g.label.cells[row]]}
		if key[0] == "" || isPivotBlank(key[0]) {
			continue
		} else if year != nil {
			key[1] = year.at(row)
		}
		if _, known := numbers[key]; !known {
			numbers[key], firstRows = int32(len(firstRows)), append(firstRows, row)
		}
		c.period[row] = numbers[key]
	}
	if year != nil {
		firstRows = c.orderByYear(firstRows, year, g.label)
	}
	if err := g.checkRecurrence(c, rows, firstRows); err != nil {
		return nil, err
	}
	var err error
	if c.Periods, err = g.describe(firstRows, false); year != nil && err == nil {
		for i, row := range firstRows {
			c.Labels[i] = year.at(row) + " " + c.Labels[i]
		}
	}
	return c, err
}

// yearColumn returns the column that tells which year a label is in, or nil if
// the labels need none.
func (g *grouping) yearColumn() *column {
	for _, c := range g.times {
		if c != g.label && g.dates.Values == nil && len(c.texts) > 1 && !slices.Contains(c.texts[:2], "") && isYear(c.heading) {
			return c
		}
	}
	return nil
}

func isYear(heading string) bool {
	return hasWord(heading, yearWords) && hasOnlyWords(heading, yearWords+salesWords+" fiscal financial calendar iso")
}

// orderByYear renumbers the periods by year and label, and returns their first
// rows. A label that ends one year and starts the next is one period.
func (c *calendar) orderByYear(firstRows []int32, year, label *column) (ordered []int32) {
	renumbered := make([]int32, len(firstRows))
	for _, period := range sortedIndices(len(firstRows), func(a, b int) int {
		return cmp.Or(cmp.Compare(year.at(firstRows[a]), year.at(firstRows[b])), cmp.Compare(ordinal(label.at(firstRows[a])), ordinal(label.at(firstRows[b]))))
	}) {
		row := firstRows[period]
		if len(ordered) == 0 || len(label.texts) == 1 || label.at(row) != label.at(ordered[len(ordered)-1]) {
			ordered = append(ordered, row)
		}
		renumbered[period] = int32(len(ordered) - 1)
	}
	for row, period := range c.period {
		if period >= 0 {
			c.period[row] = renumbered[period]
		}
	}
	return ordered
}

// ordinal returns the number in a label such as W7 or July, or else 0.
func ordinal(label string) int {
	n, _ := strconv.Atoi(strings.TrimFunc(label, func(c rune) bool { return !unicode.IsDigit(c) }))
	return cmp.Or(n, textfile.MonthNumber(label))
}

// checkRecurrence refuses a label that comes round again, such as week 1 of two
// years, where another column shows that it does.
func (g *grouping) checkRecurrence(c *calendar, rows, firstRows []int32) error {
	if g.dates.Values != nil || isYear(g.label.heading) {
		return nil
	}
	const longestPeriod = 300 * 24 * time.Hour // well over a quarter, and well under a year
	isDay := hasWord(g.label.heading, "day weekday tag jour")
	for _, other := range g.times {
		var dates []textfile.Date
		if other.isDated() && hasOnlyWords(other.heading, dateWords+salesWords) { // not a product's launch
			dates = textfile.ReadDates(other.texts, "").Values
		} else if !isDay || !isAmong(textfile.Fold(other.heading), "week month woche monat") {
			continue
		}
		for _, row := range rows {
			if c.period[row] < 0 {
				continue
			}
			first := firstRows[c.period[row]]
			a, b := other.cells[first], other.cells[row]
			if dates == nil && a != b || dates != nil && !dates[a].IsZero() && !dates[b].IsZero() && dates[a].Sub(dates[b].Time).Abs() > longestPeriod {
				return g.table.errorf(row, "%s is on %s too, where %s is %s, so two periods would be added up; name a column of dates as the period, with per",
					textfile.Quote(g.label.at(row)), g.table.place(first), other.quoted(), textfile.Quote(other.at(first)))
			}
		}
	}
	return nil
}

// addUp returns the sales of each period.
func (g *grouping) addUp(sales []sale, r *Remarks) ([]sale, error) {
	c := g.calendar
	sums, seen := make([]sale, len(c.Labels)), make([]bool, len(c.Labels))
	// With no other column, nothing explains a label that comes back after others.
	suspect := c.Dates == nil && len(g.table.columns) == len(g.where)+2
	for i, s := range sales {
		period := c.period[s.row]
		if period < 0 {
			return nil, g.table.errorf(s.row, "%s", g.noPeriod(g.label.at(s.row)))
		}
		if suspect && seen[period] && c.period[sales[i-1].row] != period {
			suspect = false
			r.warn("%s on %s is added to %s; if they are of different years, add a column Year",
				textfile.Quote(g.label.at(s.row)), g.table.place(s.row), g.table.place(sums[period].row))
		}
		sums[period], seen[period] = sale{s.row, sums[period].units + s.units}, true
	}
	return sums, nil
}

// noPeriod says why a label names no period.
func (g *grouping) noPeriod(label string) string {
	if label == "" || isPivotBlank(label) {
		return g.label.quoted() + " is empty; if it means the same as above, fill it in"
	}
	if !textfile.ReadDates([]string{label}, "").Values[0].IsZero() {
		return fmt.Sprintf("%s: %s is not a date when read %s like the others", g.label.quoted(), textfile.Quote(label), g.dates.Order)
	}
	return fmt.Sprintf("%s: %s is not a date with a year, such as 2025-03-14", g.label.quoted(), textfile.Quote(label))
}
