package supplychain_test

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/longrun/longrun/internal/testbed"
	sc "github.com/longrun/longrun/supplychain"
)

// The parts of cleanFile that the cases below replace.
const (
	shopLink   = "{from: plant, lead_time: 1}"
	shopDemand = "{pmf: {0: 0.5, 2: 0.5}}"
	lineParts  = "parts: {bolt: 2}"
	lostSale   = "lost_sale_cost: 9"
	nextKey    = "\n          "
)

func withShopLink(keys string) string { return editedFile(shopLink, "{from: plant, "+keys+"}") }
func withLineKey(key string) string   { return editedFile(lineParts, lineParts+nextKey+key) }

func TestRulesThatCannotWorkGiveTheWayRound(t *testing.T) {
	kiosk := "  - {name: kiosk, stocks: [{item: gate, supply: {from: shop, lead_time: 1}, demand: {per_period: {constant: 1}}}]}\n"
	for want, text := range map[string]string{
		"cycle: 367 must be from 1 to 366":                                       "cycle: 367\n" + cleanFile,
		`capacity: "lots" is not a finite number; for no limit, write unlimited`: editedFile("capacity: 5", "capacity: lots"),
		"capacity: 1000000001 must be from 0 to 1000000000, or unlimited":        editedFile("capacity: 5", "capacity: 1000000001"),
		"supply.maximum: 0 must be at least 1; or leave the key out":             withShopLink("lead_time: 1, maximum: 0"),
		"supply.maximum: it allows no lot, as the smallest is 4":                 withShopLink("lead_time: 1, multiple: 2, minimum: 3, maximum: 3"),
		"supply.minimum: the smallest order, 6, never fits the capacity of 5":    withShopLink("lead_time: 1, minimum: 6"),
		"supply.delivery_cost: -1 must be":                                       withShopLink("lead_time: 1, delivery_cost: -1"),
		"supply.order_phases: there is no phase 3, as the network has no cycle":  withShopLink("lead_time: 1, order_phases: [0, 3]"),
		"there is no phase 7; a cycle of 7 has phases 0 to 6":                    withShopLink("lead_time: 1, order_phases: [7]") + "cycle: 7\n",
		"there is no phase -1":                                                    withShopLink("lead_time: 1, order_phases: [-1]"),
		"supply.order_phases: the list is empty":                                  withShopLink("lead_time: 1, order_phases: []"),
		"supply.lead_time: a random lead time must be at least 1":                 withShopLink("lead_time: {poisson: 3}"),
		"supply.lead_time: a random lead time must be at most 400":                withShopLink("lead_time: {samples: [1, 401]}"),
		"supply.lead_time: a lead time cannot differ by phase":                    withShopLink("lead_time: {by_phase: [{constant: 1}]}"),
		"supply.transit_time: all of a random lead time is transit":               withShopLink("lead_time: {constant: 2}, transit_time: 1"),
		`supply.lead_time: a transit time of 0 cannot end at a stock that suppli`: withShopLink("lead_time: 0") + kiosk,
		"supply.2.lead_time: a link between sites may have a transit time of 0":   editedFile(shopLink, "[{lead_time: 1}, {from: plant, lead_time: 0}]"),
		`supply.2.name: an earlier link of the stock is also named "a"`:           editedFile(shopLink, "[{name: a, lead_time: 1}, {name: a, from: plant, lead_time: 1}]"),
		`supply.2.name: "1" is what link 1 is called`:                             editedFile(shopLink, "[{lead_time: 1}, {name: 1, from: plant, lead_time: 1}]"),
		"supply: the stock has more than the limit of 8 links":                    editedFile(shopLink, "["+strings.Repeat(shopLink+",", 30)+"]"),
		"make.lead_time: 0 must be at least 1":                                    withLineKey("lead_time: 0"),
		"make.multiple: the smallest plan, 4, is more than the largest output, 3": withLineKey("multiple: 4"),
		`make.minimum: the smallest plan, 3, needs more of "bolt"`:                editedFile(lineParts, "parts: {bolt: 5}"+nextKey+"minimum: 3"),
		"by_phase: there are 2 distributions, but the network has no cycle":       editedFile(shopDemand, "{by_phase: [{constant: 1}, {poisson: 2}]}"),
		"by_phase: the cycle has 7 phases, and the list gives 1":                  "cycle: 7\n" + editedFile(shopDemand, "{by_phase: [{constant: 1}]}"),
		"per_period.by_phase.1: mean is -2":                                       "cycle: 2\n" + editedFile(shopDemand, "{by_phase: [{constant: 1}, {poisson: -2}]}"),
		"a phase cannot have phases of its own":                                   editedFile(shopDemand, "&d {by_phase: [*d]}"),
		"per_period.normal.sd: the key is required":                               editedFile(shopDemand, "{normal: {mean: 3}}"),
		"a negative binomial needs more than 3, the square root of its mean":      editedFile(shopDemand, "{negative_binomial: {mean: 9, sd: 3}}"),
		"can exceed the limit of 1000000000; count in larger units":               editedFile(shopDemand, "{gamma: {mean: 5e8, sd: 3e8}}"),
		"demand.correlation: 1 must be from 0 to below 1":                         editedFile(lostSale, "correlation: 1"),
		"demand.fill_rate: 97.5 must be from 0 to 1; for 97.5%, write 0.975":      editedFile(lostSale, "fill_rate: 97.5"),
		"demand.fill_rate: no stock fills all of a demand":                        editedFile(lostSale, "fill_rate: 1", shopDemand, "{poisson: 2}"),
	} {
		_, err := readText(text)
		if expectProblem(t, err, want); len(problemsOf(err)) > 1 {
			t.Errorf("got %v\nwant only %s", err, want)
		}
	}
}

