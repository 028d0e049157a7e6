package neural

import (
	"slices"

	"github.com/longrun/longrun/internal/simd"
)

// blockRows is how many rows go through all layers together. Their activations then
// stay in the first-level cache. It is a multiple of every kernel's tile.
const blockRows = 48

// A Pass holds a batch's activations, at eight bytes for each row and hidden unit. The
// zero value is ready, and it may be reused for any network. One goroutine at a time
// uses it.
type Pass struct {
	rows            int
	inputs, outputs []float32
	hidden          []float32 // by block, then layer: the sums, then the activations
}

// layer returns the sums and activations of a layer, for the block of rows from first.
func (p *Pass) layer(n *Network, l *layer, first, rows int) (sums, activations []float32) {
	both := p.hidden[2*(first*n.units+rows*l.before):][:2*rows*l.units]
	return both[:rows*l.units], both[rows*l.units:]
}

// Forward returns the outputs for the rows of inputs. They belong to the pass, and
// last until its next use. The pass refers to inputs, which must not change before
// a [Backward.Run] on it.
func (n *Network) Forward(p *Pass, weights, inputs []float32) []float32 {
	p.rows, p.inputs = len(inputs)/n.Inputs, inputs
	p.hidden, p.outputs = resized(p.hidden, 2*p.rows*n.units), resized(p.outputs, p.rows*n.Outputs)
	matrix, shortcut, bias := n.Output(weights)
	for first := 0; first < p.rows; first += blockRows {
		rows := min(blockRows, p.rows-first)
		x, width := inputs[first*n.Inputs:], 0
		for k := range n.layers {
			l := &n.layers[k]
			sums, activations := p.layer(n, l, first, rows)
			simd.Affine32(sums, weights[l.bias:], x, weights[l.matrix:], rows, l.inputs, l.units)
			simd.Rectify32(activations, sums)
			x, width = activations, l.units
		}
		for o, b := range bias {
			out := p.outputs[first*n.Outputs+o:]
			for row := range rows {
				out[row*n.Outputs] = b
			}
			simd.AddDots32(out, n.Outputs, x, matrix[o*width:], rows, width)
			if n.Shortcut {
				simd.AddDots32(out, n.Outputs, inputs[first*n.Inputs:], shortcut[o*n.Inputs:], rows, n.Inputs)
			}
		}
	}
	return p.outputs
}

// resized returns n elements of any value, in x's memory if they fit.
func resized(x []float32, n int) []float32 { return slices.Grow(x[:0], n)[:n] }
