package steering

import (
	"math"

	"github.com/longrun/longrun/supplychain/internal/period"
)

// slopeWidth is the share of a demand's deviation over which the cost's slope is taken,
// to either side. It is wide enough to smooth the steps of an empirical distribution,
// and too narrow to move the best level.
const slopeWidth = 0.1

func (p *Plan) planSpan(i int) {
	s := &p.stocks[i]
	s.width = p.grain * max(int(slopeWidth*p.scales[i].FlowSD)/p.grain, 1)
	if s.lag = int(math.Round(p.leadTime(s.main))) - 1; p.rules.Routes[s.main].Kind == period.Inner {
		s.lag -= p.rules.Routes[s.main].Delay
	}
	s.lag = max(s.lag, 0)
}

// findSpans returns the spans for the present step's slopes.
//
// Where single units matter, the cost has a corner at each, and a slope across a corner
// would settle between two levels, of which one is too high. So the slope is taken on the
// side to which the claim lay before it was rounded, in the step that sent the goods which
// now arrive. That is the slope of the cost drawn straight between whole units, whose least
// value lies at the best of them.
func (p *Path) findSpans() []period.Span {
	now := &p.steps[p.length]
	for i := range p.stocks {
		s := &p.stocks[i]
		p.spans[i] = period.Span{Below: s.width, Above: s.width}
		if s.width > p.grain {
			continue
		}
		sent := p.period.Order[s.main]
		if p.rules.Routes[s.main].Kind == period.Inner {
			sent = p.period.Ship[s.main]
		}
		if now.orders[s.main].residue = float32(p.claims[s.main] - float64(sent)); p.length < s.lag {
			continue
		}
		if residue := p.steps[p.length-s.lag].orders[s.main].residue; residue > 0 {
			p.spans[i].Below = 0
		} else if residue < 0 {
			p.spans[i].Above = 0
		}
	}
	return p.spans
}