func TestLinksInACircleAreRefused(t *testing.T) {
	n := changedNetwork(func(n draftNetwork) { n.shop.Supply.Or = n.shop.Supply })
	expectProblem(t, n.Validate(), "more than the limit of 8 links")
	_, err := json.Marshal(n)
	expectProblem(t, err, "more than the limit of 8 links")
}

func TestNoHintLeadsToAnotherModel(t *testing.T) {
	for want, text := range map[string]string{
		`"lognormal"; the keys here are`:            editedFile(shopDemand, "{lognormal: {mean: 1, sd: 1}}"),
		`"beta_binomial"; the keys here are`:        editedFile(shopDemand, "{beta_binomial: {n: 1, p: 1}}"),
		`"unit_cost"; it belongs in supply or make`: editedFile("holding_cost", "unit_cost"),
		`"setup_cost"; it belongs in make`:          editedFile("order_cost", "setup_cost"),
		`"order_cost"; it belongs in supply`:        editedFile("backorder_cost", "order_cost"),
		`"min_backlog"; the keys here are`:          editedFile("max_backlog", "min_backlog"),
		`"poison"; did you mean "poisson"?`:         editedFile(shopDemand, "{poison: 1}"),
		`"capacitiy"; did you mean "capacity"?`:     editedFile("capacity", "capacitiy"),
	} {
		_, err := readText(text)
		expectProblem(t, err, want)
	}
}

func TestWarningsOfRules(t *testing.T) {
	dodged, err := os.ReadFile("testdata/order-cost-dodged.yaml")
	if err != nil {
		t.Fatal(err)
	}
	for want, text := range map[string]string{
		"for a cost of each shipment, use delivery_cost":            string(dodged),
		"its largest orders bring 0.5 a period, and demand needs 1": "cycle: 4\n" + withShopLink("lead_time: 1, maximum: 2, order_phases: [1]"),
		"the backlog will grow without end":                         editedFile("max_backlog: 8", "max_backlog: unlimited", lostSale, "fill_rate: 0.9", "lead_time: 1}", "lead_time: 6}"),
		"it makes at most 1 a period, and demand needs 2":           editedFile("output: {pmf: {1: 0.25, 3: 0.75}}", "maximum: 1", shopDemand, "{constant: 2}"),
		"lost_sale_cost: it is never charged":                       editedFile("max_backlog: 8", "max_backlog: unlimited"+nextKey+"fill_rate: 0.9"),
		"with neither a holding cost nor a capacity":                editedFile("capacity: 5", "capacity: unlimited"),
	} {
		n, err := readText(text)
		if got := n.Warnings(); err != nil || len(got) != 1 || !strings.Contains(got[0], want) {
			t.Errorf("got %q, %v\nwant %s", got, err, want)
		}
	}
}

