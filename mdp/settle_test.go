package mdp_test

import (
	"context"
	"errors"
	"iter"
	"math"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/mdp"
)

// A moment is a state with a clock and a quantity.
type moment struct {
	time int
	x    float64
}

// A process has the actions 0 and 1, which only its cost may depend on.
type process struct {
	cost func(s moment, a int) float64
	next func(s moment, rng *rand.Rand) moment
}

func (process) Actions(moment) iter.Seq[int]                    { return slices.Values([]int{0, 1}) }
func (p process) Cost(s moment, a int) float64                  { return p.cost(s, a) }
func (p process) Sample(s moment, _ int, rng *rand.Rand) moment { return p.next(s, rng) }

func taking(actions ...int) (policies []mdp.Policy[moment, int]) {
	for _, a := range actions {
		policies = append(policies, mdp.PolicyFunc[moment, int](func(moment) int { return a }))
	}
	return policies
}

// noisy returns a process whose cost is a function of time plus noise that has the
// variance 1 and remembers about so many steps.
func noisy(memory float64, trend func(time float64) float64) process {
	kept := 1 - 1/memory
	return process{
		cost: func(s moment, _ int) float64 { return trend(float64(s.time)) + s.x },
		next: func(s moment, rng *rand.Rand) moment {
			return moment{s.time + 1, kept*s.x + math.Sqrt(1-kept*kept)*rng.NormFloat64()}
		},
	}
}

// cutShort simulates a process until it has taken so many steps in all.
func cutShort(t *testing.T, p process, steps int64, settings mdp.Simulation) (mdp.Estimate, error) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var taken atomic.Int64
	next := p.next
	p.next = func(s moment, rng *rand.Rand) moment {
		if taken.Add(1) == steps {
			cancel()
		}
		return next(s, rng)
	}
	return mdp.Simulate(ctx, p, moment{}, taking(0)[0], settings)
}

func holds(e mdp.Estimate, x float64) bool { return e.Lower <= x && x <= e.Upper }
func infinite(e mdp.Estimate) bool         { return math.IsInf(e.Lower, -1) && math.IsInf(e.Upper, 1) }

func TestARunThatHasNotSettledHasNoInterval(t *testing.T) {
	squared := func(growth, push float64) process {
		return process{
			cost: func(s moment, _ int) float64 { return s.x * s.x },
			next: func(s moment, rng *rand.Rand) moment { return moment{x: growth*s.x + push + rng.NormFloat64()} },
		}
	}
	for name, c := range map[string]struct {
		process
		length int64 // of a batch
	}{
		"filling up":           {noisy(1, func(t float64) float64 { return 1307 + 6000*math.Exp(-t/200) }), 500},
		"still empty":          {noisy(1, func(float64) float64 { return 4601 }), 100},
		"drifting":             {squared(1, 1), 2000},
		"drifting under noise": {noisy(1, func(t float64) float64 { return 1e6 + t/1000 }), 4000},
		"wandering":            {squared(1, 0), 2000},
		"exploding":            {squared(1.05, 0), 2000},
		"in its first season":  {noisy(1, func(t float64) float64 { return 10 * math.Sin(t/1000) }), 2000},
	} {
		for _, batches := range []int{8, 32} {
			for seed := range uint64(3) {
				e, err := cutShort(t, c.process, c.length*int64(batches), mdp.Simulation{Batches: batches, Seed: seed})
				if !infinite(e) || math.IsNaN(e.Mean) || !errors.Is(err, mdp.ErrNotSettled) || !errors.Is(err, context.Canceled) {
					t.Errorf("%s, %d batches, seed %d: got %+v and %v", name, batches, seed, e, err)
				}
			}
		}
	}
}

// Dear steps leave a run short. It must still settle, and its interval still hold.
func TestShortHonestRunsSettle(t *testing.T) {
	if testing.Short() {
		t.Skip("too long for -short")
	}
	const runs = 100
	level := func(float64) float64 { return 0 }
	for name, c := range map[string]struct {
		process
		warmUp, length int
	}{
		"no memory":             {noisy(1, level), 0, 300},
		"a short fill":          {noisy(5, func(t float64) float64 { return 50 * math.Exp(-t/5) }), 0, 400},
		"a fill of a third":     {noisy(30, func(t float64) float64 { return max(0, t*(1000-t)) }), 0, 3000},
		"a long given warm-up":  {noisy(30, func(t float64) float64 { return max(0, t*(1000-t)) }), 2000, 300},
		"seasons without noise": {noisy(1, func(t float64) float64 { return 1000 * (math.Mod(t, 7) - 3) }), 0, 1000},
	} {
		var settled, covered int
		for seed := range uint64(runs) {
			settings := mdp.Simulation{MaxPeriods: 8 * c.length, WarmUp: c.warmUp, Batches: 8, Seed: seed}
			e, err := mdp.Simulate(t.Context(), c.process, moment{}, taking(0)[0], settings)
			if err == nil {
				settled++
			}
			if holds(e, 0) {
				covered++
			}
		}
		if t.Logf("%s: of %d runs %d settle and %d hold the cost", name, runs, settled, covered); 100*settled < 95*runs || 100*covered < 88*runs {
			t.Errorf("%s: want 95%% and 88%%", name)
		}
	}
}

