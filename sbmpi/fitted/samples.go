package fitted

import (
	"slices"

	"github.com/longrun/longrun/internal/fit"
)

// A sample says by how much the relative value at a twin's point exceeds that at
// the chain's. Only the terms in which they differ are kept.
type sample struct {
	terms    [2]int32 // a range of the block's terms
	features int32    // where the first of them starts in the block's features
	target   float32
	surprise float32 // the target less what the chains' function foretold
}

// A block holds the samples that one chain gathers in one round.
type block struct {
	samples  []sample
	terms    []int32
	features []float32 // for each term the chain's, then the twin's

	equations equations
}

func (b *block) reset() {
	b.samples, b.terms, b.features = b.samples[:0], b.terms[:0], b.features[:0]
	b.equations.reset()
}

// add starts a sample and returns its number, or -1 if the points are the same.
func (b *block) add(shape *fit.Shape, lead, twin []float64) int {
	s := sample{terms: [2]int32{int32(len(b.terms))}, features: int32(len(b.features))}
	for term := range shape.Terms() {
		x, y := fit.Of(shape, term, lead), fit.Of(shape, term, twin)
		if slices.Equal(x, y) {
			continue
		}
		b.terms = append(b.terms, int32(term))
		b.features = appendNarrow(appendNarrow(b.features, x), y)
	}
	if s.terms[1] = int32(len(b.terms)); s.terms[1] == s.terms[0] {
		return -1
	}
	b.samples = append(b.samples, s)
	return len(b.samples) - 1
}

// drop takes back the last result of add.
func (b *block) drop(number int) {
	if number >= 0 {
		s := b.samples[number]
		b.samples, b.terms, b.features = b.samples[:number], b.terms[:s.terms[0]], b.features[:s.features]
	}
}

// visit calls f for each term of a sample.
func (b *block) visit(shape *fit.Shape, s *sample, f func(term int, lead, twin []float32)) {
	features := b.features[s.features:]
	for _, term := range b.terms[s.terms[0]:s.terms[1]] {
		n := shape.Features[term+1] - shape.Features[term]
		f(int(term), features[:n], features[n:2*n])
		features = features[2*n:]
	}
}
