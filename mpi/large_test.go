package mpi_test

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"math/rand/v2"
	"runtime"
	"testing"

	"github.com/longrun/longrun/internal/layered"
	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/internal/testbed/exact"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/mpi"
)

// Small models are evaluated by factorising from the start. These are large
// enough to go through sweeps and the Krylov method too.

// A product is a small model beside a clock of many states that it cannot
// affect. The gains are the small model's, plus the clock's.
type product struct {
	small mdp.Enumerable[int, int]
	clock testbed.Walk
}

func (m product) Actions(s [2]int) iter.Seq[int] { return m.small.Actions(s[0]) }
func (m product) Cost(s [2]int, a int) float64   { return m.small.Cost(s[0], a) + float64(s[1]) }

func (m product) Sample(s [2]int, a int, rng *rand.Rand) [2]int {
	return mdp.Draw(m.Transitions(s, a), rng)
}

func (m product) Transitions(s [2]int, a int) iter.Seq2[[2]int, float64] {
	return func(yield func([2]int, float64) bool) {
		for i, p := range m.small.Transitions(s[0], a) {
			for j, q := range m.clock.Transitions(s[1], 0) {
				if !yield([2]int{i, j}, p*q) {
					return
				}
			}
		}
	}
}

func withClock(t *testing.T, k kind, small dense, rng *rand.Rand) error {
	if k.timed {
		t.Skip("the clock counts decisions, not time")
	}
	m := product{small, testbed.Walk{States: 50 + rng.IntN(100), Up: .3 + .4*rng.Float64()}}
	want := small.bruteForce()[0] + m.clock.Gain()
	settings := mpi.Solver[[2]int, int]{MaxIterations: 2000}
	best, err := settings.Solve(t.Context(), m, [2]int{}, nil)
	if err != nil {
		return err
	}
	own, err := settings.Evaluate(t.Context(), m, [2]int{}, best.Policy)
	if err != nil {
		return err
	}
	if !encloses(best.Lower, best.Upper, want) || !encloses(own.Lower-1e-6, own.Upper, want) {
		return fmt.Errorf("[%v, %v], and the policy costs %v; want %v", best.Lower, best.Upper, own.Gain, want)
	}
	return nil
}

func TestWithClock(t *testing.T) { eachModel(t, 10, 6, withClock) }

// wide checks a model too large for brute force by its policy's own gains.
func wide(t *testing.T, k kind, _ dense, rng *rand.Rand) error {
	m := k.draw(rng, 200+rng.IntN(600)).table(t)
	best, err := solver{MaxIterations: 2000}.Solve(t.Context(), m, 0, nil)
	// A string of rare transitions can keep a run between classes for more than
	// 1e25 steps. That must be reported, with bounds that hold.
	if err != nil && !(k.rare && errors.Is(err, layered.ErrPrecision)) {
		return err
	} else if err != nil {
		t.Log(err)
	}
	for range 3 {
		start := rng.IntN(m.States())
		analysis, err := solver{}.Analyse(t.Context(), m, start, best.Policy)
		if err != nil {
			return err
		}
		gain, _ := best.Policy.(*mpi.Policy[int, int]).Gain(start)
		if own := analysis.Rate(m.Cost); !encloses(gain.Lower-1e-9, gain.Upper+1e-9, own) {
			return fmt.Errorf("from %d the policy costs %v, outside %v", start, own, gain)
		}
	}
	return nil
}

func TestWideModels(t *testing.T) { eachModel(t, 3, 1, wide) }

func TestManyLargeModels(t *testing.T) {
	testbed.Slow(t)
	t.Run("with a clock", func(t *testing.T) { eachModel(t, 100, 6, withClock) })
	t.Run("wide", func(t *testing.T) { eachModel(t, 30, 1, wide) })
}

// Blocks that mix fast within, and hardly at all between them, are too dense to
// factorise and too slow to sweep.
func TestLooselyJoinedBlocks(t *testing.T) {
	longer(t)
	const blocks, size = 4, 4000
	for _, leave := range []float64{1e-3, 1e-7, 1e-11} {
		m := funcs(t, mdp.Funcs[int, int]{
			Actions: func(int) iter.Seq[int] { return upTo(1) },
			Cost:    func(s, _ int) float64 { return float64(s/size + s%2) },
			Transitions: func(s, _ int) iter.Seq2[int, float64] {
				// Each move is a permutation, so a block's states are equally likely.
				return func(yield func(int, float64) bool) {
					block, out := s/size, leave*float64(1+s/size)
					for k, factor := range []int{1, 77, 1013, 2311} {
						if !yield(block*size+(s%size*factor+k+1)%size, (1-out)/4) {
							return
						}
					}
					yield((s+size)%(blocks*size), out)
				}
			},
		})
		const want = 0.5 + (1.0/2+2.0/3+3.0/4)/(1+1.0/2+1.0/3+1.0/4)
		solution := exact.Optimum(t, m, 0)
		wantGain(t, solution, want, 0)
		analysis, err := solver{}.Analyse(t.Context(), m, 0, solution.Policy)
		if err != nil {
			t.Fatal(err)
		}
		if got := analysis.Mean(m.Cost); math.Abs(got-want) > 1e-6 {
			t.Errorf("leaving at %v: mean cost %v, want %v", leave, got, want)
		}
	}
}

// digest solves m, and returns every bit of the result.
func digest[S comparable, A any](t *testing.T, m mdp.Model[S, A], start S) string {
	solution := exact.Optimum(t, m, start)
	text := fmt.Appendln(nil, solution.Lower, solution.Upper, solution.Iterations)
	for s, entry := range solution.Policy.(mdp.Tabular[S, A]).All() {
		text = fmt.Appendln(text, s, entry)
	}
	return string(text)
}

func TestResultsDoNotDependOnCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	network, random := testbed.Supply(t, "one-stage"), randomTable(t, 3000, 4, 6)
	var first string
	for _, cores := range []int{1, 5} {
		runtime.GOMAXPROCS(cores)
		all := digest(t, network, network.Start()) + digest(t, random, 0) + digest(t, testbed.Tandem{Buffer: 30}, [2]int{})
		if !testing.Short() {
			large := testbed.Supply(t, "shared-part")
			all += digest(t, large, large.Start()) + digest(t, testbed.CrissCross{Arrival: .8, Buffer: 28}, [3]int{})
		}
		if first == "" {
			first = all
		} else if all != first {
			t.Errorf("the results on %d cores differ from those on one", cores)
		}
	}
}
