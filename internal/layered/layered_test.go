package layered

import (
	"errors"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"
)

// An action has a cost, and leads to each of its next states with equal chance.
type action struct {
	cost float64
	next []int32
}

// graphOf returns the graph of one layer with these actions in each state.
func graphOf(states ...[]action) *Graph {
	g := New(1, false)
	for _, actions := range states {
		var rows []int32
		var costs []float64
		for _, a := range actions {
			rows, costs = append(rows, int32(g.Chance.Rows())), append(costs, a.cost)
			g.Chance.Append(a.next, slices.Repeat([]float64{1 / float64(len(a.next))}, len(a.next)))
		}
		g.Layers[0].Append(rows, costs)
	}
	return g
}

func to(cost float64, next ...int32) action { return action{cost, next} }

var testSettings = Settings{Tolerance: Tolerance{Absolute: 1e-9}, MaxIterations: 1000, Room: 1 << 30}

// twoEnds can end in the cycle 1, 2 at 2 a step, or by chance there or in state 3 at 1.
func twoEnds() *Graph {
	return graphOf(
		[]action{to(0, 1), to(50, 2, 3)},
		[]action{to(1, 2)},
		[]action{to(3, 1), to(9, 2)},
		[]action{to(1, 3)},
	)
}

func TestMultichainGains(t *testing.T) {
	result, err := Solve(t.Context(), twoEnds(), testSettings)
	if err != nil {
		t.Fatal(err)
	}
	for s, want := range []float64{1.5, 2, 2, 1} {
		if lower, upper := result.Bounds(s); lower > want || upper < want || upper-lower > 1e-9 {
			t.Errorf("state %d has the bounds [%v, %v], want %v", s, lower, upper, want)
		}
	}
	if want := []int32{1, 0, 0, 0}; !slices.Equal(result.Choices[0], want) {
		t.Errorf("the choices are %v, want %v", result.Choices[0], want)
	}
}

func TestEndComponents(t *testing.T) {
	n, err := newNodes(t.Context(), twoEnds())
	if err != nil {
		t.Fatal(err)
	}
	e, err := findEndComponents(t.Context(), n)
	if err != nil {
		t.Fatal(err)
	}
	if of := e.of; len(e.members) != 2 || of[0] != none || of[1] != of[2] || of[1] == none || of[3] == of[1] || of[3] == none {
		t.Errorf("the states are in the components %v", of[:4])
	}
}

// An improvement pass that skips rows must decide as one that multiplies them all.
func TestLazyImprovement(t *testing.T) {
	rng, states := rand.New(rand.NewPCG(1, 1)), make([][]action, 300)
	for s := range states {
		for range 6 {
			next := make([]int32, lazyRow+1)
			for k := range next {
				next[k] = rng.Int32N(300)
			}
			states[s] = append(states[s], to(rng.Float64(), next...))
		}
	}
	g := graphOf(states...)
	lazy, _ := newBellman(t.Context(), g, new(int64))
	full, _ := newBellman(t.Context(), g, new(int64))
	full.unshared = false
	for size := 1.0; size > 1e-6; size /= 4 {
		correction := make([]float64, len(states))
		for s := range correction {
			correction[s] = size * rng.NormFloat64()
		}
		for _, b := range []*bellman{lazy, full} {
			if err := errors.Join(b.shift(t.Context(), correction), b.improve(t.Context())); err != nil {
				t.Fatal(err)
			}
		}
		if !slices.Equal(lazy.rates, full.rates) || !slices.Equal(lazy.choices[0], full.choices[0]) {
			t.Fatalf("after a change of %v the passes differ", size)
		}
	}
	if slices.Equal(lazy.values[1], full.values[1]) {
		t.Error("no row was skipped")
	}
}

func TestDoubleDoubleSums(t *testing.T) {
	rng, sum, want := rand.New(rand.NewPCG(2, 2)), doubleDouble{}, new(big.Float).SetPrec(300)
	for range 1000 {
		x := math.Ldexp(rng.NormFloat64(), rng.IntN(40))
		sum = sum.plus(doubleDouble{head: x})
		want.Add(want, big.NewFloat(x))
	}
	off, _ := want.Sub(want.Sub(want, big.NewFloat(sum.head)), big.NewFloat(sum.tail)).Float64()
	if math.Abs(off) > 1e-16 { // float64 alone is off by about 1e-2
		t.Errorf("the sum is off by %v", off)
	}
}

func TestWhenTheDiscountBinds(t *testing.T) {
	for _, c := range []struct {
		residual, width, lastWidth float64
		want                       bool
	}{
		{0, 1, 1, false},     // there was no solve
		{0.9, 1, 2, true},    // the residual is all that is left
		{0.9, 1, 100, false}, // but the rates are still closing fast
		{0.01, 1, 2, false},  // the policy has changed
	} {
		if d := (discount{residual: c.residual}); d.binds(c.width, c.lastWidth) != c.want {
			t.Errorf("%+v gives the opposite", c)
		}
	}
	var d discount
	for iteration := range maxPlateau + 1 {
		if d.residual = 0.01; d.binds(1, 2) != (iteration == maxPlateau) {
			t.Errorf("a level residual gives the wrong answer in iteration %d", iteration)
		}
	}
}

// The run is in either well for 2^200 steps, and in the dearer a third of the time.
func TestArbitraryPrecision(t *testing.T) {
	g, rare := New(1, false), math.Ldexp(1, -200)
	g.Layers[0].Append([]int32{0}, []float64{0})
	g.Layers[0].Append([]int32{1, 2}, []float64{3, 3})
	g.Chance.Append([]int32{0, 1}, []float64{1, rare})
	g.Chance.Append([]int32{0, 1}, []float64{rare, 1})
	g.Chance.Append([]int32{0, 1}, []float64{2 * rare, 1})
	result, err := Solve(t.Context(), g, testSettings)
	if err != nil {
		t.Fatal(err)
	}
	if lower, upper := result.Bounds(0); lower > 1 || upper < 1 || upper-lower > 1e-9 || result.Choices[0][1] != 1 {
		t.Errorf("the bounds are [%v, %v] with the choices %v", lower, upper, result.Choices)
	}
}

func TestOnlyTheOwnerHasAStoredGraph(t *testing.T) {
	type model struct{ Stored }
	type wrapper struct{ *model }
	m, g := new(model), twoEnds()
	if m.Stored = Store(m, g); Of(m) != g || Of(wrapper{m}) != nil || Of(7) != nil {
		t.Errorf("the model has %p, want %p; its wrapper has %p", Of(m), g, Of(wrapper{m}))
	}
}
