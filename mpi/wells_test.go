package mpi_test

import (
	"errors"
	"iter"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/internal/testbed/exact"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/mdp/table"
	"github.com/longrun/longrun/mpi"
)

// A rung is an action of a birth-and-death process.
type rung struct{ up, down, cost, time float64 }

// A ladder is such a process, with each state's actions. Its policies' distributions
// follow from detailed balance, however little its regions communicate.
type ladder [][]rung

func (m ladder) Actions(s int) iter.Seq[int]         { return upTo(len(m[s])) }
func (m ladder) Cost(s, a int) float64               { return m[s][a].cost }
func (m ladder) Duration(s, a int) float64           { return m[s][a].time }
func (m ladder) Sample(s, a int, rng *rand.Rand) int { return mdp.Draw(m.Transitions(s, a), rng) }

func (m ladder) Transitions(s, a int) iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		r := m[s][a]
		_ = yield(min(s+1, len(m)-1), r.up) && yield(max(s-1, 0), r.down) && yield(s, 1-r.up-r.down)
	}
}

// shares returns a policy's share of time in each state, and its gain.
func (m ladder) shares(action func(s int) int) (shares []float64, gain float64) {
	shares = make([]float64, len(m))
	var logVisits float64
	for s := range m {
		if s > 0 {
			logVisits += math.Log(m[s-1][action(s-1)].up) - math.Log(m[s][action(s)].down)
		}
		shares[s] = logVisits + math.Log(m[s][action(s)].time)
	}
	total := floats.LogSumExp(shares)
	for s := range m {
		shares[s] = math.Exp(shares[s] - total)
		gain += shares[s] * m[s][action(s)].cost / m[s][action(s)].time
	}
	return shares, gain
}

// twoWells returns a ladder that drifts down below a ridge, and up from there on.
func twoWells(states, ridge int, rare float64) ladder {
	m := make(ladder, states)
	for s := range m {
		if m[s] = []rung{{rare, 0.5, float64(s), 1}}; s >= ridge {
			m[s] = []rung{{0.5, rare, float64(s), 1}}
		}
	}
	return m
}

func TestRegionsThatHardlyCommunicate(t *testing.T) {
	m := twoWells(121, 45, 1e-6)
	_, want := m.shares(always(0).Action)
	analysis, err := solver{}.Analyse(t.Context(), m, 0, always(0))
	if err != nil {
		t.Fatal(err)
	}
	if got := analysis.Mean(m.Cost); math.Abs(got-want) > 1e-9 || math.Round(got) != 120 {
		t.Errorf("the mean state is %v, want %v", got, want)
	}
	wantGain(t, exact.Optimum(t, m, 0), want, 1e-9)

	file, err := table.ReadFile("testdata/two-wells.csv", table.Options{})
	if err != nil {
		t.Fatal(err)
	}
	wantGain(t, exact.Optimum(t, file, 0), 26.99865, 5e-6)
}

// drawWells draws a ladder with several wells, of depths up to 1e-1000, and a second
// action in a few states.
func drawWells(rng *rand.Rand) (m ladder, choices []int) {
	rare, timed := math.Pow(10, -1-20*rng.Float64()*rng.Float64()), rng.IntN(2) == 0
	draw := func(rises bool) rung {
		r := rung{rare * (0.1 + rng.Float64()), 0.1 + 0.4*rng.Float64(), 10 * rng.Float64(), 1}
		if rises {
			r.up, r.down = r.down, r.up
		}
		if timed {
			r.time = 0.1 + rng.Float64()
		}
		return r
	}
	length := 2 + rng.IntN(50)
	for slope := range 2 + rng.IntN(4) {
		for range length + rng.IntN(2) { // wells of nearly the same depth share the time
			m = append(m, []rung{draw(slope%2 == 1)})
		}
	}
	for _, s := range rng.Perm(len(m))[:rng.IntN(5)] {
		m[s], choices = append(m[s], draw(rng.IntN(2) == 0)), append(choices, s)
	}
	return m, choices
}

