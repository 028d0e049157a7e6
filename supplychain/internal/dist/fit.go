package dist

import (
	"math"
	"slices"
	"sort"
)

const (
	// negligible is the chance of a tail that is cut. Even at a shortage cost a
	// thousand times the holding cost, it moves an optimum by under 1e-7.
	negligible = 1e-11

	// A piece is halved until its straight line misses the law, at either end, by
	// no more than pieceError over its whole width, and by no more than
	// pieceShare of its mean probability. Tails are then right to 5e-8.
	pieceError, pieceShare = 1e-7, 0.01

	// leastPieces keeps a first, wide piece from passing by luck.
	leastPieces = 16

	// fewValues take no more room in a list than pieces would.
	fewValues = 512
)

// Beyond estimates a law's chance of exceeding x, closely if that is small.
func Beyond(law Law, x int) float64 {
	if float64(x) < law.centre() {
		return 1
	}
	return outwards(law, x+1, 1)
}

// outwards estimates the chance of k and all beyond it in a direction, as a
// geometric series.
func outwards(law Law, k, direction int) float64 {
	p, next := law.prob(float64(k)), law.prob(float64(k+direction))
	switch {
	case p < negligible*negligible*negligible:
		return 0
	case next >= p:
		return 1
	}
	return min(p/(1-next/p), 1)
}

// Of returns the distribution of shift + min(X, limit), where X follows the law.
// Tails of a negligible chance are cut.
func Of(law Law, limit, shift int) *Dist {
	centre := int(law.centre())
	lo := 0
	if law.prob(0) <= negligible {
		lo = 1 + sort.Search(centre-1, func(k int) bool { return outwards(law, k+1, -1) > negligible })
	}
	lo = min(lo, limit)
	hi := min(centre+sort.Search(limit-centre, func(k int) bool { return Beyond(law, centre+k) <= negligible }), limit)
	hi = max(hi, lo)
	lumped := hi == limit && Beyond(law, limit) > negligible
	var d *Dist
	if hi+shift <= denseLimit || hi-lo < fewValues {
		d = listOf(law, lo, hi, shift, lumped)
	} else {
		d = piecesOf(law, lo, hi, shift, lumped)
	}
	if d.min = shift; d.max > shift {
		d.grain = 1
	}
	if normal, ok := law.(Normal); ok && shift == 0 {
		d.normal = &normal
	}
	return d
}

// listOf lists the values from lo to hi. If lumped, hi stands for all from there.
func listOf(law Law, lo, hi, shift int, lumped bool) *Dist {
	values, probs := make([]int, 0, hi-lo+1), make([]float64, 0, hi-lo+1)
	sum := 0.0
	for k := lo; k <= hi; k++ {
		p := law.prob(float64(k))
		if k == hi && lumped {
			p = max(p, 1-sum)
		}
		if p > 0 {
			values, probs, sum = append(values, shift+k), append(probs, p), sum+p
		}
	}
	for k := range probs {
		probs[k] /= sum
	}
	return List(values, probs)
}

// piecesOf is like listOf for many values.
func piecesOf(law Law, lo, hi, shift int, lumped bool) *Dist {
	// The ends have pieces of their own, as a whole tail may be lumped there.
	f := fitter{law: law, widest: (hi - lo) / leastPieces, pieces: []piece{{last: lo - 1}}}
	f.fit(lo, lo)
	f.fit(lo+1, hi-1)
	f.fit(hi, hi)
	d := &Dist{max: hi + shift}
	d.first, d.pieces = lo+shift, slices.Clone(f.pieces)
	if lumped && f.sum < 1 {
		d.pieces[len(d.pieces)-1].top += 1 - f.sum
		f.sum = 1
	}
	for k := len(d.pieces) - 1; k >= 0; k-- {
		p := &d.pieces[k]
		p.last, p.top, p.step = p.last+shift, p.top/f.sum, p.step/f.sum
		if k+1 < len(d.pieces) {
			p.tail = d.pieces[k+1].at(p.last)
		}
	}
	d.indexPieces()
	d.invertPieces()
	_, d.mean = d.Tail(0)
	d.sd = math.Sqrt(d.varianceOfPieces())
	return d
}

func (d *Dist) varianceOfPieces() (variance float64) {
	for k, p := range d.pieces[1:] {
		n := float64(p.last - d.pieces[k].last)
		gap, spread := float64(p.last)-(n-1)/2-d.mean, (n*n-1)/12
		variance += n * ((p.top+p.step*(n-1)/2)*(gap*gap+spread) - 2*p.step*gap*spread)
	}
	return variance
}

// A fitter cuts a law into pieces, in ascending order.
type fitter struct {
	law    Law
	widest int
	pieces []piece
	sum    float64 // of their probabilities
}

// fit adds pieces for the values from lo to hi. Each keeps the law's chance and
// mean within it, so that the expected excess is exact where pieces meet.
func (f *fitter) fit(lo, hi int) {
	if hi-lo < f.widest {
		n := float64(hi - lo + 1)
		mean, slope := f.line(float64(lo)+(n-1)/2, n)
		bottom, top := mean-slope*(n-1)/2, mean+slope*(n-1)/2
		miss := max(math.Abs(bottom-f.law.prob(float64(lo))), math.Abs(top-f.law.prob(float64(hi))))
		if n == 1 || miss*n <= pieceError && miss <= pieceShare*min(bottom, top) {
			f.pieces, f.sum = append(f.pieces, piece{last: hi, top: top, step: -slope}), f.sum+mean*n
			return
		}
	}
	mid := lo + (hi-lo)/2
	f.fit(lo, mid)
	f.fit(mid+1, hi)
}

// line returns the least-squares line through the probabilities of the n values
// around mid, by the three-point Gauss rule for sums.
func (f *fitter) line(mid, n float64) (mean, slope float64) {
	centre := f.law.prob(mid)
	if n == 1 {
		return centre, 0
	}
	offset := math.Sqrt((3*n*n - 7) / 20)
	below, above := f.law.prob(mid-offset), f.law.prob(mid+offset)
	weight := (n*n - 1) / (24 * offset * offset)
	return centre + weight*(below+above-2*centre), (above - below) / (2 * offset)
}
