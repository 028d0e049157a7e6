package neural

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/longrun/longrun/internal/simd"
)

const (
	// The axes are found again after firstTurn steps, and from then on whenever the steps
	// have grown by one part in turnShare, or by maxTurn.
	firstTurn, turnShare, maxTurn = 16, 4, 512

	// The gradient of one step in scatterEvery goes into the scatter matrices.
	scatterEvery = 2
)

// SOAP takes the steps of [Adam] along the principal axes of each layer's gradients
// (Vyas et al., 2024). Features and hidden units are highly correlated, and Adam alone
// hardly moves along the differences between them.
type SOAP struct {
	adam           Adam
	blocks         []block
	turned, change []float32 // the gradient and the step, along the axes
	steps, next    int       // so far, and at the next search for the axes

	flipped, half, zeros []float32 // scratch space for one block
}

// A block is a matrix among the weights: a layer with its biases, or all output weights as a row.
type block struct {
	first         int
	rows, columns axes
}

// Axes are the eigenvectors of the scatter of n-dimensional vectors.
type axes struct {
	n               int
	scatter         []float32
	vectors, across []float32 // as columns, and as rows
}

func newAxes(n int) axes {
	a := axes{n, make([]float32, n*n), make([]float32, n*n), make([]float32, n*n)}
	for i := range n {
		a.vectors[i*n+i], a.across[i*n+i] = 1, 1
	}
	return a
}

// NewSOAP returns an optimiser for a network's weights.
func NewSOAP(n *Network) *SOAP {
	scratch := func() []float32 { return make([]float32, n.size) }
	s := &SOAP{turned: scratch(), change: scratch(), flipped: scratch(), half: scratch(), zeros: scratch(), next: firstTurn}
	for _, l := range n.layers {
		s.blocks = append(s.blocks, block{l.matrix, newAxes(l.inputs + 1), newAxes(l.units)})
	}
	s.blocks = append(s.blocks, block{n.output, newAxes(1), newAxes(n.size - n.output)})
	return s
}

// Step moves the weights against the gradient, and clears the gradient.
func (s *SOAP) Step(weights, gradient []float32, rate float64) {
	if s.steps++; s.steps%scatterEvery == 0 {
		s.observe(gradient)
	}
	if s.steps == s.next {
		s.turn()
	}
	for _, b := range s.blocks {
		m, n := b.rows.n, b.columns.n
		simd.Affine32(s.half, s.zeros, b.rows.across, gradient[b.first:], m, m, n)
		simd.Affine32(s.turned[b.first:], s.zeros, s.half, b.columns.vectors, m, n, n)
	}
	clear(gradient)
	clear(s.change)
	s.adam.Step(s.change, s.turned, rate)
	for _, b := range s.blocks {
		m, n := b.rows.n, b.columns.n
		simd.Affine32(s.half, s.zeros, b.rows.vectors, s.change[b.first:], m, m, n)
		simd.AddProduct32(weights[b.first:], s.half, b.columns.across, m, n, n)
	}
}

// observe adds a gradient's rows and columns to the scatter matrices.
func (s *SOAP) observe(gradient []float32) {
	for _, b := range s.blocks {
		m, n, g := b.rows.n, b.columns.n, gradient[b.first:]
		transpose(s.flipped, g, m, n)
		simd.AddProduct32(b.rows.scatter, g, s.flipped, m, n, m)
		simd.AddTransposedProduct32(b.columns.scatter, g, g, n, m, n)
	}
}

// turn finds the axes anew. They keep their order, so Adam's mean squares still roughly
// hold. Their signs may change, so its means do not.
func (s *SOAP) turn() {
	for k := range s.blocks {
		s.blocks[k].rows.find()
		s.blocks[k].columns.find()
	}
	clear(s.adam.mean)
	s.next += min(max(s.steps/turnShare, firstTurn), maxTurn)
}

// find sets the axes by the scatter, which then keeps half its weight.
func (a *axes) find() {
	scatter := make([]float64, len(a.scatter))
	for i, x := range a.scatter {
		if scatter[i], a.scatter[i] = float64(x), x/2; !(math.Abs(scatter[i]) <= math.MaxFloat32) {
			clear(a.scatter)
			return
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(a.n, scatter), true) {
		return
	}
	vectors := mat.NewDense(a.n, a.n, scatter)
	eigen.VectorsTo(vectors)
	for i, x := range scatter {
		a.vectors[i] = float32(x)
	}
	transpose(a.across, a.vectors, a.n, a.n)
}
