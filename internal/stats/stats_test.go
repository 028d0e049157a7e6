package stats

import (
	"math"
	"testing"
)

// Tables of Student's t give 2.776 for 4 degrees of freedom at 95%.
func TestInterval(t *testing.T) {
	if mean, reach := Interval([]float64{1, 2, 3, 4, 5}, 0.95); mean != 3 || math.Abs(reach-2.776*math.Sqrt(0.5)) > 1e-3 {
		t.Errorf("got %v ± %v", mean, reach)
	}
	if _, reach := Interval([]float64{1}, 0.95); !math.IsInf(reach, 1) {
		t.Errorf("one sample gives ± %v", reach)
	}
}
