// Package stats holds the confidence interval that all estimates use.
package stats

import (
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// StudentT returns how many standard errors a two-sided interval reaches to each
// side of the mean of n samples. It is slow, so keep it out of inner loops.
func StudentT(confidence float64, n int) float64 {
	if n < 2 {
		return math.Inf(1)
	}
	return distuv.StudentsT{Sigma: 1, Nu: float64(n - 1)}.Quantile((1 + confidence) / 2)
}

// Interval returns the mean of independent samples and the half-width of its
// confidence interval, which is infinite for fewer than two.
func Interval(samples []float64, confidence float64) (mean, halfWidth float64) {
	mean, deviation := stat.MeanStdDev(samples, nil)
	if len(samples) < 2 {
		return mean, math.Inf(1)
	}
	return mean, StudentT(confidence, len(samples)) * deviation / math.Sqrt(float64(len(samples)))
}

// SkewShift returns how far skewness moves the ends of such an interval, towards the longer
// tail: the first term of the Edgeworth expansion of Student's statistic (Johnson, 1978).
func SkewShift(samples []float64, confidence float64) float64 {
	n, deviation := float64(len(samples)), stat.StdDev(samples, nil)
	if n < 3 || !(deviation > 0) {
		return 0
	}
	t := StudentT(confidence, len(samples))
	if shift := stat.Skew(samples, nil) * (2*t*t + 1) * deviation / (6 * n); !math.IsNaN(shift) {
		return shift
	}
	return 0
}
