package fitted

import (
	"math"
	"slices"
)

const (
	// chains is the number of simulated paths. It is fixed, so that results do not
	// depend on the number of cores.
	chains = 8

	explore = 0.02 // the chance that a chain deviates from the policy in a step
	leap    = 0.2  // the chance that a deviation may be a long move

	settling = 4  // rounds in which the functions' scales are found
	warmUp   = 12 // rounds that follow the initial policy
	window   = 16 // rounds whose samples are kept

	// The shares of the rounds so far that the weights are averaged over: for the
	// chains to act on, and for the result.
	actingLag, averageLag = 0.06, 0.2
)

// A plan holds the method's parameters that follow from the model's shape.
type plan struct {
	width int // of the first hidden layer, and twice that of the second

	segment int // steps that a chain takes in a round
	samples int // samples that it gathers along them

	horizon int     // the most steps that a twin is followed for
	lambda  float64 // the weight of simulated costs against fitted values, in the end

	caution float64 // the least share of a step's noise that straying by it is charged
}

// newPlan returns the plan for terms with the given numbers of features.
func newPlan(features []int, postDecision bool) plan {
	terms := len(features)
	p := plan{width: 32, segment: min(max(4096/terms, 64), 256), samples: min(max(20*terms, 768), 20000)}
	if terms > 16 {
		p.width = 16 // each term gets few samples
	}

	// A choice may take a step for each feature to show its effect, as in a pipeline.
	const shortest, longest = 16, 48
	p.horizon = min(max(slices.Max(features)+2, shortest), longest)
	if !postDecision {
		// Scores hold an expectation over the next state, so a long return adds little noise.
		p.horizon = longest
	}
	p.lambda = 1 - 4/float64(p.horizon) // a lower one is less noisy, but slower to see far
	return p
}

// steady trades speed for safety, after the policy has got worse.
func (p *plan) steady() {
	p.lambda, p.caution = (p.lambda+firstLambda)/2, max(1.5*p.caution, 0.002)
}

// firstLambda is λ while the function knows nothing.
const firstLambda = 0.95

// lambdaIn returns λ for a round.
func (p *plan) lambdaIn(round int) float64 {
	return p.lambda + (firstLambda-p.lambda)/(1+float64(round)/32)
}

// gradientSteps is the number in a round.
const gradientSteps = 96

// batch returns the samples in a gradient step, such that each is used about once.
func (p *plan) batch() int { return chains * p.samples / gradientSteps }

// rateIn returns the learning rate for a round.
func rateIn(round int) float64 { return 3e-3 / math.Sqrt(1+float64(round)/20) }
