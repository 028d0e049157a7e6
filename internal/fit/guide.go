package fit

import "github.com/longrun/longrun/internal/simd"

// A Guide is what a search goes by.
type Guide struct {
	Function *Function
	Gain     float64

	// Caution allows for the function's error. A search is charged each feature's
	// caution times the square of its distance from its value at the base policy's
	// action. If Caution is nil, that action is the choice.
	Caution []float64

	// Trusted says that the base policy is a sound one, and not merely the first action.
	Trusted bool

	// Strides holds the steps of an editor's moves.
	Strides []Stride

	scales []float64 // the function's
}

// NewGuide returns g, ready for searches. It must not change afterwards.
func NewGuide(g Guide) *Guide {
	g.scales = g.Function.Scales()
	return &g
}

const (
	// familiar is how many spreads from its centre a feature is well known for.
	familiar = 4.0

	// steepness scales the fourth power of the spreads beyond that. One more spread
	// then outweighs any gain that the function can be trusted with.
	steepness = 50
)

// strangeness returns a factor on caution, for a point that is so many spreads from
// the centre in some feature: 1 if it is familiar, and rising steeply beyond.
func strangeness(spreads float64) float64 {
	if spreads <= familiar {
		return 1
	}
	beyond := (spreads - familiar) * (spreads - familiar)
	return 1 + steepness*beyond*beyond
}

// measure returns a term's caution for the way from home to x, and the strangeness of x.
func (g *Guide) measure(term int, x, home []float64) (caution, strange float64) {
	if g.Caution == nil {
		return 0, 1
	}
	first := g.Function.Features[term]
	caution, most := simd.Distances(x, home, g.Caution[first:], g.Function.Centre[first:], g.scales[first:])
	return caution, strangeness(most)
}

// strangenessAt returns the strangeness of a term's features.
func (g *Guide) strangenessAt(term int, x []float64) float64 {
	_, strange := g.measure(term, x, x)
	return strange
}

// charge returns what a search pays for taking a term's features from home to x.
//
// It goes by the stranger of the two. Where nothing is known, a policy thereby follows
// its base policy instead of an extrapolation, which may well say to leap far away, or
// never to leave. Without a trusted base policy only going further out is charged.
func (g *Guide) charge(term int, x, home []float64, strangeAtHome float64) float64 {
	caution, strange := g.measure(term, x, home)
	switch {
	case !g.Trusted:
		return caution * max(strange-strangeAtHome, 0)
	case strange < strangeAtHome:
		return caution * strangeAtHome
	}
	return caution * strange
}
