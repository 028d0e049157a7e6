package fitted

import (
	"math"
	"slices"

	"github.com/longrun/longrun/internal/fit"
	"github.com/longrun/longrun/internal/traits"
	"github.com/longrun/longrun/internal/valid"
)

// memoNumbers bounds the features that a memo holds, at 16 bytes each.
const memoNumbers = 1 << 20

// A memo is a searcher that decides each state once under a guide, while states recur.
// A remembered choice counts as the work that it took, so that nothing depends on which
// core met a state first.
type memo[S comparable, A any] struct {
	fit.Searcher[S, A]
	model      traits.Traits[S, A]
	recurrence recurrence

	places  map[S]int
	choices []remembered[A]
	spared  int64

	outlooks map[S]float64 // by post-decision state
	terms    []float64     // of an expectation
	scratch  fit.Choice[A]
}

type remembered[A any] struct {
	fit.Choice[A]
	work int64
}

func newMemo[S comparable, A any](searcher fit.Searcher[S, A], model traits.Traits[S, A]) *memo[S, A] {
	return &memo[S, A]{Searcher: searcher, model: model, places: map[S]int{}, outlooks: map[S]float64{}}
}

func (m *memo[S, A]) Use(g *fit.Guide) {
	m.Searcher.Use(g)
	clear(m.places)
	clear(m.outlooks)
}

func (m *memo[S, A]) Work() int64 { return m.Searcher.Work() + m.spared }

func (m *memo[S, A]) Follow(s S, lead, c *fit.Choice[A]) error {
	if m.recurrence != rarely {
		return m.Decide(s, c)
	}
	return m.Searcher.Follow(s, lead, c)
}

func (m *memo[S, A]) Decide(s S, c *fit.Choice[A]) error {
	if m.recurrence == rarely {
		return m.Searcher.Decide(s, c)
	}
	if place, ok := m.places[s]; ok {
		known := &m.choices[place]
		c.Set(&known.Choice)
		m.spared += known.work
		return nil
	}
	began := m.Searcher.Work()
	err := m.Searcher.Decide(s, c)
	if place := len(m.places); err == nil && place*len(c.Features) < memoNumbers {
		if place == len(m.choices) {
			m.choices = append(m.choices, remembered[A]{})
		}
		m.choices[place].Set(c)
		m.places[s], m.choices[place].work = place, m.Searcher.Work()-began
	}
	return err
}

// outlook returns the expected score of the choice that follows a in s, or NaN if the
// successors cannot be listed. It counts as no work, as that depends on what is remembered.
func (m *memo[S, A]) outlook(s S, a A) (float64, error) {
	after := m.model.PostDecision.After(s, a)
	if known, ok := m.outlooks[after]; ok {
		return known, nil
	}
	m.terms = m.terms[:0]
	total, work := 0.0, m.Work()
	for next, p := range m.model.Enumerable.Transitions(s, a) {
		if len(m.terms) == maxOutcomes {
			total = math.NaN()
			break
		}
		score := 0.0
		if place, ok := m.places[next]; ok {
			score = m.choices[place].Score
		} else if p > 0 {
			if err := m.Decide(next, &m.scratch); err != nil {
				return 0, err
			}
			score = m.scratch.Score
		}
		m.terms, total = append(m.terms, p*score), total+p
	}
	m.spared -= m.Work() - work
	slices.Sort(m.terms) // another pair with this post-decision state may list them in another order
	mean := 0.0
	for _, term := range m.terms {
		mean += term
	}
	if !(math.Abs(total-1) <= valid.RowTolerance) {
		mean = math.NaN()
	}
	m.outlooks[after] = mean
	return mean, nil
}
