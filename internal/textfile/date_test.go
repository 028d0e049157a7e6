package textfile

import (
	"strings"
	"testing"
	"time"
)

func TestUsualSpellingsOfADate(t *testing.T) {
	for want, cells := range map[string][]string{
		"2025-03-14 00:00:00 day": {
			"2025-03-14", "2025/3/14", "2025.03.14", "20250314", "14.03.2025", "14.3.25", "14/03/2025", "3/14/2025", "3/14/25", "14-03-2025",
			"14 Mar 2025", "14-MAR-25", "14MAR2025", "March 14th, 2025", "Friday, March 14, 2025", "Fr., 14. März 2025", "14 de marzo de 2025",
			"14 mars 2025", "2025年3月14日", "２０２５/３/１４", "2025년 3월 14일", "45730", "'2025-03-14", "3/14/2025 12:00:00 AM", "2025-03-14T00:00:00.000Z",
		},
		"2025-03-14 21:30:00 day": {
			"2025-03-14 21:30", "2025-03-14T21:30:00+09:00", "2025-03-14 21:30:00 -0500", "3/14/2025 9:30 PM", "3/14/25, 9:30\u202fp.m.",
			"Fri Mar 14 21:30:00 CET 2025", "20250314213000", "45730.8958333", "14.03.2025 21:30 Uhr", "14MAR2025:21:30:00",
		},
		"2024-12-30 00:00:00 week":  {"2025-W01", "2025W1", "KW 1/2025", "Week 1, 2025"},
		"2025-03-01 00:00:00 month": {"2025-03", "03/2025", "Mar 2025", "202503", "2025M03", "2025年3月"},
		"0001-01-01 00:00:00 ":      {"", "17", "1 May", "W1", "2025-02-30", "2025-13-01", "2025-W53", "14/14/2025", "gate", "A-2025-03-14", "1741910400", "09:14", "2025.5", "0000-00-00"},
	} {
		for _, cell := range cells {
			if d := ReadDates([]string{cell}, "").Values[0]; d.Format(time.DateTime)+" "+string(d.Unit) != want {
				t.Errorf("%q is %v, a %q; want %s", cell, d.Time, d.Unit, want)
			}
		}
	}
}

func TestAColumnSettlesTheOrder(t *testing.T) {
	for _, c := range []struct {
		cells, first string
		given        Order
		swappable    bool
	}{
		{"01/03/2025 13/03/2025", "2025-03-01", "", false},
		{"01/03/2025 01/13/2025", "2025-01-03", "", false},
		{"01/03/2025 02/03/2025", "2025-03-01", "", true},
		{"01/03/2025 02/03/2025", "2025-01-03", MonthFirst, false},
		{"01.03.2025 01.04.2025", "2025-03-01", "", true},
		{"25/03/01 25/03/02", "2025-03-01", "", false},
		{"13/03/25 14/03/25", "2025-03-13", "", false},
		{"Dec-24 Jan-25", "2024-12-01", "", false},
		{"Mar-24 Mar-25", "0001-01-01", "", false},
		{"01/01/2025 02/02/2025", "2025-01-01", "", false},
	} {
		d := ReadDates(strings.Fields(c.cells), c.given)
		if got := d.Values[0].Format(time.DateOnly); got != c.first || d.Swappable >= 0 != c.swappable {
			t.Errorf("%s: starts on %s, swappable at %d", c.cells, got, d.Swappable)
		}
	}
}

func TestQuantitiesAreWhole(t *testing.T) {
	const refused = -99
	for column, want := range map[string]int{
		"1.250|750": 1250, "1,250|750": 1250, "1.000|750": 1000, "1.250|2.500": 1250, "2,000|0,500": 2, "2,000-|0,000": -2,
		"2 EA": 2, "1.250 Stk.|3 Stk.": 1250, "1-": -1, "-": 0, "–": 0, "1 000 000 000": 1e9,
		"2,000|3,000|1,500": refused, "1.250|1250": refused, "1.250|0.5": refused, "1.250|1,250": refused, "2 CS": refused, "2 EA 3": refused, "": refused,
	} {
		s, _ := openUnits("day;units")
		cells := strings.Split(column, "|")
		if got, err := s.Quantities(cells).Parse(cells[0]); (err != nil) != (want == refused) || err == nil && got != want {
			t.Errorf("%s: got %d, %v", column, got, err)
		}
	}
}
