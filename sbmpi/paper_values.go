package sbmpi

import (
	"context"
	"math"

	"github.com/longrun/longrun/internal/valid"
)

// paperSamples is the number of samples in a row that cannot be listed.
const paperSamples = 256

// backUp returns w(s) less the gain, under Schweitzer's transformation, for a
// state of some value whose action takes a step and leads to a mean value.
func (p *paper[S, A]) backUp(value float64, step stepCost, mean float64) float64 {
	return value + p.Damping*min(1, p.meanDuration/step.duration)*(step.excess(p.gain)+mean-value)
}

// An equation gives a visited state's value under the current policy.
type equation struct {
	stepCost
	known   []entry
	outside float64 // the part of the mean value that unknown states make up
}

func (p *paper[S, A]) equation(ctx context.Context, i int32) (e equation, err error) {
	s, a := p.index.Key(i), p.records[i].action
	if e.stepCost, err = p.model.stepCost(ctx, s, a); err != nil {
		return e, err
	}
	if p.buffer, _, err = p.model.outcomes(ctx, p.buffer, s, a, paperSamples); err != nil {
		return e, err
	}
	for _, o := range p.buffer {
		if next := p.index.Find(o.state); next != none {
			e.known = append(e.known, entry{next, float32(o.probability)})
			continue
		}
		_, value, err := p.initialEntry(ctx, o.state)
		if err != nil {
			return e, err
		}
		e.outside += o.probability * value
	}
	return e, nil
}

// evaluate sweeps over the visited states, as in steps 5 and 10. It measures
// their corrections against the reference state's, not the simulated gain, whose
// noise could exceed the tolerance for ever.
func (p *paper[S, A]) evaluate(ctx context.Context, tolerance float64) (err error) {
	equations, bytes := make([]equation, len(p.visited)), p.index.Bytes()+2*size(p.records)
	for k, i := range p.visited {
		if equations[k], err = p.equation(ctx, i); err != nil {
			return err
		}
		if bytes += size(equations[k].known) + size(equations[k:k+1:k+1]); !p.settings.room(0, bytes) {
			return errFull
		}
	}
	often := p.ValueShare * float64(p.records[p.mostVisited].visits)
	updated := make([]float64, len(p.visited))
	for sweep, length := 1, p.Sweeps; sweep <= length; sweep++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		var shift, residual float64
		for k, i := range p.visited {
			mean := equations[k].outside
			for _, e := range equations[k].known {
				mean += float64(e.probability) * p.records[e.state].value
			}
			if updated[k] = p.backUp(p.records[i].value, equations[k].stepCost, mean); i == p.reference {
				shift = updated[k]
			}
		}
		for k, i := range p.visited {
			r := &p.records[i]
			if float64(r.visits) >= often {
				residual = max(residual, math.Abs(updated[k]-shift-r.value))
			}
			r.value = updated[k] - shift
		}
		if sweep == length && residual > tolerance {
			length = min(length+p.MoreSweeps, p.MaxSweeps)
		}
	}
	return nil
}

// improve is step 7-1, over the states that some policy has visited, or else
// 7-3, over the others. It reports whether an often visited state changed.
func (p *paper[S, A]) improve(ctx context.Context, tried bool) (changed bool, err error) {
	_, shift, _, err := p.bestNear(ctx, p.reference, tried)
	if err != nil {
		return false, err
	}
	often := p.PolicyShare * float64(p.records[p.mostVisited].visits)
	values := make([]float64, len(p.records))
	for i := range values {
		if values[i] = p.records[i].value; p.records[i].tried != tried {
			continue
		}
		a, value, better, err := p.bestNear(ctx, int32(i), tried)
		if err != nil {
			return false, err
		}
		p.records[i].action, values[i] = a, value-shift
		changed = changed || better && float64(p.records[i].visits) >= often
	}
	for i, value := range values {
		p.records[i].value = value
	}
	return changed, nil
}

// bestNear returns the best action in the neighbourhood of a state's own, which
// stays on a tie. If grow is set, unknown successors join S_U.
func (p *paper[S, A]) bestNear(ctx context.Context, i int32, grow bool) (best A, least float64, better bool, err error) {
	s, own := p.index.Key(i), p.records[i]
	unknown := max(own.value, math.Pow(p.Fading, float64(p.iteration))*p.UnknownValue)
	qValue := func(a A) (float64, error) {
		step, err := p.model.stepCost(ctx, s, a)
		if err != nil {
			return 0, err
		}
		mean, err := p.meanValue(ctx, s, a, unknown, grow)
		return p.backUp(own.value, step, mean), err
	}
	best = own.action
	if least, err = qValue(best); err != nil {
		return best, 0, false, err
	}
	n := 0
	for a := range p.model.alternatives(s, own.action) {
		w, err := qValue(a)
		if err != nil {
			return best, 0, false, err
		}
		if w < least-1e-9*p.scale {
			best, least, better = a, w, true
		}
		if n++; n == maxListed {
			return best, 0, false, errUnlisted
		}
	}
	if n == 0 && p.model.has.Neighbourhood == nil {
		err = valid.NoAction(p.model.Model, s)
	}
	return best, least, better, err
}

// meanValue returns the expected value of the successors of a in s.
func (p *paper[S, A]) meanValue(ctx context.Context, s S, a A, unknown float64, grow bool) (mean float64, err error) {
	if p.buffer, _, err = p.model.outcomes(ctx, p.buffer, s, a, paperSamples); err != nil {
		return 0, err
	}
	for _, o := range p.buffer {
		value := unknown
		if next := p.index.Find(o.state); next != none {
			value = p.records[next].value
		} else if grow {
			initial, err := p.model.initialAction(o.state)
			if err == nil {
				_, err = p.add(o.state, initial, value)
			}
			if err != nil {
				return 0, err
			}
		}
		mean += o.probability * value
	}
	return mean, nil
}
