package mdptest_test

import (
	"iter"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/mdp/mdptest"
)

// eachFault checks that a model passes as it is, and that each of its faults is found.
func eachFault[S comparable, A any](t *testing.T, model func(fault string) mdp.Model[S, A], faults map[string]string) {
	t.Helper()
	var start S
	if err := mdptest.Check(t.Context(), model(""), start, small); err != nil {
		t.Error(err)
	}
	for fault, want := range faults {
		wants(t, mdptest.Check(t.Context(), model(fault), start, small), want)
	}
}

// A dial is turned by a real number from -1 to 1, and pays for where chance leaves it.
type dial struct{ fault string }

func (dial) Actions(float64) iter.Seq[float64] { return slices.Values([]float64{0}) }
func (dial) Cost(_, u float64) float64         { return u * u }

func (m dial) FeasibleUnlisted(_, u float64) bool {
	return math.Abs(u) <= 1 && (u != 0 || m.fault != "start")
}

func (m dial) Neighbours(x, u float64) iter.Seq[float64] {
	return func(yield func(float64) bool) {
		for _, step := range []float64{0.7, -0.7, 0.01, -0.01} {
			if (m.FeasibleUnlisted(x, u+step) || m.fault == "neighbour") && !yield(u+step) {
				return
			}
		}
	}
}

func (dial) Sample(x, u float64, rng *rand.Rand) float64 { return x + u + rng.NormFloat64() }

func (m dial) SampleCost(x, u float64, rng *rand.Rand) (float64, float64) {
	x = m.Sample(x, u, rng)
	switch m.fault {
	case "other state":
		return x + 1, x * x
	case "NaN":
		return x, math.NaN()
	case "own generator":
		return x, rand.Float64()
	}
	return x, x * x
}

func TestRealActionsAndRealisedCosts(t *testing.T) {
	eachFault(t, func(fault string) mdp.Model[float64, float64] { return dial{fault} }, map[string]string{
		"start":         "which FeasibleUnlisted refuses",
		"neighbour":     "is not feasible",
		"other state":   "SampleCost drew state",
		"NaN":           "the sampled cost is NaN",
		"own generator": "SampleCost gives",
	})
	forgetful := struct {
		mdp.Neighbourhood[float64, float64]
	}{dial{}}
	wants(t, mdptest.Check(t.Context(), forgetful, 0, small), "add the FeasibleUnlisted method")
}

func TestSimulationCountsRealisedCosts(t *testing.T) {
	centre := mdp.PolicyFunc[float64, float64](func(x float64) float64 { return -x })
	cost, _, err := mdp.NewRun(dial{}, 0, centre, 1).Advance(t.Context(), 10_000)
	if err != nil || math.Abs(cost/10_000-2) > 0.15 {
		t.Errorf("the mean of u² + x² is %v with the error %v; want 2", cost/10_000, err)
	}
	sum, steps := 0.0, 0
	for step := range mdp.Trajectory(dial{}, 0, centre, 1) {
		if sum, steps = sum+step.Cost, steps+1; steps == 10_000 {
			break
		}
	}
	if sum != cost {
		t.Errorf("the trajectory costs %v, and the run %v", sum, cost)
	}
	if _, _, err := mdp.NewRun(dial{"NaN"}, 0, centre, 1).Advance(t.Context(), 1); err == nil {
		t.Error("a NaN cost was accepted")
	}
}

type (
	strided    struct{ edited }
	rateStride struct{ *rateEditor }
)

func (m strided) Editor() mdp.Editor[int, int] { return rateStride{&rateEditor{edited: m.edited}} }
func (e rateStride) Strides(int) bool          { return e.fault != "none" }

func (e rateStride) Stride(move, times int) (extra float64, made int) {
	from := e.rate
	for made < times && (made == 0 || e.fault != "short") {
		more, ok := e.Try(move)
		if !ok {
			break
		}
		if made++; made == 1 || e.fault != "cheap" {
			extra += more
		}
	}
	if made > 0 && e.fault != "last only" {
		e.before = from
	}
	return extra, made
}

func TestStriders(t *testing.T) {
	eachFault(t, func(fault string) mdp.Model[int, int] { return strided{edited{queue{Capacity: 9}, fault}} }, map[string]string{
		"none":      "no move strides",
		"short":     "1 times at once, and 2 one at a time",
		"cheap":     "unlike single strides",
		"last only": "Undo does not take back all 2",
	})
}

// A promised queue should be short, and has working limits.
type promised struct {
	queue
	fault string
	price float64
}

func (m promised) Targets() []mdp.Target {
	switch {
	case m.fault == "level":
		return []mdp.Target{{Name: "short", Level: 95, Price: 1}}
	case m.price > 0 && m.fault != "still":
		return nil
	}
	return []mdp.Target{{Name: "short", Level: 0.95, Price: 1}}
}

func (m promised) Shortfalls(dst []float64, s, _ int) []float64 {
	if m.fault == "overwrites" {
		dst = nil
	}
	return append(dst, float64(s)/9)
}

func (m promised) Priced(prices []float64) mdp.Model[int, int] {
	if m.price = prices[0]; m.fault == "price" {
		m.price *= 2
	}
	return m
}

func (m promised) Cost(s, a int) float64 { return m.queue.Cost(s, a) + m.price*float64(s)/9 }

type lawless struct{ queue }

func (lawless) Actions(int) iter.Seq[int] { return slices.Values([]int{4}) }

func (m promised) Truncated(level int) (mdp.Model[int, int], string) {
	if m.fault == "limited" {
		return lawless{}, ""
	}
	return queue{Capacity: 4 << level}, "the length"
}

func (m promised) Recover(int) int {
	if m.fault == "recover" {
		return 0
	}
	return 3
}

func TestTargetsAndWorkingLimits(t *testing.T) {
	eachFault(t, func(fault string) mdp.Model[int, int] { return promised{queue{Capacity: 9}, fault, 0} }, map[string]string{
		"level":      "has the level 95",
		"still":      "still has targets",
		"overwrites": "must append one number",
		"price":      "the priced shortfalls add up to",
		"limited":    "feasible within the working limits, but not in the model",
		"recover":    "Recover gives this action",
	})
}
