package report

import (
	"context"
	"fmt"
	"html"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/pullpolicy"
	"github.com/longrun/longrun/pullpolicy/study"
	"github.com/longrun/longrun/supplychain"
)

// steadyShop sells two units in every period, and gets its orders in the next.
func steadyShop(t *testing.T, name string) (m *supplychain.Model, lavish, lean study.Policy) {
	m = testbed.Build(t, supplychain.Network{Name: name, Sites: []supplychain.Site{{Name: name, Stocks: []supplychain.Stock{{
		Item: name, Capacity: 9, HoldingCost: 1, Supply: &supplychain.Supply{LeadTime: 1},
		Demand: &supplychain.Demand{PerPeriod: supplychain.Constant(2), LostSaleCost: 10},
	}}}}})
	kanban := func(cards int) study.Policy {
		p, err := pullpolicy.New(m, pullpolicy.Parameters{Kind: pullpolicy.Kanban, Cards: []int{cards}})
		if err != nil {
			t.Fatal(err)
		}
		return p
	}
	return m, kanban(7), kanban(3)
}

func write(ctx context.Context, t *testing.T, m *supplychain.Model, results ...*study.Result) string {
	var page strings.Builder
	if err := Write(ctx, &page, &study.Study{Model: m, Baseline: results[0], Results: results}); err != nil {
		t.Fatal(err)
	}
	if bad := regexp.MustCompile(`NaN|Inf|ZgotmplZ|%!|<script|<img|src=|href=|url\([^#]`).FindString(page.String()); bad != "" {
		t.Errorf("the page holds %q", bad)
	}
	return page.String()
}

func exactly(x float64) mdp.Estimate { return mdp.Estimate{Mean: x, Lower: x, Upper: x} }

func TestThePageTellsTheStory(t *testing.T) {
	if testing.Short() {
		t.Skip("simulates millions of periods")
	}
	const name = `<script>"店" & {{.}}</svg><img>`
	m, lavish, lean := steadyShop(t, name)
	page := write(t.Context(), t, m,
		&study.Result{Name: "kanban", Policy: lavish, Cost: exactly(5)},
		&study.Result{Name: study.Tabular, Policy: lean, Cost: exactly(1), Saving: exactly(4), Traces: [][]mdp.Progress{{{Iteration: 1, Gain: 1, Upper: math.Inf(1)}}}},
		&study.Result{Name: study.Fitted, Policy: lavish, Cost: exactly(5), KeptBaseline: true, Ending: study.Limited},
	)
	text := html.UnescapeString(strings.Join(strings.Fields(regexp.MustCompile(`<[^>]*>`).ReplaceAllString(page, " ")), " "))
	for _, want := range []string{
		name + ": supply network report", "You can save 4.00 per period , or 80.0% , against the best simple rule, Kanban", name + " 7 → 3 5.00 → 1.00 100.0% → 100.0%",
		"The search for “Learned policy” was stopped at its limit before it had a result", "not proved optimal",
		"Holding 5.000 1.000 -4.000", "Whole network 2.00 100.0% → 100.0%", "Order " + name + " for " + name + " 100.0% 0.0%", "iteration",
	} {
		if !strings.Contains(text, want) {
			t.Errorf("the page lacks %q", want)
		}
	}
	if _, costs, _ := strings.Cut(text, "What each policy costs"); !regexp.MustCompile(`Remark Simulated plan [^“]* Kanban [^“]* The search`).MatchString(costs) {
		t.Errorf("the policies are not those with a result, by cost: %.600s", costs)
	}
}

