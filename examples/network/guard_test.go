package main

import (
	"os"
	"strings"
	"testing"
)

func TestNoOutputReplacesAnInput(t *testing.T) {
	t.Chdir(t.TempDir())
	inputs := map[string]string{
		"net/shop.yaml":      `sites: [{name: shop, stocks: [{item: tea, holding_cost: 1, supply: {lead_time: 1}, demand: {per_period: {history: data/sales.csv}, lost_sale_cost: 9}}]}]`,
		"net/data/sales.csv": "units\n1\n2\n",
		"stock.csv":          "site,item,level\nshop,tea,1\n",
		"open.csv":           "site,item,quantity,due\nshop,tea,1,2020-01-01\n",
	}
	if err := os.MkdirAll("net/data", 0o777); err != nil {
		t.Fatal(err)
	}
	for path, text := range inputs {
		if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	if status, _, stderr := invoke(t.Context(), "net/shop.yaml", "-tables", "tables"); status != 0 {
		t.Fatal(stderr)
	}
	refused := [][]string{
		{"net/shop.yaml", "-tables", "net/data"},
		{"net/shop.yaml", "-save", "same", "-report", "./net/../same"},
		{"tables", "-report", "tables/sales.csv"},
		{"tables", "-csv", "tables/stocks.csv"},
		{"tables", "-tables", "tables"},
	}
	for _, flag := range []string{"-save", "-csv", "-report", "-orders"} {
		for path := range inputs {
			refused = append(refused, []string{"net/shop.yaml", "-stock", "stock.csv", "-open", "open.csv", flag, path})
		}
	}
	if os.Symlink("net/data/sales.csv", "link") == nil && os.Symlink("absent", "dangling") == nil {
		refused = append(refused, []string{"net/shop.yaml", "-report", "link"}, []string{"net/shop.yaml", "-save", "absent", "-report", "dangling"})
	}
	for _, args := range refused {
		if status, _, stderr := invoke(t.Context(), args...); status != 1 || !strings.Contains(stderr, "would overwrite") {
			t.Errorf("%q gave status %d and %q", args, status, stderr)
		}
	}
	for path, want := range inputs {
		if got, err := os.ReadFile(path); string(got) != want {
			t.Errorf("%s now holds %q (%v)", path, got, err)
		}
	}
}
