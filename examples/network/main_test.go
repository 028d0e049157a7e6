package main

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/pullpolicy/study"
	"github.com/longrun/longrun/supplychain"
)

type printed struct {
	Policies []struct {
		Name, Ending       string
		Cost, Lower, Upper float64
		Seconds, Saving    float64
		Parameters         json.RawMessage
	}
	Best  string
	Today []supplychain.Instruction
}

func invoke(ctx context.Context, args ...string) (status int, stdout, stderr string) {
	var out, errs strings.Builder
	status = run(ctx, args, &out, &errs)
	return status, out.String(), errs.String()
}

func invokeJSON(tb testing.TB, args ...string) (p printed) {
	tb.Helper()
	status, stdout, stderr := invoke(tb.Context(), append(args, "-json")...)
	if err := json.Unmarshal([]byte(stdout), &p); status != 0 || stderr != "" || err != nil {
		tb.Fatalf("%q: status %d, %v\n%s%s", args, status, err, stdout, stderr)
	}
	return p
}

func file(t testing.TB, name, text string) string {
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("simulates millions of periods")
	}
}

const twoShopsKanban = `{"kind": "kanban", "stocks": [
	{"site": "factory", "item": "part", "cards": 5}, {"site": "factory", "item": "widget", "cards": 3},
	{"site": "dc", "item": "widget", "cards": 4}, {"site": "north", "item": "widget", "cards": 2}, {"site": "south", "item": "widget", "cards": 2}]}`

func TestSolveSaveAndUse(t *testing.T) {
	skipIfShort(t)
	dir := t.TempDir()
	saved, table, page := filepath.Join(dir, "p"), filepath.Join(dir, "p.csv"), filepath.Join(dir, "p.html")
	today := file(t, "today.csv", "site,item,level\n"+stockRow(t, "fixed-order-cost", 3))
	solved := invokeJSON(t, "fixed-order-cost", "-policies", "MPI, kanban", "-save", saved, "-csv", table, "-report", page, "-stock", today)
	if len(solved.Policies) != 2 || solved.Best != "mpi" {
		t.Fatalf("got %+v, want kanban and mpi", solved)
	}
	kanban, exact := solved.Policies[0], solved.Policies[1]
	if math.Abs(exact.Cost-50.4060203) > 1e-5 || !(kanban.Lower < kanban.Cost && kanban.Cost < kanban.Upper) || math.Abs(kanban.Cost-exact.Saving-exact.Cost) > 0.1 {
		t.Errorf("got %+v", solved.Policies)
	}
	// Zheng and Federgruen's policy orders up to 65 at or below 15.
	used := invokeJSON(t, "fixed-order-cost", "-load", saved, "-stock", today)
	if len(used.Policies) > 0 || !cmp.Equal(used.Today, solved.Today) || used.Today[0].Order != 62 {
		t.Errorf("the loaded policy says %+v, and the solved one %+v; want an order of 62", used, solved.Today)
	}
	overfull := file(t, "today.csv", "site,item,level\n"+stockRow(t, "fixed-order-cost", 9000))
	if _, _, stderr := invoke(t.Context(), "fixed-order-cost", "-load", saved, "-stock", overfull); !strings.Contains(stderr, "does not list") {
		t.Errorf("a state outside the table gave the warnings %q", stderr)
	}
	for path, want := range map[string]string{table: " level,", page: "The optimal policy"} {
		if text, err := os.ReadFile(path); !strings.Contains(string(text), want) {
			t.Errorf("%s lacks %q (%v)", path, want, err)
		}
	}
	again := invokeJSON(t, "fixed-order-cost", "-load", file(t, "plan.json", string(kanban.Parameters)))
	if got := again.Policies[0]; got.Name != study.Given || got.Cost != kanban.Cost {
		t.Errorf("the printed parameters load as %+v, want the cost %v", got, kanban.Cost)
	}
	if status, _, stderr := invoke(t.Context(), "-load", saved, "one-stage"); status != 1 || !strings.Contains(stderr, "another model") {
		t.Errorf("another network's policy gave status %d and %q", status, stderr)
	}
}

