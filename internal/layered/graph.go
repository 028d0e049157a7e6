// Package layered holds a finite Markov decision process as numbers alone, the
// form in which the exact solver works on it.
package layered

import (
	"math"

	"github.com/longrun/longrun/internal/sparse"
)

// A Graph leads from each state through one or more layers of choices to a row
// of transition probabilities. An action is a path through the layers.
type Graph struct {
	// Layers has a row for each node at which something is chosen, with an
	// entry for each choice: the node that it leads to, and its cost. The nodes
	// of the first layer are the states. The last layer leads to rows of Chance.
	Layers []*sparse.Matrix

	// Durations has the shape of the first layer, which is then the only one.
	// It is nil if every action takes one unit of time.
	Durations *sparse.Matrix

	// Chance holds distributions over the states. Each has passed through
	// [Normalise], and has no zero entry.
	Chance *sparse.Matrix
}

// New returns a graph without states.
func New(layers int, timed bool) *Graph {
	g := &Graph{Chance: new(sparse.Matrix)}
	for range layers {
		g.Layers = append(g.Layers, new(sparse.Matrix))
	}
	if timed {
		g.Durations = new(sparse.Matrix)
	}
	return g
}

// States returns the number of states.
func (g *Graph) States() int { return g.Layers[0].Rows() }

// Level returns layer k, or Chance after the last of them.
func (g *Graph) Level(k int) *sparse.Matrix {
	if k == len(g.Layers) {
		return g.Chance
	}
	return g.Layers[k]
}

// Entries returns the number of choices and transitions that are stored.
func (g *Graph) Entries() int64 {
	n := g.Chance.Entries()
	for _, layer := range g.Layers {
		n += layer.Entries()
	}
	return n
}

// Nodes returns the number of rows in all levels.
func (g *Graph) Nodes() int {
	n := g.Chance.Rows()
	for _, layer := range g.Layers {
		n += layer.Rows()
	}
	return n
}

// Bytes returns the memory held.
func (g *Graph) Bytes() int64 {
	n := g.Chance.Bytes()
	for _, layer := range g.Layers {
		n += layer.Bytes()
	}
	if g.Durations != nil {
		n += g.Durations.Bytes()
	}
	return n
}

// Roundoff is the greatest relative error of one floating-point operation.
const Roundoff = 0x1p-53

// Normalise divides probabilities by their sum, unless rounding alone explains
// its distance from 1. Their exact sum is then within 2(n+1) Roundoff of 1.
func Normalise(probabilities []float64, sum float64) {
	if math.Abs(sum-1) > float64(len(probabilities))*Roundoff {
		for i := range probabilities {
			probabilities[i] /= sum
		}
	}
}
