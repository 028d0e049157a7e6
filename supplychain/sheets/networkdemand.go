package sheets

import (
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/longrun/longrun/internal/textfile"
)

// familyColumns gives the columns that each family of the demand table takes.
// All but max are required.
var familyColumns = map[string][]string{
	"normal": {"mean", "sd"}, "gamma": {"mean", "sd"}, "negative_binomial": {"mean", "sd"},
	"poisson": {"mean", "max"}, "geometric": {"mean", "max"}, "constant": {"mean"},
}

// demand reads a stock's one row of demand, or its row for each phase.
func (r *networkReader) demand(s *tableStock) {
	first := s.demand[0]
	demand := s.add("demand", treeNode{from: cellPlace{row: first}})
	for _, column := range customerColumns {
		var given *tableRow
		for _, row := range s.demand {
			if text := row.text(column); text != "" && given == nil {
				given = row
				r.copyCells(demand, row, column)
			} else if text != "" && text != given.text(column) {
				r.fail(cellPlace{row, column}, "it differs from %s; it holds for all phases, so give it once", row.sheet.Place(given.line))
			}
		}
	}
	if len(s.demand) == 1 && first.text("phase") == "" {
		demand.add("per_period", r.perPeriod(first))
		return
	}
	inPhase := make([]*tableRow, len(s.demand))
	for _, row := range s.demand {
		phase, err := row.sheet.Number(row.text("phase"))
		if err != nil || phase < 0 || phase >= float64(len(inPhase)) || phase != float64(int(phase)) || inPhase[int(phase)] != nil {
			r.fail(cellPlace{row, "phase"}, "the stock has %d rows of demand, so their phases must be 0 to %d, each once", len(inPhase), len(inPhase)-1)
			return
		}
		inPhase[int(phase)] = row
	}
	phases := demand.add("per_period", treeNode{from: cellPlace{first, "phase"}}).add("by_phase", treeNode{list: true})
	for _, row := range inPhase {
		phases.add("", r.perPeriod(row))
	}
}

// perPeriod reads the distribution of a row of demand.
func (r *networkReader) perPeriod(row *tableRow) treeNode {
	at := cellPlace{row, "distribution"}
	kind := strings.Join(strings.Fields(strings.ToLower(strings.ReplaceAll(row.text(at.column), "_", " "))), " ")
	if kind == "" && row.text("mean") != "" {
		r.fail(at, "the cell is empty; name the distribution that has this mean: %s", strings.Join(slices.Sorted(maps.Keys(familyColumns)), ", "))
		return treeNode{}
	}
	family := strings.ReplaceAll(kind, " ", "_")
	n, takes := treeNode{from: at}, familyColumns[family]
	switch {
	case kind == "", kind == fromSales:
		n, takes = r.history(row), salesColumns
	case kind == fromSalesByPhase:
		n.add("by_phase", r.history(row))
		takes = salesColumns
	case slices.Contains(takes, "sd"):
		moments := n.add(family, treeNode{})
		moments.add("mean", r.number(cellPlace{row, "mean"}))
		moments.add("sd", r.number(cellPlace{row, "sd"}))
	case takes != nil:
		n.add(family, r.number(cellPlace{row, "mean"}))
		r.copyCells(&n, row, takes[1:]...)
	default:
		n = r.distribution(at)
	}
	for _, column := range slices.Concat([]string{"mean", "sd", "max"}, salesColumns) {
		if row.text(column) != "" && !slices.Contains(takes, column) && n.children != nil {
			r.fail(cellPlace{row, column}, "the row's distribution does not use it; leave the cell empty")
		}
	}
	return n
}

// distribution reads a cell that holds a distribution as a network file spells
// it, or the name of a list. A number is a constant.
func (r *networkReader) distribution(at cellPlace) treeNode {
	text := at.row.text(at.column)
	if list := r.lists[text]; list != nil {
		return *list
	}
	n := treeNode{from: at}
	var document yaml.Node
	if x, err := at.row.sheet.Number(text); err == nil {
		n.add("constant", treeNode{scalar: x})
	} else if strings.HasPrefix(text, "{") && yaml.Unmarshal([]byte(text), &document) == nil {
		n = r.inline(at, document.Content[0], false)
	} else if at.column == "distribution" {
		r.fail(at, "%s is no distribution; write one of %s, %s, or one in braces such as {pmf: {0: 0.4, 1: 0.6}}",
			textfile.Quote(text), strings.Join(slices.Sorted(maps.Keys(familyColumns)), ", "), fromSales)
	} else {
		r.fail(at, "%s is no distribution; write a number, or one in braces such as {pmf: {1: 0.4, 2: 0.6}}", textfile.Quote(text))
	}
	return n
}