func stockRow(t *testing.T, network string, level int) string {
	n := testbed.Supply(t, network).Nodes()[0]
	return fmt.Sprintf("%s,%s,%d\n", n.Site, n.Item, level)
}

func TestTodaysInstructions(t *testing.T) {
	// Each stock asks for its cards less its net stock and what it is owed.
	const want = `Network two-shops

Today, by the given policy:
site     item    order  make  ship  from
factory  part    2      -     -
factory  widget  -      3     -
dc       widget  1      -     1     factory
north    widget  2      -     2     dc
south    widget  1      -     0     dc
`
	status, stdout, stderr := invoke(t.Context(), "-load", file(t, "plan.json", twoShopsKanban), "-stock", "testdata/today.csv")
	if status != 0 || stdout != want || stderr != "" {
		t.Errorf("status %d, %s%s", status, stderr, cmp.Diff(want, stdout))
	}
}

func TestTodayWithSeveralLinksAndAPhase(t *testing.T) {
	network := file(t, "n.yaml", `{cycle: 2, sites: [{name: shop, stocks: [{item: tea, holding_cost: 1, demand: {per_period: {poisson: 2}, lost_sale_cost: 9},
  supply: [{name: slow, lead_time: 3, order_phases: [1]}, {name: quick, lead_time: 1, unit_cost: 1}]}]}]}`)
	plan := file(t, "plan.json", `{"kind": "base-stock", "stocks": [
	{"site": "shop", "item": "tea", "link": "slow", "level": 10}, {"site": "shop", "item": "tea", "link": "quick", "level": 3}]}`)
	stock := file(t, "stock.csv", "site,item,level,ordered 1 ago\nshop,tea,1,0\n")
	// The quick link tops the stock up to 3, and on its order day the slow one up to 10.
	for phase, want := range []string{"0 slow 2 quick", "7 slow 2 quick"} {
		status, stdout, stderr := invoke(t.Context(), network, "-load", plan, "-stock", stock, "-phase", fmt.Sprint(phase))
		if got := strings.Fields(strings.NewReplacer("shop", "", "tea", "", "-", "").Replace(stdout)); status != 0 || !strings.HasSuffix(strings.Join(got, " "), want) {
			t.Errorf("phase %d: status %d, want %q in\n%s%s", phase, status, want, stdout, stderr)
		}
	}
	if status, _, stderr := invoke(t.Context(), network, "-load", plan, "-stock", stock); status != 1 || !strings.Contains(stderr, "-phase") {
		t.Errorf("no phase gave status %d and %q", status, stderr)
	}
}

func TestAllocationRule(t *testing.T) {
	folder := t.TempDir()
	for _, rule := range []string{"largest-claim", "least-cost"} {
		p := invokeJSON(t, "-policies", "kanban", "-iterations", "3", "-allocation", rule, "-checkpoint", folder, "shared-part")
		if got := string(p.Policies[0].Parameters); strings.Contains(got, "least-cost") != (rule == "least-cost") {
			t.Errorf("under %s the parameters are %s", rule, got)
		}
	}
}

