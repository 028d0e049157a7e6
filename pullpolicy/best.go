package pullpolicy

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/longrun/longrun/internal/sbos"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/supplychain"
)

// preference lists the kinds in the order in which they win a tie: the plainest first.
var preference = []Kind{BaseStock, MinMax, Kanban, CONWIP, Hybrid, ExtendedKanban}

// Before any tuning, a kind keeps its best rule and its second best, if their starts
// are within these margins of the best start. Some kinds' starts are far from their best.
var screenMargins = [...]float64{1, 0.1}

// largeCut is a further cut of the starts, for a network of very many stocks.
var largeCut = cut{most: 3, margin: 0.1}

const (
	// Shares of the time that is left: for the screening, and for all kinds but
	// extended kanban.
	screenShare = 0.5
	mainShare   = 0.95

	// The cost of the best kind is estimated for this share of the length that Tune
	// takes, and may take bestShare of the time that is left.
	bestLength, bestShare = 0.25, 0.8
)

// Best finds the best pull policy for m among some kinds, or all if kinds is empty. It
// chooses among s.Allocations too, which here default to all built-in rules.
//
// It is much faster than tuning each kind: they all compete from the start, and those
// that fall behind are dropped. It returns a result for each kind, the best first. Any other
// kind that was not seen to meet the fill rates is left out. Known policies and errors are as for
// [SBOS.Tune], and s.TimeLimit is for the whole call.
func (s SBOS) Best(ctx context.Context, m *supplychain.Model, kinds []Kind, known ...*Policy) ([]*Result, error) {
	if len(kinds) == 0 {
		kinds = Kinds()
	}
	for _, kind := range kinds {
		if err := checkKind(m, kind); err != nil {
			return nil, err
		}
	}
	kinds = slices.DeleteFunc(slices.Clone(preference), func(kind Kind) bool { return !slices.Contains(kinds, kind) })
	if len(s.Allocations) == 0 {
		s.Allocations = Allocations()
	}
	var results []*Result
	err := s.run(ctx, m, func(ctx context.Context, t *tuning) error {
		known, err := t.adopt(known, kinds...)
		if err != nil {
			return err
		}
		t.brief = len(kinds) > 1
		b := &bestOf{tuning: t, kinds: kinds, known: known}
		if err := t.Share(ctx, sbos.SearchShare, b.search); err != nil {
			return err
		}
		results, err = b.results(ctx)
		return err
	})
	return results, err
}

// A bestOf is one call of [SBOS.Best].
type bestOf struct {
	*tuning
	kinds   []Kind
	known   []*Policy
	entered []*contender
	best    *Policy
}

func (b *bestOf) search(ctx context.Context) error {
	// Extended kanban waits for its special cases, if it has any here.
	kinds, share := b.kinds, 1.0
	extend := slices.Contains(kinds, ExtendedKanban) && (slices.Contains(kinds, BaseStock) || slices.Contains(kinds, Kanban))
	if extend {
		kinds, share = kinds[:len(kinds)-1], mainShare
	}
	for _, kind := range kinds {
		for rule := range b.rules {
			b.entered = append(b.entered, b.enter(kind, rule, startsFor(kind, b.known)))
		}
	}
	err := b.Share(ctx, share, func(ctx context.Context) error {
		field, err := b.screen(ctx)
		if err != nil {
			return err
		}
		holders := slices.DeleteFunc(slices.Clone(b.known), func(p *Policy) bool { return !slices.Contains(b.kinds, p.kind) })
		b.best, err = b.winner(ctx, field, holders, nil)
		return err
	})
	if err != nil || !extend {
		return err
	}
	return b.extend(ctx)
}

