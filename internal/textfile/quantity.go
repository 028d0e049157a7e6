package textfile

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// Quantities reads the cells of a column of whole units.
type Quantities struct {
	decimal byte

	// Thousands is a cell such as 1.250 that counts as over a thousand only
	// because units are whole. It is empty if the column has none.
	Thousands string
}

// pieceWords are the units of measure that mean one piece. Any other, such as a
// case or a kilogram, may not be the unit of the network.
var pieceWords = []string{"ea", "each", "pc", "pcs", "pce", "piece", "pieces", "unit", "units", "un", "uds", "st", "stk", "stück", "stuks", "pz", "szt", "個", "个", "件"}

// eitherWay matches a number whose mark could set off decimals or thousands.
var eitherWay = regexp.MustCompile(`^[-+(]?[1-9]\d{0,2}([.,])(\d{3})\)?$`)

// Quantities learns how a column writes its numbers from its cells.
func (s *Sheet) Quantities(cells []string) Quantities {
	bare := make([]string, len(cells))
	for i, cell := range cells {
		bare[i] = bareQuantity(cell)
	}
	q := Quantities{decimal: s.decimalMark(slices.Values(bare))}
	var mark, example string
	var small, large, mixed bool // whole numbers with no mark, and numbers with other marks
	round, broken := 0, 0        // numbers that end in 000 after the mark, and that do not
	for _, cell := range bare {
		match := eitherWay.FindStringSubmatch(cell)
		switch x, err := Number(cell); {
		case match != nil && match[2] == "000":
			round++
		case match != nil:
			broken++
		case err == nil && strings.ContainsAny(cell, ".,"):
			mixed = true
		case err == nil && x != 0:
			small, large = small || x < 1000, large || x >= 1000
		}
		if match != nil {
			mixed = mixed || mark != "" && mark != match[1]
			mark, example = match[1], cell
		}
	}
	switch {
	case mark == "" || large || mixed:
	case q.decimal == '.' && mark == "." && small && round > 0:
		q.decimal = 0 // the format suggests a decimal point, but 1.000 beside 750 does not
	case q.decimal == 0 && (small || broken > round): // otherwise most would be fractions
		q.decimal, q.Thousands = map[string]byte{".": ',', ",": '.'}[mark], example
	}
	return q
}

// Parse reads a whole number as [Sheet.Number] does, and also as stock systems
// and accountants write one: "2 EA", "1-" for -1, and a dash for 0.
func (q Quantities) Parse(cell string) (int, error) {
	x, err := cellNumber(bareQuantity(cell), q.decimal)
	if err != nil {
		return 0, err
	}
	return Whole(x, cell)
}

func bareQuantity(cell string) string {
	cell = strings.TrimPrefix(strings.Map(narrowed, cell), "'")
	if cell == "" || cell[len(cell)-1] >= '0' && cell[len(cell)-1] <= '9' {
		return cell
	}
	if strings.Trim(cell, "-–—−") == "" {
		return "0"
	}
	if end := strings.IndexFunc(cell, unicode.IsLetter); end > 0 && slices.Contains(pieceWords, Fold(cell[end:])) {
		cell = Trim(cell[:end])
	}
	if digits, negative := strings.CutSuffix(cell, "-"); negative && digits != "" && digits[0] != '-' {
		return "-" + Trim(digits)
	}
	return cell
}
