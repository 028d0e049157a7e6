package pathwise_test

import (
	"errors"
	"iter"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/mdp/mdptest"
	"github.com/longrun/longrun/sbmpi/fitted"
)

// A regulator moves from x to x + u + N(0, 1) at the cost x² + u². The best u is -x/φ,
// which costs φ, the golden ratio. Its one control adds to u = -x.
type regulator struct {
	controls mdp.Controls
	phase    int
	penalty  float64
}

var oneControl = mdp.Controls{Groups: []int{1}, Features: 1, Outputs: 1, Phases: 1, Horizon: 8, Smooth: true}

func (regulator) Actions(float64) iter.Seq[float64]  { return slices.Values([]float64{0}) }
func (regulator) FeasibleUnlisted(_, _ float64) bool { return true }
func (regulator) Neighbours(_, u float64) iter.Seq[float64] {
	return slices.Values([]float64{u - 1, u + 1})
}
func (regulator) Cost(x, u float64) float64                   { return x*x + u*u }
func (regulator) Sample(x, u float64, rng *rand.Rand) float64 { return x + u + rng.NormFloat64() }
func (m regulator) Controls() mdp.Controls                    { return m.controls }

func (m regulator) Controller() mdp.Controller[float64, float64] { return &regulation{regulator: m} }

type regulation struct {
	regulator
	x, slope float64
	steps    [][2]float64
}

func (r *regulation) Reset(x float64)                  { r.x, r.slope, r.steps = x, 0, r.steps[:0] }
func (r *regulation) State() float64                   { return r.x }
func (r *regulation) Action(outputs []float32) float64 { return float64(outputs[0]) - r.x }

func (r *regulation) Observe(features []float32) int {
	features[0] = float32(r.x)
	return r.phase
}

func (r *regulation) Step(outputs []float32, rng *rand.Rand, _ []float64) float64 {
	x, u := r.x, r.Action(outputs)
	r.steps, r.x = append(r.steps, [2]float64{x, u}), r.Sample(x, u, rng)
	return r.Cost(x, u) + r.penalty
}

func (r *regulation) StepBack(_ []float64, slopes []float32) {
	x, u := r.steps[len(r.steps)-1][0], r.steps[len(r.steps)-1][1]
	slopes[0], r.slope = float32(2*u+r.slope), 2*x-2*u
}

func (r *regulation) ObserveBack(slopes []float32) {
	r.slope, r.steps = r.slope+float64(slopes[0]), r.steps[:len(r.steps)-1]
}

func TestRegulatorFindsTheGoldenRatio(t *testing.T) {
	solution, err := fitted.Solver[float64, float64]{MaxIterations: 100, Tolerance: 0.5}.Solve(t.Context(), regulator{controls: oneControl}, 0, nil)
	if !errors.Is(err, mdp.ErrNotConverged) || solution.Converged {
		t.Errorf("a run that was cut short ended with %v", err)
	}
	for _, x := range []float64{-2, -1, 0.5, 2} {
		if u := solution.Policy.Action(x); math.Abs(u+x/math.Phi) > 0.03 {
			t.Errorf("at %v the policy moves by %.3f, and the best is %.3f", x, u, -x/math.Phi)
		}
	}
	if math.Abs(solution.Gain/math.Phi-1) > 0.02 {
		t.Errorf("the cost is %v", solution.Gain)
	}
}

func TestTrainingEndsOnceItGainsNoMore(t *testing.T) {
	solution, err := fitted.Solver[float64, float64]{MaxIterations: 2000, Tolerance: 0.01}.Solve(t.Context(), regulator{controls: oneControl}, 0, nil)
	if err != nil || !solution.Converged || solution.Iterations > 512 {
		t.Errorf("after %d rounds: %v", solution.Iterations, err)
	}
}

func TestCheckFindsAControllerThatPaysOtherCosts(t *testing.T) {
	if err := mdptest.Check(t.Context(), regulator{controls: oneControl}, 0, mdptest.Settings{Budget: 10_000}); err != nil {
		t.Error(err)
	}
	err := mdptest.Check(t.Context(), regulator{controls: oneControl, penalty: 1}, 0, mdptest.Settings{Budget: 10_000})
	if err == nil || !strings.Contains(err.Error(), "the controller's step costs") {
		t.Errorf("got %v", err)
	}
}

func TestFaultyControllersAreNamed(t *testing.T) {
	blind := oneControl
	blind.Features = 0
	for want, m := range map[string]regulator{
		"0 features": {controls: blind},
		"phase is 3": {controls: oneControl, phase: 3},
		"costs NaN":  {controls: oneControl, penalty: math.NaN()},
	} {
		solution, err := fitted.Solver[float64, float64]{MaxIterations: 2}.Solve(t.Context(), m, 0, nil)
		if solution != nil || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want an error that says %q, got %v", want, err)
		}
	}
}
