package simd

// The float32 matrices here are stored row after row, with no gaps. Each element of
// a product is summed in one fixed order, so it does not depend on the other rows.
// The vector levels fuse each multiply with its add, and agree to the last bit.
// Plain Go may round differently.

// A product32 stands for c = first + a·b, where a is m × k and b is k × n. The steps
// count elements, and a step of 0 repeats a row or a column.
type product32 struct {
	c, first, a, b []float32
	m, k, n        int

	firstRowStep, aRowStep, aColumnStep int
}

// Affine32 sets each row of c (m × n) to bias plus that row of a (m × k) times
// b (k × n).
func Affine32(c, bias, a, b []float32, m, k, n int) {
	(&product32{c[:m*n], bias[:n], a[:m*k], b[:k*n], m, k, n, 0, k, 1}).run()
}

// AddProduct32 adds a (m × k) times b (k × n) to c (m × n).
func AddProduct32(c, a, b []float32, m, k, n int) {
	(&product32{c[:m*n], c, a[:m*k], b[:k*n], m, k, n, n, k, 1}).run()
}

// AddTransposedProduct32 adds the transpose of a (k × m) times b (k × n) to c (m × n).
func AddTransposedProduct32(c, a, b []float32, m, k, n int) {
	(&product32{c[:m*n], c, a[:m*k], b[:k*n], m, k, n, n, 1, m}).run()
}

var one32 = []float32{1}

// AddRows32 adds each of the k rows of b (k × n) to c.
func AddRows32(c, b []float32, k, n int) {
	(&product32{c[:n], c, one32, b[:k*n], 1, k, n, 0, 0, 0}).run()
}

// AddDots32 adds the product of row i of a (m × n) and v to c[i*step], for each i.
func AddDots32(c []float32, step int, a, v []float32, m, n int) {
	if m == 0 || n == 0 {
		return
	}
	c, a, v = c[:(m-1)*step+1], a[:m*n], v[:n]
	if Best > Plain {
		addDotsVector32(c, step, a, v, m)
		return
	}
	for i := range m {
		var sum float32
		for j, x := range a[i*n:][:n] {
			sum += x * v[j]
		}
		c[i*step] += sum
	}
}

func (p *product32) run() {
	if Best > Plain && min(p.m, p.k, p.n) > 0 {
		p.runVector()
		return
	}
	for i := range p.m {
		c := p.c[i*p.n:][:p.n]
		copy(c, p.first[i*p.firstRowStep:])
		l, at, step := 0, i*p.aRowStep, p.aColumnStep
		for ; l+4 <= p.k; l, at = l+4, at+4*step { // four rows of b for each load and store of c
			a0, a1, a2, a3 := p.a[at], p.a[at+step], p.a[at+2*step], p.a[at+3*step]
			b := p.b[l*p.n:]
			b0, b1, b2, b3 := b[:len(c)], b[p.n:][:len(c)], b[2*p.n:][:len(c)], b[3*p.n:][:len(c)]
			for j := range c {
				c[j] = c[j] + a0*b0[j] + a1*b1[j] + a2*b2[j] + a3*b3[j]
			}
		}
		for ; l < p.k; l, at = l+1, at+step {
			for j, x := range p.b[l*p.n:][:len(c)] {
				c[j] += p.a[at] * x
			}
		}
	}
}