// screen returns the contenders that are worth tuning, as judged by their starts. A
// service target counts as a price. It takes the kinds one by one, so that the first has
// its best rule even if time runs out.
func (b *bestOf) screen(ctx context.Context) ([]*contender, error) {
	field, priced := slices.Clone(b.entered), b.whole.model.Priced(b.guessPrices())
	smooth := field[0].parts[0].space.Smooth
	for _, c := range field {
		c.cost = math.Inf(1)
	}
	err := b.Share(ctx, screenShare, func(ctx context.Context) error {
		for sameKind := range slices.Chunk(field, len(b.rules)) {
			for k, p := range sameKind[0].parts {
				if err := p.search.RankStarts(ctx); err != nil {
					return err
				}
				for _, c := range sameKind[1:] {
					c.parts[k].search.Follow(p.search)
				}
			}
			simulator := b.simulator(priced, policiesOf(sameKind))
			simulator.Smooth = smooth // the same random numbers for every kind
			costs, err := b.Costs(ctx, simulator, len(sameKind), 0)
			if err != nil {
				return err
			}
			for k, cost := range costs {
				sameKind[k].cost = cost
			}
		}
		return nil
	})
	least := slices.MinFunc(field, byStanding).cost
	var kept []*contender
	for sameKind := range slices.Chunk(field, len(b.rules)) {
		slices.SortStableFunc(sameKind, byStanding)
		for k, c := range sameKind[:min(len(screenMargins), len(sameKind))] {
			if behind := (c.cost - least) / least; c.cost == least || behind <= screenMargins[k] || k == 0 && b.thorough(c.kind) {
				c.rounds, kept = 1, append(kept, c)
			}
		}
	}
	if b.large {
		kept = b.apply(largeCut, kept)
	}
	return kept, err
}

// extend tunes extended kanban from the better of its special cases, under the same
// rule, for as long as it keeps up with the best policy.
func (b *bestOf) extend(ctx context.Context) error {
	special := b.leader(ExtendedKanban.specialCases()...)
	start := special.policy()
	if slices.Contains(ExtendedKanban.specialCases(), b.best.kind) {
		special, start = b.leader(b.best.kind), b.best
	}
	c := b.enter(ExtendedKanban, slices.Index(b.entered, special)%len(b.rules), append([]*Policy{start}, startsFor(ExtendedKanban, b.known)...))
	b.entered = append(b.entered, c)
	if special.rounds < 2 && b.best != start || b.large || !b.Converged() { // it is far behind, or too dear to try
		return nil
	}
	best, err := b.winner(ctx, []*contender{c}, []*Policy{b.best}, func(ctx context.Context, c *contender, round int) (bool, error) {
		if round == 0 { // which a warm start skips
			return true, nil
		}
		costs, err := b.Costs(ctx, b.simulator(b.whole.model, []*Policy{b.best, c.policy()}), 2, nextPrecision(round))
		if err != nil {
			return false, err
		}
		margin := -b.Tolerance
		if b.thorough(BaseStock) {
			margin = cuts[round].margin
		}
		return costs[1]-costs[0] <= margin*math.Abs(costs[0]), nil
	})
	if b.best = cmp.Or(best, b.best); errors.As(err, new(*mdp.TargetError)) {
		return nil
	}
	return err
}

// leader returns the best contender of some kinds.
func (b *bestOf) leader(kinds ...Kind) *contender {
	others := slices.DeleteFunc(slices.Clone(b.entered), func(c *contender) bool { return !slices.Contains(kinds, c.kind) })
	return slices.MinFunc(others, byStanding)
}

// results estimates the cost of each kind's policy.
func (b *bestOf) results(ctx context.Context) ([]*Result, error) {
	var results []*Result
	err := b.Share(ctx, max(bestShare, 1/float64(len(b.kinds))), func(ctx context.Context) error {
		result, err := b.result(ctx, b.best, bestLength)
		results = append(results, result)
		return err
	})
	if err != nil {
		return nil, err
	}
	results[0].Converged = b.Converged()
	for _, kind := range b.kinds {
		c := b.leader(kind)
		if kind == b.best.kind {
			continue
		}
		policy := b.best.as(kind)
		if !b.best.startsKind(kind) {
			if b.targeted && !c.finished && !c.meetRoughly(ctx, b.Seed) || c.missed() != nil {
				continue
			}
			policy = c.policy()
		}
		// A kind that is behind may not settle. That is no failure of the search.
		result, err := b.result(ctx, policy, 0)
		if err != nil && !errors.Is(err, mdp.ErrNotConverged) && ctx.Err() == nil {
			return nil, err
		}
		result.Dropped = !c.finished
		result.Converged = c.finished && results[0].Converged && err == nil
		results = append(results, result)
	}
	slices.SortStableFunc(results[1:], func(a, b *Result) int { return cmp.Compare(a.Cost.Mean, b.Cost.Mean) })
	return results, nil
}
