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
	maxRounds = 40

	// A price is settled once it is known to within priceResolution of itself.
	priceResolution = 0.005

	// The search ends once the service in excess of the targets is worth less, at its
	// prices, than dualityGap of the cost, since no policy can save more than that.
	dualityGap = 1e-4

	// A price below leastPrice times the first guess is taken as 0, and a target that
	// mostPrice times the guess does not buy as out of reach.
	leastPrice, mostPrice = 1e-3, 1e6

	// maxFactor is the most by which one shortfall's size alone moves its price.
	maxFactor = 4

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
		if !moved || r.nearOptimal(targets) {
			return best, best.err
		}
	}
	return best, &mdp.LimitError{Kind: mdp.ErrNotConverged, Problem: fmt.Sprintf("the targets' prices were still moving after %d rounds", maxRounds)}
}

// A priceSearch looks for the least price at which one target holds. It works on the
// logarithm of the price over the first guess, by Newton's method within a bracket.
type priceSearch struct {
	target    mdp.Target
	at        float64
	low, high float64 // where the target was missed and met; infinite until then
	step      float64 // the last one taken outside a bracket
}

func newPriceSearch(target mdp.Target) priceSearch {
	return priceSearch{target: target, low: math.Inf(-1), high: math.Inf(1)}
}

func (p *priceSearch) price() float64 {
	if p.at <= math.Log(leastPrice) {
		return 0
	}
	return p.target.Price * math.Exp(p.at)
}

// move takes the shortfall at the present price, and reports whether there is another
// price to try.
func (p *priceSearch) move(shortfall, aim float64) bool {
	// Other targets' prices move too, so an end of the bracket can cease to hold.
	allowed := 1 - p.target.Level
	met := shortfall <= allowed
	switch {
	case met:
		p.high = p.at
		if p.low >= p.at {
			p.low, p.step = math.Inf(-1), 0
		}
	case p.high <= p.at:
		p.low, p.high, p.step = p.at, math.Inf(1), 0
	default:
		p.low = p.at
	}

	// In a newsvendor's problem the shortfall is about inversely proportional to its price.
	newton := math.Log(min(max(max(shortfall, 0)/max(aim*allowed, serviceRounding), 1.0/maxFactor), maxFactor))
	from, width := p.at, p.high-p.low
	switch {
	case width <= priceResolution:
		p.at = p.high
	case width < math.Inf(1):
		// A step that ends near either end of the bracket would hardly narrow it.
		if p.at += newton; p.at < p.low+width/8 || p.at > p.high-width/8 {
			p.at = p.low + width/2
		}
	default:
		// Steps double, since with whole units the service moves in jumps.
		p.step = max(math.Abs(newton), 2*p.step, priceResolution)
		if met {
			p.at = max(p.at-p.step, math.Log(leastPrice))
		} else {
			p.at = min(p.at+p.step, math.Log(mostPrice))
		}
	}
	return p.at != from
}
