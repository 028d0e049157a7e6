package supplychain_test

import (
	"fmt"
	"io/fs"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	sc "github.com/longrun/longrun/supplychain"
)

// shopOf returns a network file with an item for each demand.
func shopOf(cycle int, demands ...string) *fstest.MapFile {
	text := fmt.Appendf(nil, "cycle: %d\nsites:\n- name: shop\n  stocks:\n", cycle)
	for i, demand := range demands {
		text = fmt.Appendf(text, "  - {item: item%d, holding_cost: 1, supply: {lead_time: 1}, demand: {lost_sale_cost: 1, per_period: %s}}\n", i, demand)
	}
	return &fstest.MapFile{Data: text}
}

func TestAHistoryFillsACycle(t *testing.T) {
	// From a Wednesday, each day sells the number of its weekday, and Sundays have no row.
	daily, monthly := "Date,Qty\n", "Date,Qty\n"
	for i := range 30 {
		if day := time.Date(2025, 3, 5+i, 0, 0, 0, 0, time.UTC); day.Weekday() != time.Sunday {
			daily += fmt.Sprintf("%s,%d\n", day.Format(time.DateOnly), day.Weekday())
		}
		month := time.Date(2023, time.Month(5+i), 1, 0, 0, 0, 0, time.UTC)
		monthly += fmt.Sprintf("%s,%d\n", month.Format("Jan 2006"), month.Month())
	}
	for _, c := range []struct {
		text, keys string
		cycle      int
		want       string
	}{
		{daily, ", per: day", 7, "[1 2 3 4 5 6 0] phase 0 is Monday"},
		{daily, "", 6, "[3 4 5 6 1 2] phase 0 is the first period"},
		{monthly, "", 12, "[1 2 3 4 5 6 7 8 9 10 11 12] phase 0 is January"},
		{daily, "", 7, "would not line up with the calendar; write per"},
		{daily, ", per: week", 52, "too few to fill a cycle of 52"},
	} {
		n, err := sc.ReadFS(fstest.MapFS{"n.yaml": shopOf(c.cycle, "{by_phase: {history: s.csv"+c.keys+"}}"), "s.csv": {Data: []byte(c.text)}}, "n.yaml")
		got := fmt.Sprint(err)
		if err == nil {
			d := n.Sites[0].Stocks[0].Demand.PerPeriod
			var means []float64
			for phase := range c.cycle {
				means = append(means, d.InPhase(phase).Mean())
			}
			h := d.Sales()
			if got = fmt.Sprint(means, " ", h.Notes[len(h.Notes)-1]); float64(h.Units[0]) != means[h.FirstPhase(c.cycle)] {
				t.Errorf("the first period sells %d, in phase %d of %v", h.Units[0], h.FirstPhase(c.cycle), means)
			}
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("cycle %d%s: got %s, want %s", c.cycle, c.keys, got, c.want)
		}
	}
}

func TestANetworkTellsWhatItRead(t *testing.T) {
	n, err := sc.ReadFS(fstest.MapFS{
		"n.yaml":     shopOf(1, "{history: data/s.csv, per: day}", "{constant: 1}", "{history: data/s.csv, period: Date}", "{history: data/s.csv, period: Date}"),
		"data/s.csv": {Data: []byte(salesText(t, "missing-days.csv"))},
	}, "n.yaml")
	if err != nil {
		t.Fatal(err)
	}
	if h := n.Histories(); len(h) != 3 || h[1].Item != "item2" || h[0].String() != "data/s.csv: 10 days from 2025-03-01 to 2025-03-10, mean 1.00, deviation 1.55" {
		t.Errorf("the histories are %v", h)
	}
	if w := n.Warnings(); len(w) != 1 || !strings.Contains(w[0], `item "item2", demand.per_period: sales history "data/s.csv": the history leaves out 7`) {
		t.Errorf("the warnings are %q", w)
	}
}

