package fitted

import (
	"math"
	"slices"

	"github.com/longrun/longrun/internal/fit"
)

// A noise model says how far a sample's target is likely to be from the truth.
// Its variance is a sum over the features: each one's own, times the square of
// the twin's difference in it.
//
// Choices differ a thousandfold in how much is at stake. Unless samples are
// weighted by this, the luck of dear choices drowns what is known of cheap ones.
type noise struct {
	variance []float64
	floor    float64 // the least variance of a sample

	// For each feature: the recent samples' squared surprises and what the model
	// expected of them, weighted by the feature's part in them.
	seen, expected []float64

	// For each feature: how many samples ever differed in it, and by how much on
	// average in the first of them, which were made under the initial policy.
	samples, steps []float64
}

const firstSamples = 1000

func newNoise(features int) *noise {
	each := func() []float64 { return make([]float64, features) }
	return &noise{variance: each(), seen: each(), expected: each(), samples: each(), steps: each()}
}

// count notes the steps that some new samples differ by.
func (n *noise) count(shape *fit.Shape, blocks []*block) {
	for _, b := range blocks {
		for k := range b.samples {
			b.visit(shape, &b.samples[k], func(term int, lead, twin []float32) {
				samples, steps := fit.Of(shape, term, n.samples), fit.Of(shape, term, n.steps)
				for i := range lead {
					if lead[i] == twin[i] {
						continue
					}
					if samples[i]++; samples[i] <= firstSamples {
						steps[i] += (math.Abs(float64(twin[i]-lead[i])) - steps[i]) / samples[i]
					}
				}
			})
		}
	}
}

// of returns a sample's variance.
func (n *noise) of(shape *fit.Shape, b *block, s *sample) float64 {
	sum := n.floor
	b.visit(shape, s, func(term int, lead, twin []float32) {
		for i, v := range fit.Of(shape, term, n.variance) {
			d := float64(twin[i] - lead[i])
			sum += v * d * d
		}
	})
	return sum
}

// update takes a step towards the variances of greatest likelihood, by the
// minorise-maximise rule for variance components. Earlier samples keep a share of
// their say.
func (n *noise) update(shape *fit.Shape, spread []float64, blocks []*block, keep float64) {
	var squares, count float64
	for _, b := range blocks {
		for _, s := range b.samples {
			squares, count = squares+float64(s.surprise)*float64(s.surprise), count+1
		}
	}
	if squares == 0 {
		return
	}
	mean := squares / count
	n.floor = 1e-3 * mean
	for i, v := range n.variance {
		if v == 0 {
			n.variance[i] = mean / (spread[i] * spread[i])
		}
		n.seen[i], n.expected[i] = keep*n.seen[i], keep*n.expected[i]
	}
	for _, b := range blocks {
		for k := range b.samples {
			s := &b.samples[k]
			weight := 1 / n.of(shape, b, s)
			ratio := float64(s.surprise) * float64(s.surprise) * weight
			b.visit(shape, s, func(term int, lead, twin []float32) {
				for i := range lead {
					if d := float64(twin[i] - lead[i]); d != 0 {
						at := shape.Features[term] + i
						part := n.variance[at] * d * d * weight
						n.seen[at], n.expected[at] = n.seen[at]+part*ratio, n.expected[at]+part
					}
				}
			})
		}
	}
	for i, expected := range n.expected {
		if expected > 0 {
			factor := math.Sqrt(min(max(n.seen[i]/expected, 0.1), 10))
			n.variance[i] = max(n.variance[i]*factor, n.floor/(spread[i]*spread[i])/10)
			n.seen[i] /= factor
		}
	}
}

// weigh sets each sample's weight to the inverse of its variance.
func (n *noise) weigh(shape *fit.Shape, blocks []*block) {
	for _, b := range blocks {
		for k := range b.samples {
			s := &b.samples[k]
			s.weight = float32(1 / max(n.of(shape, b, s), 1e-30))
		}
	}
}

// sizes returns half the noise that a change of one spread brings to each term.
func (n *noise) sizes(f *fit.Function, spread []float64) []float64 {
	sizes := slices.Clone(f.Size)
	for term := range sizes {
		sum := 0.0
		for i := f.Features[term]; i < f.Features[term+1]; i++ {
			if n.expected[i] > 0 {
				sum += n.variance[i] * spread[i] * spread[i]
			}
		}
		if sum > 0 {
			sizes[term] = math.Sqrt(sum) / 2
		}
	}
	return sizes
}

// caution returns what a search should charge for the square of a change in each
// feature. For a typical step it is a share of that step's noise, which falls to
// the least as the samples come to outnumber the term's weights. The margin is the
// lowest such charge for a step.
func (n *noise) caution(shape *fit.Shape, least float64) (caution []float64, margin float64) {
	caution, margin = slices.Repeat([]float64{math.MaxFloat32}, len(n.variance)), math.MaxFloat32
	for term := range shape.Terms() {
		weights := float64(shape.Weights[term+1] - shape.Weights[term])
		for i := shape.Features[term]; i < shape.Features[term+1]; i++ {
			if samples, step := n.samples[i], n.steps[i]; samples > 0 {
				charge := step * math.Sqrt(n.variance[i]) * (least + weights/(2*samples))
				caution[i], margin = charge/(step*step), min(margin, charge)
			}
		}
	}
	return caution, margin
}
