package simd

import "unsafe"

// Each of these functions reports whether the processor has a kernel for it.

func rowProductsVector(y, x []float64, pages []Page, rows []int32, prefetch bool) bool {
	if Best > Plain {
		rowProductsAVX2(&y[0], unsafe.SliceData(x), &pages[0], &rows[0], len(rows), prefetch)
	}
	return Best > Plain
}

// shortRow is the mean length up to which a gather and a reduction cost more than they save.
const shortRow = 8

func rowMinimaVector(y []float64, at []int32, x []float64, p *Page, heads []Head) bool {
	switch {
	case Best == AVX512 && len(p.Columns) > shortRow*len(p.Heads):
		rowMinimaAVX512(&y[0], &at[0], unsafe.SliceData(x), p, &heads[0], len(y))
	case Best > Plain:
		shortRowMinimaAVX2(&y[0], &at[0], unsafe.SliceData(x), p, &heads[0], len(y))
	}
	return Best > Plain
}

// A panel64 is as many adjacent columns of a product as two registers hold, or
// fewer. Its strides count bytes.
type panel64 struct {
	c, a, b                   *float64
	m, k, n                   int
	cStride, aStride, bStride int
}

func addProductVector64(c, a, b Block64, m, k, n int) bool {
	if Best == Plain {
		return false
	}
	const size = 8 // of a float64
	width := 8
	if Best == AVX512 {
		width = 16
	}
	p := panel64{a: &a.Data[0], m: m, k: k, cStride: size * c.Stride, aStride: size * a.Stride, bStride: size * b.Stride}
	for j := 0; j < n; j += width {
		if p.c, p.b, p.n = &c.Data[j], &b.Data[j], min(width, n-j); Best == AVX512 {
			panel64AVX512(&p)
		} else {
			panel64AVX2(&p)
		}
	}
	return true
}

//go:noescape
func rowProductsAVX2(y, x *float64, pages *Page, rows *int32, n int, prefetch bool)

//go:noescape
func shortRowMinimaAVX2(y *float64, at *int32, x *float64, p *Page, heads *Head, n int)

//go:noescape
func rowMinimaAVX512(y *float64, at *int32, x *float64, p *Page, heads *Head, n int)

//go:noescape
func panel64AVX512(p *panel64)

//go:noescape
func panel64AVX2(p *panel64)
