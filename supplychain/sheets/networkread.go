package sheets

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/longrun/longrun/internal/textfile"
	"github.com/longrun/longrun/supplychain"
)

// limitNetworkProblems is the most problems that one error lists.
const limitNetworkProblems = 100

// ReadNetwork reads and validates a network from a workbook, or from a folder
// with a CSV file for each table. The tables are stocks and, as far as the network
// needs them, supplies, lines, parts, demand, sales, distributions and network.
// Their columns are the keys of a network file, and an empty cell leaves one out.
//
// Each problem with a cell is a [*supplychain.NetworkError], whose File also names
// the sheet, the row and the column.
func ReadNetwork(path string) (supplychain.Network, error) {
	source, err := openTableSource(path)
	if err != nil {
		return supplychain.Network{}, err
	}
	if source.find(stocksTable) == "" {
		return supplychain.Network{}, fmt.Errorf("%s: there is no %s, which lists a network's stocks by site and item", path, source.describe(stocksTable))
	}
	r := &networkReader{source: source, sites: map[string]*treeNode{}, stocks: map[[2]string]*tableStock{}, lists: map[string]*treeNode{}}
	r.siteList = r.root.add("sites", treeNode{list: true})
	for _, step := range []struct {
		table tableLayout
		read  func(*tableRow)
	}{
		{networkTable, r.setting}, {listsTable, r.listEntry}, {stocksTable, r.stock},
		{suppliesTable, r.supply}, {linesTable, r.line}, {partsTable, r.part}, {demandTable, r.demandRow},
	} {
		rows, err := source.rows(step.table)
		if err != nil {
			return supplychain.Network{}, err
		}
		for _, row := range rows {
			if len(r.problems) < limitNetworkProblems && r.complete(row, step.table) {
				step.read(row)
			}
		}
	}
	sound := r.problems == nil // or a stock may only seem to lack a row
	for _, s := range r.inOrder {
		if s.demand != nil {
			r.demand(s)
		}
		if sound && s.child("supply") == nil && s.child("make") == nil {
			r.fail(s.from, "the stock has no source; give it a row in %s, or in %s if it is made", source.describe(suppliesTable), source.describe(partsTable))
		}
	}
	if r.problems != nil {
		return supplychain.Network{}, errors.Join(r.problems...)
	}
	return readTree(&r.root, source)
}

// A networkReader builds a network file's tree from the rows of tables.
type networkReader struct {
	source   *tableSource
	root     treeNode
	siteList *treeNode
	sites    map[string]*treeNode // each one's list of stocks
	stocks   map[[2]string]*tableStock
	inOrder  []*tableStock
	lists    map[string]*treeNode // the distributions that have names
	sales    *salesHeadings       // nil until a stock needs them
	problems []error
}

type tableStock struct {
	*treeNode
	demand []*tableRow
}

func (r *networkReader) fail(at cellPlace, format string, args ...any) {
	if len(r.problems) < limitNetworkProblems {
		r.problems = append(r.problems, &supplychain.NetworkError{
			File: at.String(), Site: at.row.text("site"), Item: at.row.text("item"), Problem: fmt.Sprintf(format, args...)})
	}
}

// complete reports whether a row can be read, and if not, says why.
func (r *networkReader) complete(row *tableRow, t tableLayout) bool {
	for k, column := range t.columns {
		switch text := row.text(column); {
		case text == "" && k < t.required:
			r.fail(cellPlace{row, column}, "the cell is empty")
		case !utf8.ValidString(text):
			r.fail(cellPlace{row, column}, "%v", textfile.ErrEncoding)
		default:
			continue
		}
		return false
	}
	return true
}

// copyCells adds to n the cells of a row that are not empty, each under its column's name.
func (r *networkReader) copyCells(n *treeNode, row *tableRow, columns ...string) {
	for _, column := range columns {
		at, text := cellPlace{row, column}, row.text(column)
		switch {
		case text == "":
		case slices.Contains([]string{"item", "from", "name"}, column):
			n.add(column, treeNode{from: at, scalar: text})
		case column == "order_phases":
			phases := n.add(column, treeNode{from: at, list: true})
			for phase := range strings.FieldsFuncSeq(text, func(c rune) bool { return unicode.IsSpace(c) || strings.ContainsRune(",;[]", c) }) {
				phases.add("", treeNode{scalar: phase})
			}
		case column == "output", column == "lead_time" && (strings.HasPrefix(text, "{") || r.lists[text] != nil):
			n.add(column, r.distribution(at))
		default:
			n.add(column, r.number(at))
		}
	}
}

