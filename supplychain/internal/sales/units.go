package sales

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/longrun/longrun/internal/textfile"
)

var unitsHeadings = []string{"units", "quantity", "qty", "demand", "sales", "sold", "units sold"}

// isQuantity reports whether a heading spells out the units sold at more
// length, as "Qty Sold" and a pivot table's "Sum of Quantity" do.
func isQuantity(heading string) bool {
	const quantity = "qty quantity units menge absatz quantité cantidad quantità aantal 数量"
	heading, _, _ = strings.Cut(heading, "(")
	return hasWord(heading, quantity) && hasOnlyWords(heading, quantity+" sold sales sale demand net total sum of item items line lineitem order ordered shipped invoiced")
}

func hasUnits(headings []string) bool {
	return textfile.Find(headings, unitsHeadings...) != nil || slices.ContainsFunc(headings, isQuantity)
}

var (
	currency = regexp.MustCompile(`\p{Sc}|(?i:\b(usd|eur|gbp|chf|jpy|cny|inr|cad|aud|sek|nok|dkk|pln|brl|mxn)\b)`)
	cents    = regexp.MustCompile(`[.,](\d[1-9]|[1-9]\d?)$`)
)

func (c *column) hasCurrency() bool {
	return currency.MatchString(c.heading) || slices.ContainsFunc(c.sample(), currency.MatchString)
}

// sample returns enough of a column's texts to tell what it holds.
func (c *column) sample() []string { return c.texts[:min(len(c.texts), 100)] }

// unitsColumn returns the column of units sold: the one that q names, or else
// the one whose heading says so and that does not hold money.
func (t *Table) unitsColumn(q Query) (units *column, r Remarks, err error) {
	if q.Column == "" {
		units, err = t.defaultUnitsColumn(&r)
		if err != nil {
			return nil, r, fmt.Errorf("%w (name the column of units sold)", err)
		}
	} else if units, err = t.column(q.Column); err != nil {
		return nil, r, err
	} else if units.hasCurrency() {
		r.warn("the column %s holds money, which is read as units", units.quoted())
	}
	if units.quantities == nil {
		units.quantities = t.readQuantities(units)
	}
	if cell := units.quantities.Thousands; cell != "" {
		r.note("the mark in %s is read as grouping thousands, since units are whole", textfile.Quote(cell))
	}
	return units, r, nil
}

func (t *Table) defaultUnitsColumn(r *Remarks) (*column, error) {
	usual := pick(t.columns, textfile.Find(t.sheet.Headings, unitsHeadings...))
	longer := t.columnsWhere(func(c *column) bool { return isQuantity(c.heading) && !slices.Contains(usual, c) })
	// Beside "Units Sold", or with cents beside any quantity, "Sales" is the revenue.
	isMoney := func(c *column) bool {
		return c.hasCurrency() || textfile.Fold(c.heading) == "sales" && len(usual)+len(longer) > 1 && (slices.ContainsFunc(c.sample(), cents.MatchString) ||
			slices.ContainsFunc(slices.Concat(usual, longer), func(other *column) bool { return other != c && hasWord(other.heading, "sold sales") }))
	}
	found := slices.DeleteFunc(slices.Clone(usual), isMoney)
	if len(found) == 0 {
		found = longer
	} else if len(longer) > 0 && textfile.Fold(found[0].heading) == "sales" {
		r.warn("%s is read as the units sold, and %s is not; if it is money, name the column", found[0].quoted(), longer[0].quoted())
	}
	switch {
	case len(found) == 1:
		return found[0], nil
	case len(found) > 1:
		return nil, t.sheet.Errorf("the columns %s and %s could both be the units", found[0].quoted(), found[1].quoted())
	case len(usual) > 0:
		return nil, t.sheet.Errorf("the column %s holds money", usual[0].quoted())
	}
	// The heading nearest to "units" is often a unit cost, so list them all.
	return nil, t.sheet.Errorf(`there is no column "units"%w`, t.sheet.HeadingList())
}

// quantities holds a column's texts read as units.
type quantities struct {
	textfile.Quantities
	units []int64
	bad   []bool // which matters only in a row that a query selects
}

func (t *Table) readQuantities(c *column) *quantities {
	q := &quantities{t.sheet.Quantities(c.texts), make([]int64, len(c.texts)), make([]bool, len(c.texts))}
	for i, text := range c.texts {
		units, err := q.Parse(text)
		q.units[i], q.bad[i] = int64(units), err != nil
	}
	return q
}

// read returns the units of the rows, without the totals among them.
func (g *grouping) read(rows []int32, units *column, r *Remarks) ([]sale, error) {
	t, sales := g.table, make([]sale, 0, len(rows))
	var sum, sinceTotal int64
	doubted := false
	for _, row := range rows {
		cell := units.cells[row]
		switch s := (sale{row, units.quantities.units[cell]}); {
		case units.at(row) == "" && g.label != nil && isPivotBlank(g.label.at(row)):
		case units.quantities.bad[cell]:
			_, err := units.quantities.Parse(units.at(row))
			if units.heading == longUnits {
				return nil, t.errorf(row, "%s: %w", textfile.Quote(g.label.at(row)), err)
			}
			return nil, t.errorf(row, "%s: %w", units.quoted(), err)
		case row == t.gapRow && row > 0 && len(t.columnsWhere(func(c *column) bool { return c.heading != "" })) == 1:
			return nil, fmt.Errorf("%s: %s: the cell is empty; write 0 for none, or remove the row", t.sheet.Place(int(t.lines[row])-1), units.quoted())
		case g.maybeTotal[row] && len(sales) > 0 && (s.units == sinceTotal || s.units == sum):
			sinceTotal = 0
		default:
			if g.maybeTotal[row] && !doubted {
				doubted = true
				r.warn("%s is labelled like a total, but is not the sum of the rows above, and counts as sales", t.place(row))
			}
			sales, sum, sinceTotal = append(sales, s), sum+s.units, sinceTotal+s.units
		}
	}
	return sales, nil
}

// isPivotBlank reports whether a label is the one that a pivot table gives to
// the empty rows of its source.
func isPivotBlank(label string) bool {
	return strings.HasPrefix(label, "(") && isAmong(textfile.Fold(label), "blank empty leer vide vuoto leeg enblanco embranco 空白")
}
