package fitted

import (
	"math"

	"github.com/longrun/longrun/internal/fit"
)

const (
	// The numbers of simulated paths and of learners. They are fixed, so that results do
	// not depend on the number of cores.
	chains, learners = 16, 4

	// explorations is how often a chain deviates from the policy within a horizon.
	// That ends any twin, so it must be rare.
	explorations = 0.32

	leap = 0.4 // the chance that a deviation is a long one

	// Where states recur, a twin deviates again with the chance secondDeviation, within
	// secondWithin steps. A gain that needs two decisions to change would else never show.
	secondDeviation, secondWithin = 0.25, 2

	settling = 4  // rounds in which the functions' scales are found
	warmUp   = 12 // rounds that follow the base policy
	window   = 16 // rounds whose samples are kept

	// The shares of the rounds so far that the weights are averaged over: for the
	// chains to act on, and for the result.
	actingLag, averageLag = 0.06, 0.2

	// statisticsLag is that share for the scales, the noise and the gain.
	statisticsLag = 0.125
)

// keepIn returns the share of their weight that earlier statistics keep in a round.
func keepIn(round int) float64 { return 1 - 1/max(float64(round)*statisticsLag, 1) }

// hiddenFor returns the hidden layers' widths for a function with so many terms.
func hiddenFor(terms int) [2]int {
	const manyTerms = 16 // each of which gets few samples
	if terms > manyTerms {
		return [2]int{16, 16}
	}
	return [2]int{32, 16}
}

const (
	// A twin is followed for a horizon of shortHorizon to longHorizon steps, by the
	// number of features. If differences last longer, it grows up to maxHorizon.
	shortHorizon, longHorizon, maxHorizon = 16, 48, 1024

	// horizonGrowth is the most by which the horizon is multiplied in a round, so that
	// one noisy measure cannot make a round long.
	horizonGrowth = 1.25

	// A twin that is followed to the horizon gives about twinSamples samples at most, since
	// neighbouring steps tell much the same.
	twinSamples = 96

	// lambdaSpans is how many times the reach of a λ-return, 1/(1-λ), fits the horizon.
	lambdaSpans = 4

	// firstLambda is the least λ while the function knows nothing. It halves its
	// distance to the final λ in lambdaRounds.
	firstLambda, lambdaRounds = 0.95, 32

	// A chain takes fullSegment steps in a round, or four horizons if that is more.
	// Its twins take twinsPerStep times as many, and at least stepsPerTerm for each term.
	fullSegment, twinsPerStep, stepsPerTerm = 128, 3, 10

	// A round is cut down to a quota of work, which is some 40 ms on one
	// core at first, and has doubled after quotaRounds. Any budget thus has many rounds.
	firstQuota, quotaRounds = 1 << 18, 64

	// Where states recur, a longer round takes little more time for each. Rounds then grow
	// by their first length in growthRounds, up to recurringGrowth times it.
	growthRounds, recurringGrowth = 32, 4

	// leastCaution is the least share of a step's noise that straying by it is charged,
	// once the policy has got worse.
	leastCaution = 0.002
)

// A plan holds the parameters that follow from the model, and from the run so far.
type plan struct {
	terms        int
	leastHorizon int
	recurrence   recurrence
	memory       float64 // how many steps a twin's difference in value lasts

	// These rise whenever the policy has got worse.
	patience float64 // the share of the way back to firstLambda
	caution  float64 // the least share of a step's noise that straying by it is charged
}

func newPlan[S comparable, A any](space *fit.Space[S, A]) plan {
	p := plan{terms: len(space.Terms), leastHorizon: min(max(space.Span+2, shortHorizon), longHorizon)}
	if !space.PostDecision {
		// Scores hold an expectation over the next state, so a long return adds little noise.
		p.leastHorizon = longHorizon
	}
	return p
}

// steady trades speed for safety, after the policy has got worse.
func (p *plan) steady() {
	p.patience, p.caution = (p.patience+1)/2, max(1.5*p.caution, leastCaution)
}

// A quota says what each chain does in one round.
type quota struct {
	segment int     // the chain's steps
	explore float64 // the chance that it deviates in one

	// Twins branch off until they have taken twinSteps steps, or done twinWork work.
	twinSteps int
	twinWork  int64

	horizon int     // the most steps that a twin is followed for
	every   int     // one in so many of its later steps is a sample
	lambda  float64 // the weight of simulated costs against fitted values
}

// quotaIn returns the quota for a round, given the work of a decision.
func (p *plan) quotaIn(round int, work float64) quota {
	horizon := int(min(max(p.memory, float64(p.leastHorizon)), maxHorizon))
	full := max(fullSegment, 4*horizon)
	share := firstQuota * (1 + float64(round)/quotaRounds) / chains / (1 + twinsPerStep)
	if p.recurrence != rarely {
		growth := min(1+float64(round)/growthRounds, recurringGrowth)
		full, share = max(full, int(growth*fullSegment)), growth*share
	}
	segment := int(min(max(share/max(work, 1), float64(2*horizon)), float64(full)))

	lambda := 1 - lambdaSpans/float64(horizon) // a lower one is less noisy, but slower to see far
	settled := (1 - p.patience) * float64(round) / float64(round+lambdaRounds)
	return quota{
		segment: segment, explore: explorations / float64(horizon),
		twinSteps: max(twinsPerStep*full, stepsPerTerm*p.terms), twinWork: int64(twinsPerStep * max(share, work*float64(segment))),
		horizon: horizon, every: max(horizon/twinSamples, 1),
		lambda: lambda + (1-settled)*max(firstLambda-lambda, 0),
	}
}

const (
	gradientSteps = 96 // of each learner in a round

	// The learners do about learningShare of the chains' work, at pairWork for one term
	// of a sample, but use each sample from once to maxReuse times.
	learningShare, pairWork, maxReuse = 0.15, 4, 8

	// The learning rate starts at firstRate, and falls as one over the square root of
	// the rounds, counted in rateRounds.
	firstRate, rateRounds = 8e-3, 20

	// A sum of terms learns at sumRateShare of that, since each of its samples carries the
	// noise of all terms.
	sumRateShare = 0.4

	// Where expectations are exact there is little noise, and many small steps fit best.
	// They take exactBatch samples each, and use each new sample exactReuse times.
	exactBatch, exactReuse = 16, 2
)

// batchFor returns the samples in a learner's step, after a round that took so much
// work for so many samples with so many terms in all.
func (p *plan) batchFor(work int64, samples, terms int) int {
	reuse := min(max(learningShare*float64(work)/float64(pairWork*terms+1), 1), maxReuse)
	if p.recurrence != rarely { // most of the work was remembered
		reuse = min(reuse, maxReuse/2)
	}
	return 1 + int(reuse*float64(samples))/(gradientSteps*learners)
}

// rateIn returns the learning rate for a round.
func rateIn(round int) float64 { return firstRate / math.Sqrt(1+float64(round)/rateRounds) }
