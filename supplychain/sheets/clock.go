package sheets

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/longrun/longrun/internal/textfile"
	"github.com/longrun/longrun/supplychain"
)

// A clock ties a model's periods to the calendar.
type clock struct {
	today   time.Time // at midnight in UTC
	unit    textfile.Unit
	guessed bool // nothing gives the unit
	phase   int

	badDate error // about the list's own date, which matters only if it is used
	used    bool
}

func (s *stocktake) setClock(stock *stockList) error {
	s.today = s.options.Date
	if i := slices.IndexFunc(stock.rows, func(row listRow) bool { return hasDigit(stock.cell(row, roleAsOf)) }); i >= 0 && s.today.IsZero() && stock.isDateColumn(stock.places[roleAsOf]) {
		if today, err := s.date(stock, stock.rows[i], roleAsOf); err != nil {
			s.badDate = fmt.Errorf("%s: %w", stock.Place(stock.rows[i].line), err)
		} else {
			s.today = today
		}
	}
	year, month, day := cmp.Or(s.today, time.Now()).Date()
	s.today = time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
	network := s.model.Network()
	s.unit = cmp.Or(textfile.Unit(s.options.Per), periodUnit(network))
	if s.guessed = s.unit == ""; s.guessed {
		s.unit = textfile.Day
	}
	if s.options.Phase != nil {
		if s.phase = *s.options.Phase; s.phase < 0 || s.phase >= s.model.Cycle() {
			return fmt.Errorf("the phase is %d; it must be from 0 to %d", s.phase, s.model.Cycle()-1)
		}
		return nil
	}
	return s.setPhase(network)
}

// periodUnit returns the length of a network's period, or "" if it does not say.
func periodUnit(n supplychain.Network) textfile.Unit {
	units := map[string]textfile.Unit{
		"day": textfile.Day, "daily": textfile.Day, "tag": textfile.Day,
		"week": textfile.Week, "weekly": textfile.Week, "woche": textfile.Week,
		"month": textfile.Month, "monthly": textfile.Month, "monat": textfile.Month,
	}
	if n.Period != "" {
		return units[strings.TrimSuffix(textfile.Fold(n.Period), "s")]
	}
	for _, h := range n.Histories() {
		if h.Per != "" {
			return textfile.Unit(h.Per)
		}
	}
	return ""
}

// setPhase goes on from a history that fills the cycle, or else from the calendar.
func (s *stocktake) setPhase(network supplychain.Network) error {
	cycle := s.model.Cycle()
	if cycle == 1 {
		return nil
	}
	startingOn := func(day time.Time) int {
		return (&supplychain.SalesHistory{Dates: []time.Time{day}, Per: string(s.unit)}).FirstPhase(cycle)
	}
	histories, index := network.Histories(), s.unit.Index(s.today)
	dated := slices.IndexFunc(histories, func(h supplychain.StockHistory) bool { return h.Per == string(s.unit) })
	switch followsCalendar := startingOn(s.unit.Start(1)) != startingOn(s.unit.Start(2)); {
	case followsCalendar && (!s.guessed || cycle == 7):
		s.phase = startingOn(s.today)
	case dated >= 0:
		s.phase = ((index-s.unit.Index(histories[dated].Dates[0]))%cycle + cycle) % cycle
	default:
		return fmt.Errorf("the network has a cycle of %d periods, which the date does not fix; give today's phase, from 0 to %d", cycle, cycle-1)
	}
	s.used = true
	s.notes.add(fmt.Sprintf("today, %s, is in phase %d of the cycle of %d %ss", s.today.Format("Monday 2006-01-02"), s.phase, cycle, s.unit), "")
	return nil
}

// periodsUntil returns the number of the first period from today that starts with
// goods due on the day. It is negative for any day in the past.
func (s *stocktake) periodsUntil(day time.Time) int {
	s.used = true
	s.notes.add(fmt.Sprintf("the dates of open orders are counted in %ss from %s", s.unit, s.today.Format(time.DateOnly)), "")
	if s.guessed {
		s.warnings.add("a period is taken to be a day; if it is a week or a month, say so with the network's key period", "")
	}
	days := textfile.Day.Index(day) - textfile.Day.Index(s.today)
	periods := days
	switch s.unit {
	case textfile.Week:
		if periods = days / 7; days%7 > 0 {
			periods++
		}
	case textfile.Month:
		if periods = s.unit.Index(day) - s.unit.Index(s.today); day.Day() > s.today.Day() {
			periods++
		}
	}
	if days < 0 {
		return min(periods, -1)
	}
	return periods
}

// isDateColumn reports whether a column holds dates, and not small numbers of periods.
func (l *stockList) isDateColumn(place int) bool {
	const longestNumber = len("-400")
	return slices.ContainsFunc(l.rows, func(row listRow) bool { return len(row.cells[place]) > longestNumber && hasDigit(row.cells[place]) })
}

// date reads a row's date in the column with a role.
func (s *stocktake) date(l *stockList, row listRow, r role) (time.Time, error) {
	place := l.places[r]
	dates, known := l.dates[place]
	if !known {
		// All the list's dates together settle the order of day and month.
		cells := l.column(place)
		for _, other := range []role{roleDue, rolePlaced, roleAsOf} {
			if other != r && l.has(other) {
				cells = append(cells, l.column(l.places[other])...)
			}
		}
		dates = textfile.ReadDates(cells, textfile.Order(s.options.Dates))
		l.dates[place] = dates
	}
	cell, d := row.cells[place], dates.Values[row.index]
	switch {
	case d.IsZero():
		return d.Time, l.inColumn(place, fmt.Errorf("%s is not a date with a year, such as 2025-03-14", textfile.Quote(cell)))
	case dates.Swappable >= 0 && !dates.Dotted && d.Day() != int(d.Month()) && textfile.ReadDates([]string{cell}, "").Swappable == 0:
		return d.Time, l.inColumn(place, fmt.Errorf("%s; say whether dates are %s or %s, or write them as 2025-03-14", textfile.Doubt(cell), textfile.DayFirst, textfile.MonthFirst))
	case dates.Swappable >= 0 && dates.Dotted:
		s.notes.add("dates with points are read with the day first", "")
	}
	return d.Time, nil
}
