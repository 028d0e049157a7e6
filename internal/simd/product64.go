package simd

// A Block64 is part of a matrix that is stored row after row.
type Block64 struct {
	Data   []float64 // from the block's first element on
	Stride int       // from one row to the next
}

// From returns the block that begins at row i and column j of b.
func (b Block64) From(i, j int) Block64 {
	return Block64{b.Data[min(i*b.Stride+j, len(b.Data)):], b.Stride}
}

// Row returns the first n elements of row i.
func (b Block64) Row(i, n int) []float64 { return b.Data[i*b.Stride:][:n] }

// AddProduct64 adds a (m × k) times b (k × n) to c (m × n), which overlaps neither.
// Each element is summed in one fixed order, however the product is cut up.
func AddProduct64(c, a, b Block64, m, k, n int) {
	if m == 0 || k == 0 || n == 0 {
		return
	}
	_, _, _ = c.Row(m-1, n), a.Row(m-1, k), b.Row(k-1, n)
	if addProductVector64(c, a, b, m, k, n) {
		return
	}
	for i := range m {
		y, factors, l := c.Row(i, n), a.Row(i, k), 0
		for ; l+4 <= k; l += 4 {
			f0, f1, f2, f3 := factors[l], factors[l+1], factors[l+2], factors[l+3]
			x0, x1, x2, x3 := b.Row(l, len(y)), b.Row(l+1, len(y)), b.Row(l+2, len(y)), b.Row(l+3, len(y))
			for j := range y {
				y[j] += (f0*x0[j] + f1*x1[j]) + (f2*x2[j] + f3*x3[j])
			}
		}
		for ; l < k; l++ {
			for j, x := range b.Row(l, len(y)) {
				y[j] += factors[l] * x
			}
		}
	}
}
