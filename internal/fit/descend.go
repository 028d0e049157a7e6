package fit

import (
	"cmp"
	"math"
	"slices"
)

// maxSweeps bounds the sweeps of one search, which keeps its time linear in the moves.
const maxSweeps = 12

// A trial is a stride that was made and undone.
type trial struct {
	stride
	change float64 // of the cost and charges, and after evaluate of the whole score
	first  int     // of its results
}

// A trialTerm is what a trial made of one term that it touched.
type trialTerm struct {
	row    int
	charge float64
}

// descend scores the changed terms, and then sweeps. A sweep tries the moves of all
// terms that have changed, in one batch. It then searches along those that helped,
// the best first.
func (e *editedSearcher[S, A]) descend(c *Choice[A]) {
	e.scoreChanged(c)
	for sweep := 0; sweep < maxSweeps && len(e.changed.list) > 0 && e.guide.Caution != nil; sweep++ {
		for _, term := range e.changed.list {
			for _, move := range e.movesOf[term] {
				e.due.add(move)
			}
		}
		e.changed.clear()
		e.clearTrials()
		for _, move := range e.due.list {
			if s := e.guide.Strides[move]; e.try(move, s.finest(), c) > 0 {
				e.tryLeaps(move, s, c)
			}
		}
		e.due.clear()
		e.evaluate(c)
		e.promising = e.promising[:0]
		for _, t := range e.trials {
			if last := len(e.promising) - 1; last >= 0 && e.promising[last].move == t.move {
				e.promising[last].change = min(e.promising[last].change, t.change)
			} else if improves(t, c) {
				e.promising = append(e.promising, t)
			}
		}
		slices.SortFunc(e.promising, func(a, b trial) int { return cmp.Or(cmp.Compare(a.change, b.change), a.move-b.move) })
		for _, t := range e.promising {
			e.searchAlong(t.move, c)
		}
	}
	e.changed.clear()
	e.due.clear()
}

func improves[A any](t trial, c *Choice[A]) bool { return t.change < -rounding*math.Abs(c.Cost) }

// scoreChanged works out the changed terms as the editor stands.
func (e *editedSearcher[S, A]) scoreChanged(c *Choice[A]) {
	features, shape := e.editor.Features(), e.guide.Function.Shape
	e.batch.clear()
	for _, term := range e.changed.list {
		e.batch.add(term, Of(shape, term, features))
	}
	e.batch.run()
	for _, term := range e.changed.list {
		home := Of(shape, term, c.Home)
		strange := e.guide.strangenessAt(term, home)
		c.terms[term] = termScore{e.batch.value(term, 0), e.guide.charge(term, Of(shape, term, features), home, strange), strange}
	}
	e.work += int64(2 * e.joined * len(e.changed.list))
}

// searchAlong takes the best of a move's strides, whose lengths double from the finest
// to twice its step. It goes on for as long as the longest is the best.
func (e *editedSearcher[S, A]) searchAlong(move int, c *Choice[A]) {
	s := e.guide.Strides[move]
	for range maxRepeats {
		e.clearTrials()
		whole := true
		for times := s.finest(); times <= 2*s.Step && whole; times *= 2 {
			whole = e.try(move, times, c) == times
		}
		longest := len(e.trials) - 1
		if longest < 0 {
			return
		}
		if whole {
			e.tryLeaps(move, s, c)
		}
		e.evaluate(c)
		best := 0
		for k, t := range e.trials {
			if t.change < e.trials[best].change {
				best = k
			}
		}
		if !improves(e.trials[best], c) {
			return
		}
		if e.take(e.trials[best], c); best != longest {
			return
		}
	}
}

// tryLeaps compares nothing with whole lots, where a fixed cost or a minimum parts them.
// In a small model, whose terms are joined, it tries longer strides of every move: one
// more part, say, is worth nothing without the rest of a lot.
func (e *editedSearcher[S, A]) tryLeaps(move int, s Stride, c *Choice[A]) {
	if s.EndsLot {
		e.try(move, toLimit, c)
	}
	gap, lots := s.Step, s.StartsLot
	if len(e.movesOf) == 1 {
		// Two good lots can lie far apart and differ little. A small model has time to
		// look closely at all, the smaller ones too.
		gap, lots = max(s.Step/lotsPerStep, 1), s.StartsLot || s.EndsLot
	}
	for times := gap; lots && times <= largestLot*s.Step && e.try(move, times, c) == times; times += gap {
	}
	if !s.StartsLot && e.joined > 1 && e.try(move, 2*s.Step, c) == 2*s.Step {
		e.try(move, 4*s.Step, c)
	}
}

func (e *editedSearcher[S, A]) clearTrials() {
	e.batch.clear()
	e.trials, e.results = e.trials[:0], e.results[:0]
}

// try adds a trial of a stride, unless none of it is feasible, and returns its length.
func (e *editedSearcher[S, A]) try(move, times int, c *Choice[A]) (made int) {
	e.work++
	extra, made := e.editor.Stride(move, times)
	if made == 0 {
		return 0
	}
	t, features, shape := trial{stride{move, made}, extra, len(e.results)}, e.editor.Features(), e.guide.Function.Shape
	for _, term := range e.touches[move] {
		x, now := Of(shape, term, features), &c.terms[term]
		charge := e.guide.charge(term, x, Of(shape, term, c.Home), now.strangeAtHome)
		t.change += charge - now.charge
		e.results = append(e.results, trialTerm{e.batch.add(term, x), charge})
	}
	e.editor.Undo()
	e.trials, e.work = append(e.trials, t), e.work+int64(len(e.touches[move]))
	return made
}

// evaluate adds the change in value to each trial's.
func (e *editedSearcher[S, A]) evaluate(c *Choice[A]) {
	e.batch.run()
	for i := range e.trials {
		t := &e.trials[i]
		for k, term := range e.touches[t.move] {
			t.change += e.batch.value(term, e.results[t.first+k].row) - c.terms[term].value
		}
	}
}

// take makes a trial's stride for good.
func (e *editedSearcher[S, A]) take(t trial, c *Choice[A]) {
	e.stride(t.stride, c)
	for k, term := range e.touches[t.move] {
		result := e.results[t.first+k]
		c.terms[term].value, c.terms[term].charge = e.batch.value(term, result.row), result.charge
		e.changed.add(term)
	}
}
