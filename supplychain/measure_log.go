package supplychain

import (
	"math/bits"
	"math/rand/v2"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/supplychain/internal/period"
)

// A loggedModel is a model whose simulated runs each keep a log.
type loggedModel struct {
	mdp.Coded[State, Action]
	model  *Model
	warmUp int

	mu   sync.Mutex
	logs []*runLog
}

// Stepper is [Model.Stepper] with a log.
func (m *loggedModel) Stepper(start State, p mdp.Policy[State, Action]) mdp.Stepper {
	r, log, warmUp := m.model.newAccountedRun(start, p), &runLog{}, m.warmUp
	for k := range log.spans {
		log.spans[k] = make([]period.Account, len(r.accounts))
	}
	m.mu.Lock()
	m.logs = append(m.logs, log)
	m.mu.Unlock()
	return func(rng *rand.Rand) (cost, duration float64, err error) {
		if cost, err = r.step(rng, false); err != nil {
			return 0, 0, err
		}
		if warmUp > 0 {
			warmUp--
		} else {
			addAccounts(log.next(), r.accounts, 1)
		}
		return cost, 1, nil
	}
}

// An accountedRun is a run that shows each stock's account, with the demand that was drawn.
type accountedRun struct {
	*run
	accounts []period.Account
	earlier  []int // the demands of the period before
}

func (m *Model) newAccountedRun(start State, p mdp.Policy[State, Action]) *accountedRun {
	r := &accountedRun{m.newRun(start, p), make([]period.Account, len(m.nodes)), make([]int, len(m.nodes))}
	r.Log = r.NewLog()
	return r
}

// step simulates a period. If actual is set, the accounts hold the losses and
// shortages that happened, and otherwise those that were expected.
func (r *accountedRun) step(rng *rand.Rand, actual bool) (cost float64, err error) {
	r.earlier, r.Log.Demand = r.Log.Demand, r.earlier
	cost, err = r.run.step(rng, r.accounts)
	r.Realise(r.accounts, r.earlier, actual)
	return cost, err
}

func addAccounts(sums, accounts []period.Account, weight float64) {
	for i := range sums {
		floats.AddScaled(sums[i][:], weight, accounts[i][:])
	}
}

// A runLog sums a run's accounts by stock. The run's length is not known in advance,
// so it starts a new span whenever the length doubles, and keeps the last three.
// The first eighth to quarter of the run is thereby left out as a warm-up.
type runLog struct {
	periods uint
	spans   [3][]period.Account
}

// next returns the sums to which the next period adds.
func (l *runLog) next() []period.Account {
	l.periods++
	span := l.spans[bits.Len(l.periods)%len(l.spans)]
	if bits.OnesCount(l.periods) == 1 {
		clear(span)
	}
	return span
}

func (l *runLog) means() []period.Account {
	first := uint(1) << max(bits.Len(l.periods)-len(l.spans), 0)
	means := make([]period.Account, len(l.spans[0]))
	for _, span := range l.spans {
		addAccounts(means, span, 1/float64(max(l.periods+1-first, 1)))
	}
	return means
}
