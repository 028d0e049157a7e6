package fit

import (
	"math"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/stat"

	"github.com/longrun/longrun/internal/random"
	"github.com/longrun/longrun/internal/wire"
)

var terms = []int{2, 3}

func randomFunction() *Function {
	rng := random.New(1, "function")
	f := NewFunction(NewShape(terms, [2]int{13, 7}), rng)
	for i := range f.Weights {
		f.Weights[i] += float32(0.3 * rng.NormFloat64())
	}
	f.Size[1], f.Spread[3] = 5, 2
	return f
}

// difference returns the second term's difference between two points.
func difference(f *Function) float64 {
	var b batch
	b.use(NewGuide(Guide{Function: f}))
	x, y := b.add(1, []float64{1, 2, 3}), b.add(1, []float64{-2, 0, 1})
	b.run()
	return b.value(1, x) - b.value(1, y)
}

func TestRescaleKeepsDifferences(t *testing.T) {
	f := randomFunction()
	want := difference(f)
	f.Rescale([]float64{1, 2, 3, 4, 5}, []float64{2, 3, 0.5, 7, 4}, []float64{3, 0.25})
	if got := difference(f); want == 0 || math.Abs(got-want) > 1e-5*math.Abs(want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestEncoding(t *testing.T) {
	f, layout := randomFunction(), Layout{true, 3, []Blocks{{1, 2, 3}}, []Floor{{1, -2, 0.5}}}
	data := f.Append(layout.Append(nil))
	r := wire.NewReader(data)
	if diff := cmp.Diff(layout, ReadLayout(r)); diff != "" {
		t.Error(diff)
	}
	if g := ReadFunction(r, terms); r.End() != nil || !slices.Equal(g.Weights, f.Weights) || difference(g) != difference(f) {
		t.Errorf("got another function, with the error %v", r.End())
	}
	if r = wire.NewReader(f.Append(nil)); ReadFunction(r, []int{3, 3}) != nil && r.Err() == nil {
		t.Error("a function was read for other terms")
	}
	for n := range data {
		r = wire.NewReader(data[:n])
		ReadLayout(r)
		if ReadFunction(r, terms); r.Err() == nil {
			t.Fatalf("the first %d bytes of %d were accepted", n, len(data))
		}
	}
}

func TestBlocks(t *testing.T) {
	// A warehouse, four stores with two features each, and a count.
	features := []float64{300, 21, 8, 19, 9, 20, 8, 20, 7, 2}
	deviations := []float64{40, 9, 10, 9, 11, 10, 10, 9, 10, 3}
	blocks := findBlocks(features, deviations)
	if diff := cmp.Diff([]Blocks{{0, 1, 10}, {1, 2, 4}}, blocks); diff != "" {
		t.Fatal(diff)
	}
	var want []float64
	for _, sums := range [][]float64{{21, 19, 20, 20}, {29, 28, 28, 27}} {
		mean, deviation := stat.PopMeanStdDev(sums, nil)
		want = append(want, mean, deviation)
	}
	near := cmp.Comparer(func(x, y float64) bool { return math.Abs(x-y) < 1e-12 })
	if diff := cmp.Diff(want, blocks[1].derive(features)[len(features):], near); diff != "" {
		t.Error(diff)
	}
}

func TestFloors(t *testing.T) {
	var queue, level, flag []float64
	rng := random.New(1, "floors")
	for range 1000 {
		queue, level, flag = append(queue, 10+5*math.Floor(3*rng.ExpFloat64())), append(level, rng.NormFloat64()), append(flag, float64(rng.IntN(2)))
	}
	if diff := cmp.Diff([]Floor{{1, 10, 5}}, findFloors([][]float64{level, queue, flag})); diff != "" {
		t.Error(diff)
	}
}
