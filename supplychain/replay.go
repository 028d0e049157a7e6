package supplychain

import (
	"context"
	"errors"
	"fmt"

	"github.com/longrun/longrun/internal/par"
	"github.com/longrun/longrun/internal/random"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/supplychain/internal/period"
)

// ReplaySettings holds the settings of [Model.Replay]. The zero value is ready to use.
type ReplaySettings struct {
	// Phase is that of the first real period.
	Phase int

	// WarmUp is the least number of simulated periods that fill the network before the
	// real ones. The default follows the lead times.
	WarmUp int

	// Seed selects the random numbers.
	Seed uint64
}

// replayRuns is the number of times that the real periods are replayed, each after
// a warm-up of its own.
const replayRuns = 16

// Replay runs a policy through real periods in their real order, and returns the
// costs and the service that they gave. For each stock, demand lists the units of each
// period, and all lists are equally long. Where one is nil, or an entry negative,
// demand is drawn. Output and lead times are always drawn.
//
// The cost's 95% interval covers only the luck of those draws and of the stock that
// the warm-up leaves, and not that of the real demand.
func (m *Model) Replay(ctx context.Context, p mdp.Policy[State, Action], demand [][]int, settings ReplaySettings) (*Measures, error) {
	periods, err := m.checkReplay(p, demand, settings)
	if err != nil {
		return nil, fmt.Errorf("supplychain: replaying a policy: %w", err)
	}
	warmUp := settings.WarmUp
	if warmUp == 0 {
		warmUp = warmUpSpans * m.span()
	}
	warmUp += (settings.Phase - warmUp%m.Cycle() + m.Cycle()) % m.Cycle()
	runs := make([][]period.Account, replayRuns)
	err = par.For(ctx, len(runs), func(k int) error {
		r, stream := m.newAccountedRun(m.Start(), p), random.NewStream(random.Derive(settings.Seed, "replay", k))
		given := make([]int, len(m.nodes))
		runs[k] = make([]period.Account, len(m.nodes))
		for t := -warmUp; t < periods; t++ {
			if t >= 0 {
				for i, history := range demand {
					if given[i] = -1; history != nil {
						given[i] = history[t]
					}
				}
				r.Log.Given = given
			}
			if _, err := r.step(stream.At(uint64(t+warmUp)), true); err != nil || ctx.Err() != nil {
				return errors.Join(err, ctx.Err())
			}
			if t >= 0 {
				addAccounts(runs[k], r.accounts, 1/float64(periods))
			}
		}
		return nil
	})
	if err != nil {
		return nil, fmt.Errorf("supplychain: replaying a policy: %w", err)
	}
	return m.summarise(runs, 0.95), nil
}

// checkReplay returns the number of real periods.
func (m *Model) checkReplay(p mdp.Policy[State, Action], demand [][]int, settings ReplaySettings) (periods int, err error) {
	switch {
	case p == nil:
		return 0, errors.New("the policy is nil")
	case len(demand) != len(m.nodes):
		return 0, fmt.Errorf("there are %d lists of demand for %d stocks", len(demand), len(m.nodes))
	case settings.Phase < 0 || settings.Phase >= m.Cycle():
		return 0, fmt.Errorf("the phase is %d; it must be from 0 to %d", settings.Phase, m.Cycle()-1)
	case settings.WarmUp < 0:
		return 0, fmt.Errorf("the warm-up is %d periods; it must not be negative", settings.WarmUp)
	}
	for i, history := range demand {
		switch {
		case history == nil:
		case m.nodes[i].Demand == nil:
			return 0, fmt.Errorf("%s has no customers", m.nodes[i].Name())
		case periods > 0 && len(history) != periods || len(history) == 0:
			return 0, fmt.Errorf("%s has %d periods of demand, and an earlier stock %d", m.nodes[i].Name(), len(history), periods)
		default:
			periods = len(history)
		}
	}
	if periods == 0 {
		return 0, errors.New("no stock has any real demand")
	}
	return periods, nil
}

// warmUpSpans is the number of spans that it takes an empty network to forget its start.
const warmUpSpans = 8

// span returns the most periods that a decision can take to reach a customer and be
// used up: the longest chain of lead times, waits for order days and lots.
func (m *Model) span() (longest int) {
	spans := make([]int, len(m.nodes))
	for _, i := range m.rules.DownstreamFirst {
		n := &m.nodes[i]
		for _, r := range n.Links {
			spans[i] = max(spans[i], spans[m.routes[r].Stock])
		}
		for _, line := range n.Lines {
			spans[i] = max(spans[i], spans[line.Stock])
		}
		spans[i] += m.needs[i].cover
		lasts := 0.0
		if n.Flow > 0 {
			lasts = min((m.needs[i].lot+2*n.FlowSD)/n.Flow, period.LongestLot)
		}
		longest = max(longest, spans[i]+int(lasts)+1)
	}
	return longest
}
