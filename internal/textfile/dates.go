package textfile

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

var orders = []Order{DayFirst, MonthFirst, YearFirst}

// Check returns an error if o is neither an order nor empty.
func (o Order) Check() error {
	if o != "" && !slices.Contains(orders, o) {
		return fmt.Errorf("dates is %s; it must be %s, %s or %s", Quote(string(o)), DayFirst, MonthFirst, YearFirst)
	}
	return nil
}

// Dates is a column of cells read as dates, all in one order.
type Dates struct {
	Values []Date // by cell
	Order  Order

	// Swappable is the first cell that is another date with day and month swapped,
	// if no cell settles the order, and otherwise -1. Order is then a guess.
	Swappable int

	// Dotted says that the guess is a safe one: 01.02.2025 has its day first
	// wherever dates are written with points.
	Dotted bool
}

// ReadDates reads cells as dates in the given order. Without one it takes the
// order in which most cells are dates, and of equals the one whose dates lie
// closest together.
func ReadDates(cells []string, order Order) Dates {
	candidates := orders
	if order != "" {
		candidates = []Order{order}
	}
	readings := make([]reading, len(candidates))
	for k, order := range candidates {
		readings[k] = reading{order: order, values: make([]Date, len(cells)), first: math.MaxInt64, last: math.MinInt64}
	}
	for i, s := range spellAll(cells) {
		for k := range readings {
			readings[k].set(i, s.date(readings[k].order))
		}
	}
	best := slices.MaxFunc(readings, reading.compare) // the first of equals
	d := Dates{Values: best.values, Order: best.order, Swappable: -1}
	if order != "" || best.order == YearFirst || readings[0].count != readings[1].count {
		return d
	}
	for i, cell := range cells {
		if readings[0].values[i] != readings[1].values[i] {
			date, _, _ := strings.Cut(cell, ":")
			if d.Swappable, d.Dotted = i, strings.Count(date, ".") >= 2; d.Dotted {
				d.Values, d.Order = readings[0].values, DayFirst
			}
			break
		}
	}
	return d
}

// spellAll takes the cells apart. Mar-25 is a month only in a column where the
// names vary at least as much as the numbers; otherwise it is a day with no year.
func spellAll(cells []string) []spelling {
	spellings := make([]spelling, len(cells))
	months, numbers := map[int]bool{}, map[string]bool{}
	for i, cell := range cells {
		if spellings[i] = spell(cell); spellings[i].shortYear {
			months[spellings[i].month], numbers[spellings[i].numbers[0]] = true, true
		}
	}
	if len(numbers) > len(months) {
		for i := range spellings {
			spellings[i].shortYear = false
		}
	}
	return spellings
}

// A reading is a column's dates under one order.
type reading struct {
	order       Order
	values      []Date
	count       int
	first, last int64 // in seconds
}

func (r *reading) set(i int, d Date) {
	if !d.IsZero() {
		r.values[i], r.count = d, r.count+1
		r.first, r.last = min(r.first, d.Unix()), max(r.last, d.Unix())
	}
}

func (r reading) compare(other reading) int {
	return slices.Compare([]int64{int64(r.count), r.first - r.last}, []int64{int64(other.count), other.first - other.last})
}

// Doubt says that day and month could be swapped in the cell.
func Doubt(cell string) string {
	s := spell(cell)
	const layout = "2 January"
	return fmt.Sprintf("day and month could be swapped: %s is %s or %s", Quote(cell), s.date(DayFirst).Format(layout), s.date(MonthFirst).Format(layout))
}