func TestAnItemThatWasNotOnSaleBringsAWarning(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	sells := map[string]func(day int) bool{
		"new":      func(day int) bool { return day >= 60 },
		"sold out": func(day int) bool { return day < 100 || day >= 131 },
		"weekdays": func(day int) bool { return day%7 < 5 },
		"holiday":  func(day int) bool { return day < 100 || day >= 110 },
		"slow":     func(int) bool { return rng.Float64() < 0.03 },
	}
	for item, want := range map[string]string{"new": `60 periods from "2025-01-01" to "2025-03-01"`, "sold out": "31 periods", "weekdays": "", "holiday": "", "slow": ""} {
		text := "Date,Item,Qty\n"
		for day := range 200 {
			date := time.Date(2025, 1, 1+day, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
			if text += date + ",other,1\n"; sells[item](day) {
				text += date + ",tea,2\n"
			}
		}
		n, err := sc.ReadFS(fstest.MapFS{"n.yaml": shopOf(1, "{history: s.csv, per: day, where: {Item: tea}}"), "s.csv": {Data: []byte(text)}}, "n.yaml")
		if err != nil {
			t.Fatal(err)
		}
		if got := strings.Join(n.Warnings(), "\n"); !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%s: the warnings are %q, want %q", item, got, want)
		}
	}
}

// tillExport returns a network whose items share two years of single sales in no
// order, and what each item sold on each day.
func tillExport(items, rows int) (files fstest.MapFS, sold [][]int) {
	const days = 730
	var demands []string
	for i := range items {
		demands = append(demands, fmt.Sprintf("{history: till.csv, per: day, where: {SKU: item%d}}", i))
		sold = append(sold, make([]int, days))
	}
	rng := rand.New(rand.NewPCG(1, 2))
	text := []byte("Receipt,Sold at,SKU,Qty,Price\n")
	for row := range rows {
		item, day, units := rng.IntN(items), min(row, 1)*(days-1), 1+rng.IntN(5)
		if row > 1 {
			day = rng.IntN(days)
		}
		at := time.Date(2024, 1, 1+day, 8, 0, rng.IntN(40_000), 0, time.UTC)
		text = fmt.Appendf(text, "%d,%s,item%d,%d,%.2f\n", 100_000+row, at.Format("1/2/2006 3:04:05 PM"), item, units, 20*rng.Float64())
		sold[item][day] += units
	}
	return fstest.MapFS{"n.yaml": shopOf(1, demands...), "till.csv": {Data: text}}, sold
}

type countingFS struct {
	fs.FS
	opened *int
}

func (c countingFS) Open(name string) (fs.File, error) {
	*c.opened++
	return c.FS.Open(name)
}

func TestOneReadingServesEveryStock(t *testing.T) {
	files, sold := tillExport(20, 2000)
	files["columns.yaml"] = shopOf(1, "{history: s.csv, column: a}", "{history: s.csv, column: b, per: day}")
	files["s.csv"] = &fstest.MapFile{Data: []byte("Date,a,b\n2025-03-01,1,2\n")}
	for name, sold := range map[string][][]int{"n.yaml": sold, "columns.yaml": {{1}, {2}}} {
		counted := countingFS{files, new(0)}
		n, err := sc.ReadFS(counted, name)
		if err != nil || *counted.opened != 2 {
			t.Fatalf("%s: %d files are opened, and %v", name, *counted.opened, err)
		}
		for i, s := range n.Sites[0].Stocks {
			if got := s.Demand.PerPeriod.History(); !slices.Equal(got, sold[i]) {
				t.Errorf("%s: %s sold %v, want %v", name, s.Item, got, sold[i])
			}
		}
	}
}

func BenchmarkHalfAMillionSales(b *testing.B) {
	files, _ := tillExport(500, 500_000)
	for b.Loop() {
		if _, err := sc.ReadFS(files, "n.yaml"); err != nil {
			b.Fatal(err)
		}
	}
}

func TestTheCalendarFixesTheFirstPhase(t *testing.T) {
	for _, c := range []struct {
		per         string
		cycle, want int
	}{{"day", 7, 2}, {"day", 365, 63}, {"week", 52, 9}, {"month", 12, 2}, {"month", 2, 0}, {"day", 5, 0}, {"", 7, 0}} {
		h := sc.SalesHistory{Units: make([]int, 2*c.cycle), Dates: []time.Time{time.Date(2025, 3, 5, 0, 0, 0, 0, time.UTC)}, Per: c.per}
		if got := h.FirstPhase(c.cycle); got != c.want {
			t.Errorf("%ss in a cycle of %d start in phase %d, want %d", c.per, c.cycle, got, c.want)
		}
		if c.per != "" && len(h.ByPhase(c.cycle).Sales().Warnings) != 1 {
			t.Errorf("two %ss for each phase bring no warning", c.per)
		}
	}
}
