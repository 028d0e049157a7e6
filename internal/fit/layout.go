package fit

import (
	"context"
	"iter"

	"gonum.org/v1/gonum/stat"

	"github.com/longrun/longrun/internal/random"
	"github.com/longrun/longrun/internal/traits"
	"github.com/longrun/longrun/internal/valid"
	"github.com/longrun/longrun/mdp"
)

const (
	// joinedFeatures is the most features in all for which an editor's terms are joined.
	// One network of that size is as fast as several, and sees how they interact.
	joinedFeatures = 48

	// A layout is chosen by a run of so many steps, after a quarter as many to warm up.
	// Actions and successors are counted in one state out of countEvery.
	pilotSteps, countEvery = 2048, 128

	// exactRows is the most successors of all candidates, in a typical state, for which
	// a search takes exact expectations.
	exactRows = 1024

	// With at most fewActions, each can have the mean over maxDraws successors. That stands
	// in for an exact expectation, and has less noise than a summary.
	fewActions = 4

	// drawBudget over the square of the number of candidates gives the draws for each.
	// It is the square because a search among more neighbours also takes more steps.
	drawBudget = 256
)

// ChooseLayout returns the layout that suits a model under a base policy, which may be nil.
func ChooseLayout[S comparable, A any](ctx context.Context, m mdp.Model[S, A], start S, base mdp.Policy[S, A], seed uint64) (Layout, error) {
	t, err := usable(m)
	if err != nil {
		return Layout{}, err
	}
	if t.Editable != nil {
		return Layout{Joined: sum(t.Editable.Terms()) <= joinedFeatures}, nil
	}
	p, err := runPilot(ctx, t, start, base, seed)
	if err != nil {
		return Layout{}, err
	}
	var means, deviations []float64
	for _, column := range p.columns {
		mean, deviation := stat.MeanStdDev(column, nil)
		means, deviations = append(means, mean), append(deviations, deviation)
	}
	layout := Layout{Blocks: findBlocks(means, deviations), Floors: findFloors(p.columns)}
	exact := t.Enumerable != nil && t.Realised == nil && p.successors <= maxSuccessors && p.candidates*p.successors <= exactRows
	few := t.Neighbourhood == nil && t.Realised == nil && p.candidates <= fewActions
	if t.PostDecision == nil && !exact && !few {
		layout.Draws = int(min(max(drawBudget/(p.candidates*p.candidates), 1), maxDraws))
	}
	return layout, nil
}

// A pilot is what a run of the base policy showed.
type pilot struct {
	columns                [][]float64 // each feature's values
	candidates, successors float64     // their mean numbers
}

func runPilot[S comparable, A any](ctx context.Context, t traits.Traits[S, A], s S, base mdp.Policy[S, A], seed uint64) (p pilot, err error) {
	m, stream := t.Featured, random.NewStream(random.Derive(seed, "fit: pilot"))
	var features []float64
	for step := -pilotSteps / 4; step < pilotSteps; step++ {
		if err := ctx.Err(); err != nil {
			return p, err
		}
		a, ok := baseAction(m, base, s)
		if !ok {
			return p, valid.NoAction(m, s)
		}
		point := s
		if t.PostDecision != nil {
			point = t.PostDecision.After(s, a)
		}
		if features = m.Features(features[:0], point); p.columns == nil {
			p.columns = make([][]float64, len(features))
		}
		if err := checkFeatures(m, s, a, point, features, len(p.columns)); err != nil {
			return p, err
		}
		if step >= 0 {
			for i, x := range features {
				p.columns[i] = append(p.columns[i], x)
			}
		}
		if step >= 0 && step%countEvery == 0 {
			const share = float64(countEvery) / pilotSteps
			p.candidates += share * count(candidates(t, s, a), maxCandidates)
			if t.Enumerable != nil {
				p.successors += share * count(keys(t.Enumerable.Transitions(s, a)), 2*maxSuccessors)
			}
		}
		s = m.Sample(s, a, stream.At(uint64(step)))
	}
	return p, nil
}

func count[T any](items iter.Seq[T], most float64) (n float64) {
	for range items {
		if n++; n == most {
			break
		}
	}
	return n
}

func keys[K, V any](pairs iter.Seq2[K, V]) iter.Seq[K] {
	return func(yield func(K) bool) { pairs(func(k K, _ V) bool { return yield(k) }) }
}

func sum(xs []int) (total int) {
	for _, x := range xs {
		total += x
	}
	return total
}
