package fitv1

import "math"

// A Guide is what a search goes by.
type Guide struct {
	Function *Function
	Gain     float64

	// Caution allows for the function's error. A search is charged each feature's
	// caution times the square of its distance from its value at the base policy's
	// action. If Caution is nil, that action is the choice.
	Caution []float64

	// Margin is the charge for each step of a search among whole actions, which have
	// no distance.
	Margin float64
}

// familiar is how many spreads from its centre a feature is well known for.
const familiar = 4.0

// strangeness returns a factor on one term's caution at a point: 1 if its features
// are familiar, and rising steeply beyond. A search is charged by the greater of
// the factors where it begins and ends. Where nothing is known, a policy thereby
// follows its base policy instead of an extrapolation, which may well say to leap
// far away, or never to leave.
func (g *Guide) strangeness(term int, point []float64) float64 {
	f, most := g.Function, familiar
	for i := f.Features[term]; i < f.Features[term+1]; i++ {
		if away := math.Abs(point[i] - f.Centre[i]); away > most*f.Spread[i] {
			most = away / f.Spread[i]
		}
	}
	beyond := most - familiar
	return 1 + 50*beyond*beyond*beyond*beyond
}
