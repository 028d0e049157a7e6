package steering

import (
	"math"

	"github.com/longrun/longrun/supplychain/internal/period"
)

// An order notes how a route came by what it asked for.
type order struct {
	residue        float32 // what rounding took from its claim
	owed           float32 // the feature
	bound, callOff bound   // what decided the order, and the shipment

	weight, weightSlope float32 // its weight in a shortage, and the slope of that in its output
}

// A bound is what decided an order.
type bound uint8

const (
	byLevel       bound = iota
	byRule              // nothing is wanted or allowed, or a maximum holds
	byCapacity          // and the stock has net stock, which counts against it
	byOutstanding       // the capacity, which a backlog does not free
	byOwed
)

// ask sets each route's order, before anything is cut, and its claim on its sources.
func (p *Path) ask(outputs []float32, now *step) {
	at, phase := p.period, p.period.Phase()
	for i := range p.stocks {
		s, quicker := &p.stocks[i], 0 // the orders of the stock's quicker routes
		for _, r := range s.routes {
			route, c, o := &p.rules.Routes[r], &p.controls[r], &now.orders[r]
			own := outputs[c.number*Outputs:][:Outputs]
			shift, urgency := sane(own[orderOutput]), sane(own[urgencyOutput])
			coming := at.Outstanding(i)
			if c.slot >= 0 {
				coming = p.due[c.slot]
			}
			wanted := c.level[phase] + s.spread*shift - float64(p.echelons[i]+coming+quicker)
			limit := min(at.Limit(r), at.Room(i)-quicker)
			switch {
			case !route.IsOpen(phase), wanted <= -c.lot/2, c.threshold > 0 && wanted < min(c.threshold, float64(limit)):
				wanted, o.bound = 0, byRule
			case wanted < float64(limit)+c.lot/2:
				o.bound = byLevel
			default:
				o.bound = p.limitedBy(r, limit)
			}
			wanted = min(max(wanted, 0), float64(limit))
			at.Order[r] = p.nearestLot(r, wanted, limit)
			if quicker += at.Order[r]; !c.plain {
				wanted = float64(at.Order[r])
			}

			// Fractions of a unit are kept in the claim: they say who needs the last one more.
			if p.claims[r] = wanted; route.Kind == period.Inner {
				p.askToShip(r, sane(own[callOffOutput]), o)
			}
			root := math.Sqrt(urgency*urgency + 4)
			p.weights[r] = s.spread * (root - urgency) / 2 // always positive, and the spread at 0
			o.weight, o.weightSlope = float32(p.weights[r]), float32(-p.weights[r]/root)
		}
	}
}

// askToShip sets a link's shipment and claim to all that is due, or to what it calls off.
func (p *Path) askToShip(r int, shift float64, o *order) {
	at, route, c := p.period, &p.rules.Routes[r], &p.controls[r]
	owed := at.Owed(r)
	if o.callOff = byOwed; route.DueAtOnce() {
		at.Ship[r], p.claims[r] = owed+at.Order[r], p.claims[r]+float64(owed)
		return
	}
	if at.Ship[r], p.claims[r] = owed, float64(owed); c.callOff == nil {
		return
	}
	i, grain := route.Stock, float64(p.grain)
	wanted := c.callOff[at.Phase()] + p.stocks[i].spread*shift - float64(p.echelons[i]+at.Moving(r))
	if wanted < float64(owed) {
		if o.callOff = byLevel; wanted <= -grain/2 {
			o.callOff = byRule
		}
		p.claims[r] = max(wanted, 0)
		at.Ship[r] = min(int(p.claims[r]/grain+0.5)*p.grain, owed)
	}
}

// mostOutput bounds an output, so that any weights at all give a feasible action.
const mostOutput = 1e3

func sane(output float32) float64 {
	if x := float64(output); x*x <= mostOutput*mostOutput {
		return x
	}
	return 0
}

// limitedBy returns what a route's limit rests on.
func (p *Path) limitedBy(r, limit int) bound {
	i := p.rules.Routes[r].Stock
	switch {
	case !p.period.LimitedByCapacity(r, limit):
		return byRule
	case p.period.Net(i) > 0 || p.rules.Routes[r].Kind == period.Line:
		return byCapacity
	}
	return byOutstanding
}

// nearestLot returns the allowed order that is nearest to what is wanted.
func (p *Path) nearestLot(r int, wanted float64, limit int) int {
	lots := p.rules.Routes[r].Lots
	if wanted < p.controls[r].lot/2 {
		return 0
	}
	step := max(lots.Multiple, p.grain)
	return lots.Round(int(wanted/float64(step)+0.5)*step, limit)
}

// askBack passes the slopes in the orders and claims on to the outputs and the state.
func (p *Path) askBack(now *step, outputSlopes []float32) {
	for i := range p.stocks {
		s, quicker := &p.stocks[i], float32(0)
		p.echelonSlopes[i], p.outstandingSlopes[i] = 0, 0
		for k := len(s.routes) - 1; k >= 0; k-- {
			r := s.routes[k]
			route, c := &p.rules.Routes[r], &p.controls[r]
			slope := quicker + p.slopes.Order[r]
			if claim := p.claimSlopes[r]; route.Kind == period.Inner && now.orders[r].callOff == byOwed {
				p.slopes.AddOwed(r, claim)
			} else if route.Kind == period.Inner && now.orders[r].callOff == byLevel {
				outputSlopes[c.number*Outputs+callOffOutput] = claim * float32(s.spread)
				p.echelonSlopes[i] -= claim
				p.slopes.AddMoving(r, -claim)
			}
			if route.Kind == period.Line || route.DueAtOnce() {
				slope += p.claimSlopes[r]
			}
			if c.slot >= 0 {
				p.dueSlopes[c.slot] = 0
			}
			switch now.orders[r].bound {
			case byRule:
				continue
			case byLevel:
				outputSlopes[c.number*Outputs+orderOutput] = slope * float32(s.spread)
				if p.echelonSlopes[i] -= slope; c.slot >= 0 {
					p.dueSlopes[c.slot] = -slope
					quicker -= slope
					continue
				}
			case byCapacity:
				p.slopes.AddNet(i, -slope)
			}
			p.outstandingSlopes[i] -= slope
			quicker -= slope
		}
	}
}
