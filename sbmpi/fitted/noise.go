package fitted

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/longrun/longrun/internal/fit"
)

const (
	// firstSamples is how many of a feature's samples set its typical step.
	firstSamples = 1000

	// floorShare is the least variance of a sample, as a share of the mean.
	floorShare = 1e-3

	// cautionShare is the share of a typical step's noise that straying by it is charged,
	// when a feature has had as many samples as its term has weights. In a sum of terms it is
	// sumCautionShare: one term's wrong moves set off others', and become noise in all samples.
	cautionShare, sumCautionShare = 0.15, 0.5

	// maxRatio bounds the factor by which one round can find a variance to be wrong.
	maxRatio = 10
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

	// Here seen and expected are of the recent rounds, and samples of all. Each of the
	// steps is a mean over the first samples, which were made under the base policy.
	tally
}

// A tally sums up some samples.
type tally struct {
	count, squares float64 // of their surprises

	// For each feature: the squared surprises and what the model expected of them,
	// weighted by the feature's part in them.
	seen, expected []float64

	// For each feature: how many samples differ in it, and by how much in all.
	samples, steps []float64
}

func newTally(features int) tally {
	each := func() []float64 { return make([]float64, features) }
	return tally{seen: each(), expected: each(), samples: each(), steps: each()}
}

func newNoise(features int) *noise {
	return &noise{variance: make([]float64, features), tally: newTally(features)}
}

// take adds another tally to t, and clears it.
func (t *tally) take(other *tally) {
	t.count, t.squares, other.count, other.squares = t.count+other.count, t.squares+other.squares, 0, 0
	for _, lists := range [...][2][]float64{{t.seen, other.seen}, {t.expected, other.expected}, {t.samples, other.samples}, {t.steps, other.steps}} {
		floats.Add(lists[0], lists[1])
		clear(lists[1])
	}
}

// observe adds a block's samples to a tally. It only reads the model.
func (n *noise) observe(shape *fit.Shape, b *block, t *tally) {
	for k := range b.samples {
		s := &b.samples[k]
		square, variance := float64(s.surprise)*float64(s.surprise), n.floor
		t.count, t.squares = t.count+1, t.squares+square
		b.visit(shape, s, func(term int, lead, twin []float32) {
			for i, v := range fit.Of(shape, term, n.variance) {
				d := float64(twin[i] - lead[i])
				variance += v * d * d
			}
		})
		weight := 0.0
		if variance > 0 {
			weight = 1 / variance
		}
		b.visit(shape, s, func(term int, lead, twin []float32) {
			for i := range lead {
				if d := float64(twin[i] - lead[i]); d != 0 {
					at := shape.Features[term] + i
					part := n.variance[at] * d * d * weight
					t.seen[at], t.expected[at] = t.seen[at]+part*square*weight, t.expected[at]+part
					t.samples[at], t.steps[at] = t.samples[at]+1, t.steps[at]+math.Abs(d)
				}
			}
		})
	}
}

// countSteps notes the steps that a round's samples differ by.
func (n *noise) countSteps(round *tally) {
	for i, more := range round.samples {
		if more > 0 && n.samples[i] < firstSamples {
			n.steps[i] = (n.steps[i]*n.samples[i] + round.steps[i]) / (n.samples[i] + more)
		}
		n.samples[i] += more
	}
}

// update takes a step towards the variances of greatest likelihood, by the
// minorise-maximise rule for variance components. Earlier samples keep a share of
// their say.
func (n *noise) update(round *tally, spread []float64, keep float64) {
	if round.squares == 0 {
		return
	}
	mean := round.squares / round.count
	n.floor = floorShare * mean
	for i := range n.variance {
		unit := 1 / (spread[i] * spread[i])
		n.seen[i], n.expected[i] = keep*n.seen[i]+round.seen[i], keep*n.expected[i]+round.expected[i]
		if n.variance[i] == 0 {
			n.variance[i] = mean * unit
		} else if n.expected[i] > 0 {
			factor := math.Sqrt(min(max(n.seen[i]/n.expected[i], 1.0/maxRatio), maxRatio))
			n.variance[i] = max(n.variance[i]*factor, n.floor*unit/maxRatio)
			n.seen[i] /= factor
		}
	}
}

// sizes returns half the noise that a change of one spread brings to each term.
func (n *noise) sizes(f *fit.Function, spread []float64) []float64 {
	sizes := slices.Clone(f.Size)
	for term := range sizes {
		sum := 0.0
		for i := f.Features[term]; i < f.Features[term+1]; i++ {
			if n.samples[i] > 0 {
				sum += n.variance[i] * spread[i] * spread[i]
			}
		}
		if sum > 0 {
			sizes[term] = math.Sqrt(sum) / 2
		}
	}
	return sizes
}

// cautions returns what a search should charge for the square of a change in each
// feature. For a typical step it is a share of that step's noise, which falls to
// the least as the samples come to outnumber the term's weights. A feature that no
// sample has differed in is charged the amount unknown.
func (n *noise) cautions(shape *fit.Shape, least, unknown float64) []float64 {
	cautions := slices.Repeat([]float64{unknown}, len(n.variance))
	share := cautionShare
	if shape.Terms() > 1 {
		share = sumCautionShare
	}
	for term, network := range shape.Networks {
		for i := shape.Features[term]; i < shape.Features[term+1]; i++ {
			if samples := n.samples[i]; samples > 0 {
				cautions[i] = math.Sqrt(n.variance[i]) / n.steps[i] * (least + share*float64(network.Size())/samples)
			}
		}
	}
	return cautions
}
