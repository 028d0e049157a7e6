package table

import (
	"math"
	"slices"
)

const (
	// floatSlack is how far arithmetic alone takes a sum of probabilities from 1.
	floatSlack = 1e-12

	// sixDigitSlack is how far six significant digits, which C's %g writes, can take it.
	sixDigitSlack = 5e-6

	// Fixed decimals explain more, if there are at least leastDecimals of them,
	// but never more than maxRoundingSlack: that would hide a missing transition.
	leastDecimals, mostDecimals = 3, 6
	maxRoundingSlack            = 0.002
)

// roundingExplains reports whether probabilities could miss a sum of 1 by so
// much because they were written with few digits.
func roundingExplains(off float64, probabilities []float64) bool {
	if off <= sixDigitSlack {
		return true
	}
	for decimals := mostDecimals; decimals >= leastDecimals; decimals-- {
		scale := math.Pow10(decimals)
		if slices.ContainsFunc(probabilities, func(p float64) bool { return math.Abs(p-math.Round(p*scale)/scale) > floatSlack }) {
			return false
		}
		if halfUnits := float64(len(probabilities)) / scale / 2; off <= min(maxRoundingSlack, halfUnits)+floatSlack {
			return true
		}
	}
	return false
}
