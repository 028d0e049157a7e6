package supplychain_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/longrun/longrun/internal/testbed"
	sc "github.com/longrun/longrun/supplychain"
)

var savedHistories = map[string]string{
	"clean":        "date,units\n1 May,3\n2 May,0\n3 May,1250\n",
	"summary rows": "week,units\n1,3\n2,0\n3,1250\nTotal,1253\nAverage,418\n",
	"one column":   "Demand\n3\n0\n1250",
	"German Excel": "\ufeffVerkäufe im Mai;;\r\n;;\r\nDATE;Qty;Preis\r\n01.05.;3,0;1,5\r\n;;\r\n02.05.;0;1,5\r\n03.05.;1.250;1,5\r\nSumme;1.253;\r\n",
	"Unicode text": inUTF16("Period\tUnits sold (pcs)\r\n1\t3\r\n2\t0\r\n3\t1 250\r\n"),
	"quoted":       "\"Sales\"\n\n\"Date\",\"Sales\"\n\"May 1, 2025\",\"3\"\n\"May 2, 2025\",\"0\"\n\"May 3, 2025\",\"1,250\"\nGrand Total,\"1,253\"\n\nPrinted by head office\n",
	"legacy notes": "date,units,note\n1,3,K\xf6ln\n2,0,\n3,1250.00,\n",
}

func TestSalesAsSpreadsheetsExportThem(t *testing.T) {
	for name, text := range savedHistories {
		if got, err := sc.ReadSales(strings.NewReader(text), sc.SalesQuery{}); err != nil || !slices.Equal(got, []int{3, 0, 1250}) {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
}

const tillRoll = "Week;Shop;Item;Pieces\n" +
	"1;Köln;gate;2\n1;south;gate;7\n1;KO\u0308LN ;Gate;1\n" +
	"2;south;gate;n/a\n2;Köln;Total;5\n" +
	"3;köln;gate;5\n3;Köln;gate;-1\n" +
	"Total;;;19\n"

func TestSalesArePickedAndAddedByPeriod(t *testing.T) {
	for item, want := range map[string][]int{"gate": {3, 0, 4}, "Total": {0, 5, 0}} {
		q := sc.SalesQuery{Column: "pieces", Period: "week", Where: map[string]string{"shop": "Köln", "item": item}}
		if got, err := sc.ReadSales(strings.NewReader(tillRoll), q); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: got %v, %v; want %v", item, got, err, want)
		}
	}
}

func TestSalesFaultsAreNamed(t *testing.T) {
	at := func(shop string) sc.SalesQuery {
		return sc.SalesQuery{Column: "pieces", Period: "week", Where: map[string]string{"shop": shop}}
	}
	for _, c := range []struct {
		text  string
		query sc.SalesQuery
		want  string
	}{
		{"units\n3\n2.7\n", sc.SalesQuery{}, `line 3: "units": "2.7" is not a whole number`},
		{"date,units\n1,\n", sc.SalesQuery{}, `line 2: "units": the cell is empty`},
		{"date,units\n1,-2\n", sc.SalesQuery{}, "line 2: the period's sales are -2"},
		{"date;units\n1;1.000\n", sc.SalesQuery{}, `"1.000" could be 1 or 1000`},
		{"date,units\nmon,1\nMon,2\n", sc.SalesQuery{}, `line 3: "mon" is on line 2 too`},
		{"units,sales\n1,9\n", sc.SalesQuery{}, `the columns "units" and "sales" could both be`},
		{"week,units\n1,3\n2,4\n3,3\n4,3\nRazem,13\n", sc.SalesQuery{}, "line 6: 13 is the sum of all the periods before it"},
		{"date,units\n", sc.SalesQuery{}, "no rows below the headings"},
		{tillRoll, sc.SalesQuery{}, "name the column of units sold"},
		{tillRoll, sc.SalesQuery{Column: "peices"}, `did you mean "Pieces"?`},
		{tillRoll, at("south"), `line 5: "Pieces": "n/a" is not a finite number`},
		{tillRoll, at("suoth"), `no row has "suoth"; did you mean "south"?`},
		{"week,shop,pieces\n1,K\xf6ln,1\n", at("Köln"), "save the file as UTF-8"},
		{"week,shop,pieces\n1,a,1\n2,,1\n", at("a"), `line 3: "shop" is empty`},
	} {
		_, err := sc.ReadSales(strings.NewReader(c.text), c.query)
		expectProblem(t, err, c.want)
	}
}

func TestNetworkTakesDemandFromAHistory(t *testing.T) {
	network := func(history string) *fstest.MapFile {
		return &fstest.MapFile{Data: []byte(editedFile("{pmf: {0: 0.5, 2: 0.5}}", "{history: '"+history+"', column: Pieces, period: Week, where: {Shop: north}}"))}
	}
	history := &fstest.MapFile{Data: []byte("week,shop,pieces\n1,north,1\n1,north,1\n2,south,6\n")}
	files := fstest.MapFS{
		"plan/n.yaml": network(`data\sales.csv`), "plan/data/sales.csv": history,
		"plan/up.yaml": network("../sales.csv"), "sales.csv": history,
		"plan/absent.yaml": network("absent.csv"),
	}
	folder := t.TempDir()
	if err := os.CopyFS(folder, files); err != nil {
		t.Fatal(err)
	}
	check := func(got sc.Network, err error) {
		t.Helper()
		if err != nil || testbed.Build(t, got).Fingerprint() != testbed.Build(t, cleanNetwork()).Fingerprint() {
			t.Errorf("got %+v, %v", got, err)
		}
	}
	check(sc.ReadFS(files, "plan/n.yaml"))
	check(sc.ReadFS(files, "plan/up.yaml"))
	check(sc.ReadFile(filepath.Join(folder, "plan/n.yaml")))
	_, err := sc.ReadFile(filepath.Join(folder, "plan/up.yaml"))
	expectProblem(t, err, "is not in the network file's folder or below it")
	_, err = sc.ReadFile(filepath.Join(folder, "plan/absent.yaml"))
	expectProblem(t, err, `line 22, site "shop", item "gate", demand.per_period: sales history "absent.csv"`)
}

func FuzzReadSales(f *testing.F) {
	for _, text := range savedHistories {
		f.Add(text, "", "", "", "")
	}
	f.Add(tillRoll, "pieces", "week", "", "Köln")
	for _, c := range exportedSales {
		f.Add(salesText(f, c.file), c.query.Column, c.query.Period, c.query.Per, "")
	}
	f.Fuzz(func(t *testing.T, text, column, period, per, shop string) {
		q := sc.SalesQuery{Column: column, Period: period, Per: per}
		if shop != "" {
			q.Where = map[string]string{"shop": shop}
		}
		sales, err := sc.ReadSales(strings.NewReader(text), q)
		if err == nil && (len(sales) == 0 || slices.Min(sales) < 0 || slices.Max(sales) > sc.MaxQuantity) {
			t.Fatalf("got %v", sales)
		}
	})
}