// inline converts YAML from a cell. The name of a list may stand for a phase.
func (r *networkReader) inline(at cellPlace, y *yaml.Node, phases bool) treeNode {
	n := treeNode{from: at, list: y.Kind == yaml.SequenceNode}
	switch y.Kind {
	case yaml.SequenceNode:
		for _, element := range y.Content {
			if list := r.lists[element.Value]; phases && list != nil {
				n.add("", *list)
			} else {
				n.add("", r.inline(at, element, false))
			}
		}
	case yaml.MappingNode:
		for pair := range slices.Chunk(y.Content, 2) {
			n.add(pair[0].Value, r.inline(at, pair[1], pair[0].Value == "by_phase"))
		}
	default:
		n.scalar = y.Value
	}
	return n
}

// listEntry reads a row of a named list: a value with its probability, or else a sample.
func (r *networkReader) listEntry(row *tableRow) {
	name, value, sample := row.text("name"), r.number(cellPlace{row, "value"}), row.text("probability") == ""
	if r.lists[name] == nil {
		r.lists[name] = &treeNode{from: cellPlace{row, "name"}}
		r.lists[name].add(map[bool]string{false: "pmf", true: "samples"}[sample], treeNode{list: sample})
	}
	switch entries := r.lists[name].children[0]; {
	case entries.list != sample:
		r.fail(cellPlace{row, "probability"}, "give a probability in every row of %s, or in none", textfile.Quote(name))
	case sample:
		entries.add("", value)
	default:
		entries.add(cellText(value.scalar), r.number(cellPlace{row, "probability"}))
	}
}

// salesHeadings holds the headings of the sales table, where it has them.
type salesHeadings struct {
	site, item, period string
	served             map[[2]string]*tableRow // the stock that takes each selection of rows
}

// history returns the keys that read a stock's rows of the sales table.
func (r *networkReader) history(row *tableRow) treeNode {
	n := treeNode{from: cellPlace{row, "distribution"}}
	if r.source.find(salesTable) == "" {
		r.fail(n.from, "there is no %s to take the demand from; add one, or name a distribution", r.source.describe(salesTable))
		return n
	}
	if r.sales == nil {
		r.readSalesHeadings()
	}
	set := func(n *treeNode, key, text string) {
		if key != "" && text != "" {
			n.add(key, treeNode{scalar: text})
		}
	}
	if set(&n, "history", filepath.Base(r.source.file(salesTable))); r.source.book != nil {
		set(&n, "sheet", r.source.find(salesTable))
	}
	set(&n, "period", r.sales.period)
	set(&n, "per", strings.ToLower(row.text("per")))
	set(&n, "dates", strings.ToLower(row.text("dates")))
	set(&n, "column", row.text("column"))
	where := n.add("where", treeNode{})
	set(where, r.sales.site, row.text("site"))
	set(where, r.sales.item, row.text("item"))
	selection := [2]string{row.text("column")}
	for _, filter := range where.children {
		selection[1] += textfile.Key(filter.scalar.(string)) + "\n"
	}
	if other := r.sales.served[selection]; other != nil {
		r.fail(n.from, "%s does not tell this stock's sales from those of %s; give it the columns site and item",
			r.source.describe(salesTable), row.sheet.Place(other.line))
	}
	r.sales.served[selection] = row
	return n
}

func (r *networkReader) readSalesHeadings() {
	r.sales = &salesHeadings{served: map[[2]string]*tableRow{}}
	site := []string{"site", "location", "store", "shop", "branch", "warehouse"}
	item := []string{"item", "sku", "product", "article", "material"}
	period := []string{"period", "date", "order date", "invoice date", "timestamp", "day", "week", "month"}
	err := r.source.with(salesTable, slices.Concat(site, item, period), func(sheet *textfile.Sheet) error {
		first := func(names []string) string {
			for _, name := range names {
				if places := textfile.Find(sheet.Headings, name); places != nil {
					return sheet.Headings[places[0]]
				}
			}
			return ""
		}
		r.sales.site, r.sales.item, r.sales.period = first(site), first(item), first(period)
		return nil
	})
	if err != nil {
		r.problems = append(r.problems, err)
	}
}
