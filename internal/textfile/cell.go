package textfile

import (
	"fmt"
	"iter"
	"regexp"
	"strings"
	"unicode"
)

// LearnDecimalMark looks at the first rows of the columns that hold numbers, to
// settle whether 1.234 and 1,234 are about one or about a thousand. Columns at
// -1 are passed over.
func (s *Sheet) LearnDecimalMark(columns ...int) {
	s.decimal = s.decimalMark(func(yield func(string) bool) {
		for cells := range s.head {
			for _, column := range columns {
				if column >= 0 && column < len(cells) && !yield(cells[column]) {
					return
				}
			}
		}
	})
}

// decimalMark returns the mark that the cells show, or 0 if they leave it open.
func (s *Sheet) decimalMark(cells iter.Seq[string]) byte {
	if s.Name != "" {
		return '.' // however the workbook shows its numbers
	}
	var point, comma bool
	for cell := range cells {
		cell = strings.Map(narrowed, cell)
		_, pointErr := localNumber(cell, '.')
		_, commaErr := localNumber(cell, ',')
		point = point || pointErr == nil && commaErr != nil
		comma = comma || commaErr == nil && pointErr != nil
	}
	switch {
	case comma && !point:
		return ','
	case !comma && (point || s.separator == ','):
		return '.'
	}
	return 0
}

// Number parses a cell as a spreadsheet shows it, with a decimal point or comma,
// grouped thousands, a per cent sign or a currency symbol. It never guesses.
func (s *Sheet) Number(cell string) (float64, error) { return cellNumber(cell, s.decimal) }

func cellNumber(cell string, decimal byte) (float64, error) {
	if cell == "" {
		return 0, fmt.Errorf("the cell is empty; write 0 for none")
	}
	cell = strings.Map(narrowed, cell)
	x, pointErr := localNumber(cell, '.')
	if pointErr == nil && (decimal == '.' || !strings.ContainsAny(cell, ".,")) {
		return x, nil
	}
	switch y, commaErr := localNumber(cell, ','); {
	case commaErr != nil && pointErr != nil:
		return 0, fmt.Errorf("%s is not a finite number", Quote(cell))
	case commaErr != nil:
		return x, nil
	case pointErr != nil || decimal == ',' || x == y:
		return y, nil
	default:
		return 0, fmt.Errorf("%s could be %v or %v; export numbers without a thousands separator", Quote(cell), min(x, y), max(x, y))
	}
}

// grouped matches a number with its thousands marked, in threes or the Indian way.
var grouped = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}((_\d{3})*|(_\d\d)+)_\d{3}(\.\d*)?$`)

// narrowed turns the full-width digits and signs of East Asian keyboards into ASCII.
func narrowed(c rune) rune {
	if c >= '！' && c <= '～' {
		return c - '！' + '!'
	}
	return c
}

// localNumber parses a cell whose decimal mark is given.
func localNumber(cell string, decimal rune) (float64, error) {
	if decimal == '.' || !strings.Contains(cell, ".") {
		if x, err := Number(cell); err == nil {
			return x, nil
		}
	}
	text, percent := strings.CutSuffix(strings.TrimSpace(cell), "%")
	sign := ""
	if inner, ok := strings.CutPrefix(text, "("); ok && strings.HasSuffix(inner, ")") {
		sign, text = "-", inner[:len(inner)-1] // as accountants write it
	} else if rest, ok := strings.CutPrefix(strings.Replace(text, "\u2212", "-", 1), "-"); ok {
		sign, text = "-", rest
	}
	text = strings.TrimFunc(text, func(c rune) bool { return unicode.IsSpace(c) || unicode.Is(unicode.Sc, c) || c == '\'' })
	text = sign + strings.Map(func(c rune) rune {
		switch {
		case c == decimal:
			return '.'
		case c == '.' || c == ',' || c == '\'' || c == '\u2019' || unicode.IsSpace(c):
			return '_'
		}
		return c
	}, text)
	if strings.Contains(text, "_") {
		if !grouped.MatchString(text) {
			return 0, fmt.Errorf("%s is not a finite number", Quote(cell))
		}
		text = strings.ReplaceAll(text, "_", "")
	}
	if percent {
		text += "e-2" // rounds once, where a division would round twice
	}
	return Number(text)
}
