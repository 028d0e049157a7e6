package supplychain

import (
	"math/rand/v2"
	"sync"

	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/supplychain/internal/period"
)

// A Rule is a policy written in terms of stocks and quantities. [Model.Policy]
// makes it an [mdp.Policy]. A policy that is also a Rule is simulated in place,
// with no allocation.
type Rule interface {
	// Decider returns a function that fills in the decision for a position. The
	// decision comes zeroed. One goroutine at a time calls the function, so it
	// can keep scratch space, but it must not keep p or d.
	Decider() func(p *Position, d Decision)
}

// Policy returns the policy that follows a rule.
func (m *Model) Policy(rule Rule) mdp.Policy[State, Action] {
	p := &rulePolicy{Rule: rule, model: m}
	p.deciders.New = func() any { return rule.Decider() }
	return p
}

type rulePolicy struct {
	Rule
	model    *Model
	deciders sync.Pool
}

func (p *rulePolicy) Action(s State) Action {
	w, decide := p.model.opened(s), p.deciders.Get()
	defer w.release()
	w.ClearDecision()
	decide.(func(*Position, Decision))(&w.position, w.decision())
	p.deciders.Put(decide)
	return w.action()
}

// Stepper starts an in-place run of p from start.
func (m *Model) Stepper(start State, p mdp.Policy[State, Action]) mdp.Stepper {
	r := m.newRun(start, p)
	return func(rng *rand.Rand) (cost, duration float64, err error) {
		cost, err = r.step(rng, nil)
		return cost, 1, err
	}
}

// A run is a simulation of a policy in place.
type run struct {
	*workspace
	decide func(*Position, Decision)
}

func (m *Model) newRun(start State, p mdp.Policy[State, Action]) *run {
	r := &run{workspace: m.newWorkspace()}
	r.Load(start.packed)
	if rule, ok := p.(Rule); ok {
		r.decide = rule.Decider()
	} else {
		r.decide = func(*Position, Decision) { r.Propose(p.Action(r.state()).packed) }
	}
	return r
}

// step simulates a period and returns its expected cost. If there are accounts, it
// sets one for each stock.
func (r *run) step(rng *rand.Rand, accounts []period.Account) (float64, error) {
	r.Open()
	r.ClearDecision()
	r.decide(&r.position, r.decision())
	if err := r.commit(); err != nil {
		return 0, &mdp.ModelError{
			State:   mdp.DescribeState[State, Action](r.model, r.state()),
			Action:  mdp.DescribeAction[State, Action](r.model, r.action()),
			Problem: err.Error(),
		}
	}
	cost := r.Cost()
	r.Itemise(accounts)
	r.Advance()
	r.Draw(rng)
	return cost, nil
}

// A Meter simulates a policy from the empty network, and shows each stock's share of
// a period. It is not safe for concurrent use.
type Meter struct {
	// Costs holds each stock's expected cost in the last period, its routes' included,
	// and Unmet the demand that it could expect not to meet at once.
	Costs, Unmet []float64

	run      *run
	accounts []period.Account
}

// Meter starts a metered run of p.
func (m *Model) Meter(p mdp.Policy[State, Action]) *Meter {
	n := len(m.nodes)
	return &Meter{make([]float64, n), make([]float64, n), m.newRun(m.Start(), p), make([]period.Account, n)}
}

// Step simulates a period as [Model.Stepper] does, and returns its expected cost.
func (m *Meter) Step(rng *rand.Rand) (cost float64, err error) {
	if cost, err = m.run.step(rng, m.accounts); err != nil {
		return 0, err
	}
	for i := range m.accounts {
		a := &m.accounts[i]
		m.Costs[i], m.Unmet[i] = a.Total()+m.run.Stocks[i].Prices.Unmet*a[period.Unmet], a[period.Unmet]
	}
	return cost, nil
}
