package fitted

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/longrun/longrun/internal/fitv1"
	"github.com/longrun/longrun/internal/neural"
	"github.com/longrun/longrun/internal/wire"
)

func TestOldFunctionKeepsItsValues(t *testing.T) {
	terms, rng := []int{3}, rand.New(rand.NewPCG(1, 2))
	old := &fitv1.Function{Shape: fitv1.NewShape(terms, 6, 4), Centre: []float64{0, 0, 0}, Spread: []float64{1, 1, 1}, Size: []float64{1}}
	for range old.Shape.Weights[1] {
		old.Weights = append(old.Weights, rng.NormFloat64())
	}
	f := readOldFunction(wire.NewReader(old.Append(nil)), terms)
	got := f.Networks[0].Forward(&neural.Pass{}, f.Weights, []float32{0.5, -1, 2})[0]
	if want := old.Value(0, []float64{0.5, -1, 2}); math.Abs(float64(got)-want) > 1e-5*math.Abs(want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
