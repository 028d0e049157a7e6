package dist

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// A Law is a family's formula for a distribution with a single peak.
type Law interface {
	// prob returns the probability of k. It is smooth from k = 1, also between
	// whole numbers, and keeps its relative accuracy however large k is.
	prob(k float64) float64

	// centre returns a point near the mean, from which both tails fall away.
	centre() float64
}

// The laws. Every mean, deviation and chance is positive, and P is below 1.
type (
	// Poisson counts independent arrivals.
	Poisson struct{ Mean float64 }

	// Binomial counts the successes in N trials.
	Binomial struct{ N, P float64 }

	// NegativeBinomial needs a Variance above its Mean. It is geometric if the
	// variance is Mean × (Mean + 1).
	NegativeBinomial struct{ Mean, Variance float64 }

	// Normal is rounded to the nearest unit, and a negative draw counts as 0.
	// Its mean may be 0.
	Normal struct{ Mean, SD float64 }

	// Gamma is rounded to the nearest unit.
	Gamma struct{ Mean, SD float64 }
)

func (l Poisson) centre() float64          { return l.Mean }
func (l Binomial) centre() float64         { return l.N * l.P }
func (l NegativeBinomial) centre() float64 { return l.Mean }
func (l Normal) centre() float64           { return l.Mean }
func (l Gamma) centre() float64            { return l.Mean }

func (l Poisson) prob(k float64) float64 { return math.Exp(logPoisson(k, l.Mean)) }

func (l Binomial) prob(k float64) float64 {
	if k > l.N {
		return 0
	}
	return binomial(k, l.N-k, l.P, 1-l.P)
}

func (l NegativeBinomial) prob(k float64) float64 {
	successes := l.Mean * l.Mean / (l.Variance - l.Mean)
	return successes / (successes + k) * binomial(successes, k, l.Mean/l.Variance, (l.Variance-l.Mean)/l.Variance)
}

// binomial returns the chance of so many successes and failures, each of chance p and q.
func binomial(successes, failures, p, q float64) float64 {
	n := successes + failures
	return math.Exp(logPoisson(successes, n*p) + logPoisson(failures, n*q) - logPoisson(n, n))
}

// logPoisson returns log(meanᵏ e^-mean / k!). For a large k the plain formula
// cancels all its digits, so Stirling's series is taken out first.
func logPoisson(k, mean float64) float64 {
	const stirlingFrom = 30 // where three terms of the series are right to 1e-13
	if k == 0 {
		return -mean
	}
	if k < stirlingFrom {
		logFactorial, _ := math.Lgamma(k + 1)
		return k*math.Log(mean) - mean - logFactorial
	}
	series := (1.0/12 - (1.0/360-1/(1260*k*k))/(k*k)) / k
	gap := (mean - k) / k
	return k*(math.Log1p(gap)-gap) - math.Log(2*math.Pi*k)/2 - series
}

// A unit's chance is a difference of two tails, which loses digits as the law
// widens. From this deviation and this value, quadrature is right to 1e-11.
const smoothSD, smoothValue = 8, 30

// overUnit integrates a density from k - ½ to k + ½, by Gauss's three points.
func overUnit(k float64, density func(x float64) float64) float64 {
	offset := math.Sqrt(0.15)
	return (5*density(k-offset) + 8*density(k) + 5*density(k+offset)) / 18
}

func normalDensity(z float64) float64 { return math.Exp(-z*z/2) / (math.Sqrt2 * math.SqrtPi) }
func upperNormal(z float64) float64   { return math.Erfc(z/math.Sqrt2) / 2 }

func (l Normal) prob(k float64) float64 {
	switch {
	case k == 0:
		return upperNormal((l.Mean - 0.5) / l.SD)
	case l.SD >= smoothSD:
		return overUnit(k-l.Mean, func(x float64) float64 { return normalDensity(x/l.SD) / l.SD })
	}
	gap := math.Abs(k - l.Mean)
	return upperNormal((gap-0.5)/l.SD) - upperNormal((gap+0.5)/l.SD)
}

func (l Gamma) prob(k float64) float64 {
	shape := l.Mean * l.Mean / (l.SD * l.SD)
	switch {
	case k == 0:
		return l.side(0.5, false)
	case l.SD >= smoothSD && k >= smoothValue:
		return overUnit(k, func(x float64) float64 { return shape / x * math.Exp(logPoisson(shape, shape*x/l.Mean)) })
	}
	return math.Abs(l.side(k+0.5, k > l.Mean) - l.side(k-0.5, k > l.Mean))
}

// side returns the chance of a draw above x, or else below it.
func (l Gamma) side(x float64, above bool) float64 {
	// Beyond this shape the incomplete gamma function's series stops short, and
	// the cube root is normal to 1e-8 (Wilson and Hilferty).
	const nearlyNormal = 1e6
	switch shape, spread := l.Mean*l.Mean/(l.SD*l.SD), l.SD/(3*l.Mean); {
	case shape > nearlyNormal:
		z := (math.Cbrt(x/l.Mean)-1)/spread + spread
		if !above {
			z = -z
		}
		return upperNormal(z)
	case above:
		return mathext.GammaIncRegComp(shape, shape*x/l.Mean)
	default:
		return mathext.GammaIncReg(shape, shape*x/l.Mean)
	}
}
