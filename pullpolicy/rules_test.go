package pullpolicy

import (
	"bytes"
	"encoding/json"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/supplychain"
)

// byPhase returns random parameters with an entry for every route and phase.
func byPhase(rng *rand.Rand, m *supplychain.Model, kind Kind, rule Allocation) Parameters {
	s, parameters := newShape(m), Parameters{Kind: kind, Allocation: rule}
	for c := range controls {
		for range m.Cycle() * len(s.under(c)) {
			if kind.uses(c) {
				*parameters.list(c) = append(*parameters.list(c), rng.IntN(25))
			}
		}
	}
	return parameters
}

// onMixedNetworks calls check with policies of every kind, on seeded random networks
// that mix all of a planner's rules.
func onMixedNetworks(t *testing.T, check func(rng *rand.Rand, m *supplychain.Model, p *Policy)) {
	networks := 100
	if testing.Short() {
		networks = 15
	}
	for seed := range uint64(networks) {
		rng := rand.New(rand.NewPCG(seed, 8))
		network := testbed.MixedNetwork(rng, 2+rng.IntN(9), 9)
		if seed%3 == 0 {
			network = testbed.WithoutLimits(rng, network)
		}
		m := testbed.Build(t, network)
		for _, kind := range Kinds() {
			p := build(t, m, byPhase(rng, m, kind, Allocations()[rng.IntN(4)]))
			if check(rng, m, p); t.Failed() {
				t.Fatalf("network %d fails under\n%v", seed, p.Plan())
			}
		}
	}
}

func TestActionsKeepToAllRules(t *testing.T) {
	onMixedNetworks(t, func(rng *rand.Rand, m *supplychain.Model, p *Policy) {
		joined, s := mdp.Join(m, p.Parts()), m.Start()
		for range 40 {
			a := p.Action(s)
			if _, err := m.Action(s, m.Decision(a)); err != nil {
				t.Error(err)
				return
			}
			if joined.Action(s) != a {
				t.Error("the parts differ from the whole")
			}
			s = m.Sample(s, a, rng)
		}
	})
}

func TestPlansKeepLinksAndPhases(t *testing.T) {
	onMixedNetworks(t, func(_ *rand.Rand, m *supplychain.Model, p *Policy) {
		text, _ := json.Marshal(p.Plan())
		plan, err := ReadPlan(bytes.NewReader(text))
		if err != nil {
			t.Fatal(err)
		}
		slices.Reverse(plan.Stocks)
		back, err := plan.Policy(m)
		if err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(p.Parameters(), back.Parameters()); diff != "" {
			t.Error(diff)
		}
	})
}

func TestPoliciesFollowTheUnit(t *testing.T) {
	const factor = 1000
	onMixedNetworks(t, func(rng *rand.Rand, m *supplychain.Model, p *Policy) {
		large := testbed.Build(t, testbed.Scaled(m.Network(), factor))
		if large.Grain() != factor || p.kind.uses(byCap) && slices.ContainsFunc(m.Nodes(), func(n supplychain.Node) bool { return n.Capacity == Unlimited }) {
			return // a distribution was rounded after scaling, or claims are as large as can be
		}
		parameters := p.Parameters()
		for c := range controls {
			for k := range *parameters.list(c) {
				(*parameters.list(c))[k] *= factor
			}
		}
		parameters.Grain = factor
		small, _, err := mdp.NewRun(m, m.Start(), p, 1).Advance(t.Context(), 50)
		scaled, _, err2 := mdp.NewRun(large, large.Start(), build(t, large, parameters), 1).Advance(t.Context(), 50)
		if err != nil || err2 != nil || scaled < factor*small*(1-1e-9) || scaled > factor*small*(1+1e-9) {
			t.Errorf("the costs are %v and %v; %v, %v", small, scaled, err, err2)
		}
	})
}

// orders returns what a plan orders in a sample network, when its only stock holds something.
func orders(t *testing.T, name, plan string, holding supplychain.Holding) []int {
	t.Helper()
	m := testbed.Supply(t, name)
	read, err := ReadPlan(bytes.NewReader([]byte(plan)))
	if err != nil {
		t.Fatal(err)
	}
	p, err := read.Policy(m)
	if err != nil {
		t.Fatal(err)
	}
	holding.Site, holding.Item = "shop", "widget"
	s, err := m.State([]supplychain.Holding{holding})
	if err != nil {
		t.Fatal(err)
	}
	return m.Decision(p.Action(s)).Order
}

func TestOrdersAsDefined(t *testing.T) {
	const (
		shop      = `"site": "shop", "item": "widget"`
		minMax    = `{"kind": "min-max", "stocks": [{` + shop + `, "min": 3, "max": 20}]}`
		level     = `{"kind": "base-stock", "stocks": [{` + shop + `, "level": 10}]}`
		phased    = `{"kind": "base-stock", "stocks": [{` + shop + `, "level": 4}, {` + shop + `, "phase": 0, "level": 14}]}`
		dualIndex = `{"kind": "base-stock", "stocks": [{` + shop + `, "link": "regular", "level": 9}, {` + shop + `, "link": "express", "level": 4}]}`
	)
	type holding = supplychain.Holding
	for _, test := range []struct {
		network, plan string
		holding       holding
		want          []int
	}{
		{"lumpy", minMax, holding{Level: 4}, []int{0}},
		{"lumpy", minMax, holding{Level: 3}, []int{17}},
		{"lumpy", minMax, holding{Level: -5}, []int{25}},
		{"case-packs", level, holding{Level: 10}, []int{0}},
		{"case-packs", level, holding{Level: 9}, []int{8}},
		{"case-packs", level, holding{Level: 1}, []int{16}},
		{"minimum-order", level, holding{Level: 9}, []int{12}},
		{"order-limit", level, holding{Level: 1}, []int{6}},
		{"seasons", phased, holding{Level: 1}, []int{13}},
		// The express link sees only the order that arrives next.
		{"two-suppliers", dualIndex, holding{Level: 1, Orders: []int{1, 1}}, []int{4, 2}},
	} {
		if got := orders(t, test.network, test.plan, test.holding); !slices.Equal(got, test.want) {
			t.Errorf("%s with %+v orders %v, want %v", test.network, test.holding, got, test.want)
		}
	}
}

// An unlimited level plus a backlog does not fit in 32 bits.
func TestUnlimitedControlsDoNotOverflow(t *testing.T) {
	m := testbed.Supply(t, "one-stage")
	p := build(t, m, Parameters{Kind: ExtendedKanban, Cards: []int{8, 4}, Levels: []int{Unlimited, Unlimited}})
	if got, want := exactly(t, m, p), testbed.Reference(t, "one-stage").Kanban.Cost; got < want-1e-5 || got > want+1e-5 {
		t.Errorf("the cost is %v, want kanban's %v", got, want)
	}
}
