package pullpolicy

import (
	"cmp"
	"context"
	"slices"

	"github.com/longrun/longrun/internal/budget"
	"github.com/longrun/longrun/internal/par"
	"github.com/longrun/longrun/internal/random"
	"github.com/longrun/longrun/internal/sbos"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/supplychain"
)

// A contender is a kind under one allocation rule, while it is tuned.
type contender struct {
	kind    Kind
	sharing *sharing
	parts   []*part

	// cost is from the latest comparison, and rounds counts those that it has lasted.
	cost   float64
	rounds int

	// finished says that it has been through all rounds.
	finished bool
}

// A part is a contender's search on one component.
type part struct {
	*layout
	sharing *sharing
	places  []int // of its routes in the whole
	search  *sbos.Search

	// priced is the model on which it searches: the component, with any prices for service.
	priced  *supplychain.Model
	service *service // nil without targets
}

// enter returns a new contender, given some tuned policies to start from.
func (t *tuning) enter(kind Kind, rule int, known []*Policy) *contender {
	c := &contender{kind: kind, sharing: t.sharing(rule)}
	for k, component := range t.components {
		p := &part{layout: component.layout(kind, t), sharing: component.sharing(rule, c.sharing), places: component.places, priced: component.model}
		space := p.space
		space.Starts = nil
		for _, start := range known {
			space.Starts = append(space.Starts, p.startsFrom(start)...)
			// CONWIP is so far from the best hybrid that it is no warm start.
			space.Warm = space.Warm || start.kind != CONWIP || kind == CONWIP
		}
		own := p.space.Starts
		if space.Warm {
			own = own[:len(startMargins)]
		}
		space.Starts = append(space.Starts, own...)
		space.Run = func(point []int, seed uint64) *mdp.Run {
			return mdp.NewRun(p.priced, p.priced.Start(), p.policy(p.sharing, point), seed)
		}
		space.Meter = func(ctx context.Context, point []int, seed uint64, periods int) ([]float64, error) {
			costs, _, err := p.meter(ctx, p.priced, p.policy(p.sharing, point), seed, periods)
			return costs, err
		}
		if space.Thorough {
			space.Exact = p.exactCost()
		}
		p.search = t.Search(&space, k, len(t.components))
		p.setTargets()
		c.parts = append(c.parts, p)
	}
	return c
}

// startsFrom returns a known policy as a start. If it is a special case, a control that
// it lacks never holds an order back, so a second start has generous values for that.
func (p *part) startsFrom(known *Policy) [][]int {
	point := p.space.Clamp(p.point(known.valuesAt(p.places)))
	if known.kind == p.kind {
		return [][]int{point}
	}
	bound, generous := slices.Clone(point), p.space.Starts[len(startMargins)-1]
	for at, parameter := range p.parameters {
		if !known.kind.uses(parameter.control) {
			bound[at] = generous[at]
		}
	}
	return [][]int{point, bound}
}

// meter returns each stock's average cost and unmet demand, over some periods that
// follow a warm-up.
func (p *part) meter(ctx context.Context, m *supplychain.Model, policy *Policy, seed uint64, periods int) (costs, unmet []float64, err error) {
	meter, stream := m.Meter(policy), random.NewStream(seed)
	costs, unmet = make([]float64, len(p.nodes)), make([]float64, len(p.nodes))
	share := 1 / float64(periods)
	for n := range p.space.Memory + periods {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		if _, err := meter.Step(stream.At(uint64(n))); err != nil {
			return nil, nil, err
		}
		if n >= p.space.Memory {
			for i, cost := range meter.Costs {
				costs[i], unmet[i] = costs[i]+share*cost, unmet[i]+share*meter.Unmet[i]
			}
		}
	}
	return costs, unmet, nil
}

// policy returns the contender's best policy so far.
func (c *contender) policy() *Policy {
	whole := c.sharing
	values := whole.unlimited(whole.model.Cycle())
	for _, p := range c.parts {
		for control, t := range p.policy(p.sharing, p.search.Best).values {
			for phase := range whole.model.Cycle() {
				row := whole.row(values[control], phase)
				for r, value := range p.row(t, phase) {
					row[p.places[r]] = value
				}
			}
		}
	}
	return newPolicy(c.kind, whole, values)
}

// missed returns the error for a target that the contender did not meet when it last
// tried, or nil.
func (c *contender) missed() (missed *mdp.TargetError) {
	for _, p := range c.parts {
		if p.service != nil {
			missed = cmp.Or(missed, p.service.missed)
		}
	}
	return missed
}

// eachPart calls f for each of a contender's parts, side by side and with its share of the time.
func (t *tuning) eachPart(ctx context.Context, c *contender, f func(context.Context, *part) error) error {
	var sizes []float64
	for _, p := range c.parts {
		sizes = append(sizes, float64(len(p.nodes)))
	}
	return budget.Each(ctx, par.Workers(), sizes, func(ctx context.Context, k int) error {
		return t.Share(ctx, 1, func(ctx context.Context) error { return f(ctx, c.parts[k]) })
	})
}
