package fit

import (
	"errors"
	"iter"
	"slices"

	"github.com/longrun/longrun/internal/random"
	"github.com/longrun/longrun/internal/traits"
	"github.com/longrun/longrun/internal/valid"
	"github.com/longrun/longrun/mdp"
)

// maxCandidates bounds the actions that are scored in one scan.
const maxCandidates = 4096

// A plainSearcher scores whole actions of an [mdp.Featured] model: all of them,
// or those along a descent through neighbours.
type plainSearcher[S comparable, A any] struct {
	traits.Traits[S, A]
	base          mdp.Policy[S, A]
	layout        Layout
	own, features int // the numbers of a state's features, without and with derived ones
	guide         *Guide
	lattice       *random.Lattice
	work          int64

	// These are of the decision in hand: the state's features, if they are needed, where
	// the base action leads, and the best candidate so far with its point.
	state, home   []float64
	strangeAtHome float64
	best          candidate[A]
	bestPoint     []float64
	places        []int // of the neighbours that lead to it

	// These are of the batch in hand. Each candidate has a point and some weighted rows.
	batch   batch
	list    []candidate[A]
	first   int // where the actions to compare with the best start in the list
	points  []float64
	weights []float64

	helpful    []int
	scratch    []float64
	successors []successor[S]
	collect    func(S, float64) bool // appends to successors
}

// A candidate is an action in a batch.
type candidate[A any] struct {
	action         A
	cost, duration float64
	end            int     // of its rows
	outlook        float64 // the relative value of what follows
	charged        float64 // its score, with the charge for straying from home
}

func plainSpace[S comparable, A any](t traits.Traits[S, A], start S, layout Layout) (*Space[S, A], error) {
	m, point := t.Featured, start
	if t.PostDecision != nil {
		a, ok := baseAction(m, nil, start)
		if !ok {
			return nil, valid.NoAction(m, start)
		}
		point = t.PostDecision.After(start, a)
	}
	own := len(m.Features(nil, point))
	features, span := own, own
	for _, b := range layout.Blocks {
		if b.First < 0 || b.Width < 1 || b.Width > widestBlock || b.Count < 1 || b.Count > (own-b.First)/b.Width {
			return nil, errOtherFeatures
		}
		if features += b.derived(); b.Width > 1 {
			span -= (b.Count - 1) * b.Width
		}
	}
	spreads := make([]float64, features)
	for _, f := range layout.Floors {
		if f.Feature < 0 || f.Feature >= own {
			return nil, errOtherFeatures
		}
		features, spreads = features+1, append(spreads, floorSpread)
	}
	summarised := layout.Draws > 0 && t.PostDecision == nil
	switch {
	case own == 0:
		return nil, errNoFeatures
	case summarised && t.Realised != nil:
		spreads = slices.Concat(spreads, spreads, []float64{0})
	case summarised:
		spreads = slices.Concat(spreads, spreads)
	case t.Realised != nil && t.PostDecision == nil:
		return nil, errors.New("the function was fitted to a model without realised costs")
	}
	space := &Space[S, A]{Layout: layout, Terms: []int{len(spreads)}, LeastSpread: spreads, Span: span, PostDecision: t.PostDecision != nil || summarised}
	space.NewSearcher = func(base mdp.Policy[S, A]) Searcher[S, A] {
		p := &plainSearcher[S, A]{Traits: t, base: base, layout: layout, own: own, features: features, lattice: random.NewLattice(0)}
		p.collect = func(next S, probability float64) bool {
			p.successors = append(p.successors, successor[S]{next, probability})
			return len(p.successors) <= maxSuccessors
		}
		return p
	}
	return space, nil
}

func (p *plainSearcher[S, A]) Use(g *Guide) {
	p.guide = g
	p.batch.use(g)
}

func (p *plainSearcher[S, A]) Work() int64              { return p.work }
func (p *plainSearcher[S, A]) Survey([]S, []A) []Stride { return nil }

// candidates yields the actions to compare with a.
func candidates[S comparable, A any](t traits.Traits[S, A], s S, a A) iter.Seq[A] {
	if t.Neighbourhood != nil {
		return t.Neighbourhood.Neighbours(s, a)
	}
	return t.Featured.Actions(s)
}

func (p *plainSearcher[S, A]) Decide(s S, c *Choice[A]) error { return p.search(s, nil, c) }

func (p *plainSearcher[S, A]) Follow(s S, lead, c *Choice[A]) error {
	return p.search(s, lead.places, c)
}

