package supplychain_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/longrun/longrun/internal/random"
	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/mdp"
	sc "github.com/longrun/longrun/supplychain"
)

func buffers(c mdp.Controls) (features, outputs []float32) {
	count := 0
	for _, n := range c.Groups {
		count += n
	}
	return make([]float32, count*c.Features), make([]float32, count*c.Outputs)
}

// Whatever the outputs, a controller takes a feasible action and follows the model.
func TestControllerFollowsTheModel(t *testing.T) {
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 12))
		network := testbed.MixedNetwork(rng, 2+int(seed%7), 8)
		if seed%2 == 1 {
			network = testbed.WithoutLimits(rng, network)
		}
		m := testbed.Build(t, testbed.Scaled(network, []int{1, 1, 7}[seed%3]))
		c, s, stream := m.Controller(), m.Start(), random.NewStream(seed)
		features, outputs := buffers(m.Controls())
		c.Reset(s)
		for step := range uint64(40) {
			c.Observe(features)
			if k := slices.IndexFunc(features, func(x float32) bool { return !(x*x < 400) }); k >= 0 {
				t.Fatalf("seed %d: feature %d is %v", seed, k, features[k])
			}
			for k := range outputs {
				outputs[k] = float32([]float64{2 * rng.NormFloat64(), 50 * rng.NormFloat64(), math.NaN()}[rng.IntN(20)/18*(1+rng.IntN(2))])
			}
			a := c.Action(outputs)
			if _, err := m.Action(s, m.Decision(a)); err != nil {
				t.Fatalf("seed %d, step %d: %v", seed, step, err)
			}
			got, want := c.Step(outputs, stream.At(step), nil), m.Cost(s, a)
			if s = m.Sample(s, a, stream.At(step)); got != want || c.State() != s {
				t.Fatalf("seed %d, step %d: the controller pays %v, not %v, or reaches another state", seed, step, got, want)
			}
		}
	}
}

// smoothed returns a network at volume whose costs all have slopes.
func smoothed(network sc.Network) sc.Network {
	network = testbed.Scaled(network, 10_000)
	for _, site := range network.Sites {
		for k := range site.Stocks {
			s := &site.Stocks[k]
			for _, link := range s.Supplies() {
				link.OrderCost, link.DeliveryCost, link.Multiple, link.Minimum = 0, 0, 0, 0
			}
			if s.Make != nil {
				s.Make.SetupCost, s.Make.Multiple, s.Make.Minimum = 0, 0, 0
				if !s.Make.Output.IsZero() { // round outputs would tie with round capacities, at a corner
					mean := s.Make.Output.Mean() + 3000
					s.Make.Output = sc.Gamma(mean, mean/2)
				}
			}
			if s.ShortageCost = 0; s.Demand != nil {
				mean := s.Demand.PerPeriod.Mean() + 3000
				s.Demand.PerPeriod = sc.Gamma(mean, mean/2)
			}
		}
	}
	return network
}

// contestsOverlap reports whether a line shares two of its parts with others. Its share then
// jumps when the other part becomes the scarcer, and a difference would count the jumps.
func contestsOverlap(m *sc.Model) bool {
	return slices.ContainsFunc(m.Nodes(), func(n sc.Node) bool {
		shared := 0
		for _, part := range n.Parts {
			shared += min(len(m.Nodes()[part.Stock].Lines)+len(m.Nodes()[part.Stock].Links)-1, 1)
		}
		return shared > 1
	})
}

// The slope in a direction of the parameters must be that of the simulated cost. The
// outputs are linear in the features, so that the features' slopes count too.
func TestSlopesAreThoseOfTheCost(t *testing.T) {
	const steps, unweighted, by = 8000, 60, 0.02
	var misses []uint64
	seeds, cornered := 32, 0
	if testing.Short() {
		seeds = 4
	}
	for seed := range uint64(seeds) {
		rng := rand.New(rand.NewPCG(seed, 13))
		network := testbed.MixedNetwork(rng, 2+int(seed%5), 8)
		if seed%2 == 1 {
			network = testbed.WithoutLimits(rng, network)
		}
		m := testbed.Build(t, smoothed(network))
		if contestsOverlap(m) {
			continue
		}
		controls, c, stream := m.Controls(), m.Controller(), random.NewStream(seed)
		features, outputs := buffers(controls)
		feedback, direction := make([]float32, controls.Features), make([]float32, len(outputs))
		// A line with several parts sees the scarcest, so its features jump, and a jump has no slope.
		jumps := slices.ContainsFunc(m.Nodes(), func(n sc.Node) bool { return len(n.Parts) > 1 })
		for k := range feedback {
			if feedback[k] = float32(0.03 * rng.NormFloat64()); jumps {
				feedback[k] = 0
			}
		}
		for k := range direction {
			direction[k] = float32(rng.NormFloat64())
		}
		cost := func(shift float32) (total float64) {
			c.Reset(m.Start())
			for step := range uint64(steps) {
				c.Observe(features)
				for k := range outputs {
					if outputs[k] = 0; step < steps-unweighted {
						outputs[k] = shift * direction[k]
					}
					for j, x := range features[k/controls.Outputs*controls.Features:][:controls.Features] {
						outputs[k] += feedback[j] * x
					}
				}
				total += c.Step(outputs, stream.At(step), nil)
			}
			return total
		}
		more, less, total, got := cost(by), cost(-by), cost(0), 0.0
		want := (more - less) / (2 * by)
		if math.Abs(more-2*total+less)/by > 0.25*math.Abs(want)+0.005*total {
			cornered++ // the cost has no slope here
			continue
		}
		for step := steps - 1; step >= 0; step-- {
			c.StepBack(nil, outputs)
			clear(features)
			for k, slope := range outputs {
				if step < steps-unweighted {
					got += float64(slope * direction[k])
				}
				for j, weight := range feedback {
					features[k/controls.Outputs*controls.Features+j] += weight * slope
				}
			}
			c.ObserveBack(features)
		}
		// The slopes are of expected costs, and the difference holds the luck of the draws.
		if math.Abs(got-want) > 0.03*math.Abs(want)+0.005*total {
			t.Logf("seed %d: the slope is %.6g and the difference %.6g, of a cost of %.6g", seed, got, want, total)
			misses = append(misses, seed)
		}
	}
	if misses != nil || cornered > seeds/4 {
		t.Errorf("the slopes are off on seeds %v, and %d costs have corners", misses, cornered)
	}
}
