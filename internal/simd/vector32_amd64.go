package simd

// A panel32 is some adjacent columns of a product32, as the assembly reads them.
// Its steps count bytes.
type panel32 struct {
	c, first, a, b *float32
	m, k           int

	rowStep, firstRowStep, aRowStep, aColumnStep int

	columns int // of a narrow panel
}

// runVector covers the columns by wide panels of two registers, and what is left by
// narrow ones of one register under a mask.
func (p *product32) runVector() {
	const size = 4 // of a float32
	lanes := 8
	if Best == AVX512 {
		lanes = 16
	}
	panel := panel32{
		a: &p.a[0], m: p.m, k: p.k,
		rowStep: size * p.n, firstRowStep: size * p.firstRowStep, aRowStep: size * p.aRowStep, aColumnStep: size * p.aColumnStep,
	}
	for j := 0; j < p.n; j += panel.columns {
		panel.c, panel.first, panel.b = &p.c[j], &p.first[j], &p.b[j]
		wide := p.n-j >= 2*lanes
		if panel.columns = min(p.n-j, lanes); wide {
			panel.columns = 2 * lanes
		}
		switch {
		case Best == AVX512 && wide:
			widePanel32AVX512(&panel)
		case Best == AVX512:
			narrowPanel32AVX512(&panel)
		case wide:
			widePanel32AVX2(&panel)
		default:
			narrowPanel32AVX2(&panel)
		}
	}
}

func addDotsVector32(c []float32, step int, a, v []float32, m int) {
	addDots32AVX2(&c[0], step, &a[0], &v[0], m, len(v))
}

// whole32 returns how many of n elements fill registers of so many lanes, which is
// a power of two.
func whole32(n, lanes int) int {
	if Best == Plain {
		return 0
	}
	return n &^ (lanes - 1)
}

// The next functions return how many elements they did.

func rectifyVector32(h, z []float32) int {
	n := whole32(len(z), 16)
	if n > 0 && Best == AVX512 {
		rectify32AVX512(&h[0], &z[0], n)
	} else if n > 0 {
		rectify32AVX2(&h[0], &z[0], n)
	}
	return n
}

func scaleBySlopeVector32(d, z []float32) int {
	n := whole32(len(z), 16)
	if n > 0 && Best == AVX512 {
		scaleBySlope32AVX512(&d[0], &z[0], n)
	} else if n > 0 {
		scaleBySlope32AVX2(&d[0], &z[0], n)
	}
	return n
}

func combineVector32(y []float32, a float32, x []float32, b float32) int {
	n := whole32(len(x), 8)
	if n > 0 {
		combine32AVX2(&y[0], &x[0], n, a, b)
	}
	return n
}

func adamVector32(weights, mean, square, gradient []float32, r *AdamRates32) int {
	n := whole32(len(gradient), 8)
	if n > 0 {
		adam32AVX2(&weights[0], &mean[0], &square[0], &gradient[0], n, r)
	}
	return n
}

func standardiseVector32(y []float32, x, centre, scale []float64) int {
	n := whole32(len(x), 4)
	if n > 0 {
		standardise32AVX2(&y[0], &x[0], &centre[0], &scale[0], n)
	}
	return n
}

func distancesVector(x, home, weight, centre, scale []float64) (n int, squares, most float64) {
	if n = whole32(len(x), 4); n > 0 {
		squares, most = distancesAVX2(&x[0], &home[0], &weight[0], &centre[0], &scale[0], n)
	}
	return n, squares, most
}

// Spin32 runs n > 0 rounds of independent fused multiply-adds on registers alone,
// and returns the number of operations. Benchmarks time it to find the peak rate.
// At the level Plain it does nothing.
func Spin32(n int) (operations float64) {
	const perLane = 12 * 2 // registers, and operations on each
	switch Best {
	case AVX512:
		spin32AVX512(n)
		return float64(n) * perLane * 16
	case AVX2:
		spin32AVX2(n)
		return float64(n) * perLane * 8
	}
	return 0
}

//go:noescape
func widePanel32AVX512(p *panel32)

//go:noescape
func narrowPanel32AVX512(p *panel32)

//go:noescape
func widePanel32AVX2(p *panel32)

//go:noescape
func narrowPanel32AVX2(p *panel32)

//go:noescape
func addDots32AVX2(c *float32, step int, a, v *float32, m, n int)

//go:noescape
func rectify32AVX512(h, z *float32, n int)

//go:noescape
func rectify32AVX2(h, z *float32, n int)

//go:noescape
func scaleBySlope32AVX512(d, z *float32, n int)

//go:noescape
func scaleBySlope32AVX2(d, z *float32, n int)

//go:noescape
func combine32AVX2(y, x *float32, n int, a, b float32)

//go:noescape
func adam32AVX2(weights, mean, square, gradient *float32, n int, r *AdamRates32)

//go:noescape
func standardise32AVX2(y *float32, x, centre, scale *float64, n int)

//go:noescape
func distancesAVX2(x, home, weight, centre, scale *float64, n int) (squares, most float64)

func spin32AVX512(n int)
func spin32AVX2(n int)