func TestEchelonLevelsBecomeEachStocksOwn(t *testing.T) {
	m := testbed.Supply(t, "clark-scarf")
	p, err := pullpolicy.New(m, pullpolicy.Parameters{Kind: pullpolicy.BaseStock, Levels: []int{22, 18, 13, 7}})
	if err != nil {
		t.Fatal(err)
	}
	got, exact := rules(&study.Result{Policy: p}, follow(t.Context(), m, p, nil, 1))
	if want := []rule{{Target: "4"}, {Target: "5"}, {Target: "6"}, {Target: "7"}}; exact || !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAReorderPointLiesBelowItsTarget(t *testing.T) {
	// The stock orders 6 units in one period of four, at the given positions.
	for want, positions := range map[rule][]float64{{"4", "10"}: {4, 4, 4}, {"", "10"}: {4, 4, 20}} {
		var s stockTrace
		for _, position := range positions {
			s.position, s.own.order = append(s.position, position, 30, 30, 30), append(s.own.order, 6, 0, 0, 0)
		}
		if s.drawn = make([]float64, len(s.position)); s.rule() != want {
			t.Errorf("orders at %v give %v, want %v", positions, s.rule(), want)
		}
	}
}

func TestACostBeyondTheAxisIsNotDrawnOnIt(t *testing.T) {
	m, lavish, lean := steadyShop(t, "shop")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	page := write(ctx, t, m, &study.Result{Name: "kanban", Policy: lean, Cost: exactly(1)}, &study.Result{Name: "conwip", Policy: lavish, Cost: exactly(5), Saving: exactly(-4)})
	if dots, arrows := strings.Count(page, `class="dot"`), strings.Count(page, `class="beyond"`); dots != 1 || arrows != 1 {
		t.Errorf("the page has %d dots and %d arrows, want one of each", dots, arrows)
	}
}

func TestAStudyWithoutFigures(t *testing.T) {
	m, lavish, _ := steadyShop(t, "shop")
	unknown := mdp.Estimate{Mean: math.NaN(), Lower: math.Inf(-1), Upper: math.Inf(1)}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	page := write(ctx, t, m, &study.Result{Name: "kanban", Policy: lavish, Cost: unknown, Ending: study.Interrupted})
	for _, want := range []string{"was not measured", "interrupted"} {
		if !strings.Contains(page, want) {
			t.Errorf("the page lacks %q", want)
		}
	}
}

func TestBoxesNeitherOverlapNorLoseAStock(t *testing.T) {
	const legibleWidth = 1000 / 0.7 // the page's, at the least scale of the drawing
	networks := []supplychain.Network{testbed.Network(t, "national"), testbed.Network(t, "regional"), testbed.Stores(20, 1), testbed.DeepChain(400, 1)}
	for seed := range uint64(60) {
		networks = append(networks, testbed.RandomNetwork(rand.New(rand.NewPCG(seed, 0)), 1+int(seed/2), 5))
	}
	var crowd supplychain.Network
	for k := range 3 * mostBoxes {
		m, _, _ := steadyShop(t, fmt.Sprint("shop ", k))
		crowd.Sites = append(crowd.Sites, m.Network().Sites...)
	}
	networks = append(networks, crowd)
	for _, network := range networks {
		m := testbed.Build(t, network)
		d, stocks := draw(m), 0
		for i, a := range d.Boxes {
			if stocks += len(a.stocks); a.Y < 0 || a.Y+a.Height > d.Height+1e-6 || a.X+boxWidth > d.Width+1e-6 || d.Width > legibleWidth {
				t.Fatalf("%+v lies outside %v by %v", a, d.Width, d.Height)
			}
			for _, b := range d.Boxes[:i] {
				if math.Abs(a.X-b.X) < boxWidth && a.Y < b.Y+b.Height && b.Y < a.Y+a.Height {
					t.Fatalf("%+v and %+v overlap", a, b)
				}
			}
		}
		if stocks != len(m.Nodes()) {
			t.Fatalf("%d of %d stocks are drawn", stocks, len(m.Nodes()))
		}
	}
}

func TestAxesCoverTheirNumbers(t *testing.T) {
	for _, e := range []extent{{}, {5, 5, true}, {-3, 2, true}, {1e-7, 3e-7, true}, {32.736, 32.7361, true}, {990, 1e12, true}} {
		a := newAxis(e, 0, 100, false)
		if a.low > e.low+1e-9 || a.high < e.high-1e-9 || len(a.Ticks) < 2 || len(a.Ticks) > 8 || a.Ticks[0].Label == a.Ticks[1].Label {
			t.Errorf("%v gets the axis %+v", e, a)
		}
	}
}
