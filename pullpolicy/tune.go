package pullpolicy

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/longrun/longrun/internal/par"
	"github.com/longrun/longrun/internal/sbos"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/supplychain"
)

// tuneShare is the share of a time limit that the choice among finalists leaves.
const tuneShare = 0.9

// A tuning is one call of [SBOS.Tune].
type tuning struct {
	*sbos.Session
	Allocations []Allocation
}

func (s SBOS) begin(ctx context.Context) (*tuning, error) {
	settings, err := s.search()
	if err != nil {
		return nil, err
	}
	if len(s.Allocations) == 0 {
		s.Allocations = []Allocation{LargestClaim}
	}
	session, err := sbos.Begin(ctx, sbos.Settings(settings))
	return &tuning{session, s.Allocations}, err
}

// A Result is a tuned pull policy. [Policy.Plan] gives its parameters by site and item.
type Result struct {
	Policy *Policy
	Outcome

	// Dropped reports that [SBOS.Best] gave the kind up, as it was clearly behind.
	Dropped bool
}

// Tune finds the best policy of a kind for m. It starts from newsvendor levels,
// and tunes independent components apart.
//
// Hybrid and extended kanban start from their tuned special cases, and the best
// of those is the result unless a paired simulation shows another policy to be
// better. To save tuning them again, pass earlier results as known. A known
// policy of the same kind is a start too, and must be beaten in the same way.
// Those of other kinds are ignored.
//
// When a limit or ctx ends the search, Tune returns the best policy so far with
// an error that matches [mdp.ErrNotConverged] or ctx's error. After any other
// error the result is nil.
func (s SBOS) Tune(ctx context.Context, m *supplychain.Model, kind Kind, known ...*Policy) (*Result, error) {
	if err := checkKind(m, kind); err != nil {
		return nil, err
	}
	var result *Result
	err := par.Guard(func() error {
		t, err := s.begin(ctx)
		if err != nil {
			return err
		}
		if known, err = relevant(m, kind, known); err != nil {
			return err
		}
		var policy *Policy
		whole := newShape(m)
		err = t.Share(ctx, t.End, sbos.SearchShare, func(ctx context.Context, end time.Time) (err error) {
			policy, err = t.tune(ctx, end, whole, kind, known)
			return err
		})
		if err != nil {
			return err
		}
		periods := min(max(20_000_000/len(whole.nodes), 20_000), 1_000_000)
		outcome, err := sbos.Finish(ctx, t.Session, m, m.Start(), policy, periods, whole.memory())
		if outcome != nil {
			result = &Result{Policy: policy, Outcome: Outcome(*outcome)}
		}
		return err
	})
	return result, named(err)
}

// relevant returns, as policies on m, those that are of a kind or its special cases.
func relevant(m *supplychain.Model, kind Kind, policies []*Policy) ([]*Policy, error) {
	var kept []*Policy
	for k, p := range policies {
		if p == nil || p.kind != kind && !slices.Contains(kind.specialCases(), p.kind) {
			continue
		}
		p, err := p.Plan().Policy(m, p.sharing.rule)
		if err != nil {
			return nil, fmt.Errorf("known policy %d is for another network: %w", k, err)
		}
		kept = append(kept, p)
	}
	return kept, nil
}

// tune returns the best policy of a kind, from known ones that are relevant to it.
func (t *tuning) tune(ctx context.Context, end time.Time, whole *shape, kind Kind, known []*Policy) (*Policy, error) {
	var finalists []*Policy
	for _, special := range kind.specialCases() {
		if slices.ContainsFunc(known, func(p *Policy) bool { return p.kind == special }) {
			continue
		}
		err := t.Share(ctx, end, 0.3, func(ctx context.Context, end time.Time) error {
			p, err := t.tune(ctx, end, whole, special, nil)
			finalists = append(finalists, p)
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	finalists = append(finalists, known...)
	holders, rules := len(finalists), t.Allocations
	if !slices.ContainsFunc(whole.feeds, func(users []supplychain.Use) bool { return len(users) > 1 }) {
		rules = rules[:1] // nothing is ever divided
	}
	for k, rule := range rules {
		share := 1 / float64(len(rules)-k)
		if holders > 0 || len(rules) > 1 {
			share *= tuneShare
		}
		err := t.Share(ctx, end, share, func(ctx context.Context, end time.Time) error {
			p, err := t.tuneUnder(ctx, end, newSharing(whole, rule, nil), kind, finalists)
			finalists = append(finalists, p)
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	var best *Policy
	err := t.Share(ctx, end, 1, func(ctx context.Context, _ time.Time) (err error) {
		best, err = t.choose(ctx, finalists, holders)
		return err
	})
	return newPolicy(kind, best.sharing, best.values), err
}

// tuneUnder tunes a kind under one allocation rule, component by component.
func (t *tuning) tuneUnder(ctx context.Context, end time.Time, whole *sharing, kind Kind, starts []*Policy) (*Policy, error) {
	values, left := whole.unlimited(), len(whole.nodes)
	components := whole.model.Components()
	for k, component := range components {
		part := newShape(component)
		places := whole.placesOf(part)
		c := newLayout(kind, newSharing(part, whole.rule, pick(whole.priorities, places)))
		var known []*Policy
		for _, p := range starts {
			known = append(known, p.within(part))
		}
		var best []int
		err := t.Share(ctx, end, float64(len(places))/float64(left), func(ctx context.Context, _ time.Time) (err error) {
			best, err = t.Search(ctx, c.space(known, t.Seed), k, len(components))
			return err
		})
		if err != nil {
			return nil, err
		}
		for at, p := range c.parameters {
			values[p.control][places[p.stock]] = best[at]
		}
		left -= len(places)
	}
	return newPolicy(kind, whole, values), nil
}

// choose returns the best finalist, on random numbers of its own. The best of the
// first few, the holders, must be beaten clearly.
func (t *tuning) choose(ctx context.Context, finalists []*Policy, holders int) (*Policy, error) {
	if len(finalists) == 1 {
		return finalists[0], nil
	}
	whole := finalists[0].sharing
	best, err := t.Choose(ctx, len(finalists), holders, whole.memory(), max(64, min(2048, 32768/len(whole.nodes))), func(k int, seed uint64) *mdp.Run {
		return mdp.NewRun(whole.model, whole.model.Start(), finalists[k], seed)
	})
	return finalists[best], err
}
