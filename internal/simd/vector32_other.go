//go:build !amd64

package simd

// Other processors are at the level Plain, and have no vector kernels.

func (p *product32) runVector()                                          {}
func addDotsVector32(_ []float32, _ int, _, _ []float32, _ int)          {}
func rectifyVector32(_, _ []float32) int                                 { return 0 }
func scaleBySlopeVector32(_, _ []float32) int                            { return 0 }
func combineVector32(_ []float32, _ float32, _ []float32, _ float32) int { return 0 }
func adamVector32(_, _, _, _ []float32, _ *AdamRates32) int              { return 0 }
func standardiseVector32(_ []float32, _, _, _ []float64) int             { return 0 }
func distancesVector(_, _, _, _, _ []float64) (int, float64, float64)    { return 0, 0, 0 }

// Spin32 does nothing here.
func Spin32(int) (operations float64) { return 0 }
