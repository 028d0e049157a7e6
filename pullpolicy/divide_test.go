package pullpolicy

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/supplychain"
)

// unitByUnit is the definition of an allocation rule, for a policy without caps or lots.
func unitByUnit(p *Policy, s state) supplychain.Decision {
	m, parameters := p.sharing.model, p.Parameters()
	nodes, position, urgency := m.Nodes(), m.Position(s), parameters.Allocation.Urgency(m)
	d := supplychain.Decision{Order: p.Asks(s), Ship: make([]int, len(nodes))}
	left, echelons := make([]int, len(nodes)), make([]int, len(nodes))
	position.Echelons(echelons)
	claims, needs := make([]Claim, len(nodes)), make([][]supplychain.Use, len(nodes))
	for i, node := range nodes {
		left[i], claims[i] = position.Level(i), Claim{Stock: i, Cover: echelons[i] + position.Moving(i)}
		if parameters.Priorities != nil {
			claims[i].Priority = parameters.Priorities[i]
		}
		if node.Source >= 0 {
			needs[i], claims[i].Asked = []supplychain.Use{{Stock: node.Source, Units: 1}}, position.Owed(i)
			if node.LeadTime == node.TransitTime {
				claims[i].Asked += d.Order[i]
			}
		} else if len(node.Parts) > 0 {
			needs[i], claims[i].Asked, d.Order[i] = node.Parts, d.Order[i], 0
		}
	}
	for {
		best, most := -1, math.Inf(-1)
		for i, c := range claims {
			if c.Granted < c.Asked && !slices.ContainsFunc(needs[i], func(u supplychain.Use) bool { return left[u.Stock] < u.Units }) {
				if rating := urgency(position, c); rating > most {
					best, most = i, rating
				}
			}
		}
		if best < 0 {
			return d
		}
		for _, need := range needs[best] {
			left[need.Stock] -= need.Units
		}
		if claims[best].Granted++; nodes[best].Source >= 0 {
			d.Ship[best]++
		} else {
			d.Order[best]++
		}
	}
}

// emptiest is a user's diminishing rule, which counts its calls.
type emptiest struct{ calls *int }

func (emptiest) Name() string { return "emptiest" }
func (emptiest) Diminishing() {}

func (e emptiest) Urgency(*supplychain.Model) Urgency {
	return func(_ *supplychain.Position, c Claim) float64 {
		*e.calls++
		return -math.Floor((float64(c.Cover) + float64(c.Granted)) / 3)
	}
}

// randomShops returns a depot whose shops have prices that make least-cost's savings rise and fall.
func randomShops(rng *rand.Rand) supplychain.Network {
	network := testbed.Stores(2+rng.IntN(8), rng.Uint64())
	for _, site := range network.Sites[1:] {
		s, mean := &site.Stocks[0], 5+100*rng.Float64()
		s.Capacity, s.Supply.LeadTime, s.Demand.Correlation = int(8*mean), 1+rng.IntN(3), 0
		s.Demand.PerPeriod = []supplychain.Distribution{
			supplychain.Normal(mean, mean/3), supplychain.Gamma(mean, mean), supplychain.PMF(map[int]float64{0: 0.3, int(mean): 0.4, int(3 * mean): 0.3}),
		}[rng.IntN(3)]
		s.BackorderCost, s.ShortageCost = 20*rng.Float64(), float64(rng.IntN(2))*30*mean*rng.Float64()
		s.Demand.MaxBacklog = []int{0, int(mean), int(5 * mean), supplychain.Unlimited}[rng.IntN(4)]
	}
	return network
}

func TestRulesDivideAsOneUnitAtATime(t *testing.T) {
	networks := 120
	if testing.Short() {
		networks = 30
	}
	for seed := range uint64(networks) {
		rng := rand.New(rand.NewPCG(seed, 5))
		network := testbed.RandomNetwork(rng, 10, 300)
		if seed%2 == 0 {
			network = randomShops(rng)
		}
		var holdings []supplychain.Holding
		for _, site := range network.Sites {
			for k, stock := range site.Stocks {
				if stock.Make != nil {
					site.Stocks[k].Make.Output = supplychain.Constant(200)
				}
				level := rng.IntN(1 + min(stock.Capacity, 3000)/2)
				if stock.Demand != nil {
					level = level/2 - rng.IntN(1+min(stock.Demand.MaxBacklog, stock.Capacity))
				}
				holdings = append(holdings, supplychain.Holding{Site: site.Name, Item: stock.Item, Level: level})
			}
		}
		m := testbed.Build(t, network)
		s, err := m.State(holdings)
		if err != nil {
			t.Fatal(err)
		}
		for _, rule := range append(Allocations(), erratic{}, emptiest{new(int)}) {
			parameters := Parameters{Kind: Kanban, Allocation: rule}
			for _, node := range m.Nodes() {
				parameters.Cards = append(parameters.Cards, rng.IntN(1+node.Capacity/2)+node.Capacity/2)
			}
			p := build(t, m, parameters)
			if got, want := fmt.Sprint(m.Decision(p.Action(s))), fmt.Sprint(unitByUnit(p, s)); got != want {
				t.Errorf("network %d under %s:\ngot  %s\nwant %s", seed, rule.Name(), got, want)
			}
		}
	}
}

func TestDividingTakesLogarithmicWork(t *testing.T) {
	const stores, stock = 500, 400_000_000
	m := testbed.Build(t, testbed.Scaled(testbed.Stores(stores, 1), 1000))
	s, err := m.State([]supplychain.Holding{{Site: "warehouse", Item: "widget", Level: stock}})
	if err != nil {
		t.Fatal(err)
	}
	for _, rule := range append(Allocations(), emptiest{new(int)}) {
		p, calls, shipped := plausible(m, BaseStock, rule), 0, 0
		rate := p.sharing.rate
		p.sharing.rate = func(p *supplychain.Position, c *claim, granted int) float64 { calls++; return rate(p, c, granted) }
		for _, units := range m.Decision(p.Action(s)).Ship {
			shipped += units
		}
		if most := 3 * stores * int(math.Log2(stock/stores)); shipped != stock || calls > most {
			t.Errorf("%s ships %d units with %d ratings; want %d with at most %d", rule.Name(), shipped, calls, stock, most)
		}
	}
}
