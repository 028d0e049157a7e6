package layered

import (
	"context"
	"slices"

	"github.com/longrun/longrun/internal/sparse"
)

// Choices is a policy: the number of the entry that is taken at each node, by layer.
type Choices [][]int32

func (g *Graph) newChoices() Choices {
	c := make(Choices, len(g.Layers))
	for k, layer := range g.Layers {
		c[k] = make([]int32, layer.Rows())
	}
	return c
}

func (c Choices) clone() Choices {
	c = slices.Clone(c)
	for k := range c {
		c[k] = slices.Clone(c[k])
	}
	return c
}

// durations returns those of the choices in s, or nil if all are 1.
func (g *Graph) durations(s int) []float64 {
	if g.Durations == nil {
		return nil
	}
	_, durations := g.Durations.Row(s)
	return durations
}

// Steps says what a policy does in each state.
type Steps struct {
	Rows      []int32 // of the graph's transitions
	Costs     []float64
	Durations []float64 // nil if all are 1
}

// NewSteps returns room for a policy's steps.
func (g *Graph) NewSteps() *Steps {
	steps := &Steps{Rows: make([]int32, g.States()), Costs: make([]float64, g.States())}
	if g.Durations != nil {
		steps.Durations = make([]float64, g.States())
	}
	return steps
}

func (p *Steps) duration(s int) float64 {
	if p.Durations == nil {
		return 1
	}
	return p.Durations[s]
}

// Follow fills in the steps that choices lead to.
func (g *Graph) Follow(ctx context.Context, choices Choices, steps *Steps) error {
	return sparse.Blocks(ctx, g.States(), blockEntries/8, func(_, from, to int) {
		// Going by layers lets the reads for different states overlap.
		for s := from; s < to; s++ {
			steps.Rows[s], steps.Costs[s] = int32(s), 0
			if steps.Durations != nil {
				steps.Durations[s] = g.durations(s)[choices[0][s]]
			}
		}
		for k, layer := range g.Layers {
			layer.Step(steps.Rows[from:to], steps.Costs[from:to], choices[k])
		}
	})
}

// Picks returns the choices along each state's path, state after state.
func (g *Graph) Picks(choices Choices) []int32 {
	depth := len(g.Layers)
	if depth == 1 {
		return choices[0]
	}
	picks := make([]int32, g.States()*depth)
	// A result is wanted even from a run that was cancelled.
	_ = sparse.Blocks(context.Background(), g.States(), blockEntries/8, func(_, from, to int) {
		for s := from; s < to; s++ {
			node := int32(s)
			for k, layer := range g.Layers {
				if picks[s*depth+k] = choices[k][node]; k+1 < depth {
					node = layer.Columns(int(node))[choices[k][node]]
				}
			}
		}
	})
	return picks
}

// transitions returns the number of transitions out of all states together.
func (g *Graph) transitions(steps *Steps) (n int) {
	for _, row := range steps.Rows {
		n += len(g.Chance.Columns(int(row)))
	}
	return n
}

// Chain makes c the chain in continuous time that has a policy's gains, relative
// values and shares of time.
func (g *Graph) Chain(ctx context.Context, steps *Steps, c *sparse.Chain) error {
	return c.Fill(ctx, g.States(), func(s int) ([]int32, []float64, float64) {
		next, probabilities := g.Chance.Row(int(steps.Rows[s]))
		return next, probabilities, 1 / steps.duration(s)
	})
}

// WithCosts returns a graph with only a policy's steps, at other costs.
func (g *Graph) WithCosts(ctx context.Context, steps *Steps, cost func(s int) float64) (*Graph, error) {
	fixed := New(1, steps.Durations != nil)
	fixed.Chance = g.Chance
	return fixed, sparse.Each(ctx, g.States(), func(s int) {
		fixed.Layers[0].Append(steps.Rows[s:s+1], []float64{cost(s)})
		if steps.Durations != nil {
			fixed.Durations.Append(steps.Rows[s:s+1], steps.Durations[s:s+1])
		}
	})
}

// FirstSteps returns the steps that take the first choice everywhere.
func (g *Graph) FirstSteps(ctx context.Context) (*Steps, error) {
	steps := g.NewSteps()
	return steps, g.Follow(ctx, g.newChoices(), steps)
}

// Take sets the step of state s to one of its choices, in a graph of one layer.
func (g *Graph) Take(steps *Steps, s, choice int) {
	rows, costs := g.Layers[0].Row(s)
	steps.Rows[s], steps.Costs[s] = rows[choice], costs[choice]
	if steps.Durations != nil {
		steps.Durations[s] = g.durations(s)[choice]
	}
}
