package supplychain_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/mdp"
	sc "github.com/longrun/longrun/supplychain"
)

// onRandomNetworks runs a check on seeded random networks.
func onRandomNetworks(t *testing.T, count, stocks int, check func(t *testing.T, m *sc.Model, rng *rand.Rand)) {
	if testing.Short() {
		count = (count + 9) / 10
	}
	for seed := range count {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			rng := rand.New(rand.NewPCG(uint64(seed), 1))
			check(t, testbed.Build(t, testbed.RandomNetwork(rng, 1+rng.IntN(stocks), 4)), rng)
		})
	}
}

// randomAction draws a feasible action, stage by stage.
func randomAction(m *sc.Model, s sc.State, rng *rand.Rand) sc.Action {
	picks, partial := make([]int, m.Stages()), s
	for stage := range picks {
		var results []sc.State
		for result := range m.Choices(stage, partial) {
			results = append(results, result)
		}
		picks[stage] = rng.IntN(len(results))
		partial = results[picks[stage]]
	}
	return m.Compose(s, picks)
}

// With the draws fixed, each stock's echelon changes only by what reaches it and
// by what is sold below it.
func TestEchelonsAreConserved(t *testing.T) {
	onRandomNetworks(t, 200, 9, func(t *testing.T, m *sc.Model, rng *rand.Rand) {
		network := m.Network()
		for _, site := range network.Sites {
			for _, stock := range site.Stocks {
				if stock.Make != nil {
					stock.Make.Output = sc.Constant(9)
				}
				if stock.Demand != nil {
					*stock.Demand = sc.Demand{PerPeriod: sc.Constant(1), MaxBacklog: 1000}
				}
			}
		}
		m = testbed.Build(t, network)
		nodes := m.Nodes()
		var sold func(i int) int
		sold = func(i int) (units int) {
			if nodes[i].Demand != nil {
				return 1
			}
			for _, c := range nodes[i].Links {
				units += sold(c)
			}
			for _, line := range nodes[i].Lines {
				units += line.Units * sold(line.Stock)
			}
			return units
		}
		s, entered, echelons := m.Start(), make([]int, len(nodes)), make([]int, len(nodes))
		for period := 1; period <= 40; period++ {
			a := randomAction(m, s, rng)
			s = m.Sample(s, a, rng)
			p := m.Position(s)
			p.Echelons(echelons)
			for i, order := range m.Decision(a).Order {
				entered[i] += order
				if got, want := echelons[i]+p.Outstanding(i), entered[i]-period*sold(i); got != want {
					t.Fatalf("period %d: %s accounts for %d units, want %d", period, nodes[i].Name(), got, want)
				}
			}
		}
	})
}

// ruleFunc makes a function a rule.
type ruleFunc func(p *sc.Position, d sc.Decision)

func (f ruleFunc) Decider() func(*sc.Position, sc.Decision) { return f }

// fillUp orders all that fits, and ships and makes in order of stock.
func fillUp(m *sc.Model) mdp.Policy[sc.State, sc.Action] {
	return m.Policy(ruleFunc(func(p *sc.Position, d sc.Decision) {
		left := make([]int, len(d.Order))
		for i := range left {
			left[i] = p.Level(i)
		}
		for i, n := range m.Nodes() {
			d.Order[i] = p.Limit(i)
			for _, part := range n.Parts {
				d.Order[i] = min(d.Order[i], left[part.Stock]/part.Units)
			}
			for _, part := range n.Parts {
				left[part.Stock] -= part.Units * d.Order[i]
			}
			if n.Source >= 0 {
				due := p.Owed(i)
				if n.LeadTime == n.TransitTime {
					due += d.Order[i]
				}
				d.Ship[i] = min(due, left[n.Source])
				left[n.Source] -= d.Ship[i]
			}
		}
	}))
}

func TestSampledStatesGiveTheExpectedCost(t *testing.T) {
	onRandomNetworks(t, 30, 6, func(t *testing.T, m *sc.Model, rng *rand.Rand) {
		s, p := m.Start(), fillUp(m)
		for range 10 {
			s = m.Sample(s, p.Action(s), rng)
		}
		a, cost := p.Action(s), func(s sc.State) float64 { return m.Cost(s, p.Action(s)) }
		var mean, squares, sampled float64
		for next, q := range m.Transitions(s, a) {
			mean += q * cost(next)
			squares += q * cost(next) * cost(next)
		}
		const n = 4000
		for range n {
			sampled += cost(m.Sample(s, a, rng)) / n
		}
		if allowed := 4.5*math.Sqrt(max(squares-mean*mean, 0)/n) + 1e-9; math.Abs(sampled-mean) > allowed {
			t.Errorf("sampled mean cost %v, want %v ± %v", sampled, mean, allowed)
		}
	})
}

