package pullpolicy

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/longrun/longrun/internal/par"
	"github.com/longrun/longrun/internal/sbos"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/supplychain"
)

// A tuning is one call of [SBOS.Tune] or [SBOS.Best], with what its searches share.
type tuning struct {
	*sbos.Session
	whole      *shape
	components []*component
	memory     int
	targeted   bool
	effort

	rules    []Allocation
	sharings map[int]*sharing // by index in rules
}

// effort says what a tuning cannot afford.
type effort struct {
	// brief says that many contenders share the time.
	brief bool

	// large says that the network has too many stocks to tell whole numbers apart
	// for each.
	large bool
}

// A component is a connected part of the network.
type component struct {
	*shape
	places   []int // of its routes in the whole
	outlooks []outlook
	layouts  map[Kind]*layout
	sharings map[int]*sharing
}

// run checks the settings, and calls f with a tuning. It returns f's error, or else
// the first limit that was met.
func (s SBOS) run(ctx context.Context, m *supplychain.Model, f func(context.Context, *tuning) error) error {
	settings, err := s.search()
	if err != nil {
		return named(err)
	}
	return named(par.Guard(func() error {
		return sbos.Run(ctx, sbos.Settings(settings), func(ctx context.Context, session *sbos.Session) error {
			return f(ctx, newTuning(session, m, s.Allocations))
		})
	}))
}

func newTuning(session *sbos.Session, m *supplychain.Model, rules []Allocation) *tuning {
	t := &tuning{Session: session, whole: newShape(m), targeted: len(m.Targets()) > 0, rules: rules, sharings: map[int]*sharing{}}
	t.large = len(t.whole.nodes) > maxRaced
	if !t.whole.divides() {
		t.rules = rules[:1]
	}
	for _, model := range m.Components() {
		c := &component{shape: t.whole, layouts: map[Kind]*layout{}, sharings: map[int]*sharing{}}
		if model != m {
			c.shape = newShape(model)
		}
		c.places, c.outlooks = t.whole.placesOf(c.shape), c.shape.outlooks()
		t.components, t.memory = append(t.components, c), max(t.memory, c.memory(c.outlooks))
	}
	return t
}

func (t *tuning) sharing(rule int) *sharing {
	if t.sharings[rule] == nil {
		t.sharings[rule] = newSharing(t.whole, t.rules[rule], nil, t.whole.model.Grain())
	}
	return t.sharings[rule]
}

func (c *component) sharing(rule int, whole *sharing) *sharing {
	if c.sharings[rule] == nil {
		c.sharings[rule] = whole.within(c.shape, c.places)
	}
	return c.sharings[rule]
}

func (c *component) layout(kind Kind, t *tuning) *layout {
	if c.layouts[kind] == nil {
		c.layouts[kind] = newLayout(kind, c.shape, c.outlooks, t.Seed, t.effort)
	}
	return c.layouts[kind]
}

// adopt returns, as policies on the tuning's model, those that are of some kinds or
// their special cases.
func (t *tuning) adopt(policies []*Policy, kinds ...Kind) ([]*Policy, error) {
	var kept []*Policy
	for k, p := range policies {
		if p == nil || !slices.ContainsFunc(kinds, p.startsKind) {
			continue
		}
		p, err := p.Plan().Policy(t.whole.model, p.sharing.rule)
		if err != nil {
			return nil, fmt.Errorf("known policy %d is for another network: %w", k, err)
		}
		kept = append(kept, p)
	}
	return kept, nil
}

// startsKind reports whether p is of a kind, or of one of its special cases.
func (p *Policy) startsKind(kind Kind) bool {
	return p.kind == kind || slices.Contains(kind.specialCases(), p.kind)
}

// startsFor returns those of some policies that are of a kind or its special cases.
func startsFor(kind Kind, policies []*Policy) []*Policy {
	return slices.DeleteFunc(slices.Clone(policies), func(p *Policy) bool { return !p.startsKind(kind) })
}

// simulator runs some policies on a variant of the whole model, by index.
func (t *tuning) simulator(m mdp.Model[supplychain.State, supplychain.Action], policies []*Policy) sbos.Simulator {
	return sbos.Simulator{
		Run: func(index []int, seed uint64) *mdp.Run {
			return mdp.NewRun(m, t.whole.model.Start(), policies[index[0]], seed)
		},
		Memory: t.memory, Cycle: t.whole.phases, Width: len(t.whole.nodes), Brief: t.brief,
		Smooth: !slices.ContainsFunc(t.components, func(c *component) bool { return !c.layout(policies[0].kind, t).space.Smooth }),
	}
}

// The final estimate of a cost is estimateWork periods times stocks long, within
// bounds on the periods. It goes on to settle and to reach estimatePrecision, for
// up to maxEstimate times as long.
const (
	estimateWork              = 8_000_000
	leastPeriods, mostPeriods = 4_000, 1_000_000
	estimatePrecision         = 0.01
	maxEstimate               = 16

	// settlingMemories is how many times the memory a batch may need to show that it has settled.
	settlingMemories = 4
)

// result estimates a policy's cost. A length below 1 shortens the estimate, and one of 0
// is the shortest, and need not be precise.
func (t *tuning) result(ctx context.Context, p *Policy, length float64) (*Result, error) {
	m := t.whole.model
	usual := min(max(estimateWork/len(t.whole.nodes), leastPeriods), mostPeriods)
	settings := mdp.Simulation{WarmUp: t.memory, Periods: max(int(length*float64(usual)), usual/32), Batches: 32}
	if settings.Batches*t.memory > settings.Periods { // the warm-ups would be most of the work
		settings.Batches = 8
	}
	settings.MaxPeriods = max(settings.Periods, settlingMemories*settings.Batches*t.memory)
	if length > 0 {
		settings.MaxPeriods, settings.Precision = maxEstimate*max(settings.MaxPeriods, usual), estimatePrecision
	} else {
		settings.MaxPeriods *= 2
	}
	cost, err := sbos.Estimate(ctx, t.Session, m, m.Start(), p, settings)
	if errors.Is(err, mdp.ErrNotConverged) && !math.IsInf(cost.Upper, 1) {
		err = nil // the interval is wider than was hoped, but it holds
	}
	return &Result{Policy: p, Outcome: Outcome{Cost: cost, Iterations: t.Races()}}, err
}
