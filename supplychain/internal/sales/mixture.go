package sales

import (
	"slices"

	"github.com/longrun/longrun/internal/textfile"
)

// A kindColumn tells apart rows that a query adds up, perhaps by oversight.
type kindColumn struct {
	*column
	names  bool   // it names items or shops
	unsold []bool // by text, whether it marks a row as no sale; nil if none does
}

func (g *grouping) findKindColumns() (kinds []kindColumn) {
	const (
		stockWords  = "item sku product article material shop store site location branch warehouse"
		unsoldWords = "return returns returned refund refunds refunded retoure cancelled canceled void voided storno forecast"
	)
	for _, c := range g.table.columns {
		if slices.Contains(g.where, c) || len(c.texts) < 2 {
			continue
		}
		k := kindColumn{column: c, names: hasWord(c.heading, stockWords) && hasOnlyWords(c.heading, stockWords+" id code no number")}
		for i, text := range c.sample() {
			if isAmong(textfile.Fold(text), unsoldWords) {
				if k.unsold == nil {
					k.unsold = make([]bool, len(c.texts))
				}
				k.unsold[i] = true
			}
		}
		if k.names || k.unsold != nil {
			kinds = append(kinds, k)
		}
	}
	return kinds
}

// remarkOnMixture says if the sales are those of several stocks, or count returns as sales.
func (g *grouping) remarkOnMixture(sales []sale, r *Remarks) {
	for _, k := range g.kinds {
		if i := slices.IndexFunc(sales, func(s sale) bool { return k.unsold != nil && s.units > 0 && k.unsold[k.cells[s.row]] }); i >= 0 {
			r.warn("rows whose %s is %s count as sales; pick the sales with where, or make returns negative", k.quoted(), textfile.Quote(k.at(sales[i].row)))
		}
		if k.names && slices.ContainsFunc(sales, func(s sale) bool { return k.cells[s.row] != k.cells[sales[0].row] }) {
			r.note("the rows differ in %s, and all of them count", k.quoted())
		}
	}
}
