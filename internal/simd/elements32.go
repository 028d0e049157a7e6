package simd

import "math"

// Each function here lets a vector kernel do what fills whole registers, and does
// the rest itself. No operation is fused, so every level gives the same bits. The
// conversions to float32 keep the compiler from fusing any.

// Rectify32 sets h to the smooth rectifier of z: 0, then z²/4 from 0 to 2, then z - 1.
func Rectify32(h, z []float32) {
	h = h[:len(z)]
	for i := rectifyVector32(h, z); i < len(z); i++ {
		slope := rectifierSlope(z[i])
		h[i] = slope * (z[i] - slope)
	}
}

// ScaleBySlope32 multiplies each element of d by the smooth rectifier's slope at z.
func ScaleBySlope32(d, z []float32) {
	d = d[:len(z)]
	for i := scaleBySlopeVector32(d, z); i < len(z); i++ {
		d[i] *= rectifierSlope(z[i])
	}
}

// rectifierSlope clamps z/2 between 0 and 1. It compares bits, which needs no branch.
func rectifierSlope(z float32) float32 {
	const oneBits = 0x3f800000
	return math.Float32frombits(uint32(min(max(int32(math.Float32bits(z*0.5)), 0), oneBits)))
}

// Combine32 sets y to a·y + b·x.
func Combine32(y []float32, a float32, x []float32, b float32) {
	y = y[:len(x)]
	for i := combineVector32(y, a, x, b); i < len(x); i++ {
		y[i] = float32(a*y[i]) + float32(b*x[i])
	}
}

// AdamRates32 holds the coefficients of [Adam32].
type AdamRates32 struct {
	KeepMean, TakeMean, FloorMean       float32
	KeepSquare, TakeSquare, FloorSquare float32
	Pace                                float32
}

// Adam32 updates the moving mean and mean square of a gradient, each to
// Keep × old + Take × new + Floor, and takes Pace × mean / √square from the weights.
func Adam32(weights, mean, square, gradient []float32, r *AdamRates32) {
	n := len(gradient)
	weights, mean, square = weights[:n], mean[:n], square[:n]
	for i := adamVector32(weights, mean, square, gradient, r); i < n; i++ {
		g := gradient[i]
		mean[i] = float32(r.KeepMean*mean[i]) + float32(r.TakeMean*g) + r.FloorMean
		square[i] = float32(r.KeepSquare*square[i]) + float32(r.TakeSquare*g*g) + r.FloorSquare
		weights[i] -= r.Pace * mean[i] / float32(math.Sqrt(float64(square[i])))
	}
}

// Standardise32 sets y to (x - centre) × scale, which it works out in float64.
func Standardise32(y []float32, x, centre, scale []float64) {
	y, centre, scale = y[:len(x)], centre[:len(x)], scale[:len(x)]
	for i := standardiseVector32(y, x, centre, scale); i < len(x); i++ {
		y[i] = float32((x[i] - centre[i]) * scale[i])
	}
}

// Distances measures the same features as [Standardise32] takes. It returns the sum of
// weight × (x - home)², whose last bits depend on the level, and the greatest
// |x - centre| × scale.
func Distances(x, home, weight, centre, scale []float64) (squares, most float64) {
	home, weight, centre, scale = home[:len(x)], weight[:len(x)], centre[:len(x)], scale[:len(x)]
	done, squares, most := distancesVector(x, home, weight, centre, scale)
	for i := done; i < len(x); i++ {
		squares += weight[i] * (x[i] - home[i]) * (x[i] - home[i])
		if away := math.Abs(x[i]-centre[i]) * scale[i]; away > most {
			most = away
		}
	}
	return squares, most
}
