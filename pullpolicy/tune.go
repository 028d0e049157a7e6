package pullpolicy

import (
	"context"
	"errors"
	"slices"

	"github.com/longrun/longrun/internal/sbos"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/supplychain"
)

const (
	// specialShare is the share of the time that a special case may take.
	specialShare = 0.3

	// competeShare is the share of the time that the choice among finalists leaves.
	competeShare = 0.9
)

// A Result is a tuned pull policy. [Policy.Plan] gives its parameters by site and item.
type Result struct {
	Policy *Policy
	Outcome

	// Dropped reports that [SBOS.Best] gave the kind up, as it was behind another. It
	// is then only roughly tuned, and has not Converged.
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
// If stocks have a fill rate to meet, the result is the cheapest policy found that
// meets them all. If none does, the error is an [mdp.TargetError].
//
// When a limit or ctx ends the search, Tune returns the best policy so far, which may
// miss a target, with an error that matches [mdp.ErrNotConverged] or ctx's error. After
// any other error the result is nil.
func (s SBOS) Tune(ctx context.Context, m *supplychain.Model, kind Kind, known ...*Policy) (*Result, error) {
	if err := checkKind(m, kind); err != nil {
		return nil, err
	}
	if len(s.Allocations) == 0 {
		s.Allocations = []Allocation{LargestClaim}
	}
	var found *Result
	err := s.run(ctx, m, func(ctx context.Context, t *tuning) error {
		known, err := t.adopt(known, kind)
		if err != nil {
			return err
		}
		var policy *Policy
		err = t.Share(ctx, sbos.SearchShare, func(ctx context.Context) (err error) {
			policy, err = t.tune(ctx, kind, known)
			return err
		})
		if err != nil {
			return err
		}
		var result *Result
		err = t.Share(ctx, 1, func(ctx context.Context) (err error) {
			result, err = t.result(ctx, policy, 1)
			return err
		})
		if err == nil {
			found, result.Converged = result, t.Converged()
		}
		return err
	})
	return found, err
}

// tune returns the best policy of a kind, from known ones that are relevant to it.
func (t *tuning) tune(ctx context.Context, kind Kind, known []*Policy) (*Policy, error) {
	var specials []*Policy
	for _, special := range kind.specialCases() {
		if slices.ContainsFunc(known, func(p *Policy) bool { return p.kind == special }) {
			continue
		}
		err := t.Share(ctx, specialShare, func(ctx context.Context) error {
			p, err := t.tune(ctx, special, nil)
			if err == nil {
				specials = append(specials, p)
			}
			return err
		})
		if err != nil && !errors.As(err, new(*mdp.TargetError)) {
			return nil, err
		}
	}
	known = append(specials, known...)
	var field []*contender
	for rule := range t.rules {
		field = append(field, t.enter(kind, rule, known))
	}
	best, err := t.winner(ctx, field, known, nil)
	if err != nil {
		return nil, err
	}
	return best.as(kind), nil
}

// winner has some contenders compete, and returns the best of their policies and of
// the holders. A holder that meets the targets must be beaten clearly. It returns nil
// if goOn gave the contenders up and no holder meets the targets.
func (t *tuning) winner(ctx context.Context, field []*contender, holders []*Policy, goOn verdict) (*Policy, error) {
	holders, err := t.meeting(ctx, holders)
	if err != nil {
		return nil, err
	}
	share := 1.0
	if len(holders)+len(field) > 1 {
		share = competeShare
	}
	err = t.Share(ctx, share, func(ctx context.Context) (err error) {
		field, err = t.compete(ctx, field, goOn)
		return err
	})
	if err != nil {
		return nil, err
	}
	finalists, err := t.finalists(field)
	if len(finalists)+len(holders) == 0 {
		return nil, err
	}
	return t.choose(ctx, slices.Concat(holders, finalists), len(holders))
}
