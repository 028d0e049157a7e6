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

// stockNames finds a network's stocks by the names in a list.
type stockNames struct {
	model *supplychain.Model

	// stocks holds each stock by the keys of its site and item, and by each alone
	// with the other empty.
	stocks map[[2]string][]int
}

// nameKey ignores what spreadsheets and typists change: letter case, spacing,
// and the zeros before a number.
func nameKey(name string) string {
	key := textfile.Key(name)
	if key != "" && strings.Trim(key, "0123456789") == "" {
		return "0" + strings.TrimLeft(key, "0")
	}
	return key
}

func newStockNames(m *supplychain.Model) *stockNames {
	n := &stockNames{m, map[[2]string][]int{}}
	for i, node := range m.Nodes() {
		site, item := nameKey(node.Site), nameKey(node.Item)
		for _, key := range [][2]string{{site, item}, {site, ""}, {"", item}} {
			n.stocks[key] = append(n.stocks[key], i)
		}
	}
	return n
}

// findColumns finds the columns of sites and of items. Where the headings give
// several or none, it takes the one that holds the most of the network's names.
func (n *stockNames) findColumns(l *stockList) error {
	for side, r := range []role{roleSite, roleItem} {
		most := 0
		consider := func(place int) {
			known := 0
			for _, row := range l.rows {
				var key [2]string
				if key[side] = nameKey(l.Text(row.cells[place])); n.stocks[key] != nil {
					known++
				}
			}
			if known > most {
				l.places[r], most = place, known
			}
		}
		headed := slices.DeleteFunc(headingPlaces(l.Headings, r), l.isTaken)
		for _, place := range headed {
			consider(place)
		}
		if headed == nil {
			for place := range l.Headings {
				if !l.isTaken(place) && !mentions(l.Headings[place], "from source supplying issuing") && !slices.Contains(headingPlaces(l.Headings, roleItem), place) {
					consider(place)
				}
			}
		} else if most == 0 && len(headed) > 0 {
			l.places[r] = headed[0]
		}
	}
	if !l.has(roleSite, roleItem) {
		return l.Errorf(`there are no columns "site" and "item"%w`, l.HeadingList())
	}
	return nil
}

// find returns a row's stock, or -1 if the network has none of that name. A list
// may lack the column of sites or of items if the other says enough.
func (n *stockNames) find(l *stockList, row listRow) (int, error) {
	site, item := l.cell(row, roleSite), l.cell(row, roleItem)
	for _, name := range [][2]string{{site, item}, {l.Text(site), l.Text(item)}} {
		if stock, ok := n.model.Find(name[0], name[1]); ok {
			return stock, nil
		}
	}
	if !utf8.ValidString(site) || !utf8.ValidString(item) {
		if slices.ContainsFunc(n.model.Nodes(), func(node supplychain.Node) bool {
			return utf8.RuneCountInString(node.Site+node.Item) < len(node.Site+node.Item) && asciiPart(node.Site+node.Item) == asciiPart(site+item)
		}) {
			return -1, textfile.ErrEncoding
		}
	}
	switch found := n.stocks[[2]string{nameKey(l.Text(site)), nameKey(l.Text(item))}]; {
	case found == nil, item == "" && l.has(roleItem): // a site's heading or subtotal
		return -1, nil
	case site == "" && l.has(roleSite):
		return -1, errors.New("the site is empty; if it is the same as above, fill it in")
	case len(found) > 1:
		nodes := n.model.Nodes()
		return -1, fmt.Errorf(`the row could be %s or %s; give the columns "site" and "item" as the network spells them`, nodes[found[0]].Name(), nodes[found[1]].Name())
	default:
		return found[0], nil
	}
}

func asciiPart(name string) string {
	return strings.Map(func(c rune) rune {
		if c >= utf8.RuneSelf {
			return -1
		}
		return unicode.ToLower(c)
	}, name)
}

// unknown says why a row is no stock of the network.
func (n *stockNames) unknown(l *stockList, row listRow) error {
	site, item := l.Text(l.cell(row, roleSite)), l.Text(l.cell(row, roleItem))
	var sites, items []string
	for _, node := range n.model.Nodes() {
		if sites = append(sites, node.Site); site == "" || nameKey(node.Site) == nameKey(site) {
			items = append(items, node.Item)
		}
	}
	if items == nil {
		return fmt.Errorf("%s: the network has no site %s%s", l.Place(row.line), textfile.Quote(site), textfile.Hint(site, slices.Compact(sites)))
	}
	owner := "the network"
	if site != "" {
		owner = "site " + textfile.Quote(site)
	}
	return fmt.Errorf("%s: %s has no item %s%s", l.Place(row.line), owner, textfile.Quote(item), textfile.Hint(item, items))
}

// misspelt returns the first of the rows that looks like a slip for one of the stocks.
func (n *stockNames) misspelt(l *stockList, rows []listRow, stocks []int) (listRow, bool) {
	budget := 1_000_000 // comparisons, of about a microsecond each
	keys := make([][2]string, len(stocks))
	for k, i := range stocks {
		keys[k] = [2]string{nameKey(n.model.Nodes()[i].Site), nameKey(n.model.Nodes()[i].Item)}
	}
	for _, row := range rows {
		site, item := nameKey(l.Text(l.cell(row, roleSite))), nameKey(l.Text(l.cell(row, roleItem)))
		for _, key := range keys {
			if budget--; budget < 0 {
				return listRow{}, false
			}
			// A name that the network has elsewhere is no slip.
			if (item == key[1] || !l.has(roleItem)) && n.stocks[[2]string{site, ""}] == nil && isSlip(site, key[0]) ||
				(site == key[0] || !l.has(roleSite)) && n.stocks[[2]string{"", item}] == nil && isSlip(item, key[1]) {
				return row, true
			}
		}
	}
	return listRow{}, false
}

// isSlip reports whether typed is nearly name. Codes that differ in their digits
// are different things.
func isSlip(typed, name string) bool {
	digits := func(s string) string {
		return strings.Map(func(c rune) rune {
			if unicode.IsDigit(c) {
				return c
			}
			return -1
		}, s)
	}
	return typed != "" && digits(typed) == digits(name) && textfile.Nearest(typed, []string{name}) != ""
}

// rowName names a row that is no stock of the network.
func rowName(l *stockList, row listRow) string {
	return textfile.Quote(strings.Trim(l.cell(row, roleSite)+"/"+l.cell(row, roleItem), "/"))
}
