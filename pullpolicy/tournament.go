package pullpolicy

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/longrun/longrun/internal/sbos"
)

// A cut says which contenders go on after a round: at most some number, and only those
// whose cost is within a margin of the best. A margin is several times what the later
// rounds usually gain.
type cut struct {
	most   int
	margin float64
}

var cuts = [sbos.Rounds - 1]cut{{5, 0.08}, {3, 0.01}, {2, 0.003}}

// roundShares holds the share of the remaining time that a round of several
// contenders may take.
var roundShares = [sbos.Rounds]float64{0.4, 0.5, 0.8, 0.9}

const (
	// With service targets, searching leaves this much of the time to meeting them.
	targetShare = 0.3

	// comparisonShare is the share of a round's time that is left to compare its results.
	comparisonShare = 0.15
)

// A verdict says whether a contender is worth another round after the given one.
type verdict func(ctx context.Context, c *contender, round int) (bool, error)

// compete tunes some contenders round by round, and drops those that fall behind. It
// returns the others, in the order given. If goOn is not nil, it is asked after each
// round whether the best of them is worth another.
func (t *tuning) compete(ctx context.Context, field []*contender, goOn verdict) ([]*contender, error) {
	share := 1.0
	if t.targeted {
		share -= targetShare
	}
	err := t.Share(ctx, share, func(ctx context.Context) error {
		for r := range sbos.Rounds {
			share := 1.0
			if len(field) > 1 || t.targeted {
				share = roundShares[r]
			}
			err := t.Share(ctx, share, func(ctx context.Context) (err error) {
				field, err = t.round(ctx, field, r)
				return err
			})
			if err != nil {
				return err
			}
			if goOn != nil && r < len(cuts) {
				if ok, err := goOn(ctx, slices.MinFunc(field, byStanding), r); !ok || err != nil {
					field = nil
					return err
				}
			}
		}
		return nil
	})
	hurried := !t.Converged()
	if t.targeted && hurried && len(field) > 1 {
		field = []*contender{slices.MinFunc(field, byStanding)}
	}
	for _, c := range field {
		c.finished = true
	}
	if err != nil || !t.targeted {
		return field, err
	}
	return field, t.each(ctx, field, func(ctx context.Context, p *part) error { return p.meetTargets(ctx, t.Seed, hurried) })
}

// round takes some contenders through round r, and returns those that make the cut.
func (t *tuning) round(ctx context.Context, field []*contender, r int) ([]*contender, error) {
	compared := len(field) > 1 && r < len(cuts)
	share := 1.0
	if compared {
		share -= comparisonShare
	}
	err := t.Share(ctx, share, func(ctx context.Context) error {
		return t.each(ctx, field, func(ctx context.Context, p *part) error {
			if p.service == nil || r == sbos.Rounds-1 {
				return p.search.Round(ctx, r)
			}
			if err := t.Share(ctx, 1-targetShare, func(ctx context.Context) error { return p.search.Round(ctx, r) }); err != nil {
				return err
			}
			return p.reprice(ctx, t.Seed, r)
		})
	})
	if err != nil || !compared {
		return field, err
	}
	costs, err := t.Costs(ctx, t.simulator(t.whole.model, policiesOf(field)), len(field), nextPrecision(r))
	if err != nil {
		return field, err
	}
	for k, c := range field {
		c.cost, c.rounds = costs[k], c.rounds+1
	}
	return t.apply(cuts[r], field), nil
}

// nextPrecision returns the round with whose precision the results of round r are
// compared. One run each is cheap beside a round, so it is the next but for the last.
func nextPrecision(r int) int { return min(r+1, sbos.Rounds-2) }

// each calls f for every part of some contenders. Each contender may take up to twice
// its share of the time, as most need less.
func (t *tuning) each(ctx context.Context, field []*contender, f func(context.Context, *part) error) error {
	for k, c := range field {
		if err := t.Share(ctx, 2/float64(len(field)-k+1), func(ctx context.Context) error { return t.eachPart(ctx, c, f) }); err != nil {
			return err
		}
	}
	return nil
}

// byStanding orders contenders from the best: by whether they meet the targets, by the
// rounds that they have lasted, and by cost.
func byStanding(a, b *contender) int {
	gap := func(c *contender) float64 {
		if missed := c.missed(); missed != nil {
			return missed.Target.Level - missed.Reached + 1
		}
		return 0
	}
	return cmp.Or(cmp.Compare(gap(a), gap(b)), cmp.Compare(b.rounds, a.rounds), cmp.Compare(a.cost, b.cost))
}

// apply returns the contenders that make a cut. Of those that cost exactly the same,
// and so act the same, only the first does.
func (t *tuning) apply(cut cut, field []*contender) []*contender {
	ranked := slices.SortedStableFunc(slices.Values(field), byStanding)
	ranked = slices.CompactFunc(ranked, func(a, b *contender) bool { return a.cost == b.cost && a.rounds > 1 })
	best := ranked[0]
	if t.targeted { // how well the targets are hit is noisy too
		cut.margin *= 2
	}
	ranked = slices.DeleteFunc(ranked[:min(cut.most, len(ranked))], func(c *contender) bool {
		return c != best && (c.missed() != nil || c.cost-best.cost > cut.margin*math.Abs(best.cost))
	})
	return slices.DeleteFunc(slices.Clone(field), func(c *contender) bool { return !slices.Contains(ranked, c) })
}

func policiesOf(field []*contender) (policies []*Policy) {
	for _, c := range field {
		policies = append(policies, c.policy())
	}
	return policies
}

// finalists returns the policies of those contenders that meet their targets, the best
// first if time ran out. If there are none, it returns the error of the nearest.
func (t *tuning) finalists(field []*contender) ([]*Policy, error) {
	if len(field) == 0 {
		return nil, nil
	}
	field = slices.Clone(field)
	switch best := slices.MinFunc(field, byStanding); {
	case slices.ContainsFunc(best.parts, func(p *part) bool { return p.service != nil && p.service.hopeless }):
		return nil, best.missed()
	case best.missed() == nil:
		field = slices.DeleteFunc(field, func(c *contender) bool { return c.missed() != nil })
	}
	if !t.Converged() {
		slices.SortStableFunc(field, byStanding)
	}
	return policiesOf(field), nil
}

// choose returns the best of some policies, on random numbers of its own. The best of
// the first few, the holders, must be beaten clearly.
func (t *tuning) choose(ctx context.Context, policies []*Policy, holders int) (*Policy, error) {
	best, round := 0, sbos.Rounds-2
	if t.thorough(policies[0].kind) {
		round++
	}
	err := t.Share(ctx, 1, func(ctx context.Context) (err error) {
		// Finalists are close, and few, so they get the longer races.
		simulator := t.simulator(t.whole.model, policies)
		simulator.Smooth = false
		best, err = t.Choose(ctx, simulator, len(policies), holders, round)
		return err
	})
	return policies[best], err
}

// thorough reports whether a kind has so few parameters and values that it is cheap to tune.
func (t *tuning) thorough(kind Kind) bool {
	return !slices.ContainsFunc(t.components, func(c *component) bool { return !c.layout(kind, t).space.Thorough })
}
