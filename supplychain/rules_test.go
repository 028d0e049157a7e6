package supplychain_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/mdp/mdptest"
	sc "github.com/longrun/longrun/supplychain"
)

// onMixedNetworks runs a check on seeded random networks that mix all the rules.
// Unless they must be finite, some lack limits. LONGRUN_SLOW runs five times as many.
func onMixedNetworks(t *testing.T, count, stocks int, finite bool, check func(t *testing.T, m *sc.Model, rng *rand.Rand)) {
	if testing.Short() {
		count = (count + 9) / 10
	} else if os.Getenv("LONGRUN_SLOW") != "" {
		count *= 5
	}
	for seed := range count {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			rng := rand.New(rand.NewPCG(uint64(seed), 4))
			generate := testbed.MixedNetwork
			if seed%5 == 4 {
				generate = testbed.RandomNetwork
			}
			network := generate(rng, stocks-rng.IntN((stocks+1)/2), 4)
			if seed%3 == 2 && !finite {
				network = testbed.WithoutLimits(rng, network)
			}
			t.Cleanup(func() {
				if text, _ := json.Marshal(network); t.Failed() {
					t.Logf("the network is %s", text)
				}
			})
			check(t, testbed.Build(t, network), rng)
		})
	}
}

func literalOf(m *sc.Model, s sc.State) literalState {
	return literalState{m, m.Position(s).Phase(), m.Holdings(s)}
}

// changed returns d with an order, a shipment or both changed a little.
func changed(d sc.Decision, rng *rand.Rand) sc.Decision {
	d = sc.Decision{Order: slices.Clone(d.Order), Ship: slices.Clone(d.Ship)}
	k, by := rng.IntN(len(d.Order)), rng.IntN(6)-1
	if rng.IntN(3) > 0 {
		d.Order[k] += by
	}
	if rng.IntN(2) > 0 {
		d.Ship[k] += min(by, 1+rng.IntN(3))
	}
	return d
}

// literalAction finds an action by random changes that the written rules allow.
// The model must agree about each of them.
func literalAction(t *testing.T, m *sc.Model, s sc.State, rng *rand.Rand) (sc.Decision, sc.Action) {
	t.Helper()
	now, routes := literalOf(m, s), len(m.Routes())
	var action sc.Action
	d := sc.Decision{Order: make([]int, routes), Ship: make([]int, routes)}
	for tried, left := d, 6*routes; left > 0; tried, left = changed(d, rng), left-1 {
		a, err := m.Action(s, tried)
		if want := now.feasible(tried); want != (err == nil) {
			t.Fatalf("in phase %d of %+v, %+v should be feasible: %v; got %v", now.phase, now.holdings, tried, want, err)
		}
		if err == nil {
			d, action = tried, a
		}
	}
	if got := m.Decision(action); !slices.Equal(got.Order, d.Order) || !slices.Equal(got.Ship, d.Ship) {
		t.Fatalf("%+v became %+v", d, got)
	}
	return d, action
}

// literalFuture returns the chance of each next state and the mean cost, by the written rules.
func literalFuture(t *testing.T, now literalState, d sc.Decision) (chances map[sc.State]float64, meanCost float64) {
	t.Helper()
	chances = map[sc.State]float64{}
	now.everyDraw(func(draw literalDraw, p float64) {
		next, cost := now.play(d, draw)
		s, err := now.m.StateAt(next.phase, next.holdings)
		if err != nil {
			t.Fatal(err)
		}
		chances[s] += p
		meanCost += p * cost
	})
	return chances, meanCost
}

// The model's expected cost is the mean of the costs really incurred, and its
// feasible decisions, transitions and samples are those of the written rules.
func TestDynamicsFollowTheWrittenRules(t *testing.T) {
	onMixedNetworks(t, 120, 6, false, func(t *testing.T, m *sc.Model, rng *rand.Rand) {
		tolerance := 1e-12
		if slices.ContainsFunc(m.Nodes(), func(n sc.Node) bool { return n.Demand != nil && n.Demand.Correlation > 0 }) {
			tolerance = 1e-8 // both sides integrate numerically
		}
		s := m.Start()
		for period := range 25 {
			now := literalOf(m, s)
			d, a := literalAction(t, m, s, rng)
			want, wantCost := literalFuture(t, now, d)
			if got := m.Cost(s, a); !(math.Abs(got-wantCost) < 1e-9) || now.phase != period%m.Cycle() {
				t.Fatalf("in phase %d of %+v, %+v costs %v, want %v", now.phase, now.holdings, d, got, wantCost)
			}
			next := m.Sample(s, a, rng)
			if want[next] == 0 {
				t.Fatalf("sampled %+v, which cannot follow %+v in %+v", m.Holdings(next), d, now.holdings)
			}
			for next, p := range m.Transitions(s, a) {
				want[next] -= p
			}
			for next, excess := range want {
				if !(math.Abs(excess) < tolerance) {
					t.Fatalf("after %+v in %+v, the probability of %+v is off by %v", d, now.holdings, m.Holdings(next), excess)
				}
			}
			s = next
		}
	})
}

