package supplychain

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/longrun/longrun/supplychain/internal/dist"
)

const (
	// roundingTolerance is how far from 1 the probabilities given to [PMF] may
	// add up: enough for a handful of values rounded to three decimals.
	roundingTolerance = 0.002

	// overflowTolerance is the chance of exceeding MaxQuantity that is too small
	// to show when it is lumped there.
	overflowTolerance = 1e-7

	// limitSpread bounds a skewed family's deviation, in means. Beyond it, the
	// tail that is cut would carry a visible part of the mean.
	limitSpread = 100
)

// PMF returns the distribution with the given probability for each value.
// Probabilities that add up to within 0.002 of 1 are scaled to add up to 1.
func PMF(probabilities map[int]float64) Distribution {
	var values []int
	var probs []float64
	sum := 0.0
	for _, value := range slices.Sorted(maps.Keys(probabilities)) {
		p := probabilities[value]
		switch {
		case value < 0 || value > MaxQuantity:
			return badDistribution("value %d must be from 0 to %d", value, MaxQuantity)
		case !(p >= 0 && p <= 1+roundingTolerance):
			return badDistribution("probability of %d is %v; it must be from 0 to 1", value, p)
		case p > 0:
			values, probs = append(values, value), append(probs, p)
			sum += p
		}
	}
	if math.Abs(sum-1) > roundingTolerance+1e-12 {
		return badDistribution("probabilities add up to %.6g, not 1", sum)
	}
	if math.Abs(sum-1) > 1e-12 { // so that a distribution survives a round trip bit for bit
		for i := range probs {
			probs[i] /= sum
		}
	}
	return Distribution{table: dist.List(values, probs)}
}

// Constant returns the distribution that is always n.
func Constant(n int) Distribution { return PMF(map[int]float64{n: 1}) }

// Empirical returns the distribution that gives each sample the same weight.
func Empirical(samples []int) Distribution {
	if len(samples) == 0 {
		return badDistribution("there are no samples")
	}
	pmf := map[int]float64{}
	for _, value := range samples {
		pmf[value]++
	}
	for value := range pmf {
		pmf[value] /= float64(len(samples))
	}
	d := PMF(pmf)
	if d.err == nil {
		d.history = slices.Clone(samples)
	}
	return d
}

// ByPhase returns a distribution that follows the network's cycle, with one
// distribution for each phase.
func ByPhase(phases ...Distribution) Distribution {
	if len(phases) == 0 || len(phases) > limitCycle {
		return badDistribution("by_phase has %d distributions; it needs from 1 to %d", len(phases), limitCycle)
	}
	for phase, d := range phases {
		if err := d.problem(); err != nil {
			return badDistribution("phase %d: %w", phase, err)
		}
		if d.phases != nil {
			return badDistribution("phase %d: a phase cannot have phases of its own", phase)
		}
	}
	return Distribution{phases: slices.Clone(phases)}
}

// phasedHistory spreads samples over a cycle, with the first in the given phase.
func phasedHistory(samples []int, cycle, first int) Distribution {
	if len(samples) < cycle {
		return badDistribution("there are %d periods, too few to fill a cycle of %d", len(samples), cycle)
	}
	inPhase := make([][]int, cycle)
	for n, units := range samples {
		inPhase[(first+n)%cycle] = append(inPhase[(first+n)%cycle], units)
	}
	phases := make([]Distribution, cycle)
	for phase := range phases {
		phases[phase] = Empirical(inPhase[phase])
	}
	d := ByPhase(phases...)
	if d.err == nil {
		d.history = slices.Clone(samples)
	}
	return d
}

// Poisson returns the Poisson distribution with its tail lumped at limit, which
// may be [Unlimited].
func Poisson(mean float64, limit int) Distribution {
	return lumped("poisson", mean, limit, dist.Poisson{Mean: mean}, distuv.Poisson{Lambda: mean}.Prob)
}

// Geometric returns the geometric distribution from 0 with its tail lumped at
// limit, which may be [Unlimited]. The mean is that before lumping.
func Geometric(mean float64, limit int) Distribution {
	return lumped("geometric", mean, limit, dist.NegativeBinomial{Mean: mean, Variance: mean * (1 + mean)},
		func(k float64) float64 { return math.Pow(mean/(1+mean), k) / (1 + mean) })
}

// lumped lists every value by prob up to a limit of MaxUnits, since saved
// policies identify such a distribution by its list.
func lumped(key string, mean float64, limit int, law dist.Law, prob func(k float64) float64) Distribution {
	switch {
	case !(mean >= 0 && mean <= MaxQuantity):
		return badDistribution("mean is %v; it must be from 0 to %d", mean, MaxQuantity)
	case limit != Unlimited && (limit < 0 || limit > MaxQuantity):
		return badDistribution("max is %d; it must be from 0 to %d", limit, MaxQuantity)
	case mean == 0 || limit > MaxUnits && mean < tiny:
		return Constant(0)
	case limit == Unlimited:
		return endless(law).named(`{%q:%s}`, key, numeral(mean))
	case limit > MaxUnits:
		return ofLaw(law, limit, 0).named(`{%q:%s,"max":%d}`, key, numeral(mean), limit)
	}
	pmf := map[int]float64{}
	tail := 1.0
	eachPositive(prob, mean, limit-1, func(k int, p float64) { pmf[k], tail = p, tail-p })
	// Where subtraction has left only rounding, the limit's own term is nearer the truth.
	if pmf[limit] = tail; tail < 1e-13 {
		pmf[limit] = prob(float64(limit))
	}
	return PMF(pmf).named(`{%q:%s,"max":%d}`, key, numeral(mean), limit)
}

