package sbmpi

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/longrun/longrun/internal/index"
	"github.com/longrun/longrun/internal/random"
	"github.com/longrun/longrun/mdp"
)

// paperTolerance is the default for ε₁ and ε₂, as a share of the mean absolute cost.
const paperTolerance = 1e-3

// paper is the method of the paper's section 3, steps 1 to 10. Step 11 is the
// judge's, as for the default method.
type paper[S comparable, A any] struct {
	Paper
	settings Solver[S, A]
	model    *model[S, A]

	index   *index.Index[S] // S_V and S_U
	records []record[A]
	visited []int32 // S_T

	reference   int32 // s₀
	mostVisited int32 // s_r
	iteration   int   // k

	gain, earlierGain float64 // g(k) and g(k − 1), as simulated
	meanDuration      float64 // the mean duration of a decision
	scale             float64 // the mean absolute cost per unit of time

	best   status[S, A]
	buffer []outcome[S]
}

// A record is what the paper keeps for a state.
type record[A any] struct {
	action A       // f(s)
	value  float64 // h(s)
	visits int     // v(s), in the latest simulation
	tried  bool    // the state is in S_V rather than S_U
}

func (p *paper[S, A]) status() status[S, A] {
	now := p.best
	now.gain, now.states = p.gain, len(p.records)
	return now
}

func (p *paper[S, A]) finish(context.Context) error { return nil }

// begin takes steps 1 to 6. Step 2 is in backUp.
func (p *paper[S, A]) begin(ctx context.Context, saved mdp.Tabular[S, A], iterations int) error {
	if p.model.has.Realised != nil {
		return errors.New("the paper's rules need expected costs, so they cannot take an mdp.Realised model; leave Paper nil")
	}
	p.index, p.iteration = new(index.Index[S]), iterations+1
	if saved != nil {
		for s, entry := range saved.All() {
			if _, err := p.add(s, entry.Action, entry.Value); err != nil {
				return err
			}
		}
	}
	var err error
	if p.reference, err = p.meet(ctx, p.model.start); err != nil {
		return err
	}
	if err := p.simulate(ctx); err != nil { // steps 3 and 4
		return err
	}
	p.earlierGain = math.Inf(1)
	p.moveReference()
	p.ValueTolerance = cmp.Or(p.ValueTolerance, paperTolerance*p.scale)
	p.GainTolerance = cmp.Or(p.GainTolerance, paperTolerance*p.scale)
	if err := p.evaluate(ctx, p.ValueTolerance); err != nil { // steps 5 and 6
		return err
	}
	if p.UnknownValue == 0 {
		for _, r := range p.records {
			p.UnknownValue = max(p.UnknownValue, r.value)
		}
	}
	p.keep()
	return nil
}

// iterate takes steps 7 to 10.
func (p *paper[S, A]) iterate(ctx context.Context) (done bool, err error) {
	p.iteration++
	changed, err := p.improve(ctx, true) // 7-1
	if err != nil {
		return false, err
	}
	if !changed && math.Abs(p.gain-p.earlierGain) <= p.GainTolerance { // 7-2
		return true, nil
	}
	if _, err := p.improve(ctx, false); err != nil { // 7-3
		return false, err
	}
	if err := p.simulate(ctx); err != nil { // 8
		return false, err
	}
	if p.records[p.reference].visits <= p.ReferenceVisits { // 9
		p.moveReference()
	}
	if err := p.evaluate(ctx, p.Tightening*p.ValueTolerance); err != nil { // 10
		return false, err
	}
	if p.gain <= p.best.gain {
		p.keep()
	}
	return false, nil
}

// keep makes the current policy the best so far.
func (p *paper[S, A]) keep() {
	kept := newPolicy(p.model, p.index, make([]A, len(p.records)))
	for i, r := range p.records {
		kept.choices[i], kept.actions[i], kept.values[i] = int32(i), r.action, r.value
	}
	p.best = status[S, A]{policy: kept, gain: p.gain}
}

// simulate follows the policy from the reference state until it finds no new
// states. Every call uses the same random numbers, so that the gain changes only
// if the policy does.
func (p *paper[S, A]) simulate(ctx context.Context) error {
	for _, i := range p.visited {
		p.records[i].visits = 0
	}
	p.visited, p.mostVisited = p.visited[:0], p.reference
	var total stepCost
	var absolute float64
	stream, i, n := random.NewStream(p.model.seed), p.reference, 0
	for known, length := 1, p.Periods; n < length; {
		r := &p.records[i]
		if r.visits++; r.visits == 1 {
			r.tried, p.visited = true, append(p.visited, i)
		}
		if r.visits > p.records[p.mostVisited].visits {
			p.mostVisited = i
		}
		s := p.index.Key(i)
		step, err := p.model.stepCost(ctx, s, r.action)
		if err != nil {
			return err
		}
		total, absolute = total.plus(step), absolute+math.Abs(step.cost)
		if i, err = p.meet(ctx, p.model.Sample(s, r.action, stream.At(uint64(n)))); err != nil {
			return err
		}
		if n++; n == length && len(p.visited) > known {
			known, length = len(p.visited), min(length+p.MorePeriods, p.MaxPeriods)
		}
	}
	p.earlierGain, p.gain = p.gain, total.cost/total.duration
	p.meanDuration, p.scale = total.duration/float64(n), absolute/total.duration
	return nil
}

// moveReference makes the most visited state the one whose value is 0.
func (p *paper[S, A]) moveReference() {
	p.reference = p.mostVisited
	shift := p.records[p.reference].value
	for i := range p.records {
		p.records[i].value -= shift
	}
}

// meet returns the number of a state, which it adds if need be.
func (p *paper[S, A]) meet(ctx context.Context, s S) (int32, error) {
	if i := p.index.Find(s); i != none {
		return i, nil
	}
	a, value, err := p.initialEntry(ctx, s)
	if err != nil {
		return none, err
	}
	return p.add(s, a, value)
}

// initialEntry returns the initial policy's action in a state, and the value
// r(s) − r(s₀) that stands in for one that is not known.
func (p *paper[S, A]) initialEntry(ctx context.Context, s S) (a A, value float64, err error) {
	if a, err = p.model.initialAction(s); err != nil || p.records == nil {
		return a, 0, err
	}
	own, err := p.model.stepCost(ctx, s, a)
	if err != nil {
		return a, 0, err
	}
	reference, err := p.model.stepCost(ctx, p.index.Key(p.reference), p.records[p.reference].action)
	return a, p.Damping * (own.excess(p.gain) - reference.excess(p.gain)), err
}

func (p *paper[S, A]) add(s S, a A, value float64) (int32, error) {
	// The best policy and a new one each take less than the records do.
	if !p.settings.room(len(p.records)+1, p.index.Bytes()+3*size(p.records)) {
		return none, errFull
	}
	i, _ := p.index.Add(s)
	p.records = append(p.records, record[A]{action: a, value: value})
	return i, nil
}
