package pullpolicy

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/supplychain"
)

type (
	state  = supplychain.State
	action = supplychain.Action
)

func build(tb testing.TB, m *supplychain.Model, parameters Parameters) *Policy {
	tb.Helper()
	p, err := New(m, parameters)
	if err != nil {
		tb.Fatal(err)
	}
	return p
}

// erratic is a user's rule that rates claims without rhyme or reason.
type erratic struct{}

func (erratic) Name() string { return "erratic" }

func (erratic) Urgency(*supplychain.Model) Urgency {
	return func(_ *supplychain.Position, c Claim) float64 { return float64((c.Cover*7 + c.Granted*3) % 5) }
}

func randomParameters(rng *rand.Rand, m *supplychain.Model, kind Kind, rule Allocation) Parameters {
	s, parameters := newShape(m), Parameters{Kind: kind, Allocation: rule}
	lower, upper := s.bounds()
	for c := range controls {
		for _, i := range s.under(c) {
			if kind.uses(c) {
				*parameters.list(c) = append(*parameters.list(c), lower[c][i]+rng.IntN(upper[c][i]-lower[c][i]+2))
			}
		}
	}
	return parameters
}

// onRandomNetworks calls check with seeded random networks, and with states that
// random actions lead to, most of which no pull policy would reach.
func onRandomNetworks(t *testing.T, check func(rng *rand.Rand, m *supplychain.Model, states []state)) {
	networks := 150
	if testing.Short() {
		networks = 20
	}
	for seed := range uint64(networks) {
		rng := rand.New(rand.NewPCG(seed, 4))
		m := testbed.Build(t, testbed.RandomNetwork(rng, 2+rng.IntN(12), 6))
		states := []state{m.Start()}
		for range 40 {
			s := states[len(states)-1]
			a := build(t, m, randomParameters(rng, m, Kanban, nil)).Action(s)
			d := m.Decision(a)
			for i := range d.Ship {
				if rng.IntN(4) == 0 {
					d.Ship[i] = 0
				}
			}
			a, err := m.Action(s, d)
			if err != nil {
				t.Fatalf("network %d: %v", seed, err)
			}
			states = append(states, m.Sample(s, a, rng))
		}
		if check(rng, m, states); t.Failed() {
			t.Fatalf("network %d fails", seed)
		}
	}
}

func TestEveryActionIsFeasibleAndHoldsNothingBack(t *testing.T) {
	onRandomNetworks(t, func(rng *rand.Rand, m *supplychain.Model, states []state) {
		for _, kind := range Kinds() {
			for _, rule := range append(Allocations(), erratic{}) {
				p := build(t, m, randomParameters(rng, m, kind, rule))
				for _, s := range states {
					d := m.Decision(p.Action(s))
					if _, err := m.Action(s, d); err != nil {
						t.Errorf("%v\n%v", err, p.Plan())
						return
					}
					if i := heldBack(p, s, d); i >= 0 {
						t.Errorf("stock %d could get more than %+v gives it\n%v", i, d, p.Plan())
						return
					}
				}
			}
		}
	})
}

// heldBack returns a stock that could be shipped or make one more unit that it claims, or -1.
func heldBack(p *Policy, s state, d supplychain.Decision) int {
	m, asks := p.sharing.model, p.Asks(s)
	position := m.Position(s)
	for i, node := range m.Nodes() {
		more := supplychain.Decision{Order: slices.Clone(d.Order), Ship: slices.Clone(d.Ship)}
		switch {
		case node.Source >= 0 && d.Ship[i] < position.Owed(i)+p.sharing.routes[i].dueAtOnce*d.Order[i]:
			more.Ship[i]++
		case node.Make != nil && d.Order[i] < asks[i]:
			more.Order[i]++
		default:
			continue
		}
		if _, err := m.Action(s, more); err == nil {
			return i
		}
	}
	return -1
}

func TestSpecialCases(t *testing.T) {
	onRandomNetworks(t, func(rng *rand.Rand, m *supplychain.Model, states []state) {
		s := newShape(m)
		_, upper := s.bounds()
		for _, general := range Kinds() {
			for _, kind := range general.specialCases() {
				parameters := randomParameters(rng, m, kind, Allocations()[rng.IntN(4)])
				special := build(t, m, parameters)
				// The tuner's upper bounds must be as good as no limit.
				for _, none := range []tables{s.unlimited(1), upper} {
					widened := parameters
					widened.Kind = general
					for c := range controls {
						if general.uses(c) && !kind.uses(c) {
							*widened.list(c) = none[c]
						}
					}
					p := build(t, m, widened)
					if slices.ContainsFunc(states, func(s state) bool { return p.Action(s) != special.Action(s) }) {
						t.Errorf("these differ:\n%v\n%v", p.Plan(), special.Plan())
					}
				}
			}
		}
	})
}

