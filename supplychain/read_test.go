package supplychain_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io/fs"
	"maps"
	"math"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"unicode/utf16"

	"github.com/longrun/longrun/examples/networks"
	"github.com/longrun/longrun/internal/testbed"
	sc "github.com/longrun/longrun/supplychain"
)

func TestSamplesSurviveJSON(t *testing.T) {
	names, err := fs.Glob(networks.FS, "*.yaml")
	if err != nil || len(names) == 0 {
		t.Fatalf("no samples: %v", err)
	}
	for _, name := range names {
		want, err := sc.ReadFS(networks.FS, name)
		if err != nil {
			t.Fatal(err)
		}
		checkJSONRoundTrip(t, want)
	}
}

func checkJSONRoundTrip(t *testing.T, want sc.Network) {
	t.Helper()
	text, err := json.Marshal(want)
	if err != nil {
		t.Fatal(err)
	}
	var got sc.Network
	if err := json.Unmarshal(text, &got); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("Unmarshal(%s) = %+v, %v", text, got, err)
	}
	if got, err := sc.Read(bytes.NewReader(text)); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("Read(%s) = %+v, %v", text, got, err)
	}
}

const cleanFile = `name: test
sites:
  - name: plant
    stocks:
      - item: bolt
        capacity: 12
        holding_cost: 0.5
        supply: {lead_time: 2, transit_time: 1, transit_cost: 0.25, order_cost: 7}
      - item: gate
        capacity: 3
        backorder_cost: 4
        shortage_cost: 6
        make:
          parts: {bolt: 2}
          output: {pmf: {1: 0.25, 3: 0.75}}
  - name: shop
    stocks:
      - item: gate
        capacity: 5
        supply: {from: plant, lead_time: 1}
        demand:
          per_period: {pmf: {0: 0.5, 2: 0.5}}
          max_backlog: 8
          lost_sale_cost: 9
`

// cleanNetwork returns what cleanFile describes.
func cleanNetwork() sc.Network {
	return sc.Network{Name: "test", Sites: []sc.Site{
		{Name: "plant", Stocks: []sc.Stock{
			{Item: "bolt", Capacity: 12, HoldingCost: 0.5, Supply: &sc.Supply{LeadTime: 2, TransitTime: new(1), TransitCost: 0.25, OrderCost: 7}},
			{Item: "gate", Capacity: 3, BackorderCost: 4, ShortageCost: 6,
				Make: &sc.Line{Parts: map[string]int{"bolt": 2}, Output: sc.PMF(map[int]float64{1: 0.25, 3: 0.75})}},
		}},
		{Name: "shop", Stocks: []sc.Stock{{
			Item: "gate", Capacity: 5, Supply: &sc.Supply{From: "plant", LeadTime: 1},
			Demand: &sc.Demand{PerPeriod: sc.PMF(map[int]float64{0: 0.5, 2: 0.5}), MaxBacklog: 8, LostSaleCost: 9},
		}}},
	}}
}

func readText(text string) (sc.Network, error) { return sc.Read(strings.NewReader(text)) }

func editedFile(oldNew ...string) string { return strings.NewReplacer(oldNew...).Replace(cleanFile) }

func inUTF16(text string) string {
	var out []byte
	for _, unit := range utf16.Encode([]rune("\ufeff" + text)) {
		out = append(out, byte(unit), byte(unit>>8))
	}
	return string(out)
}

func expectProblem(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got error %v\nwant one with %s", err, want)
	}
}

