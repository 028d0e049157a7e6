package pathwise

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/longrun/longrun/internal/budget"
	"github.com/longrun/longrun/internal/random"
	"github.com/longrun/longrun/internal/stats"
	"github.com/longrun/longrun/mdp"
)

const (
	// firstReview is the round after which the policy is first simulated. It is reviewed
	// again whenever the rounds have doubled, for one window in reviewEvery rounds.
	firstReview, reviewEvery = 64, 32

	// stillReviews in a row that show no gain above the tolerance end the training.
	stillReviews = 2

	// With targets, calibrationShare of the time goes to meeting them exactly, for at most
	// as many windows as there were rounds, or leastCalibration.
	calibrationShare, leastCalibration = 0.15, 64

	// refinedRound is the round whose rates a policy is refined at that was trained before.
	refinedRound = 4 * decayRounds

	// maxRows bounds the decisions of a bundle's window, each of which takes about a
	// kilobyte until it is retraced. A larger model would also get too few rounds.
	maxRows = 1 << 18
)

// maxSteps bounds a result's count of steps, so that multiples of it fit in 32 bits.
const maxSteps = 1 << 28

// ErrRounds is the error of a training that has had its most rounds.
var ErrRounds = errors.New("the rounds have run out")

// Suits reports whether a model has controls, and few enough of them for their horizon.
func Suits(c mdp.Controls) bool {
	return len(c.Groups) > 0 && float64(countOf(c))*float64(c.Horizon)*windowHorizons <= maxRows
}

// Settings holds the settings of [Train].
type Settings[S comparable, A any] struct {
	Seed      uint64
	MaxRounds int

	// Tolerance is the share of the cost that is not worth twice the rounds.
	Tolerance float64

	// From, if it has a policy, is where to go on from. Without rounds, that policy is
	// taken to have been trained for a model that was a little different.
	From Result[S, A]

	// Progress, if set, is called after each round, and its error ends the training. It is
	// given a function for the result so far, which takes a copy of the parameters.
	Progress func(rounds int, cost mdp.Estimate, result func() Result[S, A]) error
}

// A Result is how far a training has come.
type Result[S comparable, A any] struct {
	Policy *Policy[S, A]
	Rounds int
	Prices []float64 // of the targets

	// Steps counts the model's steps that the rounds have taken.
	Steps int
}

// A run trains, and keeps the best parameters that reviews have seen.
type run[S comparable, A any] struct {
	*trainer[S, A]
	Settings[S, A]

	skipped  int // rounds that only set the rates
	best     []float32
	cost     mdp.Estimate // of the best
	worsened bool         // the last review kept earlier parameters
	reviewed int          // the round of the last review
	still    int
	fault    error // of the model
}

// Train trains a policy that meets the given targets of m. It returns no error once the
// cost has stopped falling. With any error but the model's own it has a result.
func Train[S comparable, A any](ctx context.Context, m mdp.Differentiable[S, A], start S, targets []mdp.Target, settings Settings[S, A]) (Result[S, A], error) {
	controls := m.Controls()
	if err := check(controls, len(targets)); err != nil {
		return Result[S, A]{}, err
	}
	s, from := newShape(controls, hidden, signatureSize), settings.From
	if from.Policy != nil && slices.Equal(from.Policy.shape.outline(), s.outline()) {
		s = newShape(controls, from.Policy.shape.network.Hidden, from.Policy.shape.signature)
	} else {
		from = Result[S, A]{}
	}
	r := &run[S, A]{trainer: newTrainer(m, s, start, targets, random.Derive(settings.Seed, "pathwise", from.Rounds)), Settings: settings}
	r.cost = mdp.Estimate{Mean: math.NaN(), Lower: math.Inf(-1), Upper: math.Inf(1)}
	r.resume(from)

	training := ctx
	if targets != nil {
		var cancel context.CancelFunc
		training, cancel = budget.Share(ctx, 1-calibrationShare)
		defer cancel()
	}
	end := r.improve(training)
	if r.fault != nil {
		return Result[S, A]{}, r.fault
	}
	result := r.result()
	if targets != nil {
		if err := r.calibrate(ctx, result.Policy.parameters, max(result.Rounds, leastCalibration)); err != nil && ctx.Err() == nil {
			return Result[S, A]{}, err
		}
	}
	return result, end
}