func TestWellsAgainstDetailedBalance(t *testing.T) {
	count := uint64(60)
	if testing.Short() {
		count = 4
	}
	for seed := range count {
		rng := rand.New(rand.NewPCG(seed, 7))
		m, choices := drawWells(rng)
		best := math.Inf(1)
		for picks := range 1 << len(choices) {
			actions := make([]int, len(m))
			for k, s := range choices {
				actions[s] = picks >> k & 1
			}
			_, gain := m.shares(func(s int) int { return actions[s] })
			best = min(best, gain)
		}
		start := rng.IntN(len(m))
		solution, err := solver{}.Solve(t.Context(), m, start, nil)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		want, own := m.shares(solution.Policy.Action)
		wantGain(t, solution, best, 1e-9)
		wantGain(t, solution, own, 1e-9)
		analysis, err := solver{}.Analyse(t.Context(), m, start, solution.Policy)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		for s := range m {
			if got := analysis.Probability(s); !(math.Abs(got-want[s]) <= 1e-10) {
				t.Fatalf("seed %d: state %d has the share %v, want %v", seed, s, got, want[s])
			}
		}
	}
}

// A run ends at either end of a well with a chance of 1e-600 a step.
func TestClassesThatAreHardlyReached(t *testing.T) {
	m := make(ladder, 201)
	for s := range m {
		if m[s] = []rung{{0.5, 1e-6, 0, 1}}; s > 100 {
			m[s] = []rung{{1e-6, 0.5, 0, 1}}
		}
	}
	m[0][0], m[100][0], m[200][0] = rung{time: 1}, rung{0.3, 0.1, 0, 1}, rung{cost: 1, time: 1}
	analysis, err := solver{}.Analyse(t.Context(), m, 100, always(0))
	if err != nil {
		t.Fatal(err)
	}
	if got := analysis.Probability(200); !(math.Abs(got-0.75) < 1e-12) {
		t.Errorf("a run ends at the top with the chance %v, want 0.75", got)
	}
	if solution, err := (solver{}).Solve(t.Context(), m, 100, nil); !encloses(solution.Lower, solution.Upper, 0.75) || err == nil && math.Abs(solution.Gain-0.75) > 1e-6 {
		t.Errorf("got %+v and %v", solution, err)
	}
}

// stirred is a ladder beside a coordinate that jumps about, which makes the chain
// too dense to factorise.
func stirred(t *testing.T, m ladder, width int) mdp.Model[[2]int, int] {
	return funcs(t, mdp.Funcs[[2]int, int]{
		Actions: func([2]int) iter.Seq[int] { return upTo(1) },
		Cost:    func(s [2]int, a int) float64 { return m.Cost(s[0], a) },
		Transitions: func(s [2]int, a int) iter.Seq2[[2]int, float64] {
			return func(yield func([2]int, float64) bool) {
				for next, p := range m.Transitions(s[0], a) {
					if !yield([2]int{next, (s[1] + 1) % width}, p/2) || !yield([2]int{next, (77*s[1] + 5) % width}, p/2) {
						return
					}
				}
			}
		},
	})
}

func TestLargeWellsAreRightOrRefused(t *testing.T) {
	testbed.Slow(t)
	small := twoWells(40, 18, 2e-3)
	_, want := small.shares(always(0).Action)
	m, settings := stirred(t, small, 256), mpi.Solver[[2]int, int]{MaxMemory: 20 << 20}
	analysis, err := settings.Analyse(t.Context(), m, [2]int{}, mdp.PolicyFunc[[2]int, int](func([2]int) int { return 0 }))
	if err == nil && math.Abs(analysis.Mean(m.Cost)-want) > 1e-6 {
		t.Errorf("the mean state is %v, want %v", analysis.Mean(m.Cost), want)
	} else if err != nil && (!errors.Is(err, mdp.ErrNotConverged) || !strings.Contains(err.Error(), "communicate")) {
		t.Error(err)
	}
	settings.MaxIterations = 60
	solution, err := settings.Solve(t.Context(), m, [2]int{}, nil)
	if !encloses(solution.Lower, solution.Upper, want) || err == nil && math.Abs(solution.Gain-want) > 1e-6 {
		t.Errorf("got %+v and %v, want the gain %v", solution, err, want)
	}
}
