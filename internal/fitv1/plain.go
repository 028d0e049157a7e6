package fitv1

import (
	"iter"
	"slices"

	"github.com/longrun/longrun/internal/random"
	"github.com/longrun/longrun/internal/valid"
	"github.com/longrun/longrun/mdp"
)

const (
	maxCandidates = 4096 // actions scored in one step of a search
	maxSteps      = 200  // from neighbour to neighbour

	// Without post-decision states, an action's outlook is the mean over its
	// successors. If those cannot be listed, or are more than maxSuccessors, it
	// is the mean over some evenly spread draws, on the same random numbers for every action.
	maxSuccessors = 256
	draws         = 64
)

// A plainSearcher scores whole actions of an [mdp.Featured] model: all of them,
// or those along a descent through neighbours.
type plainSearcher[S comparable, A any] struct {
	evaluator
	model mdp.Featured[S, A]
	base  mdp.Policy[S, A]

	// The model's optional interfaces, or nil.
	post       mdp.PostDecision[S, A]
	listed     mdp.Enumerable[S, A]
	neighbours mdp.Neighbourhood[S, A]
	timed      mdp.SemiMarkov[S, A]

	guide    Guide
	points   *random.Lattice
	features []float64
}

func plainSpace[S comparable, A any](m mdp.Featured[S, A], start S) (*Space[S, A], error) {
	post, isPost := m.(mdp.PostDecision[S, A])
	point := start
	if isPost {
		a, ok := baseAction(m, nil, start)
		if !ok {
			return nil, valid.NoAction(m, start)
		}
		point = post.After(start, a)
	}
	return &Space[S, A]{[]int{len(m.Features(nil, point))}, func(base mdp.Policy[S, A]) Searcher[S, A] {
		p := &plainSearcher[S, A]{model: m, base: base, post: post, points: random.NewLattice(0)}
		p.listed, _ = m.(mdp.Enumerable[S, A])
		p.neighbours, _ = m.(mdp.Neighbourhood[S, A])
		p.timed, _ = m.(mdp.SemiMarkov[S, A])
		return p
	}}, nil
}

func (p *plainSearcher[S, A]) Use(g Guide) {
	p.use(g.Function)
	p.guide = g
}

// candidates yields the actions to compare with a.
func (p *plainSearcher[S, A]) candidates(s S, a A) iter.Seq[A] {
	if p.neighbours != nil {
		return p.neighbours.Neighbours(s, a)
	}
	return p.model.Actions(s)
}

func (p *plainSearcher[S, A]) Decide(s S, c *Choice[A]) error {
	a, ok := baseAction(p.model, p.base, s)
	if !ok {
		return valid.NoAction(p.model, s)
	}
	c.base = a
	best, err := p.score(s, a)
	if err == nil {
		err = p.finish(s, best, c)
		c.Home = append(c.Home[:0], c.Features...)
	}
	if err != nil || p.guide.Caution == nil {
		return err
	}
	strange, strayed := p.guide.strangeness(0, c.Home), false
	for range maxSteps {
		bar, moved, seen := best.Score, false, 0
		for a := range p.candidates(s, best.Action) {
			var other Choice[A]
			if other, err = p.score(s, a); err != nil {
				return err
			}
			if charged := other.Score + p.guide.Margin*max(strange, p.guide.strangeness(0, p.features)); charged < bar {
				best, bar, moved = other, charged, true
			}
			if seen++; seen == maxCandidates {
				break
			}
		}
		if strayed = strayed || moved; !moved || p.neighbours == nil {
			break
		}
	}
	if !strayed {
		return nil
	}
	return p.finish(s, best, c)
}

// finish sets c to a scored action, with the point that the function is fitted at.
func (p *plainSearcher[S, A]) finish(s S, scored Choice[A], c *Choice[A]) (err error) {
	point := s
	if p.post != nil {
		point = p.post.After(s, scored.Action)
	}
	scored.Value, err = p.value(s, scored.Action, point)
	scored.Features = append(c.Features[:0], p.features...)
	scored.base, scored.Home = c.base, c.Home
	*c = scored
	return err
}

func (p *plainSearcher[S, A]) score(s S, a A) (Choice[A], error) {
	c := Choice[A]{Action: a, Cost: p.model.Cost(s, a), Duration: 1}
	if err := valid.Cost(p.model, s, a, c.Cost); err != nil {
		return c, err
	}
	if p.timed != nil {
		c.Duration = p.timed.Duration(s, a)
		if err := valid.Duration(p.model, s, a, c.Duration); err != nil {
			return c, err
		}
	}
	outlook, err := p.outlook(s, a)
	c.Score = c.Cost - p.guide.Gain*c.Duration + outlook
	return c, err
}

// outlook returns the expected relative value of what follows a in s.
func (p *plainSearcher[S, A]) outlook(s S, a A) (float64, error) {
	if p.post != nil {
		return p.value(s, a, p.post.After(s, a))
	}
	if p.listed != nil {
		if mean, ok, err := p.expect(s, a); ok || err != nil {
			return mean, err
		}
	}
	mean := 0.0
	for k := range draws {
		value, err := p.value(s, a, p.model.Sample(s, a, p.points.At(k)))
		if err != nil {
			return 0, err
		}
		mean += value / draws
	}
	return mean, nil
}

// expect returns the mean value of the successors, unless there are too many.
func (p *plainSearcher[S, A]) expect(s S, a A) (mean float64, ok bool, err error) {
	sum, seen := 0.0, 0
	for next, probability := range p.listed.Transitions(s, a) {
		if seen++; seen > maxSuccessors {
			return 0, false, nil
		}
		if err := valid.Probability(p.model, s, a, next, probability); err != nil {
			return 0, false, err
		}
		value, err := p.value(s, a, next)
		if err != nil {
			return 0, false, err
		}
		mean, sum = mean+probability*value, sum+probability
	}
	return mean / sum, true, valid.Sum(p.model, s, a, sum)
}

// value returns the function at a point that a in s leads to, and leaves its
// features in p.features.
func (p *plainSearcher[S, A]) value(s S, a A, point S) (float64, error) {
	p.features = p.model.Features(p.features[:0], point)
	if got, want := len(p.features), len(p.function.Centre); got != want {
		return 0, valid.Errorf(p.model, s, a, "state %s has %d features, and others have %d", mdp.DescribeState(p.model, point), got, want)
	}
	if k := slices.IndexFunc(p.features, unusable); k >= 0 {
		return 0, valid.Errorf(p.model, s, a, "feature %d of state %s is %v", k, mdp.DescribeState(p.model, point), p.features[k])
	}
	return p.term(0, p.features), nil
}
