package textfile

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Find returns the places of the headings that are one of names, whatever their
// case, spacing and punctuation, and with or without a unit in brackets.
func Find(headings []string, names ...string) (places []int) {
	forms := []func(string) string{strings.TrimSpace, Fold, withoutUnit}
	if len(names) > 1 {
		forms = forms[2:] // guesses, so none is preferred for its spelling
	}
	for _, form := range forms {
		wanted := map[string]bool{}
		for _, name := range names {
			wanted[form(name)] = true
		}
		for i, heading := range headings {
			if text := form(heading); text != "" && wanted[text] {
				places = append(places, i)
			}
		}
		if places != nil {
			break
		}
	}
	return places
}

func withoutUnit(heading string) string {
	if i := strings.IndexAny(heading, "(["); i > 0 {
		heading = heading[:i]
	}
	return Fold(heading)
}

// Column returns the place of the one heading that is among names, or -1 if
// there is none and none is required.
func (s *Sheet) Column(required bool, names ...string) (int, error) {
	switch places := Find(s.Headings, names...); {
	case len(places) == 1:
		return places[0], nil
	case len(places) > 1:
		return -1, s.Errorf("the columns %s and %s could both be %s", Quote(s.Headings[places[0]]), Quote(s.Headings[places[1]]), Quote(names[0]))
	case !required:
		return -1, nil
	case !utf8.ValidString(strings.Join(s.Headings, "")):
		return -1, s.Errorf("there is no column %s: %w", Quote(names[0]), ErrEncoding)
	}
	return -1, s.Errorf("there is no column %s%s", Quote(names[0]), Hint(names[0], s.Headings))
}

// HeadingList returns the end of an error about a missing column that no hint
// can safely point to.
func (s *Sheet) HeadingList() error {
	const most = 20
	if !utf8.ValidString(strings.Join(s.Headings, "")) {
		return fmt.Errorf(": %w", ErrEncoding)
	}
	return errors.New("; the headings are " + List(slices.DeleteFunc(slices.Clone(s.Headings), func(h string) bool { return h == "" }), most))
}

// Words returns the words of a heading or a label in lower case. A capital
// inside a word starts a new one, as in OrderDate.
func Words(text string) []string {
	var words []string
	start, previous := -1, ' '
	for i, c := range text + " " {
		inWord := unicode.IsLetter(c) || unicode.IsNumber(c) || unicode.IsMark(c)
		if start >= 0 && (!inWord || unicode.IsUpper(c) && unicode.IsLower(previous)) {
			words, start = append(words, Fold(text[start:i])), -1
		}
		if previous = c; inWord && start < 0 {
			start = i
		}
	}
	return words
}

var summaryWords = []string{
	"total", "totals", "subtotal", "subtotals", "grandtotal", "sum", "summe", "zwischensumme", "gesamt", "gesamtsumme", "ergebnis", "gesamtergebnis",
	"totaal", "eindtotaal", "totale", "totalgénéral", "totalgeneral", "合計", "総計", "小計", "集計", "合计", "总计", "小计", "итого",
	"average", "avg", "mean", "median", "mittelwert", "moyenne", "平均",
}

// IsSummary reports whether a cell is the label of a total or an average.
func IsSummary(cell string) bool { return len(cell) < 20 && slices.Contains(summaryWords, Fold(cell)) }

// HasSummaryWord reports whether a cell starts or ends with such a label, as
// "Jan Total" does. So do the names of some products.
func HasSummaryWord(cell string) bool {
	first, _, _ := strings.Cut(cell, " ")
	return IsSummary(cell) || IsSummary(first) || IsSummary(cell[strings.LastIndexByte(cell, ' ')+1:])
}
