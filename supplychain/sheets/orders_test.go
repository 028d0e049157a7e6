package sheets_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/longrun/longrun/internal/textfile"
	"github.com/longrun/longrun/internal/workbook"
	sc "github.com/longrun/longrun/supplychain"
	"github.com/longrun/longrun/supplychain/sheets"
)

// The model itself says when an open order arrives.
func TestOpenOrdersArriveWhenDue(t *testing.T) {
	for lead := 2; lead <= 5; lead++ {
		routes := []string{fmt.Sprintf("make: {lead_time: %d}", lead), fmt.Sprintf("supply: {lead_time: %d, transit_time: 1}", lead)}
		for transit := 1; transit <= lead; transit++ {
			routes = append(routes, fmt.Sprintf("supply: {from: depot, lead_time: %d, transit_time: %d}", lead, transit))
		}
		for _, route := range routes {
			const customers = "demand: {per_period: {constant: 0}}"
			m := modelOf(t, "period: day\nsites: [{name: depot, stocks: [{item: tea, supply: {lead_time: 1}, "+customers+"}]}, {name: shop, stocks: [{item: tea, "+route+", "+customers+"}]}]")
			for due := -1; due < lead; due++ {
				list := "site,item,level,qty,due\ndepot,tea,9,,\nshop,tea,0,3," + monday.AddDate(0, 0, due).Format("2 Jan 2006")
				today, err := sheets.ReadStock(strings.NewReader(list), m, sheets.StockOptions{Date: monday})
				if err != nil {
					t.Fatal(err)
				}
				s, periods := today.State, 0
				for ; m.Holdings(s)[1].Level == 0 && periods <= lead; periods++ {
					a, err := m.Action(s, sc.Decision{Order: []int{0, 0}, Ship: []int{0, m.Holdings(s)[1].Owed}})
					if err != nil {
						t.Fatal(err)
					}
					s = m.Sample(s, a, rand.New(rand.NewPCG(1, 1)))
				}
				if periods != max(due, 1) {
					t.Errorf("%s: an order due in %d periods arrives in %d", route, due, periods)
				}
			}
		}
	}
}

func workbookOf(t *testing.T, tables ...textfile.Table) []byte {
	var book bytes.Buffer
	if err := workbook.Write(&book, tables...); err != nil {
		t.Fatal(err)
	}
	return book.Bytes()
}

func TestStockAndOrdersInOneWorkbook(t *testing.T) {
	m := modelOf(t, slowChain)
	stock := textfile.Table{Name: "Monday", Headings: []string{"Site", "Item", "Qty"}, Rows: [][]any{{"depot", "tea", 7}, {"shop", "tea", 1}}}
	orders := textfile.Table{Headings: []string{"Site", "Item", "Qty", "Due"}, Rows: [][]any{{"depot", "tea", 4, "2025-03-18"}}}
	for name, want := range map[string]string{"Open POs": "7[0 4] 1[0][0]", "Sheet2": "7[0 4] 1[0][0]", "Customer orders": "7[0 0] 1[0][0]"} {
		orders.Name = name
		today, err := sheets.ReadStock(bytes.NewReader(workbookOf(t, orders, stock)), m, sheets.StockOptions{Date: monday})
		if got := holdingsText(m, today.State); err != nil || got != want {
			t.Errorf("with a sheet %q: got %s, %v; want %s", name, got, err, want)
		}
	}
	stock.Rows[1][2] = 1.5
	if _, err := sheets.ReadStock(bytes.NewReader(workbookOf(t, stock)), m, sheets.StockOptions{}); err == nil || !strings.Contains(err.Error(), `sheet "Monday", row 3: column "Qty"`) {
		t.Errorf("got %v", err)
	}
}

func TestSalesInAWorkbook(t *testing.T) {
	minimal, err := os.ReadFile("testdata/sales.xlsx")
	if err != nil {
		t.Fatal(err)
	}
	if got, err := sc.ReadSales(bytes.NewReader(minimal), sc.SalesQuery{}); err != nil || !slices.Equal(got, []int{3}) {
		t.Errorf("got %v, %v", got, err)
	}
	year := func(name string, units any) textfile.Table {
		return textfile.Table{Name: name, Headings: []string{"Date", "Qty"}, Rows: [][]any{{name + "-03-01", units}, {name + "-03-03", 750}}}
	}
	book := workbookOf(t, year("2023", 1.25), year("2024", 3), year("2025", 4))
	for keys, want := range map[string]string{"sheet: 2025": "[4 0 750]", "sheet: 2023": `sheet "2023", row 2: "Qty": "1.25" is not a whole`, "": "name the sheet"} {
		network := "sites: [{name: shop, stocks: [{item: tea, supply: {lead_time: 1}, demand: {per_period: {history: s.xlsx, per: day, " + keys + "}}}]}]"
		n, err := sc.ReadFS(fstest.MapFS{"n.yaml": {Data: []byte(network)}, "s.xlsx": {Data: book}}, "n.yaml")
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprint(n.Histories()[0].Units)
		}
		if !strings.Contains(got, want) {
			t.Errorf("%q: got %s, want %s", keys, got, want)
		}
	}
}

func TestOrdersGoOutAsCSVOrAWorkbook(t *testing.T) {
	m := modelOf(t, `sites:
- {name: shop, stocks: [{item: '007', supply: [{from: plant, lead_time: 1}, {name: air, lead_time: 1}], demand: {per_period: {constant: 1}}}]}
- {name: plant, stocks: [{item: '007', make: {}}]}`)
	s, _ := m.State([]sc.Holding{{Site: "plant", Item: "007", Level: 2}})
	a, err := m.Action(s, sc.Decision{Order: []int{3, 4, 5}, Ship: []int{2, 0, 0}})
	if err != nil {
		t.Fatal(err)
	}
	const want = "site,item,order,make,ship,from,link shop,007,3,,2,plant,1 shop,007,5,,,,air plant,007,,4,,,"
	for _, name := range []string{"orders.csv", "orders.XLSX"} {
		path := filepath.Join(t.TempDir(), name)
		if err := sheets.WriteOrders(path, m, a); err != nil {
			t.Fatal(err)
		}
		written, _ := os.ReadFile(path)
		book, err := textfile.OpenBook(bytes.NewReader(written))
		if err != nil || (book.Names() == nil) != (name == "orders.csv") {
			t.Fatalf("%s is in the wrong format: %v", name, err)
		}
		sheet, err := book.Sheet("", func([]string) int { return 0 })
		if err != nil {
			t.Fatal(err)
		}
		got := strings.Join(sheet.Headings, ",")
		for cells := range sheet.Rows() {
			for i, cell := range cells {
				cells[i] = sheet.Text(cell)
			}
			got += " " + strings.Join(cells, ",")
		}
		if got != want {
			t.Errorf("%s holds %s", name, got)
		}
	}
}