var savedFiles = map[string]string{
	"clean":              cleanFile,
	"byte-order mark":    "\ufeff" + cleanFile,
	"YAML 1.2":           "%YAML 1.2\n---\n" + cleanFile,
	"a list of one link": editedFile("{from: plant, lead_time: 1}", "[{from: plant, lead_time: 1}]"),
	"CRLF":               editedFile("\n", "\r\n"),
	"UTF-16":             inUTF16(editedFile("\n", "\r\n")),
	"document markers":   "# plan\n---\n" + cleanFile + "...\n---\n",
	"numbers as typed":   editedFile("capacity: 3", "capacity: 3.0", "12", "012", "{0: 0.5", `{"0.0": 1/2`, "cost: 9", `cost: "9e0"`),
	"padded names":       editedFile("from: plant", `from: " plant "`, "item: bolt", "item: bolt\u00a0"),
	"nulls":              editedFile("lead_time: 1}", "lead_time: 1, transit_time: null}\n        make: ~"),
	"anchors":            "x-gate: &gate {item: gate, capacity: 5}\n" + editedFile("- item: gate", "- <<: *gate", "        capacity: 5\n", ""),
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	asJSON, _ := json.MarshalIndent(cleanNetwork(), "", "\t")
	files := maps.Clone(savedFiles)
	files["JSON"], files["JSON in UTF-16"] = "\ufeff"+string(asJSON), inUTF16(string(asJSON))
	for name, text := range files {
		if got, err := readText(text); err != nil || !reflect.DeepEqual(got, cleanNetwork()) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

func TestNamesInAnyScript(t *testing.T) {
	for _, name := range []string{"Köln", "東京 倉庫", "склад", "مصنع", "🏭", "no", "007", "1.50", "2025-01-06"} {
		n, err := readText(editedFile("plant", name, "bolt", name))
		if err != nil || n.Sites[0].Name != name || n.Sites[0].Stocks[1].Make.Parts[name] != 2 {
			t.Errorf("%s: got %+v, %v", name, n, err)
		}
	}
	if _, err := readText(editedFile("name: plant", "name: Köln", "from: plant", "from: Ko\u0308ln", "item: bolt", "item: e\u0301", "bolt:", "é:")); err != nil {
		t.Errorf("with accents encoded in two ways: %v", err)
	}
	text, _ := json.Marshal(cleanNetwork())
	if n, err := readText(strings.ReplaceAll(string(text), "plant", `\ud83c\udfed\/`)); err != nil || n.Sites[0].Name != "🏭/" {
		t.Errorf("with JSON's escapes: got %+v, %v", n, err)
	}
}

func TestRoundedProbabilitiesAreScaled(t *testing.T) {
	want := testbed.Build(t, func() sc.Network {
		n := cleanNetwork()
		n.Sites[1].Stocks[0].Demand.PerPeriod = sc.Empirical([]int{0, 1, 2})
		return n
	}())
	for _, third := range []string{"0.3333", "0.333", "0.3334", "1/3"} {
		n, err := readText(editedFile("0: 0.5, 2: 0.5", strings.ReplaceAll("0: p, 1: p, 2: p", "p", third)))
		if err != nil || testbed.Build(t, n).Fingerprint() != want.Fingerprint() {
			t.Errorf("%s: got %+v, %v", third, n, err)
		}
	}
}

var badFiles = map[string]string{
	`line 7, site "plant", item "bolt": unknown key "holdng_cost"; did you mean "holding_cost"?`:    editedFile("holding_cost", "holdng_cost"),
	`line 20, site "shop", item "gate", supply: unknown key "leadTime"; did you mean "lead_time"?`:  editedFile("lead_time: 1", "leadTime: 1"),
	`line 10, site "plant", item "gate", capacity: "2.7" is not a whole number`:                     editedFile("capacity: 3", "capacity: 2.7"),
	`line 14, site "plant", item "gate", make.parts.bolt: "2.7" is not a whole number`:              editedFile("bolt: 2", "bolt: 2.7"),
	`line 22, site "shop", item "gate", demand.per_period.pmf: "2.7" is not a whole number`:         editedFile("2: 0.5", "2.7: 0.5"),
	`line 20, site "shop", item "gate", supply.from: there is no site "plnt"; did you mean "plant"`: editedFile("from: plant", "from: plnt"),
	`line 20, site "shop", item "gate", supply.from: there is no site " "`:                          editedFile("from: plant", `from: " "`),
	`line 14, site "plant", item "gate", make.parts.nut: site "plant" has no stock of "nut"`:        editedFile("bolt: 2", "nut: 2"),
	`line 18, site "shop", item "gate", supply: the stock has no source`:                            editedFile("supply: {from", "# {from"),
	`line 20, site "shop", item "gate", supply.from: the stocks form a cycle: "gate" at "shop" fee`: editedFile("from: plant", "from: shop"),
	`line 22, site "shop", item "gate", demand.per_period: probabilities add up to 0.9, not 1`:      editedFile("2: 0.5", "2: 0.4"),
	`line 19, site "shop", item "gate", capacity: the value is missing`:                             editedFile("capacity: 5", "capacity:"),
	`line 12, site "plant", item "gate": the key "backorder_cost" is given twice`:                   editedFile("shortage_cost", "backorder_cost"),
	`the part "bolt" is given twice`:                    editedFile("bolt: 2", `bolt: 2, "bolt ": 1`),
	"the value 2 is given twice":                        editedFile("0: 0.5", "2.0: 0.5"),
	`holding_cost: "0,5" is not a finite number; write`: editedFile("cost: 0.5", "cost: 0,5"),
	`unknown key "25"; write decimals with a point`:     editedFile("cost: 0.25", "cost: 0,25"),
	`".nan" is not a finite number`:                     editedFile("cost: 9", "cost: .nan"),
	`"1e30" is too large`:                               editedFile("12", "1e30"),
	"shift does not go with constant":                   editedFile("{pmf: {0: 0.5, 2: 0.5}}", "{constant: 3, shift: 1}"),
	`expected a distribution, such as {constant: 3}`:    editedFile("{pmf: {0: 0.5, 2: 0.5}}", "3"),
	"use ReadFile or ReadFS":                            editedFile("{pmf: {0: 0.5, 2: 0.5}}", "{history: sales.csv}"),
	"on line 4, indent with spaces, not tabs":           editedFile("    stocks", "\tstocks"),
	"on line 6, replace the no-break or wide space":     editedFile("capacity: 12", "capacity:\u00a012"),
	"on line 6, put a space after the colon":            editedFile("capacity: 12", "capacity:12"),
	"line 16: the text is neither UTF-8 nor UTF-16":     editedFile("shop", "K\xf6ln"),
	"line 26: a second document starts here":            cleanFile + "---\n" + cleanFile,
	"the file is empty":                                 "# nothing\n",
	`line 3: unknown key "site"; did you mean "sites"?`: "{\n\"name\": \"x\",\n\"site\": []}",
}

func TestFileFaultsNameTheCauseAndTheLine(t *testing.T) {
	for want, text := range badFiles {
		_, err := readText(text)
		expectProblem(t, err, want)
	}
}

func TestOneReadingFindsEveryProblemOnce(t *testing.T) {
	folder := fstest.MapFS{"n.yaml": {Data: []byte(editedFile("capacity: 3", "capacity: 2.7", "cost: 9", "cost: -9", "lead_time: 2", "lead_time: two"))}}
	_, err := sc.ReadFS(folder, "n.yaml")
	var got []string
	for _, problem := range problemsOf(err) {
		got = append(got, fmt.Sprint(problem.File, " ", problem.Line, " ", problem.Field))
	}
	if want := []string{"n.yaml 8 supply.lead_time", "n.yaml 10 capacity", "n.yaml 24 demand.lost_sale_cost"}; !slices.Equal(got, want) {
		t.Errorf("got %v, want problems at %q", err, want)
	}
}

func TestUnmarshalIsStrict(t *testing.T) {
	var d sc.Distribution
	if err := json.Unmarshal([]byte(`{"binomial": {"n": 2, "p": 0.5}, "shift": 3}`), &d); err != nil || math.Abs(d.Mean()-4) > 1e-12 {
		t.Errorf("got %v, %v", d, err)
	}
	expectProblem(t, json.Unmarshal([]byte(`{"constant": -1}`), &d), "must be from 0")
	expectProblem(t, json.Unmarshal([]byte(`{"sights": []}`), new(sc.Network)), `unknown key "sights"`)
}

// doubling returns a document whose last anchor, a63, stands for 2^63 of its first.
func doubling(first, format string) string {
	text := "x-a0: &a0 " + first + "\n"
	for i := range 63 {
		text += fmt.Sprintf("x-a%d: &a%[1]d "+format+"\n", i+1, i)
	}
	return text
}

func TestOversizedFilesAreRefusedCheaply(t *testing.T) {
	if testing.Short() {
		t.Skip("the files are large")
	}
	many := func(alias string, n int) string { return "[" + strings.Repeat(alias+",", n) + "]" }
	// repeated has a thousand sites of a thousand stocks with the given keys.
	repeated := func(keys string) string {
		return "x-k: &k {item: a, capacity: 1, " + keys + "}\nx-s: &s {name: s, stocks: " + many("*k", 1000) + "}\nsites: " + many("*s", 1000)
	}
	files := map[string]string{
		"limit of 16 MiB":                     strings.Repeat("#", 17<<20),
		"limit of 1500000 values":             "sites: " + many("1", 1_600_000),
		"not a list":                          doubling("[x]", "[*a%[2]d, *a%[2]d]") + "sites: *a63",
		"nested more than 32 deep":            doubling("{name: x}", "{<<: [*a%[2]d, *a%[2]d]}") + "<<: *a63",
		"bad syntax":                          strings.Repeat("[", 100_000),
		"must be from 0 to 1000000000":        editedFile("{pmf: {0: 0.5, 2: 0.5}}", "{poisson: 3, max: 2000000000}"),
		"lead_time: 2000000000 must be from ": editedFile("lead_time: 2", "lead_time: 2000000000"),
		"limit of 20000 stocks":               repeated("holding_cost: 1"),
		"aliases expand the file":             repeated("demand: {per_period: {samples: " + many("1", 5000) + "}}"),
	}
	for want, text := range files {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := readText(text)
		runtime.ReadMemStats(&after)
		if expectProblem(t, err, want); after.TotalAlloc-before.TotalAlloc > 200<<20 {
			t.Errorf("%s: allocated %d MiB", want, (after.TotalAlloc-before.TotalAlloc)>>20)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, files := range []map[string]string{savedFiles, badFiles} {
		for _, text := range files {
			f.Add(text)
		}
	}
	asJSON, _ := json.Marshal(cleanNetwork())
	f.Add(string(asJSON))
	f.Fuzz(func(t *testing.T, text string) {
		n, err := readText(text)
		if err != nil {
			if len(err.Error()) > 200_000 {
				t.Fatalf("the error has %d bytes", len(err.Error()))
			}
			return
		}
		checkJSONRoundTrip(t, n)
		n.Warnings()
		m := testbed.Build(t, n)
		for a := range m.Actions(m.Start()) {
			if cost := m.Cost(m.Start(), a); !(cost >= 0) || math.IsInf(cost, 0) {
				t.Fatalf("the first cost is %v", cost)
			}
			break
		}
	})
}
