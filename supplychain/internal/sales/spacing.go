package sales

import (
	"cmp"
	"slices"
	"time"

	"github.com/longrun/longrun/internal/textfile"
)

// describe returns the periods that the labels of the given rows name. Where
// those are dates, it checks that they are spaced as periods are.
func (g *grouping) describe(rows []int32, eachRow bool) (p Periods, err error) {
	var dates []time.Time
	undated := int32(-1)
	for _, row := range rows {
		if p.Labels = append(p.Labels, g.label.at(row)); g.dates.Values == nil {
			continue
		}
		if d := g.dates.Values[g.label.cells[row]]; !d.IsZero() {
			dates = append(dates, d.Time)
		} else if undated < 0 {
			undated = row
		}
	}
	if dates == nil {
		p.warnOfSkippedNumbers()
		return p, nil
	} else if undated >= 0 {
		p.warn("%s on %s is not a date like the others, and counts as a period", textfile.Quote(g.label.at(undated)), g.table.place(undated))
		return p, nil
	}
	p.Dates = dates
	g.remarkOnOrder(&p.Remarks)
	days := distinctDays(slices.Clone(dates))
	if len(days) < len(dates) {
		if g.dates.Values[g.label.cells[rows[0]]].Unit != textfile.Day { // months, with their weeks in another column
			return Periods{}, nil
		} else if isRegular(dates, len(days)) || eachRow && g.hasShifts(len(dates), len(days)) {
			p.note("a day has several periods; write per: day to add them up")
			return p, nil
		}
		return p, g.table.errorf(rows[0], "%s has several times in a day, so each sale would be a period; write per: day, week or month to add them up", g.label.quoted())
	}
	unit := naturalUnit(days)
	switch span := unit.Index(days[len(days)-1]) - unit.Index(days[0]) + 1; {
	case span > len(days) && !isEven(days, unit):
		p.warn("the history leaves out %d of the %d %ss from %s to %s; if nothing was sold then, write per: %s to count them as 0",
			span-len(days), span, unit, days[0].Format(time.DateOnly), days[len(days)-1].Format(time.DateOnly), unit)
	case span == len(days) && (g.dates.Swappable < 0 || g.dates.Dotted):
		p.Unit = unit
	}
	return p, nil
}

// warnOfSkippedNumbers looks for a gap in labels that count up one by one, such
// as W1, W2, W5.
func (p *Periods) warnOfSkippedNumbers() {
	const longest = 26 // a longer jump may be a new year, as from 2452 to 2501
	numbers := make([]int, len(p.Labels))
	for i, label := range p.Labels {
		numbers[i] = ordinal(label)
	}
	order := sortedIndices(len(numbers), func(a, b int) int { return cmp.Compare(numbers[a], numbers[b]) })
	counts, gap := false, 0
	for k := 1; k < len(order); k++ {
		step := numbers[order[k]] - numbers[order[k-1]]
		// Labels that come in the other order are those of two years.
		if counts = counts || step == 1; gap == 0 && step > 1 && step <= longest && numbers[order[k-1]] > 0 && order[k] > order[k-1] {
			gap = k
		}
	}
	if counts && gap > 0 {
		p.warn("the history has no period between %s and %s; if nothing was sold then, add rows with 0", textfile.Quote(p.Labels[order[gap-1]]), textfile.Quote(p.Labels[order[gap]]))
	}
}

func (g *grouping) remarkOnOrder(r *Remarks) {
	if i := g.dates.Swappable; i >= 0 {
		r.note("%s; it is read %s, which the key dates can change", textfile.Doubt(g.label.texts[i]), g.dates.Order)
	}
}

// distinctDays returns the days on which the times fall, in order. It reuses times.
func distinctDays(times []time.Time) []time.Time {
	for i, t := range times {
		times[i] = t.Truncate(24 * time.Hour)
	}
	slices.SortFunc(times, time.Time.Compare)
	return slices.CompactFunc(times, time.Time.Equal)
}

