package mdptest

import (
	"math"
	"slices"

	"github.com/longrun/longrun/internal/random"
	"github.com/longrun/longrun/internal/traits"
	"github.com/longrun/longrun/mdp"
)

func (c *checker[S, A]) differentiable() func(S) {
	m := traits.Of(c.model).Differentiable
	if m == nil {
		return nil
	}
	var controller mdp.Controller[S, A]
	var features, outputs []float32
	var controls mdp.Controls
	return func(s S) {
		if controller == nil {
			controls, controller = m.Controls(), m.Controller()
			count := 0
			for _, n := range controls.Groups {
				count += n
			}
			features, outputs = make([]float32, count*controls.Features), make([]float32, count*controls.Outputs)
		}
		if c.left -= 4 + len(features)/16; len(controls.Groups) == 0 {
			return
		}
		controller.Reset(s)
		if phase := controller.Observe(features); phase < 0 || phase >= controls.Phases {
			c.failStatef(s, "the controller's phase is %d, and there are %d", phase, controls.Phases)
		}
		if k := slices.IndexFunc(features, func(x float32) bool { return !(math.Abs(float64(x)) <= math.MaxFloat32) }); k >= 0 {
			c.failStatef(s, "the controller's feature %d is %v; it must be finite", k, features[k])
		}
		for k := range outputs {
			outputs[k] = float32(c.rng.NormFloat64())
		}
		a, stream := controller.Action(outputs), random.NewStream(c.rng.Uint64())
		if !c.feasible(s, a, c.list(m.Actions(s))) {
			c.failf(s, a, "the controller's action is not feasible")
			return
		}
		got, want := controller.Step(outputs, stream.At(0), make([]float64, len(controls.Serves))), m.Cost(s, a)
		if !near(got, want, 0) {
			c.failf(s, a, "the controller's step costs %.10g, but Cost gives %.10g", got, want)
		} else if controller.State() != m.Sample(s, a, stream.At(0)) {
			c.failf(s, a, "the controller's step and Sample reach different states on the same random numbers")
		}
	}
}