func TestMixedNetworksSurviveJSON(t *testing.T) {
	var all strings.Builder
	for seed := range uint64(40) {
		rng := rand.New(rand.NewPCG(seed, 0))
		n := testbed.WithoutLimits(rng, testbed.MixedNetwork(rng, 8, 5))
		checkJSONRoundTrip(t, n)
		text, _ := json.Marshal(n.Sites)
		var sites []sc.Site
		if err := json.Unmarshal(text, &sites); err != nil || !reflect.DeepEqual(sites, n.Sites) {
			t.Errorf("%s reads as %+v, %v", text, sites, err)
		}
		all.Write(text)
	}
	for _, key := range []string{`"supply":[`, `"lead_time":{`, "unlimited", "by_phase", "order_phases", "multiple", "minimum", "maximum", "delivery_cost", "setup_cost", "correlation"} {
		if !strings.Contains(all.String(), key) {
			t.Errorf("no mixed network has %s", key)
		}
	}
}

func TestDistributionsHaveAMemoryLimit(t *testing.T) {
	testbed.Slow(t)
	var text strings.Builder
	text.WriteString("sites:\n")
	for k := range 1000 {
		fmt.Fprintf(&text, "- {name: s%d, stocks: [{item: x, supply: {lead_time: 1}, demand: {per_period: {geometric: %d, max: 100000}}}]}\n", k, 5000+k)
	}
	_, err := readText(text.String())
	expectProblem(t, err, "the distributions take more than the limit of 1024 MiB")
}

// Each line of YAML in the manual's tables is read where its heading puts it.
func TestTheManualsExamplesAreRead(t *testing.T) {
	page, err := os.ReadFile("../docs/network.md")
	if err != nil {
		t.Fatal(err)
	}
	text := strings.ReplaceAll(string(page), "\r\n", "\n")
	first := regexp.MustCompile("(?s)```yaml\n(.*?)```").FindStringSubmatch(text)[1]
	if n, err := readText(first); err != nil || n.Warnings() != nil {
		t.Errorf("the first example: %v, %q", err, n.Warnings())
	}
	const base = `{<<: [{TOP}, {cycle: 4}], sites: [{name: plant, stocks: [{item: bolt, supply: {lead_time: 1}}, {item: frame, supply: {lead_time: 1}},
  {item: gate, make: {<<: [{MAKE}, {parts: {bolt: 1, frame: 1}}]}}]}, {name: shop, stocks: [{<<: [{STOCK}], item: gate,
  supply: {<<: [{SUPPLY}, {from: plant, lead_time: 2}]}, demand: {<<: [{DEMAND}, {per_period: {constant: 1}}]}}]}]}`
	slots := map[string]string{"At the top of the file": "TOP", "A stock": "STOCK", "In `supply`": "SUPPLY", "In `make`": "MAKE", "In `demand`": "DEMAND", "Distributions": "DEMAND"}
	for section := range strings.SplitSeq(text, "\n## ") {
		heading, _, _ := strings.Cut(section, "\n")
		rows := regexp.MustCompile("(?m)^\\| (`.*?`) \\|").FindAllStringSubmatch(section, -1)
		if slots[heading] == "" || rows == nil {
			continue
		}
		for _, row := range rows {
			line, cycle := strings.ReplaceAll(row[1], "`", ""), "cycle: 4"
			if heading == "Distributions" {
				line, cycle = "per_period: "+line, "cycle: 2"
			}
			file := strings.NewReplacer(slots[heading], line, "cycle: 4", cycle, "TOP", "", "STOCK", "", "SUPPLY", "", "MAKE", "", "DEMAND", "").Replace(base)
			folder := fstest.MapFS{"n.yaml": {Data: []byte(file)}, "sales.csv": {Data: []byte("date,units\n2025-01-06,3\n2025-01-07,4\n")}}
			if _, err := sc.ReadFS(folder, "n.yaml"); err != nil {
				t.Errorf("%s: %v", line, err)
			}
		}
		delete(slots, heading)
	}
	if len(slots) > 0 {
		t.Errorf("the manual has no table under %v", slots)
	}
}
