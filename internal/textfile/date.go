package textfile

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// A Unit is a stretch of the calendar. Weeks start on Monday.
type Unit string

const (
	Day   Unit = "day"
	Week  Unit = "week"
	Month Unit = "month"
)

const secondsPerDay = 24 * 60 * 60

// firstMonday starts the count of days and weeks, before any date that is read.
var firstMonday = time.Date(1900, time.January, 1, 0, 0, 0, 0, time.UTC)

// Index numbers the day, week or month that holds t, which is in UTC.
func (u Unit) Index(t time.Time) int {
	days := int((t.Unix() - firstMonday.Unix()) / secondsPerDay)
	switch u {
	case Week:
		return days / 7
	case Month:
		return 12*(t.Year()-firstMonday.Year()) + int(t.Month()) - 1
	}
	return days
}

// Start returns the first day of the day, week or month with the given index.
func (u Unit) Start(index int) time.Time {
	switch u {
	case Week:
		return firstMonday.AddDate(0, 0, 7*index)
	case Month:
		return firstMonday.AddDate(0, index, 0)
	}
	return firstMonday.AddDate(0, 0, index)
}

// A Date is a cell read as a day, with any time of day as it is written, or as
// the start of a week or a month. The zero value stands for a cell that is no date.
type Date struct {
	time.Time
	Unit Unit
}

// An Order is the order of the numbers in a date such as 01/02/25.
type Order string

const (
	DayFirst   Order = "day-first"
	MonthFirst Order = "month-first"
	YearFirst  Order = "year-first"
)

// A spelling is a cell taken apart. Its meaning may still depend on the order.
type spelling struct {
	numbers []string
	month   int // if it is named
	week    bool
	clock   time.Duration

	shortYear bool // as in Mar-25, which could also be a day
}

var (
	clockPattern = regexp.MustCompile(`(?:^|t|\b)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,:]\d+)?)?\s*(?:([ap])\.?m\b\.?)?\s*(?:z\b|utc|gmt|[a-z]{1,3}[sde]t\b)?\s*(?:[-+]\d\d(?::?\d\d)?)?`)
	dateTokens   = regexp.MustCompile(`\d+|\pL+`)
	serialNumber = regexp.MustCompile(`^[2-7]\d{4}([.,]\d+)?$`) // 1954 to 2119
	compactDate  = regexp.MustCompile(`^((?:19|20)\d\d)(\d\d)(?:(\d\d)(?:[t ]?(\d\d)(\d\d)(\d\d)?z?)?)?$`)
)

// spell takes a cell apart. It has no numbers if it cannot be a date.
func spell(cell string) (s spelling) {
	const longest = 64
	if len(cell) > longest {
		return s
	}
	text := plainLetters(strings.TrimPrefix(cell, "'"))
	if serialNumber.MatchString(text) { // days since 30 December 1899, as spreadsheets store dates
		x, _ := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
		text = time.Unix(firstMonday.Unix()+int64((x-2)*secondsPerDay+0.5), 0).UTC().Format(time.DateTime)
	}
	if m := compactDate.FindStringSubmatch(text); m != nil {
		return spelling{numbers: slices.DeleteFunc(m[1:4], func(n string) bool { return n == "" }), clock: clockTime(m[4], m[5], m[6], "")}
	}
	if strings.Contains(text, ":") {
		if m := clockPattern.FindStringSubmatch(text); m != nil {
			s.clock, text = clockTime(m[1], m[2], m[3], m[4]), strings.Replace(text, m[0], " ", 1)
		}
	}
	for _, token := range dateTokens.FindAllString(text, -1) {
		switch month := MonthNumber(token); {
		case token[0] <= '9':
			s.numbers, s.shortYear = append(s.numbers, token), s.month > 0 && len(s.numbers) == 0 && len(token) == 2
		case month > 0:
			s.month = month // the last, since "mar" is also a Tuesday
		case slices.Contains(weekWords, token):
			s.week = true
		case !slices.Contains(fillerWords, token) && !isWeekday(token):
			return spelling{}
		}
	}
	if len(s.numbers) == 2 && s.month == 0 && !s.week && len(s.numbers[1]) == 1 && strings.ContainsAny(text, ".,") {
		return spelling{} // a number with one decimal
	}
	return s
}