func (r *run[S, A]) resume(from Result[S, A]) {
	if from.Policy == nil {
		return
	}
	copy(r.parameters, from.Policy.parameters)
	copy(r.average, r.parameters)
	if r.round = from.Rounds; from.Rounds == 0 {
		r.round, r.skipped = refinedRound, refinedRound
	}
	r.best, r.reviewed = slices.Clone(r.parameters), r.round
	if len(from.Prices) == len(r.prices) {
		for k, price := range from.Prices {
			r.prices[k], r.logPrices[k] = price, math.Log(price)
		}
	}
}

// improve trains until the stopping rule is met, or says what came first.
func (r *run[S, A]) improve(ctx context.Context) error {
	for rounds := 0; r.still < stillReviews; rounds++ {
		if rounds == r.MaxRounds {
			return ErrRounds
		}
		err := r.train(ctx)
		if err == nil && r.round >= max(firstReview, 2*r.reviewed) {
			err = r.review(ctx)
		}
		if err != nil {
			if ctx.Err() == nil || !errors.Is(err, ctx.Err()) {
				r.fault = err
			}
			return err
		}
		if r.Progress != nil {
			if err := r.Progress(r.round-r.skipped, r.cost, r.result); err != nil {
				return err
			}
		}
	}
	return nil
}

// result returns the latest parameters, unless training was last seen to make them worse.
func (r *run[S, A]) result() Result[S, A] {
	parameters := r.average
	if r.worsened {
		parameters = r.best
	}
	rounds := r.round - r.skipped
	return Result[S, A]{
		Policy: &Policy[S, A]{model: r.model, shape: r.shape, parameters: slices.Clone(parameters)},
		Rounds: rounds, Prices: r.settled(), Steps: int(min(float64(rounds)*float64(bundles*r.paths*r.window), maxSteps)),
	}
}

// review simulates the latest parameters beside the best, with shortfalls at their prices.
func (r *run[S, A]) review(ctx context.Context) error {
	costs, priced, err := r.evaluate(ctx, r.average)
	if err != nil {
		return err
	}
	mean, reach := stats.Interval(costs, reviewConfidence)
	if r.best != nil {
		_, savings, err := r.evaluate(ctx, r.best)
		if err != nil {
			return err
		}
		floats.Sub(savings, priced)
		saving, doubt := stats.Interval(savings, reviewConfidence)
		if r.still++; saving+doubt > r.Tolerance*math.Abs(mean) {
			r.still = 0
		}
		r.worsened = saving+doubt < 0
	}
	if r.reviewed = r.round; !r.worsened {
		r.best, r.cost = slices.Clone(r.average), mdp.Estimate{Mean: mean, Lower: mean - reach, Upper: mean + reach}
	}
	return nil
}

// reviewConfidence is low because a wrong verdict costs little, and the judge has the last word.
const reviewConfidence = 0.8

// evaluate returns each bundle's mean cost under some parameters, without and with its
// shortfalls, on the random numbers of this round's review.
func (r *run[S, A]) evaluate(ctx context.Context, parameters []float32) (costs, priced []float64, err error) {
	list, windows := r.newBundles("pathwise: review", r.round), r.round/reviewEvery
	if err = r.simulate(ctx, list, parameters, 1); err == nil {
		err = r.simulate(ctx, list, parameters, windows)
	}
	steps, prices := float64(r.paths*windows*r.window), r.settled()
	for _, b := range list {
		costs, priced = append(costs, b.cost/steps), append(priced, (b.cost+floats.Dot(prices, b.shortfalls))/steps)
	}
	return costs, priced, err
}
