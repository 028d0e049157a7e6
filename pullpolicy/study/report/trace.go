package report

import (
	"context"

	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/pullpolicy/study"
	"github.com/longrun/longrun/pullpolicy/study/internal/trial"
	"github.com/longrun/longrun/supplychain"
)

// A trace holds up to mostPeriods, and mostEntries over all stocks.
const mostPeriods, mostEntries = 20_000, 2_000_000

// A trace follows each stock through a simulated run of a policy.
type trace struct {
	periods int
	stocks  []stockTrace
}

// A stockTrace holds a stock's figures by period, summed over its links.
type stockTrace struct {
	// position is the units on hand and on order, less those owed, and drawn what
	// other stocks order or use of them in the same period.
	position, drawn []float64

	// own holds the policy's decisions, and rival those that another would have taken.
	own, rival decisions
}

type decisions struct{ order, ship []float64 }

// follow traces a policy until ctx ends, and asks a rival, unless that is nil.
func follow(ctx context.Context, m *supplychain.Model, policy, rival study.Policy, seed uint64) *trace {
	t := &trace{stocks: make([]stockTrace, len(m.Nodes()))}
	warmUp, periods := trial.WarmUp(m), min(mostPeriods, max(mostEntries/len(t.stocks), 1))
	for step := range mdp.Trajectory(m, m.Start(), policy, seed) {
		if t.periods == periods || ctx.Err() != nil {
			break
		}
		if warmUp--; warmUp >= 0 {
			continue
		}
		p, now := m.Position(step.State), t.periods
		for i := range t.stocks {
			s := &t.stocks[i]
			s.position = append(s.position, float64(p.Net(i)+p.Outstanding(i)))
			for _, list := range []*[]float64{&s.drawn, &s.own.order, &s.own.ship, &s.rival.order, &s.rival.ship} {
				*list = append(*list, 0)
			}
		}
		own := m.Decision(step.Action)
		other := own
		if rival != nil {
			other = m.Decision(rival.Action(step.State))
		}
		for k, route := range m.Routes() {
			s, order := &t.stocks[route.Stock], float64(own.Order[k])
			s.own.order[now] += order
			s.own.ship[now] += float64(own.Ship[k])
			s.rival.order[now] += float64(other.Order[k])
			s.rival.ship[now] += float64(other.Ship[k])
			if route.Source >= 0 {
				t.stocks[route.Source].drawn[now] += order
			}
			for _, part := range m.Nodes()[route.Stock].Parts {
				t.stocks[part.Stock].drawn[now] += order * float64(part.Units)
			}
		}
		t.periods++
	}
	return t
}