func TestLeadTimeActsAlikeHoweverItIsSplit(t *testing.T) {
	for seed := range uint64(20) {
		rng := rand.New(rand.NewPCG(seed, 2))
		lead, orders := 1+rng.IntN(5), make([]int, 60)
		for n := range orders {
			orders[n] = rng.IntN(4)
		}
		demand := &sc.Demand{PerPeriod: sc.Poisson(1.5, 5), MaxBacklog: rng.IntN(3), LostSaleCost: 7}

		// run returns the shop's cost of shortages and lost sales for each
		// period's demand. An instant stock settles that a period later.
		run := func(from string, transit int) []float64 {
			sites := []sc.Site{{Name: "shop", Stocks: []sc.Stock{{
				Item: "x", Capacity: 500, ShortageCost: 100, Demand: demand,
				Supply: &sc.Supply{From: from, LeadTime: lead, TransitTime: &transit},
			}}}}
			var holdings []sc.Holding
			if from != "" {
				sites = append(sites, sc.Site{Name: from, Stocks: []sc.Stock{{Item: "x", Capacity: 1, Supply: &sc.Supply{LeadTime: 1}}}})
				holdings = []sc.Holding{{Site: from, Item: "x", Level: 1000}}
			}
			m := testbed.Build(t, sc.Network{Sites: sites})
			start, err := m.State(holdings)
			if err != nil {
				t.Fatal(err)
			}
			act := func(s sc.State, period int) sc.Action {
				d := sc.Decision{Order: make([]int, len(sites)), Ship: make([]int, len(sites))}
				d.Order[0] = orders[period]
				if due := period - (lead - transit); from != "" && due >= 0 {
					d.Ship[0] = orders[due]
				}
				a, err := m.Action(s, d)
				if err != nil {
					t.Fatal(err)
				}
				return a
			}
			var costs []float64
			draws := rand.New(rand.NewPCG(seed, 3))
			for s, period := start, 0; period < len(orders)-1; period++ {
				a := act(s, period)
				cost := m.Cost(s, a)
				if from != "" && transit == 0 {
					cost = 0
					for next, p := range m.Transitions(s, a) {
						cost += p * m.Cost(next, act(next, period+1))
					}
				}
				costs, s = append(costs, math.Round(cost*1e6)), m.Sample(s, a, draws)
			}
			return costs
		}
		want := run("", lead)
		for _, from := range []string{"", "depot"} {
			for transit := range lead + 1 {
				if diff := cmp.Diff(want, run(from, transit)); diff != "" {
					t.Errorf("seed %d, lead time %d, from %q, transit time %d:\n%s", seed, lead, from, transit, diff)
				}
			}
		}
	}
}

func TestEverySampleNetworkSimulatesInPlace(t *testing.T) {
	for _, known := range slices.Concat(testbed.Small, testbed.Large) {
		m := testbed.Supply(t, known.Name)
		rule, want, n := fillUp(m), 0.0, 0
		for step := range mdp.Trajectory(m, m.Start(), rule, 5) {
			if want += step.Cost; n == 199 {
				break
			}
			n++
		}
		for _, p := range []mdp.Policy[sc.State, sc.Action]{rule, mdp.PolicyFunc[sc.State, sc.Action](rule.Action)} {
			got, _, err := mdp.NewRun(m, m.Start(), p, 5).Advance(context.Background(), 200)
			if err != nil || got != want || got <= 0 {
				t.Errorf("%s: cost in place = %v, %v; want %v", known.Name, got, err, want)
			}
		}
	}
}

func TestInfeasibleActionsAreRefused(t *testing.T) {
	m := testbed.Supply(t, "two-shops")
	greedy := m.Policy(ruleFunc(func(_ *sc.Position, d sc.Decision) { d.Order[2], d.Ship[2] = 2, 2 }))
	if cost := m.Cost(m.Start(), greedy.Action(m.Start())); !math.IsNaN(cost) {
		t.Errorf("cost = %v, want NaN", cost)
	}
	_, err := mdp.Simulate(context.Background(), m, m.Start(), greedy, mdp.Simulation{})
	if want := "factory/widget gives out 2 and has 0 on hand"; err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("error = %v, want one with %q", err, want)
	}
}
