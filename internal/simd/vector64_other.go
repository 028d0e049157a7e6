//go:build !amd64

package simd

func rowProductsVector(_, _ []float64, _ []Page, _ []int32, _ bool) bool          { return false }
func rowMinimaVector(_ []float64, _ []int32, _ []float64, _ *Page, _ []Head) bool { return false }
func addProductVector64(_, _, _ Block64, _, _, _ int) bool                        { return false }
