package solve

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/longrun/longrun/mdp"
)

const (
	// maxRounds is the most sets of prices that are tried. One target takes about ten.
	maxRounds = 60

	// The search ends once the service in excess of the targets is worth less, at its
	// prices, than dualityGap of the cost, since no policy can save more than that.
	dualityGap = 1e-4

	// Until all targets have held at once, prices aim at this share of the shortfall
	// allowed. Aiming at all of it would miss half of the targets each time.
	firstAim = 0.97
)

// A round is the outcome of solving at one set of prices.
type round[R any] struct {
	result  R
	prices  []float64
	cost    mdp.Estimate // without the prices
	service []mdp.Estimate
	assured []float64 // the service, less an allowance for error
	err     error     // that ended the solving
}

// violation returns by how much the round misses the targets, in all.
func (r *round[R]) violation(targets []mdp.Target) (sum float64) {
	for k, target := range targets {
		sum += max(target.Level-r.assured[k], 0)
	}
	return sum
}

func (r *round[R]) met(targets []mdp.Target) bool { return r.violation(targets) == 0 }

// beats reports whether r comes nearer to the targets, or meets them for no more.
func (r *round[R]) beats(other *round[R], targets []mdp.Target) bool {
	if r.met(targets) && other.met(targets) {
		return r.cost.Mean <= other.cost.Mean
	}
	return r.violation(targets) < other.violation(targets)
}

// nearOptimal reports whether the round meets the targets and closes the duality gap.
func (r *round[R]) nearOptimal(targets []mdp.Target) bool {
	gap := 0.0
	for k, target := range targets {
		gap += r.prices[k] * (r.assured[k] - target.Level)
	}
	return r.met(targets) && gap <= dualityGap*math.Abs(r.cost.Mean)
}

func (t Task[S, A]) pricedAt(m mdp.Constrained[S, A], prices []float64) Task[S, A] {
	t.Model, t.Unpriced, t.Prices = m.Priced(slices.Clone(prices)), m, prices
	return t
}

// movePrices tries one set of prices after another, and returns the best round. It
// ends early if try gives no round, or an error that is not tolerated.
func movePrices[S comparable, A, R any](ctx context.Context, task Task[S, A], m mdp.Constrained[S, A],
	try func(ctx context.Context, task Task[S, A], number int) (*round[R], error), tolerated func(error) bool,
) (best *round[R], _ error) {
	targets := m.Targets()
	searches := make([]priceSearch, len(targets))
	for k, target := range targets {
		searches[k] = newPriceSearch(target)
	}
	task.Memory = new(any)
	var settled *round[R] // the best when the prices last came to rest
	for number := range maxRounds {
		prices := make([]float64, len(targets))
		for k := range searches {
			prices[k] = searches[k].price()
		}
		r, err := try(ctx, task.pricedAt(m, prices), number)
		if r == nil {
			return best, err
		}
		if r.prices, r.err = prices, err; best == nil || r.beats(best, targets) {
			best = r
		}
		if !tolerated(err) || ctx.Err() != nil {
			return best, joinDistinct(err, ctx.Err())
		}
		aim, moved := 1.0, false
		if !best.met(targets) {
			aim = firstAim
		}
		for k := range searches {
			moved = searches[k].move(1-r.assured[k], aim) || moved
		}
		if r.nearOptimal(targets) {
			return best, best.err
		}
		if moved {
			continue
		}
		// A price may have been too low only at what the others were then, so several
		// targets search again for as long as that pays.
		if len(targets) == 1 || !r.met(targets) || settled != nil && !(best.cost.Mean < settled.cost.Mean) {
			return best, best.err
		}
		settled = best
		for k := range searches {
			searches[k].low, searches[k].step = math.Inf(-1), 0
			searches[k].move(1-r.assured[k], aim)
		}
	}
	if settled != nil {
		return best, best.err
	}
	return best, &mdp.LimitError{Kind: mdp.ErrNotConverged, Problem: fmt.Sprintf("the targets' prices were still moving after %d rounds", maxRounds)}
}
