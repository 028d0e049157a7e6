package supplychain_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/longrun/longrun/examples/networks"
	"github.com/longrun/longrun/internal/testbed"
	sc "github.com/longrun/longrun/supplychain"
)

func problemsOf(err error) (problems []*sc.NetworkError) {
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		for _, err := range joined.Unwrap() {
			problem, _ := errors.AsType[*sc.NetworkError](err)
			problems = append(problems, problem)
		}
	}
	return problems
}

// A draftNetwork is cleanNetwork with handles on its stocks.
type draftNetwork struct {
	*sc.Network
	bolt, gate, shop *sc.Stock
}

func changedNetwork(change func(draftNetwork)) sc.Network {
	n := cleanNetwork()
	change(draftNetwork{&n, &n.Sites[0].Stocks[0], &n.Sites[0].Stocks[1], &n.Sites[1].Stocks[0]})
	return n
}

func TestValidationNamesSiteItemAndField(t *testing.T) {
	type d = draftNetwork
	for want, spoil := range map[string]func(d){
		"//sites: a network needs at least one site":              func(n d) { n.Sites = nil },
		"//name: site number 2 has no name":                       func(n d) { n.Sites[1].Name = "" },
		"idle//stocks: a site needs at least one stock":           func(n d) { n.Sites = append(n.Sites, sc.Site{Name: "idle"}) },
		"a\nb//name: \"a\\nb\" must be UTF-8 text":                func(n d) { n.Sites[1].Name = "a\nb" },
		"plant/bolt/item: the site has an earlier stock":          func(n d) { n.Sites[0].Stocks = append(n.Sites[0].Stocks, *n.bolt) },
		"plant/bolt/capacity: -1 must be from 0":                  func(n d) { n.bolt.Capacity = -1 },
		"plant/bolt/holding_cost: NaN must be from 0":             func(n d) { n.bolt.HoldingCost = math.NaN() },
		"plant/gate/backorder_cost: +Inf must be from 0":          func(n d) { n.gate.BackorderCost = math.Inf(1) },
		"plant/gate/shortage_cost: -1 must be from 0":             func(n d) { n.gate.ShortageCost = -1 },
		"plant/bolt/supply: the stock has no source":              func(n d) { n.bolt.Supply = nil },
		"plant/gate/make: the stock has both":                     func(n d) { n.gate.Supply = n.bolt.Supply },
		"plant/bolt/supply.lead_time: an outside supplier":        func(n d) { n.bolt.Supply.LeadTime = 0 },
		"plant/bolt/supply.lead_time: 401 must be from 0":         func(n d) { n.bolt.Supply.LeadTime = sc.MaxLeadTime + 1 },
		"plant/bolt/supply.transit_time: 3 must be from 0 to":     func(n d) { n.bolt.Supply.TransitTime = new(3) },
		"plant/bolt/supply.transit_cost: -1":                      func(n d) { n.bolt.Supply.TransitCost = -1 },
		"plant/bolt/supply.order_cost: -1":                        func(n d) { n.bolt.Supply.OrderCost = -1 },
		"plant/gate/make.parts.bolt: 0 must be from 1":            func(n d) { n.gate.Make.Parts["bolt"] = 0 },
		"shop/gate/demand.per_period: a distribution is required": func(n d) { n.shop.Demand.PerPeriod = sc.Distribution{} },
		"shop/gate/demand.per_period: mean is -1":                 func(n d) { n.shop.Demand.PerPeriod = sc.Poisson(-1, 5) },
		"shop/gate/demand.max_backlog: -1":                        func(n d) { n.shop.Demand.MaxBacklog = -1 },
		"shop/gate/demand.lost_sale_cost: -1":                     func(n d) { n.shop.Demand.LostSaleCost = -1 },
		"shop/gate/demand: nothing uses the stock":                func(n d) { n.shop.Demand = nil },
		"plant/bolt/demand: the stock feeds customers and":        func(n d) { n.bolt.Demand = n.shop.Demand },
		`shop/door/supply.from: site "plant" has no stock of`:     func(n d) { n.shop.Item = "door" },
		"shop//name: an earlier site has the same name": func(n d) {
			n.Sites = append(n.Sites, sc.Site{Name: "shop", Stocks: []sc.Stock{{Item: "x", Supply: n.bolt.Supply, Demand: n.shop.Demand}}})
		},
		"//sites: there are 20003 stocks; the limit is 20000":   func(n d) { n.Sites[1].Stocks = slices.Repeat(n.Sites[1].Stocks, sc.MaxStocks+1) },
		"plant/gate/make.parts.gate: the stocks form a cycle: ": func(n d) { n.Sites, n.gate.Make.Parts["gate"] = n.Sites[:1], 1 },
		"shop/gate/supply.transit_time: a link between sites": func(n d) {
			n.Sites = append(n.Sites, sc.Site{Name: "kiosk", Stocks: []sc.Stock{{Item: "gate", Supply: &sc.Supply{From: "shop"}, Demand: n.shop.Demand}}})
			n.shop.Demand, n.shop.Supply.TransitTime = nil, new(0)
		},
	} {
		m, err := sc.New(changedNetwork(spoil))
		problems := problemsOf(err)
		if m != nil || len(problems) != 1 {
			t.Errorf("got %v\nwant only %s", err, want)
		} else if p := problems[0]; !strings.HasPrefix(fmt.Sprintf("%s/%s/%s: %s", p.Site, p.Item, p.Field, p.Problem), want) {
			t.Errorf("got %v\nwant %s", p, want)
		}
	}
}

