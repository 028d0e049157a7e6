package fitted

import (
	"math"

	"github.com/longrun/longrun/internal/fit"
)

// A lesson is what all learners share in a round. They only read it.
type lesson struct {
	function     *fit.Function // where they start
	blocks       []*block
	steps, batch int
	rate         float64

	// By feature: the function's centre and scale, and the noise's variance.
	centre, scale, variance []float32
	floor                   float32 // the least variance of a sample

	// mostResidual is where a sample's loss stops growing with the square of its residual.
	mostResidual float32

	// equationResidual is the mean size of the equations' residuals, or 0 if there are none.
	equationResidual float32
}

// tiny keeps weights finite where there is no noise at all.
const tiny = 1e-30

// newLesson returns the lesson on the samples in hand.
func (t *trainer[S, A]) newLesson(rate float64) *lesson {
	f := t.learning
	l := &lesson{
		function: f, blocks: t.kept, steps: gradientSteps, batch: t.batch, rate: rate,
		centre: appendNarrow(nil, f.Centre), scale: appendNarrow(nil, f.Scales()), variance: appendNarrow(nil, t.noise.variance),
		floor: float32(max(t.noise.floor, tiny)), mostResidual: math.MaxFloat32,
	}
	if f.Terms() > 1 {
		l.rate *= sumRateShare
	}
	if t.space.PostDecision {
		return l
	}

	// Scores hold exact expectations, so a surprise is the function's own misfit and no
	// luck. Giving it less weight would leave the function worst where it is hardest. Nor is
	// a large one a rare event that a mean must take in full.
	clear(l.variance)
	l.floor /= floorShare
	l.mostResidual = float32(math.Sqrt(float64(l.floor)))
	var samples, residuals, count float64
	for k, b := range t.kept {
		if residuals, count = residuals+b.equations.residuals, count+float64(len(b.equations.list)); k >= len(t.kept)-chains {
			samples += float64(len(b.samples))
		}
	}
	l.steps, l.batch = max(int(exactReuse*samples/(learners*exactBatch)), gradientSteps), exactBatch
	if mean := residuals / count; mean*mean > tiny {
		l.equationResidual = float32(mean)
	}
	return l
}

func appendNarrow(to []float32, xs []float64) []float32 {
	for _, x := range xs {
		to = append(to, float32(x))
	}
	return to
}

func clamp(x, most float32) float32 { return max(min(x, most), -most) }
