package fitted

import (
	"math"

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

	outlooks   map[S]float64 // by post-decision state
	successors []outcome[S]
	scratch    fit.Choice[A]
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
	m.successors = m.successors[:0]
	for successor, p := range m.model.Enumerable.Transitions(s, a) {
		if m.successors = append(m.successors, outcome[S]{successor, p}); len(m.successors) > maxOutcomes {
			break
		}
	}
	var mean, total float64
	work := m.Work()
	for _, o := range m.successors {
		if place, ok := m.places[o.state]; ok {
			mean += o.probability * m.choices[place].Score
		} else if o.probability > 0 {
			if err := m.Decide(o.state, &m.scratch); err != nil {
				return 0, err
			}
			mean += o.probability * m.scratch.Score
		}
		total += o.probability
	}
	m.spared -= m.Work() - work
	if mean /= total; !(math.Abs(total-1) <= valid.RowTolerance) {
		mean = math.NaN()
	}
	m.outlooks[after] = mean
	return mean, nil
}

type outcome[S any] struct {
	state       S
	probability float64
}
