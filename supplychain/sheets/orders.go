package sheets

import (
	"io"
	"path/filepath"
	"strings"

	"github.com/longrun/longrun/internal/atomicfile"
	"github.com/longrun/longrun/internal/textfile"
	"github.com/longrun/longrun/internal/workbook"
	"github.com/longrun/longrun/supplychain"
)

// WriteOrders writes what an action orders, makes and ships: as a workbook if the
// path ends in .xlsx, and otherwise as CSV. Each link and line has a row, under the
// headings site, item, order, make, ship and from, and link if a stock has several.
// A cell that does not apply is empty.
func WriteOrders(path string, m *supplychain.Model, a supplychain.Action) error {
	table := ordersTable(m, a)
	return atomicfile.Write(path, func(w io.Writer) error {
		if strings.EqualFold(filepath.Ext(path), ".xlsx") {
			return workbook.Write(w, table)
		}
		return table.WriteCSV(w)
	})
}

func ordersTable(m *supplychain.Model, a supplychain.Action) textfile.Table {
	table := textfile.Table{Name: "orders to place", Headings: []string{"site", "item", "order", "make", "ship", "from"}}
	if len(m.Routes()) > len(m.Nodes()) {
		table.Headings = append(table.Headings, "link")
	}
	instructions := m.Instructions(a)
	for _, node := range m.Nodes() {
		for _, r := range node.Routes {
			in := instructions[r]
			var order, made, ship any = in.Order, nil, nil
			if node.Make != nil {
				order, made = nil, in.Make
			} else if in.From != "" {
				ship = in.Ship
			}
			table.Rows = append(table.Rows, []any{in.Site, in.Item, order, made, ship, in.From, in.Link}[:len(table.Headings)])
		}
	}
	return table
}
