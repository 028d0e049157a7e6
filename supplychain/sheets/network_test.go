package sheets_test

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/longrun/longrun/examples/networks"
	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/internal/textfile"
	"github.com/longrun/longrun/internal/workbook"
	sc "github.com/longrun/longrun/supplychain"
	"github.com/longrun/longrun/supplychain/sheets"
)

func networkJSON(t *testing.T, n sc.Network) string {
	t.Helper()
	text, err := json.Marshal(n)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func checkTablesRoundTrip(t *testing.T, want sc.Network, names ...string) (got sc.Network) {
	t.Helper()
	for _, name := range names {
		path := filepath.Join(t.TempDir(), name)
		err := sheets.WriteNetwork(path, want)
		if err == nil {
			got, err = sheets.ReadNetwork(path)
		}
		if err != nil || !sheets.IsNetwork(path) || networkJSON(t, got) != networkJSON(t, want) {
			t.Fatalf("%s as %s: %v\n got %.2000s\nwant %.2000s", want.Name, name, err, networkJSON(t, got), networkJSON(t, want))
		}
	}
	return got
}

func TestNetworksSurviveTables(t *testing.T) {
	names, _ := fs.Glob(networks.FS, "*.yaml")
	if testing.Short() {
		names = names[:3]
	}
	for _, name := range names {
		checkTablesRoundTrip(t, testbed.Network(t, strings.TrimSuffix(name, ".yaml")), "folder")
	}
	checkTablesRoundTrip(t, testbed.Network(t, "regional"), "book.xlsx")
	for seed := range uint64(12) {
		rng := rand.New(rand.NewPCG(seed, 0))
		checkTablesRoundTrip(t, testbed.WithoutLimits(rng, testbed.MixedNetwork(rng, 12, 5)), []string{"folder", "folder", "book.xlsx"}[seed%3])
	}
}

func TestOddNamesAndLongListsSurviveTables(t *testing.T) {
	if testing.Short() {
		t.Skip("the tables are long")
	}
	long, pmf := make([]int, 9000), map[int]float64{}
	for k := range long {
		long[k], pmf[k*1000] = k*k%100_003, 1.0/9000
	}
	n := sc.Network{Name: "My network", Cycle: 2}
	for k, name := range []string{"007", "=1+1", "2025-01-06", "東京, \"倉庫\"", "1e3", "'tis", "# one", "site"} {
		demand := []sc.Distribution{sc.Constant(1_000_000), sc.Binomial(3, 0.5, 1), sc.Poisson(2, 7), sc.Geometric(1e-7, sc.Unlimited)}[k%4]
		n.Sites = append(n.Sites, sc.Site{Name: name, Stocks: []sc.Stock{{
			Item: name, HoldingCost: 1.125, Supply: &sc.Supply{Name: name, LeadTime: 1}, Demand: &sc.Demand{PerPeriod: demand}}}})
	}
	s := &n.Sites[0].Stocks[0]
	s.Supply, s.Make = nil, &sc.Line{Output: sc.ByPhase(sc.PMF(pmf), sc.Empirical(long))}
	checkTablesRoundTrip(t, n, "folder", "book.xlsx")
}

// plannersTables are as a German spreadsheet would save them.
var plannersTables = map[string]string{
	"network": "Key;Value\nCycle;2\nCurrency;EUR\n",
	"Stocks": "Our stocks\n\nSite;Item;Description;Capacity;Holding cost (EUR);x-owner\n" +
		"plant;bolt;M8;;0,5;Kim\nshop;007;;1.200;2;\nplant;007;;;1;\nkiosk;007;;unlimited;2;\n",
	"supplies": "site;item;from;lead time;multiple;order phases\nplant;bolt;;{pmf: {1: 0.5, 2: 0.5}};;\nshop;007;plant;2;6;0, 1\nkiosk;007;plant;1;;\nkiosk;007;;3;;1\n",
	"part":     "site;item;part;units\nplant;007;bolt;4\n",
	"demand":   "site;item;phase;distribution;mean;sd;fill rate;per\nshop;007;1;Negative binomial;4;3;;\nshop;007;0;poisson;2,5;;97%;\nkiosk;007;;;;;0,9;day\n",
	"sales":    "Date;Store;SKU;Qty\n13.01.2025;kiosk;007;2\n13.01.2025;kiosk;007;1\n15.01.2025;kiosk;007;4\n16.01.2025;shop;007;9\n",
}

func writePlannersTables(t *testing.T, table string, oldNew ...string) string {
	t.Helper()
	folder, tables := t.TempDir(), maps.Clone(plannersTables)
	tables[table] = strings.NewReplacer(oldNew...).Replace(tables[table])
	for name, text := range tables {
		if text == "" {
			continue
		}
		if err := os.WriteFile(filepath.Join(folder, name+".csv"), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return folder
}

func TestNetworkFromAPlannersTables(t *testing.T) {
	want, err := sc.Read(strings.NewReader(`
cycle: 2
currency: EUR
sites:
  - name: plant
    stocks:
      - {item: bolt, holding_cost: 0.5, supply: {lead_time: {pmf: {1: 0.5, 2: 0.5}}}}
      - {item: 007, holding_cost: 1, make: {parts: {bolt: 4}}}
  - name: shop
    stocks:
      - {item: 007, capacity: 1200, holding_cost: 2, supply: {from: plant, lead_time: 2, multiple: 6, order_phases: [0, 1]},
         demand: {per_period: {by_phase: [{poisson: 2.5}, {negative_binomial: {mean: 4, sd: 3}}]}, fill_rate: 0.97}}
  - name: kiosk
    stocks:
      - {item: 007, holding_cost: 2, supply: [{from: plant, lead_time: 1}, {lead_time: 3, order_phases: [1]}],
         demand: {per_period: {samples: [3, 0, 4, 0]}, fill_rate: 0.9}}`))
	if err != nil {
		t.Fatal(err)
	}
	folder := writePlannersTables(t, "")
	got, err := sheets.ReadNetwork(folder)
	if err != nil || networkJSON(t, got) != networkJSON(t, want) {
		t.Fatalf("%v\n got %s\nwant %s", err, networkJSON(t, got), networkJSON(t, want))
	}
	if err := sheets.WriteNetwork(folder, got); err == nil || !strings.Contains(err.Error(), "holds other sales") {
		t.Errorf("writing over the export: %v", err)
	}
	for _, kind := range []string{"sales", "Sales by phase"} {
		got, err := sheets.ReadNetwork(writePlannersTables(t, "demand", "007;;;", "007;;"+kind+";"))
		if err != nil {
			t.Fatal(err)
		}
		again := checkTablesRoundTrip(t, got, "folder", "book.xlsx").Histories()
		if len(again) != 1 || !slices.Equal(again[0].Dates, got.Histories()[0].Dates) {
			t.Errorf("%s: the history reads back as %v", kind, again)
		}
	}
}

func TestTableFaultsNameTheCell(t *testing.T) {
	for want, edit := range map[string][]string{
		`Stocks.csv, line 4, column "Holding cost (EUR)", site "plant", item "bolt": -0.5 must be from 0`: {"Stocks", "0,5", "-0,5"},
		`Stocks.csv, line 7, column "Capacity", site "kiosk", item "007": "none" is not a finite number`:  {"Stocks", "unlimited", "none"},
		`Stocks.csv: line 3: unknown column "Holdng cost (EUR)"`:                                          {"Stocks", "Holding", "Holdng"},
		`line 7, column "Item", site "shop", item "007": the stock is also at line 5`:                     {"Stocks", "kiosk", "shop"},
		`there is no stocks.csv`: {"Stocks", plannersTables["Stocks"], ""},
		`supplies.csv, line 3, column "site", site "shp", item "007": stocks.csv has no such stock; did yo`: {"supplies", "shop", "shp"},
		`supplies.csv, line 3, column "from", site "shop", item "007": there is no site "plnt"`:             {"supplies", "plant;2", "plnt;2"},
		`supplies.csv, line 5, column "order phases", site "kiosk", item "007": there is no phase 2`:        {"supplies", ";;1\n", ";;2\n"},
		`supplies.csv, line 5, column "lead time", site "kiosk", item "007": the cell is empty`:             {"supplies", ";3;", ";;"},
		`supplies.csv, line 2, column "lead time", site "plant", item "bolt": probabilities add up to 0.9`:  {"supplies", "2: 0.5", "2: 0.4"},
		`supplies.csv, line 2, column "lead time", site "plant", item "bolt": "{pmf: {1: 0.5, 2: 0.5}" is`:  {"supplies", "}}", "}"},
		`Stocks.csv, line 6, site "plant", item "007": the stock has no source; give it a row in supplies`:  {"part", plannersTables["part"], ""},
		`part.csv, line 2, column "part", site "plant", item "007": site "plant" has no stock of "nut"`:     {"part", "bolt", "nut"},
		`part.csv, line 2, column "units", site "plant", item "007": "1.5" is not a whole number`:           {"part", ";4", ";1,5"},
		`demand.csv, line 3, column "phase", site "shop", item "007": the stock has 2 rows of demand`:       {"demand", "007;0", "007;1"},
		`demand.csv, line 2, column "distribution", site "shop", item "007": sd is 1; a negative binomial`:  {"demand", "4;3", "4;1"},
		`demand.csv, line 3, column "sd", site "shop", item "007": the row's distribution does not use it`:  {"demand", "2,5;", "2,5;1"},
		`line 3, column "distribution", site "shop", item "007": "lognormal" is no distribution`:            {"demand", "poisson", "lognormal"},
		`line 3, column "distribution", site "shop", item "007": the cell is empty; name the distribution`:  {"demand", "poisson", ""},
		`line 3, column "fill rate", site "shop", item "007": it differs from line 2`:                       {"demand", "4;3;", "4;3;95%"},
		`column "fill rate", site "shop", item "007": 97 must be from 0 to 1; for 97%, write 0.97`:          {"demand", "97%", "97"},
		`there is no sales.csv to take the demand from`:                                                     {"sales", plannersTables["sales"], ""},
		`sales history "sales.csv": line 4`:                              {"sales", ";4\n", ";four\n"},
		`network.csv, line 2, column "Value": 400 must be from 1 to 366`: {"network", ";2", ";400"},
	} {
		if _, err := sheets.ReadNetwork(writePlannersTables(t, edit[0], edit[1:]...)); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v\nwant %s", err, want)
		}
	}
}

func TestWorkbookFaultsNameTheSheet(t *testing.T) {
	f, err := os.Create(filepath.Join(t.TempDir(), "net.xlsx"))
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	if err := workbook.Write(f,
		textfile.Table{Name: "Stocks", Headings: []string{"site", "item"}, Rows: [][]any{{"shop", 12}}},
		textfile.Table{Name: "Supplies", Headings: []string{"site", "item", "lead_time"}, Rows: [][]any{{"shop", "12", 1.5}}},
		textfile.Table{Name: "Demand", Headings: []string{"site", "item", "distribution"}, Rows: [][]any{{"shop", 12, 3}}},
	); err != nil {
		t.Fatal(err)
	}
	_, err = sheets.ReadNetwork(f.Name())
	if want := f.Name() + `, sheet "Supplies", row 2, column "lead_time", site "shop", item "12": "1.5" is not a whole number`; fmt.Sprint(err) != want {
		t.Errorf("got %v\nwant %s", err, want)
	}
}
