package textfile

import (
	"strings"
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