// isRegular reports whether most times follow the one before by the same step, or
// come back each day, as opening hours do and the moments of sales do not.
func isRegular(times []time.Time, days int) bool {
	ofDay := map[time.Duration]bool{}
	for _, t := range times {
		ofDay[t.Sub(t.Truncate(24*time.Hour))] = true
	}
	if len(ofDay) > 1 && len(times)/days == len(ofDay) && days > 1 {
		return true
	}
	times = slices.SortedFunc(slices.Values(times), time.Time.Compare)
	steps, most := map[time.Duration]int{}, 0
	for i := 1; i < len(times); i++ {
		// A busy till also sells in most minutes.
		if step := times[i].Sub(times[i-1]); step >= 5*time.Minute {
			steps[step]++
			most = max(most, steps[step])
		}
	}
	return most > 1 && 2*most >= len(times)-1
}

// hasShifts reports whether another column divides the days into periods: by its
// heading, or by having the same few values in each.
func (g *grouping) hasShifts(rows, days int) bool {
	return slices.ContainsFunc(g.times, func(c *column) bool {
		return c != g.label && (hasWord(c.heading, "hour shift weekday day") && len(c.texts) > 1 && !c.isDated() || days > 1 && rows == days*len(c.texts))
	})
}

// naturalUnit returns the longest unit of which each of the days could stand for one.
func naturalUnit(days []time.Time) textfile.Unit {
	all := func(test func(time.Time) bool) bool {
		return len(days) > 1 && !slices.ContainsFunc(days, func(day time.Time) bool { return !test(day) })
	}
	switch {
	case all(func(day time.Time) bool { return day.Day() == days[0].Day() }), all(func(day time.Time) bool { return day.AddDate(0, 0, 1).Day() == 1 }):
		return textfile.Month
	case all(func(day time.Time) bool { return day.Weekday() == days[0].Weekday() }):
		return textfile.Week
	}
	return textfile.Day
}

// isEven reports whether the days are a fixed number of weeks or months apart,
// as fortnights and quarters are.
func isEven(days []time.Time, unit textfile.Unit) bool {
	step := func(i int) int { return unit.Index(days[i]) - unit.Index(days[i-1]) }
	for i := 2; i < len(days); i++ {
		if step(i) != step(1) {
			return false
		}
	}
	return len(days) > 2 && unit != textfile.Day
}

// remarkOnCoverage compares the periods with the days that the file has rows for.
func (c *calendar) remarkOnCoverage(days []time.Time) {
	unit, first, last := c.Unit, days[0], days[len(days)-1]
	empty, longest, longestEnds := 0, 0, 0
	for i := 1; i < len(days); i++ {
		gap := max(unit.Index(days[i])-unit.Index(days[i-1])-1, 0)
		if empty += gap; gap > longest {
			longest, longestEnds = gap, i
		}
	}
	const longSilence = 90 * 24 * time.Hour // more than a holiday
	natural := naturalUnit(days)
	switch {
	case empty == 0:
	case len(days) > 3 && natural != unit && natural != textfile.Day && unit != textfile.Month:
		c.warn("the dates are whole %ss apart, and the %ss between them count as 0; if each stands for a %s, write per: %s", natural, unit, natural, natural)
	case 2*longest > len(c.Labels) && days[longestEnds].Sub(days[longestEnds-1]) > longSilence:
		c.warn("there is no row between %s and %s, which makes most periods 0; check those dates",
			days[longestEnds-1].Format(time.DateOnly), days[longestEnds].Format(time.DateOnly))
	default:
		c.note("the file has no row for %s, counted as 0", textfile.Count(empty, string(unit)))
	}
	// A shop may be closed at weekends, so a period is cut short only if it lacks a weekday.
	lacksWeekday := func(day time.Time, step int) bool {
		next := day.AddDate(0, 0, step)
		for next.Weekday() == time.Saturday || next.Weekday() == time.Sunday {
			next = next.AddDate(0, 0, step)
		}
		return unit.Index(next) == unit.Index(day)
	}
	if natural == textfile.Day && (lacksWeekday(first, -1) || lacksWeekday(last, 1)) {
		c.note("the rows run from %s to %s, so the first or the last %s may be incomplete", first.Format("Monday 2006-01-02"), last.Format("Monday 2006-01-02"), unit)
	}
}