func TestRefusals(t *testing.T) {
	own, plan := file(t, "own.yaml", "sits: []\n"), file(t, "plan.json", twoShopsKanban)
	for want, args := range map[string][]string{
		`did you mean "kanban"`:  {"-policies", "kanbam"},
		"takes one at most":      {"a.yaml", "b.yaml"},
		"add -stock":             {"-orders", "orders.csv"},
		"-holdout: no demand":    {"-holdout", "4"},
		"unknown allocation":     {"-allocation", "fair"},
		"must not be negative":   {"-time", "-1s"},
		"absent.yaml":            {"absent.yaml"},
		"line 1":                 {own},
		"would overwrite":        {"-load", plan, "-report", plan},
		"-save: create":          {"-save", filepath.Join(t.TempDir(), "absent", "p")},
		"needs a tabular policy": {"-policies", "kanban", "-csv", filepath.Join(t.TempDir(), "p.csv")},
		"open.csv: open orders":  {"-load", plan, "-stock", "testdata/today.csv", "-open", file(t, "open.csv", "site,item,qty,due\ndc,widget,1,03/04/2025\n")},
		"loading " + own:         {"-load", own},
		`unknown key "card"`:     {"-load", file(t, "slip.json", strings.Replace(twoShopsKanban, "cards", "card", 1))},
	} {
		if status, stdout, stderr := invoke(t.Context(), append(args, "-json")...); status == 0 || stdout != "" || !strings.Contains(stderr, want) {
			t.Errorf("%q: status %d, output %q and error %q; want %q", args, status, stdout, stderr, want)
		}
	}
}

func TestPlansAsPeopleEditThem(t *testing.T) {
	load := func(name string) (int, string, string) {
		return invoke(t.Context(), "-load", filepath.Join("testdata", name), "-stock", "testdata/today.csv")
	}
	for name, want := range map[string]string{"plan-repeated-key.json": `line 1: the key "level" is repeated`, "plan-two-documents.json": "line 2: more follows the plan"} {
		if status, stdout, stderr := load(name); status != 1 || stdout != "" || !strings.Contains(stderr, want) {
			t.Errorf("%s: status %d, output %q and error %q; want %q", name, status, stdout, stderr, want)
		}
	}
	text, err := os.ReadFile("testdata/plan-decimal-point.json")
	whole := strings.ReplaceAll(string(text), ".0", "")
	if err != nil || whole == string(text) {
		t.Fatalf("the plan has no decimal point (%v)", err)
	}
	_, want, _ := invoke(t.Context(), "-load", file(t, "plan.json", whole), "-stock", "testdata/today.csv")
	if status, got, stderr := load("plan-decimal-point.json"); status != 0 || got != want {
		t.Errorf("status %d, %s%s", status, stderr, cmp.Diff(want, got))
	}
}

func TestInterruptionKeepsTheBestSoFar(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	saved := filepath.Join(t.TempDir(), "p")
	status, stdout, stderr := invoke(ctx, "-json", "-save", saved, "national")
	var p printed
	if err := json.Unmarshal([]byte(stdout), &p); err != nil || status != 130 || p.Policies[0].Ending != "interrupted" {
		t.Fatalf("status %d, %v\n%s%s", status, err, stdout, stderr)
	}
	invokeJSON(t, "-load", saved, "-save", saved, "national")
}

func TestProgressShowsOnlyOnATerminal(t *testing.T) {
	var pipe, terminal strings.Builder
	for _, line := range []*statusLine{newStatusLine(&pipe), {terminal: &terminal}} {
		line.show("sbmpi", mdp.Progress{Phase: mdp.Improving, Part: 1, Parts: 2, Iteration: 3, Gain: 32.7})
	}
	if want := "sbmpi 2/2: improving, cost 32.7, iteration 3"; pipe.Len() > 0 || strings.TrimSpace(terminal.String()) != want {
		t.Errorf("the pipe got %q and the terminal %q, want only %q", &pipe, &terminal, want)
	}
}

func TestTheDefaultNetwork(t *testing.T) {
	testbed.Slow(t)
	want := map[string]float64{"base-stock": 34.736067, "mpi": 32.7362569, "sbmpi": 32.7362569}
	for _, p := range invokeJSON(t, "-iterations", "1000", "-allocation", "largest-claim").Policies {
		if cost, ok := want[p.Name]; ok && math.Abs(p.Cost/cost-1) < 0.005 {
			delete(want, p.Name)
		}
	}
	if len(want) > 0 {
		t.Errorf("these are missing or over 0.5%% off: %v", want)
	}
}
