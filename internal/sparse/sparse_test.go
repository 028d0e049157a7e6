package sparse

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"
	"gonum.org/v1/gonum/mat"
)

func TestMatrixKeepsItsRows(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var m Matrix
	columns, values := make([][]int32, 3*PageRows+7), make([][]float64, 3*PageRows+7)
	for i := range columns {
		for range rng.IntN(6) { // few values, so that rows share them
			columns[i], values[i] = append(columns[i], rng.Int32N(50)), append(values[i], float64(rng.IntN(2)))
		}
		m.Append(columns[i], values[i])
	}
	for i := range columns {
		if c, v := m.Row(i); !slices.Equal(c, columns[i]) || !slices.Equal(v, values[i]) {
			t.Fatalf("row %d is %v %v, want %v %v", i, c, v, columns[i], values[i])
		}
	}
}

// randomChain returns a chain with mostly short moves, and its σI − Q.
func randomChain(rng *rand.Rand, discount float64) (*Chain, *mat.Dense) {
	n := 1 + rng.IntN(120)
	c, a, reach := new(Chain), mat.NewDense(n, n, nil), 1+rng.IntN(n)
	for i := range n {
		a.Set(i, i, discount)
		for range rng.IntN(5) {
			j, rate := (i+n+rng.IntN(2*reach+1)-reach)%n, rng.ExpFloat64()
			c.Add(int32(j), rate)
			a.Set(i, j, a.At(i, j)-rate)
			a.Set(i, i, a.At(i, i)+rate)
		}
		c.End()
	}
	return c, a
}

func TestSolversAgainstDenseAlgebra(t *testing.T) {
	const discount = 0.01
	for seed := range uint64(60) {
		rng := rand.New(rand.NewPCG(seed, 3))
		c, a := randomChain(rng, discount)
		b := make([]float64, c.States())
		for i := range b {
			b[i] = rng.NormFloat64()
		}
		residual := func(a mat.Matrix, solve func(x []float64) error) []float64 {
			x := slices.Clone(b)
			if err := solve(x); err != nil {
				t.Fatal(err)
			}
			var r mat.VecDense
			r.MulVec(a, mat.NewVecDense(len(x), x))
			return floats.SubTo(x, r.RawVector().Data, b)
		}
		direct, err := Plan(t.Context(), c, unlimitedWork, unlimitedBytes)
		if err == nil {
			err = direct.Factor(t.Context(), c, discount)
		}
		if err != nil {
			t.Fatal(err)
		}
		plain := residual(a, func(x []float64) error { return direct.Solve(t.Context(), x) })
		transposed := residual(a.T(), func(x []float64) error { return direct.solveTransposed(t.Context(), x) })
		iterated := residual(a, func(x []float64) error {
			// Its rates are rounded, so a second solve corrects the first.
			var krylov Krylov
			var second mat.VecDense
			err := krylov.Prepare(t.Context(), c, discount, unlimitedBytes)
			if err == nil {
				_, err = krylov.Solve(t.Context(), x, 1e-11, 1000)
			}
			if err == nil {
				second.MulVec(a, mat.NewVecDense(len(x), x))
				_, err = krylov.Solve(t.Context(), floats.SubTo(second.RawVector().Data, b, second.RawVector().Data), 1e-11, 1000)
				floats.Add(x, second.RawVector().Data)
			}
			return err
		})
		floats.AddConst(-iterated[0], iterated) // it solves but for a constant
		for k, r := range [][]float64{plain, transposed, iterated} {
			if norm := floats.Norm(r, 2); !(norm < 1e-8) {
				t.Errorf("seed %d: solver %d leaves a residual of %v", seed, k, norm)
			}
		}
	}
}

func TestComponentsAgainstGonum(t *testing.T) {
	for seed := range uint64(60) {
		c, _ := randomChain(rand.New(rand.NewPCG(seed, 4)), 0)
		component, count, err := Components(t.Context(), c.States(), c.edges)
		if err != nil {
			t.Fatal(err)
		}
		g := simple.NewDirectedGraph()
		for i := range c.States() {
			g.AddNode(simple.Node(i))
		}
		for i := range c.States() {
			to, _ := c.Row(i)
			for _, j := range to {
				if g.SetEdge(simple.Edge{F: simple.Node(i), T: simple.Node(j)}); component[j] > component[i] {
					t.Fatalf("seed %d: the edge from %d to %d leads upwards", seed, i, j)
				}
			}
		}
		// As no edge leads upwards, equal counts mean equal components.
		if want := len(topo.TarjanSCC(g)); count != want {
			t.Errorf("seed %d: %d components, want %d", seed, count, want)
		}
	}
}