// warmedUp returns the state after some periods of random actions.
func warmedUp(t *testing.T, m *sc.Model, rng *rand.Rand) sc.State {
	s := m.Start()
	for range 6 + rng.IntN(6) {
		_, a := literalAction(t, m, s, rng)
		s = m.Sample(s, a, rng)
	}
	return s
}

func TestSamplesHaveTheWrittenProbabilities(t *testing.T) {
	onMixedNetworks(t, 40, 5, false, func(t *testing.T, m *sc.Model, rng *rand.Rand) {
		const n = 5000
		s := warmedUp(t, m, rng)
		d, a := literalAction(t, m, s, rng)
		want, _ := literalFuture(t, literalOf(m, s), d)
		counts := map[sc.State]float64{}
		for range n {
			counts[m.Sample(s, a, rng)]++
		}
		for next, p := range want {
			if allowed := 5*math.Sqrt(n*p*max(1-p, 0)) + 3; math.Abs(counts[next]-n*p) > allowed {
				t.Errorf("%+v came %v times, want %.1f ± %.1f", m.Holdings(next), counts[next], n*p, allowed)
			}
		}
	})
}

// Actions and the stages give each decision that the written rules allow, once.
func TestActionsAreExactlyTheFeasibleDecisions(t *testing.T) {
	onMixedNetworks(t, 100, 4, true, func(t *testing.T, m *sc.Model, rng *rand.Rand) {
		s := warmedUp(t, m, rng)
		now, routes := literalOf(m, s), len(m.Routes())
		want := map[string]int{}
		d := sc.Decision{Order: make([]int, routes), Ship: make([]int, routes)}
		// Setting later quantities to 0 keeps a decision feasible, so each is tried on its own.
		var extend func(k int)
		extend = func(k int) {
			if k == 2*routes {
				want[fmt.Sprint(d)]++
				return
			}
			quantity := &[...][]int{d.Order, d.Ship}[k%2][k/2]
			for *quantity = range 16 {
				if now.feasible(d) {
					extend(k + 1)
				}
			}
			*quantity = 0
		}
		extend(0)
		listed, staged := map[string]int{}, map[string]int{}
		for a := range m.Actions(s) {
			listed[fmt.Sprint(m.Decision(a))]++
		}
		var follow func(picks []int, partial sc.State)
		follow = func(picks []int, partial sc.State) {
			if len(picks) == m.Stages() {
				staged[fmt.Sprint(m.Decision(m.Compose(s, picks)))]++
				return
			}
			pick := 0
			for next := range m.Choices(len(picks), partial) {
				follow(append(picks, pick), next)
				pick++
			}
		}
		follow(nil, s)
		for name, got := range map[string]map[string]int{"Actions": listed, "the stages": staged} {
			if !maps.Equal(want, got) {
				t.Errorf("%s in phase %d of %+v (-want +got):\n%s", name, now.phase, now.holdings, cmp.Diff(want, got))
			}
		}
	})
}

// Whatever the lead times, all that was sent to a stock is on its way, on hand, or
// was given out.
func TestUnitsAreConserved(t *testing.T) {
	onMixedNetworks(t, 60, 9, false, func(t *testing.T, m *sc.Model, rng *rand.Rand) {
		network := m.Network()
		for _, site := range network.Sites {
			for _, stock := range site.Stocks {
				if stock.Make != nil {
					stock.Make.Output = sc.Distribution{}
				}
				if stock.Demand != nil {
					*stock.Demand = sc.Demand{PerPeriod: sc.Constant(1), MaxBacklog: sc.Unlimited}
				}
			}
		}
		m = testbed.Build(t, network)
		s, want := m.Start(), make([]int, len(m.Nodes()))
		for period := range 30 {
			d, a := literalAction(t, m, s, rng)
			s = m.Sample(s, a, rng)
			got := make([]int, len(want))
			for k, h := range m.Holdings(s) {
				r := m.Routes()[k]
				if r.Source >= 0 {
					got[r.Stock] += h.Level + total(h.Shipments)
					want[r.Stock], want[r.Source] = want[r.Stock]+d.Ship[k], want[r.Source]-d.Ship[k]
				} else {
					got[r.Stock] += h.Level + total(h.Orders)
					want[r.Stock] += d.Order[k]
				}
			}
			for i, n := range m.Nodes() {
				want[i] -= int(indicator(n.Demand != nil))
				for _, part := range n.Parts {
					want[part.Stock] -= part.Units * d.Order[i]
				}
			}
			if !slices.Equal(got, want) {
				t.Fatalf("period %d: the stocks account for %v, want %v", period, got, want)
			}
		}
	})
}

func TestMixedNetworksKeepTheContracts(t *testing.T) {
	onMixedNetworks(t, 15, 5, false, func(t *testing.T, m *sc.Model, _ *rand.Rand) {
		if err := mdptest.Check(t.Context(), m, m.Start(), mdptest.Settings{Budget: 20_000}); err != nil {
			t.Error(err)
		}
	})
}