// search descends from where some moves lead from the base policy's action.
func (p *plainSearcher[S, A]) search(s S, places []int, c *Choice[A]) error {
	var ok bool
	if c.base, ok = baseAction(p.Featured, p.base, s); !ok {
		return valid.NoAction(p.Featured, s)
	}
	if err := p.begin(s, c.base); err != nil {
		return err
	}
	c.Home = append(c.Home[:0], p.point(0)...)
	p.home, p.strangeAtHome, p.places = c.Home, p.guide.strangenessAt(0, c.Home), p.places[:0]
	var err error
	switch {
	case len(places) > 0:
		err = p.replay(s, places)
	case p.guide.Caution != nil:
		err = p.addCandidates(s, c.base)
	}
	if err != nil {
		return err
	}
	p.score()
	c.Value = p.stateValue()
	if p.keep(0); len(places) > 0 {
		if p.list[1].charged < p.best.charged {
			p.keep(1)
			p.places = append(p.places, places...)
		}
		err = p.scan(s)
	}
	if err == nil {
		err = p.descend(s)
	}
	p.finish(c)
	return err
}

// valuesStates reports whether the function is fitted to the states themselves.
func (p *plainSearcher[S, A]) valuesStates() bool {
	return p.PostDecision == nil && p.layout.Draws == 0
}

// begin starts a decision in s, and a batch with a in it.
func (p *plainSearcher[S, A]) begin(s S, a A) (err error) {
	p.work += resetWork
	if p.PostDecision == nil && p.layout.Draws < manyDraws {
		if p.state, err = p.describe(p.state[:0], s, a, s); err != nil {
			return err
		}
	}
	if p.clear(); p.valuesStates() {
		p.addRow(p.state, 0)
	}
	return p.add(s, a)
}

// stateValue returns the state's value from a decision's first batch, if it has one.
func (p *plainSearcher[S, A]) stateValue() float64 {
	if p.valuesStates() {
		return p.batch.value(0, 0)
	}
	return 0
}

func (p *plainSearcher[S, A]) clear() {
	p.batch.clear()
	p.first, p.list, p.points, p.weights = 1, p.list[:0], p.points[:0], p.weights[:0]
}

// add puts a candidate in the batch.
func (p *plainSearcher[S, A]) add(s S, a A) error {
	c := candidate[A]{action: a, cost: p.Featured.Cost(s, a), duration: 1}
	if err := valid.Cost(p.Featured, s, a, c.cost); err != nil {
		return err
	}
	if p.SemiMarkov != nil {
		c.duration = p.SemiMarkov.Duration(s, a)
		if err := valid.Duration(p.Featured, s, a, c.duration); err != nil {
			return err
		}
	}
	err := p.outlook(s, a)
	c.end = len(p.weights)
	p.list = append(p.list, c)
	return err
}

// addCandidates puts the actions to compare with a in the batch.
func (p *plainSearcher[S, A]) addCandidates(s S, a A) error {
	p.first = len(p.list)
	for b := range candidates(p.Traits, s, a) {
		if err := p.add(s, b); err != nil || len(p.list) > maxCandidates {
			return err
		}
	}
	return nil
}

func (p *plainSearcher[S, A]) point(k int) []float64 {
	n := len(p.guide.scales)
	return p.points[k*n:][:n]
}

// score scores the batch's candidates.
func (p *plainSearcher[S, A]) score() {
	p.batch.run()
	row := 0
	for k := range p.list {
		c := &p.list[k]
		for ; row < c.end; row++ {
			c.outlook += p.weights[row] * p.batch.value(0, row)
		}
		c.charged = c.cost - p.guide.Gain*c.duration + c.outlook + p.guide.charge(0, p.point(k), p.home, p.strangeAtHome)
	}
}

// keep makes a candidate the best so far.
func (p *plainSearcher[S, A]) keep(k int) {
	p.best, p.bestPoint = p.list[k], append(p.bestPoint[:0], p.point(k)...)
}

// finish sets c to the best candidate. If the function values states, c has that value.
func (p *plainSearcher[S, A]) finish(c *Choice[A]) {
	b := &p.best
	c.Action, c.Cost, c.Duration, c.Score = b.action, b.cost, b.duration, b.cost-p.guide.Gain*b.duration+b.outlook
	c.places = append(c.places[:0], p.places...)
	if p.valuesStates() {
		c.Features = append(c.Features[:0], p.state...)
	} else {
		c.Features, c.Value = append(c.Features[:0], p.bestPoint...), b.outlook
	}
}
