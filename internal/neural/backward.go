package neural

import "github.com/longrun/longrun/internal/simd"

// A Backward carries slopes from a network's outputs back to its weights and inputs.
// The zero value is ready for Use. One goroutine at a time uses it, for any number
// of passes.
type Backward struct {
	network *Network
	weights []float32

	// transposed is laid out like the weights. The first layer's matrix is only needed
	// for the slopes of the inputs, and is made when they are first asked for.
	transposed []float32
	hasFirst   bool

	delta, earlier []float32 // the slopes at one block's sums in a layer, and in the one before
	zeros          []float32
}

// Use sets the network and its weights. Call it again whenever they have changed.
func (b *Backward) Use(n *Network, weights []float32) {
	b.network, b.weights, b.hasFirst = n, weights, false
	b.transposed, b.zeros = resized(b.transposed, n.output), resized(b.zeros, max(n.widest, n.Inputs))
	b.delta, b.earlier = resized(b.delta, blockRows*n.widest), resized(b.earlier, blockRows*n.widest)
	for k := 1; k < len(n.layers); k++ {
		b.transpose(&n.layers[k])
	}
}

func (b *Backward) transpose(l *layer) {
	transpose(b.transposed[l.matrix:l.bias], b.weights[l.matrix:l.bias], l.inputs, l.units)
}

// transpose sets to (n × m) to the transpose of from (m × n).
func transpose(to, from []float32, m, n int) {
	for i := range m {
		for j, x := range from[i*n:][:n] {
			to[j*m+i] = x
		}
	}
}

// Run takes the slopes of some quantity in the outputs of a pass. It adds the slopes
// in the weights to gradient, and sets inputSlopes to those in the inputs. Either may
// be nil. The pass does not change.
func (b *Backward) Run(p *Pass, slopes, gradient, inputSlopes []float32) {
	if inputSlopes != nil && !b.hasFirst {
		b.transpose(&b.network.layers[0])
		b.hasFirst = true
	}
	for first := 0; first < p.rows; first += blockRows {
		b.block(p, first, min(blockRows, p.rows-first), slopes[first*b.network.Outputs:], gradient, inputSlopes)
	}
}

func (b *Backward) block(p *Pass, first, rows int, slopes, gradient, inputSlopes []float32) {
	n, delta, earlier := b.network, b.delta, b.earlier
	inputs, last := p.inputs[first*n.Inputs:], &n.layers[len(n.layers)-1]
	sums, x := p.layer(n, last, first, rows)
	if gradient != nil {
		simd.AddTransposedProduct32(gradient[n.output:], slopes, x, n.Outputs, rows, last.units)
		simd.AddRows32(gradient[n.outputBias:], slopes, rows, n.Outputs)
		if n.Shortcut {
			simd.AddTransposedProduct32(gradient[n.shortcut:], slopes, inputs, n.Outputs, rows, n.Inputs)
		}
	}
	simd.Affine32(delta, b.zeros, slopes, b.weights[n.output:], rows, n.Outputs, last.units)
	for k := len(n.layers) - 1; k >= 0; k-- {
		l := &n.layers[k]
		simd.ScaleBySlope32(delta, sums)
		if x = inputs; k > 0 {
			sums, x = p.layer(n, &n.layers[k-1], first, rows)
		}
		if gradient != nil {
			simd.AddTransposedProduct32(gradient[l.matrix:], x, delta, l.inputs, rows, l.units)
			simd.AddRows32(gradient[l.bias:], delta, rows, l.units)
		}
		if k > 0 {
			simd.Affine32(earlier, b.zeros, delta, b.transposed[l.matrix:], rows, l.units, l.inputs)
			delta, earlier = earlier, delta
		}
	}
	if inputSlopes != nil {
		to := inputSlopes[first*n.Inputs:]
		simd.Affine32(to, b.zeros, delta, b.transposed, rows, n.Hidden[0], n.Inputs)
		if n.Shortcut {
			simd.AddProduct32(to, slopes, b.weights[n.shortcut:], rows, n.Outputs, n.Inputs)
		}
	}
}