// number reads a cell as a number. It leaves a word for the file's reader to judge.
func (r *networkReader) number(at cellPlace) treeNode {
	text := at.row.text(at.column)
	x, err := at.row.sheet.Number(text)
	switch {
	case err == nil:
		return treeNode{from: at, scalar: x}
	case text == "" || strings.ContainsFunc(text, unicode.IsDigit):
		r.fail(at, "%v", err)
	}
	return treeNode{from: at, scalar: text}
}

func (r *networkReader) setting(row *tableRow) {
	keys, at := []string{"name", "cycle", "currency", "period"}, cellPlace{row, "value"}
	switch key := textfile.Fold(row.text("key")); {
	case !slices.Contains(keys, key):
		r.fail(cellPlace{row, "key"}, "unknown key %s; the keys are %s", textfile.Quote(row.text("key")), strings.Join(keys, ", "))
	case row.text("value") == "":
	case key == "cycle":
		r.root.add(key, r.number(at))
	default:
		r.root.add(key, treeNode{from: at, scalar: row.text("value")})
	}
}

func stockKey(row *tableRow) [2]string {
	return [2]string{textfile.Composed(row.text("site")), textfile.Composed(row.text("item"))}
}

func (r *networkReader) stock(row *tableRow) {
	key := stockKey(row)
	if earlier := r.stocks[key]; earlier != nil {
		r.fail(cellPlace{row, "item"}, "the stock is also at %s", row.sheet.Place(earlier.from.row.line))
		return
	}
	if r.sites[key[0]] == nil {
		site := r.siteList.add("", treeNode{from: cellPlace{row, "site"}})
		site.add("name", treeNode{scalar: row.text("site")})
		r.sites[key[0]] = site.add("stocks", treeNode{list: true})
	}
	s := &tableStock{treeNode: r.sites[key[0]].add("", treeNode{from: cellPlace{row: row}})}
	r.stocks[key], r.inOrder = s, append(r.inOrder, s)
	r.copyCells(s.treeNode, row, stocksTable.columns[1:]...)
}

// stockOf returns the stock that a row is about. If there is none, it reports
// that, and returns one that is in no network.
func (r *networkReader) stockOf(row *tableRow) *tableStock {
	key := stockKey(row)
	if s := r.stocks[key]; s != nil {
		return s
	}
	column, part := "site", 0
	if r.sites[key[0]] != nil {
		column, part = "item", 1
	}
	var known []string
	for _, s := range r.inOrder {
		if other := stockKey(s.from.row); part == 0 || other[0] == key[0] {
			known = append(known, other[part])
		}
	}
	r.fail(cellPlace{row, column}, "%s has no such stock%s", r.source.describe(stocksTable), textfile.Hint(key[part], slices.Compact(known)))
	return &tableStock{treeNode: &treeNode{}}
}

// childOf returns n's child of a key, which the row adds if there is none.
func childOf(n *treeNode, key string, row *tableRow, list bool) *treeNode {
	if child := n.child(key); child != nil {
		return child
	}
	return n.add(key, treeNode{from: cellPlace{row: row}, list: list})
}

func (r *networkReader) supply(row *tableRow) {
	links := childOf(r.stockOf(row).treeNode, "supply", row, true)
	r.copyCells(links.add("", treeNode{from: cellPlace{row: row}}), row, suppliesTable.columns[2:]...)
}

func (r *networkReader) line(row *tableRow) {
	line := childOf(r.stockOf(row).treeNode, "make", row, false)
	if line.from.row != row {
		r.fail(cellPlace{row, "item"}, "the stock already has a line, at %s", row.sheet.Place(line.from.row.line))
	}
	r.copyCells(line, row, linesTable.columns[2:]...)
}

func (r *networkReader) part(row *tableRow) {
	parts := childOf(childOf(r.stockOf(row).treeNode, "make", row, false), "parts", row, false)
	units := r.number(cellPlace{row, "units"})
	if r.stocks[[2]string{stockKey(row)[0], textfile.Composed(row.text("part"))}] == nil {
		units.from.column = "part" // which is then what the file's reader objects to
	}
	parts.add(row.text("part"), units)
}

func (r *networkReader) demandRow(row *tableRow) {
	s := r.stockOf(row)
	s.demand = append(s.demand, row)
}
