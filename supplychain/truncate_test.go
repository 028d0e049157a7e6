package supplychain_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/internal/testbed/exact"
	"github.com/longrun/longrun/mdp"
	sc "github.com/longrun/longrun/supplychain"
)

// Zipkin's optimum holds with a capacity that never binds, with none, and in smaller units.
func TestOptimumIgnoresTheUnitAndIdleCapacity(t *testing.T) {
	want := testbed.Reference(t, "lost-sales").Best
	for _, c := range []struct{ capacity, factor int }{{100_000, 1}, {sc.Unlimited, 1}, {sc.Unlimited, 1000}} {
		network := testbed.Network(t, "lost-sales")
		stock := &network.Sites[0].Stocks[0]
		listed := map[int]float64{}
		for units, p := range stock.Demand.PerPeriod.All() {
			listed[units] = p
		}
		stock.Capacity, stock.Demand.PerPeriod = c.capacity, sc.PMF(listed)
		m := testbed.Build(t, testbed.Scaled(network, c.factor))
		got := exact.Optimum(t, m, m.Start())
		if math.Abs(got.Gain/float64(c.factor)-want) > 1e-5 || got.Limits == "" {
			t.Errorf("%+v: the optimum is %v within the limits %q, want %v", c, got.Gain, got.Limits, want)
		}
	}
}

func TestRecoverIsFeasibleAndLeadsBack(t *testing.T) {
	for seed := range uint64(100) {
		rng := rand.New(rand.NewPCG(seed, 31))
		m := testbed.Build(t, testbed.WithoutLimits(rng, testbed.MixedNetwork(rng, 2+int(seed%5), 8)))
		if _, _, err := mdp.NewRun(m, m.Start(), mdp.PolicyFunc[sc.State, sc.Action](m.Recover), seed).Advance(t.Context(), 50); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
	}
	for _, name := range []string{"case-packs", "minimum-order", "order-limit", "review", "late-supplier", "two-suppliers"} {
		m := testbed.Supply(t, name)
		s, err := m.State([]sc.Holding{{Site: "shop", Item: "widget", Level: -300}})
		if err != nil {
			t.Fatal(err)
		}
		rng := rand.New(rand.NewPCG(1, 1))
		for range 1000 {
			s = m.Sample(s, m.Recover(s), rng)
		}
		if level := m.Position(s).Level(0); level < -30 || level > 60 {
			t.Errorf("%s: a backlog of 300 has become a level of %d", name, level)
		}
	}
}

func TestStructureIgnoresFiguresAlone(t *testing.T) {
	m := testbed.Supply(t, "two-shops")
	for what, c := range map[string]struct {
		change func(*sc.Stock)
		same   bool
	}{
		"cost":      {func(s *sc.Stock) { s.HoldingCost++ }, true},
		"demand":    {func(s *sc.Stock) { s.Demand.PerPeriod = sc.Normal(50, 9) }, true},
		"pack":      {func(s *sc.Stock) { s.Supply.Multiple = 2 }, true},
		"target":    {func(s *sc.Stock) { s.Demand.FillRate = 0.9 }, true},
		"lead time": {func(s *sc.Stock) { s.Supply.LeadTime++ }, false},
		"link":      {func(s *sc.Stock) { s.Supply.Or = &sc.Supply{LeadTime: 2} }, false},
	} {
		network := m.Network()
		c.change(&network.Sites[2].Stocks[0])
		other := testbed.Build(t, network)
		if same := other.Structure() == m.Structure(); same != c.same || other.Fingerprint() == m.Fingerprint() {
			t.Errorf("another %s: the structure is the same: %v, or the fingerprint is", what, same)
		}
	}
}