// eachPositive visits, in order, the values up to last whose probability does not
// underflow. They lie together around the mean.
func eachPositive(prob func(k float64) float64, mean float64, last int, visit func(k int, p float64)) {
	first := sort.Search(min(int(mean), last+1), func(k int) bool { return prob(float64(k)) > 0 })
	for k := first; k <= last; k++ {
		p := prob(float64(k))
		if p == 0 {
			return
		}
		visit(k, p)
	}
}

// tiny is a mean or a deviation that counts as 0, before its square underflows.
const tiny = 1e-12

// Binomial returns shift plus the successes in n trials of probability p.
func Binomial(n int, p float64, shift int) Distribution {
	var d Distribution
	switch {
	case n < 0 || n > MaxQuantity:
		return badDistribution("n is %d; it must be from 0 to %d", n, MaxQuantity)
	case !(p >= 0 && p <= 1):
		return badDistribution("p is %v; it must be from 0 to 1", p)
	case shift < 0 || shift > MaxQuantity-n:
		return badDistribution("shift is %d; with n = %d it must be from 0 to %d", shift, n, MaxQuantity-n)
	case n == 0 || p == 0 || p == 1:
		return Constant(shift + n*int(p))
	case n > MaxUnits:
		d = ofLaw(dist.Binomial{N: float64(n), P: p}, n, shift)
	default:
		pmf := map[int]float64{}
		eachPositive(distuv.Binomial{N: float64(n), P: p}.Prob, float64(n)*p, n, func(k int, q float64) { pmf[shift+k] = q })
		d = PMF(pmf)
	}
	if shift == 0 {
		return d.named(`{"binomial":{"n":%d,"p":%s}}`, n, numeral(p))
	}
	return d.named(`{"binomial":{"n":%d,"p":%s},"shift":%d}`, n, numeral(p), shift)
}

// Normal returns the normal distribution rounded to the nearest unit, where a
// negative draw counts as 0. The mean and deviation are those before that.
func Normal(mean, sd float64) Distribution {
	return withMoments("normal", mean, sd, dist.Normal{Mean: mean, SD: sd})
}

// Gamma returns the gamma distribution rounded to the nearest unit. The mean and
// deviation are those before rounding.
func Gamma(mean, sd float64) Distribution {
	return withMoments("gamma", mean, sd, dist.Gamma{Mean: mean, SD: sd})
}

// NegativeBinomial returns the negative binomial distribution, which suits
// demand that is lumpier than Poisson. It needs sd² > mean.
func NegativeBinomial(mean, sd float64) Distribution {
	if sd >= 0 && sd*sd <= mean && mean <= MaxQuantity {
		return badDistribution("sd is %v; a negative binomial needs more than %.6g, the square root of its mean. For steadier demand use poisson, binomial or gamma",
			sd, math.Sqrt(mean))
	}
	return withMoments("negative_binomial", mean, sd, dist.NegativeBinomial{Mean: mean, Variance: sd * sd})
}

func withMoments(key string, mean, sd float64, law dist.Law) Distribution {
	switch _, symmetric := law.(dist.Normal); {
	case !(mean >= 0 && mean <= MaxQuantity):
		return badDistribution("mean is %v; it must be from 0 to %d", mean, MaxQuantity)
	case !(sd >= 0 && sd <= MaxQuantity):
		return badDistribution("sd is %v; it must be from 0 to %d", sd, MaxQuantity)
	case sd < tiny:
		return Constant(int(math.Round(mean)))
	case !symmetric && sd > limitSpread*mean:
		return badDistribution("sd is %v; it may be at most %d times the mean, %v", sd, limitSpread, mean)
	}
	return endless(law).named(`{%q:{"mean":%s,"sd":%s}}`, key, numeral(mean), numeral(sd))
}

// endless returns the distribution of a law that has no largest value.
func endless(law dist.Law) Distribution {
	if dist.Beyond(law, MaxQuantity) > overflowTolerance {
		return badDistribution("its values can exceed the limit of %d; count in larger units", MaxQuantity)
	}
	d := ofLaw(law, MaxQuantity, 0)
	d.cut = true
	return d
}

func ofLaw(law dist.Law, limit, shift int) Distribution {
	return Distribution{table: dist.Of(law, limit, shift), fromLaw: true}
}

// named gives d the formula by which it is written.
func (d Distribution) named(format string, args ...any) Distribution {
	d.formula = fmt.Sprintf(format, args...)
	return d
}