// cycle returns a process without chance. Action 0 pays the mean of what action 1 does.
func cycle(length int, cost func(time int) float64) (p process, mean float64) {
	for time := range length {
		mean += cost(time)
	}
	mean /= float64(length)
	return process{
		cost: func(s moment, a int) float64 { return []float64{mean, cost(s.time)}[a] },
		next: func(s moment, _ *rand.Rand) moment { return moment{time: (s.time + 1) % length} },
	}, mean
}

func TestCyclesWithoutChanceAreCovered(t *testing.T) {
	for _, length := range []int{2, 3, 11, 64, 365} {
		p, mean := cycle(length, func(time int) float64 { return float64(time) })
		for seed := range uint64(5) {
			c, err := mdp.Compare(t.Context(), p, moment{}, taking(0, 1), mdp.Simulation{Periods: 20_000, Seed: seed})
			if err != nil || !holds(c.Savings[1], 0) || !holds(c.Costs[1], mean) || c.Costs[1].Upper-mean > 0.01*mean {
				t.Errorf("length %d, seed %d: got %+v and %v; want narrow intervals around %v and 0", length, seed, c, err, mean)
			}
		}
	}
}

// Batches that go round a cycle only a few times all begin near one of its phases.
func TestLongCyclesAreCoveredOrHaveNoInterval(t *testing.T) {
	for length := 20; length < 200; length += 7 {
		p, mean := cycle(length, func(time int) float64 { return float64(time) })
		if e, _ := mdp.Simulate(t.Context(), p, moment{}, taking(1)[0], mdp.Simulation{MaxPeriods: 25_000}); !holds(e, mean) {
			t.Errorf("length %d: %v misses %v", length, e, mean)
		}
	}
}

func TestALevelCostWithoutChanceProvesNothing(t *testing.T) {
	lease, _ := cycle(60_000, func(time int) float64 { return float64(10 * (time / 30_000)) })
	e, err := mdp.Simulate(t.Context(), lease, moment{}, taking(1)[0], mdp.Simulation{Periods: 2000})
	if limit, ok := errors.AsType[*mdp.LimitError](err); !ok || limit.Setting != "MaxPeriods" || !errors.Is(err, mdp.ErrNotSettled) || !infinite(e) {
		t.Errorf("got %+v and %v", e, err)
	}
}

func TestASavingOverARisingCostHasALowerEnd(t *testing.T) {
	for name, slope := range map[string]float64{"rising": 1, "falling": -1} {
		p := noisy(1, nil)
		p.cost = func(s moment, a int) float64 { return s.x + float64(1-a)*(1e6+slope*float64(s.time)) }
		c, err := mdp.Compare(t.Context(), p, moment{}, taking(0, 1), mdp.Simulation{MaxPeriods: 20_000})
		saving := c.Savings[1]
		if !errors.Is(err, mdp.ErrNotSettled) || infinite(c.Costs[1]) || !math.IsInf(saving.Upper, 1) || (saving.Lower > 0) != (slope > 0) {
			t.Errorf("%s: got %+v and %v", name, c, err)
		}
	}
}

// opaque has states that cannot be compared, though their type allows it.
type opaque struct{}

func (opaque) Actions(any) iter.Seq[int]             { return slices.Values([]int{0}) }
func (opaque) Cost(any, int) float64                 { return 2 }
func (opaque) Sample(s any, _ int, _ *rand.Rand) any { return s }

func TestStatesNeedNotReallyBeComparable(t *testing.T) {
	p := mdp.PolicyFunc[any, int](func(any) int { return 0 })
	if e, err := mdp.Simulate[any](t.Context(), opaque{}, []int{1}, p, mdp.Simulation{Periods: 1000}); err != nil || e.Mean != 2 {
		t.Errorf("got %v and %v, want 2", e, err)
	}
}

// busy is a walk whose service is the share of time that it spends at 0.
type busy struct{ fastWalk }

func (busy) Targets() []mdp.Target                  { return []mdp.Target{{Name: "idle", Level: 0.5, Price: 1}} }
func (b busy) Priced([]float64) mdp.Model[int, int] { return b.fastWalk }
func (busy) Shortfalls(dst []float64, s, _ int) []float64 {
	return append(dst, float64(min(s, 1)))
}

func TestServiceIsMeasured(t *testing.T) {
	m := busy{fastWalk{testbed.Walk{States: 3, Up: 1.0 / 3}}}
	c, err := mdp.Compare(t.Context(), m, 0, []mdp.Policy[int, int]{always(0)}, mdp.Simulation{Periods: 100_000, Confidence: 0.999})
	if want := 4.0 / 7; err != nil || !holds(c.Service[0][0], want) || c.Service[0][0].Upper > want+0.03 {
		t.Errorf("got %+v and %v, want the service %v", c, err, want)
	}
}