func TestValidationListsAHundredProblems(t *testing.T) {
	n := changedNetwork(func(n draftNetwork) { n.Sites[1].Stocks = make([]sc.Stock, 500) })
	if problems := problemsOf(n.Validate()); len(problems) != 101 || !strings.Contains(problems[100].Problem, "only the first 100") {
		t.Errorf("got %d problems", len(problems))
	}
}

func TestBillsOfMaterialsCannotOverflow(t *testing.T) {
	n := changedNetwork(func(n draftNetwork) {
		for i, part := 0, "bolt"; i < 4; i++ {
			item := fmt.Sprint("kit", i)
			n.Sites[0].Stocks = append(n.Sites[0].Stocks, sc.Stock{Item: item, Make: &sc.Line{Parts: map[string]int{part: sc.MaxUnits}, Output: sc.Constant(1)}})
			n.gate.Make.Parts, part = map[string]int{item: 1}, item
		}
	})
	expectProblem(t, n.Validate(), "units of it as parts; the limit is")
}

func TestRandomNetworksSurviveAFile(t *testing.T) {
	for seed := range uint64(50) {
		n := testbed.RandomNetwork(rand.New(rand.NewPCG(seed, 0)), 8, 5)
		text, err := json.Marshal(n)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := readText(string(text)); err != nil || testbed.Build(t, got).Fingerprint() != testbed.Build(t, n).Fingerprint() {
			t.Errorf("%s reads as %+v, %v", text, got, err)
		}
	}
}

func TestWarnings(t *testing.T) {
	type d = draftNetwork
	for want, change := range map[string]func(d){
		"": func(d) {},
		`item "gate", make.output: the line cannot keep up: it makes 0.5 a period on average, and demand needs 1`: func(n d) { n.gate.Make.Output = sc.Binomial(1, 0.5, 0) },
		"it makes 1 a period on average, and demand needs 1":                                                      func(n d) { n.gate.Make.Output = sc.Binomial(2, 0.5, 0) },
		`item "bolt", make.output: the line cannot keep up: it makes 1 a period on average, and demand needs 2`:   func(n d) { n.bolt.Supply, n.bolt.Make = nil, &sc.Line{Output: sc.Constant(1)} },
		`item "bolt", capacity: the link cannot keep up`:                                                          func(n d) { n.bolt.Capacity = 3 },
		"unmet demand costs nothing":                       func(n d) { n.shop.Demand.LostSaleCost = 0 },
		`item "bolt", backorder_cost: it is never charged`: func(n d) { n.bolt.BackorderCost = 1 },
		`item "bolt", shortage_cost: it is never charged`:  func(n d) { n.bolt.ShortageCost = 1 },
		"supply.transit_cost: it is never charged":         func(n d) { n.bolt.Supply.TransitTime = new(0) },
	} {
		if got := changedNetwork(change).Warnings(); len(got) != min(1, len(want)) || !strings.Contains(strings.Join(got, ""), want) {
			t.Errorf("got %q\nwant %s", got, want)
		}
	}
	if got := changedNetwork(func(n d) { n.gate.Make.Output = sc.Constant(1) }).Warnings(); got != nil {
		t.Errorf("a steady line that matches demand: got %q", got)
	}
}

func TestSamplesHaveNoWarnings(t *testing.T) {
	names, _ := fs.Glob(networks.FS, "*.yaml")
	for _, name := range names {
		if got := testbed.Network(t, strings.TrimSuffix(name, ".yaml")).Warnings(); got != nil {
			t.Errorf("%s: %q", name, got)
		}
	}
}
