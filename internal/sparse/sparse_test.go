package sparse

import (
	"errors"
	"math/rand/v2"
	"runtime"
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

// grid returns a walk on a square, at random rates.
func grid(rng *rand.Rand, side int) *Chain {
	c := new(Chain)
	for i := range side * side {
		for _, j := range []int{i - side, i - 1, i + 1, i + side} {
			if j >= 0 && j < side*side && (j/side == i/side || j%side == i%side) {
				c.Add(int32(j), 0.5+rng.Float64())
			}
		}
		c.End()
	}
	return c
}

// spread returns the width of (σI − Q)x − 1{state 0}.
func spread(c *Chain, discount float64, x []float64) float64 {
	r := c.outflow()
	for i := range r {
		r[i] = (r[i]+discount)*x[i] - c.dot(i, x)
	}
	r[0]--
	return floats.Max(r) - floats.Min(r)
}

func TestFactorsFollowChangedRates(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 5))
	c := grid(rng, 70)
	d, err := Plan(t.Context(), c, unlimitedWork, unlimitedBytes)
	if err != nil || len(d.waves) < 2 {
		t.Fatalf("the plan has one wave, or the error %v", err)
	}
	for round, discount := range []float64{0.01, 0.01, 0.01, 0.001} {
		c.rates[rng.IntN(len(c.rates))] += 5
		x := make([]float64, c.States())
		x[0] = 1
		if err := errors.Join(d.Factor(t.Context(), c, discount), d.Solve(t.Context(), x)); err != nil {
			t.Fatal(err)
		}
		if got := spread(c, discount, x); !(got < 1e-13) {
			t.Errorf("round %d leaves a residual of %v", round, got)
		}
	}
}

// Without its coarse level the method would take hundreds of steps.
func TestKrylovOnSeveralSlabs(t *testing.T) {
	if testing.Short() {
		t.Skip("not in a short run")
	}
	const discount = 1e-9
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	c := grid(rand.New(rand.NewPCG(1, 6)), 260)
	var solutions [2][]float64
	for k, cores := range []int{1, 3} {
		runtime.GOMAXPROCS(cores)
		var krylov Krylov
		x := make([]float64, c.States())
		x[0] = 1
		if err := krylov.Prepare(t.Context(), c, discount, unlimitedBytes); err != nil || len(krylov.slabs) < 3 {
			t.Fatalf("%d slabs and %v", len(krylov.slabs), err)
		}
		reached, err := krylov.Solve(t.Context(), x, 1e-5, 60)
		if got := spread(c, discount, x); err != nil || reached > 1e-5 || !(got < 2e-5) {
			t.Errorf("it reached %v, and leaves a residual of %v, with %v", reached, got, err)
		}
		solutions[k] = x
	}
	if !slices.Equal(solutions[0], solutions[1]) {
		t.Error("the solution depends on the cores")
	}
}

func TestRowCacheFollowsItsRows(t *testing.T) {
	const places, rows = 1100, 20_000
	rng := rand.New(rand.NewPCG(1, 7))
	var m Matrix
	for range rows {
		var columns []int32
		var values []float64
		for range 6 + rng.IntN(5) {
			columns, values = append(columns, rng.Int32N(places)), append(values, float64(rng.IntN(99)))
		}
		m.Append(columns, values)
	}
	cache, bytes := NewRowCache(&m, places, unlimitedBytes)
	x, chosen := make([]float64, places), make([]int32, places)
	got, want := slices.Clone(x), slices.Clone(x)
	for range 5 {
		for range places {
			x[rng.IntN(places)], chosen[rng.IntN(places)] = float64(rng.IntN(99)), rng.Int32N(rows)
		}
		cache.Gather(got, x, chosen[:7], 0)
		cache.Gather(got[7:], x, chosen[7:], 7)
		if m.Gather(want, x, chosen); bytes == 0 || !slices.Equal(got, want) {
			t.Fatalf("a cache of %d bytes gives other products", bytes)
		}
	}
}
