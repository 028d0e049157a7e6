package period

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A factor is the standard normal that correlated demands share. To list outcomes,
// it is integrated out by the trapezoid rule, whose error on such smooth, bell-shaped
// functions falls faster than any power of the step.
type factor struct {
	loadings       []loading // by stock
	nodes, weights []float64
}

// A loading holds the weights of the common normal and of a stock's own.
type loading struct{ common, own float64 }

const (
	// factorReach is where the normal's tail has fallen below rounding.
	factorReach = 8.5

	// stepPerWidth is the step as a share of the narrowest integrand's deviation.
	// The error is about exp(-2π² / stepPerWidth²), or 1e-13.
	stepPerWidth = 0.8

	// maxNodes bounds the nodes to either side, for correlations next to 1.
	maxNodes = 2000
)

// newFactor returns nil if no demand is correlated.
func newFactor(stocks []Stock) *factor {
	f, precision := &factor{loadings: make([]loading, len(stocks))}, 1.0
	for i := range stocks {
		rho := stocks[i].Correlation
		f.loadings[i] = loading{math.Sqrt(rho), math.Sqrt(1 - rho)}
		precision += rho / (1 - rho)
	}
	if !slices.ContainsFunc(f.loadings, func(l loading) bool { return l.common > 0 }) {
		return nil
	}
	count := int(min(math.Ceil(factorReach*math.Sqrt(precision)/stepPerWidth), maxNodes))
	for k := -count; k <= count; k++ {
		z := factorReach * float64(k) / float64(count)
		f.nodes, f.weights = append(f.nodes, z), append(f.weights, math.Exp(-z*z/2))
	}
	floats.Scale(1/floats.Sum(f.weights), f.weights)
	return f
}

// A conditional walks up through one stock's demands, given each value of the factor.
type conditional struct {
	loading
	nodes, before []float64
	beyond        []float64 // the chance of a greater demand than the last
	weights       []float64
	known         *tails
}

// Tails remembers the chances of exceeding a demand, given each value of the factor, by the
// stock's overall chance of that. A listing needs them for every outcome of the stocks before.
type tails map[float64][]float64

// maxTails bounds the numbers that are remembered for a stock.
const maxTails = 1 << 18

func (f *factor) condition(stock int, before []float64, known *tails) conditional {
	return conditional{f.loadings[stock], f.nodes, before, slices.Repeat([]float64{1}, len(before)), make([]float64, len(before)), known}
}

// next returns the weights once the next demand is known, which is exceeded with
// the given chance. They are valid until the next call.
func (c conditional) next(beyond float64) []float64 {
	for k, tail := range c.tail(beyond) {
		greater := min(tail, c.beyond[k])
		c.weights[k], c.beyond[k] = c.before[k]*(c.beyond[k]-greater), greater
	}
	return c.weights
}

func (c conditional) tail(beyond float64) []float64 {
	if tail, ok := (*c.known)[beyond]; ok {
		return tail
	}
	threshold, tail := math.Sqrt2*math.Erfcinv(2*min(beyond, 1)), make([]float64, len(c.nodes))
	for k, z := range c.nodes {
		tail[k] = math.Erfc((threshold-c.common*z)/(c.own*math.Sqrt2)) / 2
	}
	if *c.known == nil {
		*c.known = tails{}
	}
	if len(*c.known)*len(tail) < maxTails {
		(*c.known)[beyond] = tail
	}
	return tail
}
