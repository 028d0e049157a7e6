package dist

import (
	"math"
	"math/bits"
)

// A guide table has about one entry for each value, so that a search from it
// takes a step or two. Its size is a power of 2 within these bounds.
const leastGuideBits, mostGuideBits = 8, 16

// An inverse finds the listed value, or the piece, that a random number draws.
type inverse struct {
	bounds []uint64 // a number up to bounds[k] draws one of the first k+1

	// guide holds, by a number's leading bits, the value that it draws or, if
	// they leave that open, the complement of the index to search from.
	guide      []int32
	guideShift uint8
}

// fixedPoint returns p × 2⁶⁴, as far as it fits.
func fixedPoint(p float64) uint64 {
	if p >= 1 {
		return math.MaxUint64
	}
	return uint64(math.Ldexp(max(p, 0), 64))
}

func (d *Dist) invertList() {
	d.bounds = make([]uint64, len(d.probs))
	sum := 0.0
	for k, p := range d.probs {
		sum += p
		d.bounds[k] = fixedPoint(sum)
	}
	d.buildGuide()
}

func (d *Dist) invertPieces() {
	d.bounds = make([]uint64, len(d.pieces)-1)
	for k, p := range d.pieces[1:] {
		d.bounds[k] = ^fixedPoint(p.chance)
	}
	d.buildGuide()
}

func (d *Dist) buildGuide() {
	d.bounds[len(d.bounds)-1] = math.MaxUint64
	size := min(max(bits.Len(uint(len(d.bounds))), leastGuideBits), mostGuideBits)
	d.guide, d.guideShift = make([]int32, 1<<size), uint8(64-size)
	k := 0
	for g := range d.guide {
		first := uint64(g) << d.guideShift
		for d.bounds[k] < first {
			k++
		}
		if d.guide[g] = int32(^k); d.values != nil && d.bounds[k] >= first+(1<<d.guideShift-1) {
			d.guide[g] = int32(d.values[k])
		}
	}
}

// Draw returns the value for a uniform random number. It draws by inversion, so
// that policies compared on common random numbers meet the same demands.
func (d *Dist) Draw(u uint64) int {
	x := d.guide[u>>(d.guideShift&63)]
	if x < 0 {
		return d.search(x, u)
	}
	return int(x)
}

// search finishes a draw that the guide's entry left open.
func (d *Dist) search(entry int32, u uint64) int {
	k := int(^entry)
	for d.bounds[k] < u {
		k++
	}
	if d.values != nil {
		return d.values[k]
	}
	// Solve the piece's quadratic for the number of its values above the draw.
	p := &d.pieces[k+1]
	above := float64(int64((d.bounds[k]-u)>>1)) * 0x1p-63
	slope := p.top - p.step/2
	r := 2 * above / (slope + math.Sqrt(max(slope*slope+2*p.step*above, 0)))
	if first := d.pieces[k].last + 1; !(r < float64(p.last-first)) {
		return first
	}
	return p.last - int(r)
}

// Quantile returns the least value x with Pr(X ≤ x) ≥ p.
func (d *Dist) Quantile(p float64) int {
	const rounding = 1e-14 // of a sum of probabilities, so that 0.7 + 0.1 reaches 0.8
	switch {
	case p >= 1:
		return d.max
	case p > 0:
		return d.Draw(fixedPoint(p - rounding))
	}
	return d.Draw(0)
}

// DrawNormal returns the value for a standard normal number z: the quantile at Φ(z).
func (d *Dist) DrawNormal(z float64) int {
	if n := d.normal; n != nil {
		return int(min(max(n.Mean+n.SD*z+0.5, float64(d.first)), float64(d.max)))
	}
	return d.Draw(uniformOf(z))
}

// The standard normal tail is interpolated from a table, several times faster
// than by Erfc and right to 1e-10.
const (
	normalSteps = 64 // in one standard deviation
	normalReach = 9  // standard deviations, beyond which the tail is below 2⁻⁶²
)

// normalTail holds 2⁶³ Pr(Z > z) as a cubic for each step, by rising powers.
var normalTail = func() (cubics [normalSteps*normalReach + 1][4]float64) {
	at := func(k int) (value, slope float64) {
		z := float64(k) / normalSteps
		return 0x1p63 * upperNormal(z), -0x1p63 * normalDensity(z) / normalSteps
	}
	for k := range len(cubics) - 1 {
		a, da := at(k)
		b, db := at(k + 1)
		cubics[k] = [4]float64{a, da, 3*(b-a) - 2*da - db, 2*(a-b) + da + db}
	}
	return cubics
}()

// uniformOf returns Φ(z) × 2⁶⁴.
func uniformOf(z float64) uint64 {
	t := min(math.Abs(z), normalReach) * normalSteps
	k := int(t)
	c, t := &normalTail[k], t-float64(k)
	tail := uint64(int64(c[0]+t*(c[1]+t*(c[2]+t*c[3])))) << 1
	return tail ^ (math.Float64bits(z)>>63 - 1) // the complement, for a positive z
}
