package fit

import (
	"math"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/longrun/longrun/internal/random"
	"github.com/longrun/longrun/internal/wire"
)

var terms = []int{2, 3}

func randomFunction() *Function {
	rng := random.New(1, "function")
	f := NewFunction(NewShape(terms, 13, 7), rng)
	for i := range f.Weights {
		f.Weights[i] += 0.3 * rng.NormFloat64()
	}
	f.Size[1], f.Spread[3] = 5, 2
	return f
}

func TestGradientMatchesDifferences(t *testing.T) {
	f, x, pass := randomFunction(), []float64{0.4, -1.3, 2}, &Pass{}
	gradient := make([]float64, len(f.Weights))
	Forward(f, 1, x, pass)
	Backward(f, 1, pass, 1, gradient)
	for i, w := range f.Weights {
		const step = 1e-6
		f.Weights[i] = w + step
		above := Forward(f, 1, x, pass)
		f.Weights[i] = w - step
		below := Forward(f, 1, x, pass)
		f.Weights[i] = w
		if want := (above - below) / (2 * step); math.Abs(gradient[i]-want) > 1e-5 {
			t.Errorf("weight %d: the derivative is %v, and by differences %v", i, gradient[i], want)
		}
	}
}

func TestRescaleKeepsDifferences(t *testing.T) {
	f := randomFunction()
	difference := func() float64 {
		return Forward(f, 1, []float64{1, 2, 3}, &Pass{}) - Forward(f, 1, []float64{-2, 0, 1}, &Pass{})
	}
	want := difference()
	f.Rescale([]float64{1, 2, 3, 4, 5}, []float64{2, 3, 0.5, 7, 4}, []float64{3, 0.25})
	if got := difference(); want == 0 || math.Abs(got-want) > 1e-12*math.Abs(want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestEncoding(t *testing.T) {
	f := randomFunction()
	data := f.Append(nil)
	r := wire.NewReader(data)
	if diff := cmp.Diff(f, ReadFunction(r, terms)); diff != "" || r.End() != nil {
		t.Error(diff, r.End())
	}
	if r = wire.NewReader(data); ReadFunction(r, []int{3, 3}) != nil && r.Err() == nil {
		t.Error("a function was read for other terms")
	}
	for n := range data {
		r = wire.NewReader(data[:n])
		if ReadFunction(r, terms); r.Err() == nil {
			t.Fatalf("the first %d bytes of %d were accepted", n, len(data))
		}
	}
}
