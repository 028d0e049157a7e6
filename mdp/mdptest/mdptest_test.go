package mdptest_test

import (
	"context"
	"errors"
	"iter"
	"strings"
	"testing"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/mdp/mdptest"
)

var small = mdptest.Settings{Budget: 60_000}

func wants(t *testing.T, err error, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if err == nil || !strings.Contains(err.Error(), text) {
			t.Errorf("want %q in: %.2000v", text, err)
		}
	}
}

func TestSoundModelsPass(t *testing.T) {
	for seed := range uint64(3) {
		settings := mdptest.Settings{Budget: small.Budget, Seed: seed}
		if err := errors.Join(
			mdptest.Check(t.Context(), newBins(), levels{}, settings),
			mdptest.Check(t.Context(), newBins("correlated"), levels{}, settings),
			mdptest.Check(t.Context(), sampledBins{newBins(), newBins()}, levels{}, settings),
			mdptest.Check(t.Context(), testbed.ServiceRate{Capacity: 50}, 0, settings),
			mdptest.Check(t.Context(), testbed.CrissCross{Arrival: 0.9, Buffer: 1 << 30}, [3]int{}, settings),
		); err != nil {
			t.Error(err)
		}
	}
}

func TestEachFaultIsFound(t *testing.T) {
	for fault, want := range map[string]string{
		"no action":      "state {left=4, right=4}: no action is feasible",
		"action order":   "Actions yields other actions, or another order",
		"reuse":          "yield a new slice",
		"NaN cost":       "state {left=3, right=2}, action {add right=2}: cost is NaN",
		"panic":          "state {left=1, right=3}: panic at bins_test.go:",
		"drifting cost":  "when asked again",
		"sum":            "state {left=4, right=1}, action {add right=3}: probabilities sum to 1.001",
		"negative":       "is -0.5",
		"own generator":  "from the same random numbers",
		"support":        "Sample drew state {all 0}, to which Transitions gives no probability",
		"biased":         "but the probability is",
		"neighbour":      "is not feasible",
		"after":          "After gives the same as for",
		"outcomes":       "in Outcomes and",
		"missing choice": "no choices in the stages compose this action",
		"choice cost":    "but Cost gives",
		"keeps picks":    "Compose keeps its picks",
		"join":           "SplitState and then JoinState give",
		"coupled cost":   "the parts' costs add up to",
		"coupled chance": "within the whole, and",
		"part":           "part 2 of 2: state",
		"stepper":        "the Stepper gives cost",
		"parse":          "its Parse turns",
		"keeps fields":   "its Parse keeps its fields",
	} {
		t.Run(fault, func(t *testing.T) { wants(t, mdptest.Check(t.Context(), newBins(fault), levels{}, small), want) })
	}
}

func TestEveryProblemIsReported(t *testing.T) {
	err := mdptest.Check(t.Context(), newBins("panic", "sum", "NaN cost", "neighbour"), levels{}, small)
	wants(t, err, "panic at", "sum to", "cost is NaN", "more of the kind \"neighbour … is not feasible\"")
	if _, ok := errors.AsType[*mdp.ModelError](err); !ok {
		t.Error("there is no ModelError")
	}
}

// sampledBins hides the transitions.
type sampledBins struct {
	mdp.Separable[levels, []int]
	whole bins
}

func (m sampledBins) After(s levels, a []int) levels { return m.whole.After(s, a) }

func TestWithoutTransitions(t *testing.T) {
	m := newBins("after", "skewed")
	err := mdptest.Check(t.Context(), sampledBins{m, m}, levels{}, mdptest.Settings{Budget: 1_000_000})
	wants(t, err, "After gives the same as for", "within the whole")
}

type (
	queue      = testbed.ServiceRate
	instant    struct{ queue }
	wholeTimes struct{ queue }
	byPointer  struct{ queue }
	american   struct{ queue }
)

func (instant) Duration(s, _ int) float64         { return float64(s) }
func (wholeTimes) Duration(_, _ int) int          { return 1 }
func (*byPointer) Duration(_, _ int) float64      { return 1 }
func (american) Neighbors(_, _ int) iter.Seq[int] { return nil }

func TestDurationsAndSignatures(t *testing.T) {
	for want, m := range map[string]mdp.Model[int, int]{
		"state 0, action 1: duration is 0": instant{},
		"is no mdp.SemiMarkov":             wholeTimes{},
		"pointer receiver":                 byPointer{},
		"is no mdp.Neighbourhood":          american{},
	} {
		wants(t, mdptest.Check(t.Context(), m, 0, small), want)
	}
}

func TestPolicies(t *testing.T) {
	rash := mdp.PolicyFunc[int, int](func(s int) int { return 1 + 3*(s/9) })
	wants(t, mdptest.Check(t.Context(), queue{Capacity: 9}, 0, small, rash), "state 9, action 4: policy 0 chooses")
}

func TestBadCalls(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := mdptest.Check(ctx, queue{}, 0, mdptest.Settings{Budget: 1 << 30}); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: got %v", err)
	}
	wants(t, mdptest.Check[int, int](t.Context(), nil, 0, small), "model is nil")
	wants(t, mdptest.Check(t.Context(), queue{}, 0, small, nil), "policy is nil")
	wants(t, mdptest.Check(t.Context(), queue{}, 0, mdptest.Settings{Budget: -1}), "Budget is -1")
}
