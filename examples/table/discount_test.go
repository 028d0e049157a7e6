package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// inventory returns the example of Puterman (1994), chapter 3: room for 3, orders
// at 4 + 2u that come at once, holding at 1, sales at 8, and a demand of 0, 1 or 2.
func inventory() string {
	text := "state,action,next,probability,reward\n"
	for stock := range 4 {
		for order := range 4 - stock {
			for demand, p := range []float64{0.25, 0.5, 0.25} {
				sold := min(demand, stock+order)
				text += fmt.Sprintf("%d,%d,%d,%v,%d\n", stock, order, stock+order-sold, p, 8*sold-(stock+order)-4*min(order, 1)-2*order)
			}
		}
	}
	return text
}

func TestDiscountedValuesAreThePublishedOnes(t *testing.T) {
	name := csvFile(t, inventory())
	values, orders := []float64{17.5318, 21.7213, 25.4442, 27.5318}, []string{"3", "0", "0", "0"}
	for start, want := range values {
		r := solved(t, "-discount", "0.9", "-start", fmt.Sprint(start), name)
		if !r.Converged || math.Abs(float64(*r.Value)-want) > 5e-5 || r.Lower > *r.Value || r.Upper < *r.Value || len(r.Policy) != len(values) {
			t.Fatalf("from %d: got %+v with the value %v, want %v", start, r, *r.Value, want)
		}
		for s, d := range r.Policy {
			if math.Abs(float64(d.Value)-values[s]) > 5e-5 || d.Action != orders[s] {
				t.Errorf("from %d: got %+v, want %v by ordering %s", start, d, values[s], orders[s])
			}
		}
	}
	expectText(t, output(t, "-discount", "0.9", name), "greatest discounted reward from state 0 is 17.5318", "discounted value", "3 0 27.5318")
}

// The models are sparse, so that many states cannot be reached from the start.
func TestDiscountedValuesAgreeWithValueIteration(t *testing.T) {
	const states, actions, tolerance = 8, 2, 1e-7
	for seed := range uint64(20) {
		rng := rand.New(rand.NewPCG(seed, 1))
		factor := []float64{0, 0.5, 0.9, 0.99}[seed%4]
		var next [states][actions][2]int
		var cost [states][actions]float64
		var text strings.Builder
		text.WriteString("state,action,next,probability,cost\n")
		for s := range states {
			for a := range actions {
				next[s][a], cost[s][a] = [2]int{rng.IntN(s + 1), rng.IntN(min(s+2, states))}, 10*rng.NormFloat64()
				fmt.Fprintf(&text, "%[1]d,%[2]d,%[3]d,0.25,%[5]v\n%[1]d,%[2]d,%[4]d,0.75,%[5]v\n", s, a, next[s][a][0], next[s][a][1], cost[s][a])
			}
		}
		var values [states]float64
		for range 4000 { // 0.99 to this power is 3e-18
			for s := range states {
				var q [actions]float64
				for a, to := range next[s] {
					q[a] = cost[s][a] + factor*(0.25*values[to[0]]+0.75*values[to[1]])
				}
				values[s] = slices.Min(q[:])
			}
		}
		r := solved(t, "-discount", fmt.Sprint(factor), "-tolerance", fmt.Sprint(tolerance), csvFile(t, text.String()))
		if len(r.Policy) != states || r.Upper-r.Lower > tolerance {
			t.Fatalf("seed %d: got %+v", seed, r)
		}
		for s, d := range r.Policy {
			if math.Abs(float64(d.Value)-values[s]) > tolerance {
				t.Errorf("seed %d: state %d is worth %v, want %v", seed, s, d.Value, values[s])
			}
		}
	}
}