func TestCONWIPKeepsToItsCapsAndOwesNothing(t *testing.T) {
	onRandomNetworks(t, func(rng *rand.Rand, m *supplychain.Model, _ []state) {
		for _, kind := range []Kind{CONWIP, Hybrid} {
			p := build(t, m, randomParameters(rng, m, kind, Allocations()[rng.IntN(4)]))
			s := m.Start()
			for range 60 {
				a := p.Action(s)
				position, d := m.Position(s), m.Decision(a)
				var below func(i int) int
				below = func(i int) int {
					units := max(position.Level(i), 0)
					for _, c := range m.Nodes()[i].Links {
						units += position.Moving(c) + below(c)
					}
					for _, line := range m.Nodes()[i].Lines {
						units += line.Units * below(line.Stock)
					}
					return units
				}
				for i, setting := range p.Plan().Stocks {
					if due := position.Owed(i) + p.sharing.routes[i].dueAtOnce*d.Order[i]; d.Ship[i] != due {
						t.Errorf("stock %d is due %d and shipped %d", i, due, d.Ship[i])
					}
					if setting.Cap == nil {
						continue
					}
					total := below(i) + position.Outstanding(i) + d.Order[i]
					if total > *setting.Cap || kind == CONWIP && total < *setting.Cap && d.Order[i] < position.Limit(i) {
						t.Errorf("%s: stock %d has %d units in process under a cap of %d", kind, i, total, *setting.Cap)
					}
				}
				s = m.Sample(s, a, rng)
			}
		}
	})
}

func TestPartsActAsTheWhole(t *testing.T) {
	onRandomNetworks(t, func(rng *rand.Rand, m *supplychain.Model, states []state) {
		for _, kind := range Kinds() {
			p := build(t, m, randomParameters(rng, m, kind, Allocations()[rng.IntN(4)]))
			joined := mdp.Join(m, p.Parts())
			if slices.ContainsFunc(states, func(s state) bool { return p.Action(s) != joined.Action(s) }) {
				t.Errorf("the parts differ from\n%v", p.Plan())
			}
		}
	})
}

func TestPlanSurvivesJSON(t *testing.T) {
	onRandomNetworks(t, func(rng *rand.Rand, m *supplychain.Model, _ []state) {
		for _, kind := range Kinds() {
			p := build(t, m, randomParameters(rng, m, kind, append(Allocations(), erratic{})[rng.IntN(5)]))
			data, _ := json.Marshal(p.Plan())
			var plan Plan
			if err := json.Unmarshal(data, &plan); err != nil {
				t.Fatal(err)
			}
			slices.Reverse(plan.Stocks)
			back, err := plan.Policy(m, erratic{})
			if err != nil {
				t.Fatal(err)
			}
			if diff := cmp.Diff(p.Parameters(), back.Parameters()); diff != "" {
				t.Error(diff)
			}
		}
	})
}

func wantError(t *testing.T, err error, words ...string) {
	t.Helper()
	for _, word := range words {
		if !strings.Contains(fmt.Sprint(err), word) {
			t.Errorf("the error lacks %q: %v", word, err)
		}
	}
}

func TestBadParameters(t *testing.T) {
	m := testbed.Supply(t, "two-shops")
	_, err := New(nil, Parameters{Kind: Kanban})
	wantError(t, err, "model is nil")
	_, err = New(m, Parameters{Kind: "kanbam"})
	wantError(t, err, `"kanbam"`, "extended-kanban")
	_, err = New(m, Parameters{Kind: Hybrid, Cards: []int{1, 1, -2, 1, 1}, Levels: []int{3}, Priorities: []int{1}})
	wantError(t, err, `site "dc", item "widget": cards is -2`, "Levels has 1 entries", "Caps has 0 entries", "Priorities has 1")

	_, err = Plan{Kind: CONWIP, Allocation: "erratic", Stocks: []Setting{
		{Site: "dc", Item: "widget", Cap: new(3)}, {Site: "dc", Item: "widget"}, {Site: "moon", Item: "widget"},
	}}.Policy(m)
	wantError(t, err, `unknown allocation rule "erratic"`, "given twice", `"moon", item "widget": the network has no such stock`,
		`"part": conwip needs its cap`, `"dc", item "widget": conwip has no cap here`)
}