// plainLetters returns text in lower case, at its usual width and without accents.
func plainLetters(text string) string {
	if !beyondASCII(text) {
		return strings.ToLower(text)
	}
	return norm.NFC.String(strings.Map(func(c rune) rune {
		if unicode.Is(unicode.Mn, c) {
			return -1
		}
		return unicode.ToLower(c)
	}, norm.NFKD.String(text)))
}

func clockTime(hour, minute, second, half string) time.Duration {
	h := atoi(hour)
	if half != "" {
		h = h%12 + 12*strings.Count(half, "p")
	}
	return time.Duration(min(3600*h+60*atoi(minute)+atoi(second), secondsPerDay-1)) * time.Second
}

// atoi returns 0 for no digits, and a large number for too many.
func atoi(digits string) int {
	n, _ := strconv.ParseInt(digits, 10, 16)
	return int(n)
}

// date returns the meaning under an order, which counts only where the spelling
// leaves it open.
func (s spelling) date(order Order) Date {
	n := s.numbers
	if len(n) == 0 {
		return Date{}
	}
	yearLeads, yearEnds := len(n[0]) == 4, len(n[len(n)-1]) == 4
	switch {
	case len(n) == 2 && s.week && s.month == 0 && yearLeads:
		return isoWeek(n[0], n[1])
	case len(n) == 2 && s.week && s.month == 0 && yearEnds:
		return isoWeek(n[1], n[0])
	case s.week:
	case len(n) == 1 && s.month > 0 && (yearLeads || s.shortYear):
		return s.on(n[0], s.month, "1", Month)
	case len(n) == 2 && s.month > 0 && (yearLeads || !yearEnds && order == YearFirst):
		return s.on(n[0], s.month, n[1], Day)
	case len(n) == 2 && s.month > 0:
		return s.on(n[1], s.month, n[0], Day)
	case s.month > 0:
	case len(n) == 2 && yearLeads:
		return s.on(n[0], atoi(n[1]), "1", Month)
	case len(n) == 2 && yearEnds:
		return s.on(n[1], atoi(n[0]), "1", Month)
	case len(n) != 3:
	case yearLeads, !yearEnds && order == YearFirst:
		return s.on(n[0], atoi(n[1]), n[2], Day)
	case order == DayFirst:
		return s.on(n[2], atoi(n[1]), n[0], Day)
	case order == MonthFirst:
		return s.on(n[2], atoi(n[0]), n[1], Day)
	}
	return Date{}
}

// on returns the date if the calendar has it, from 1900 to 2199.
func (s spelling) on(year string, month int, day string, unit Unit) Date {
	y := atoi(year)
	if len(year) == 2 {
		y = 1969 + (y+31)%100 // 69 is 1969 and 68 is 2068, as in package time
	}
	t := time.Date(y, time.Month(month), atoi(day), 0, 0, 0, 0, time.UTC)
	if y < 1900 || y > 2199 || len(day) > 2 || int(t.Month()) != month {
		return Date{}
	}
	return Date{t.Add(s.clock), unit}
}

// isoWeek returns the Monday of a week of ISO 8601, whose first holds 4 January.
func isoWeek(year, week string) Date {
	fourth := spelling{}.on(year, 1, "4", Day)
	monday := Week.Start(Week.Index(fourth.Time) + atoi(week) - 1)
	if y, _ := monday.ISOWeek(); fourth.IsZero() || y != fourth.Year() {
		return Date{}
	}
	return Date{monday, Week}
}
