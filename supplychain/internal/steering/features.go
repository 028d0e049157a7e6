package steering

import (
	"math"

	"github.com/longrun/longrun/supplychain/internal/period"
)

// A stock has gauges: its level, its echelon, and its echelon with what will have arrived
// by each of some times. The last of those counts all that is outstanding.
const (
	buckets = 8

	levelGauge, echelonGauge, firstBucket = 0, 1, 2
	gauges                                = firstBucket + buckets
	positionGauge                         = gauges - 1
)

// gaugeReach is the most spreads that a gauge shows. Beyond them the outputs stay as they
// are, so in any state that training never saw the order-up-to rule takes over.
const gaugeReach = 6

// The gauges that a control sees of its scarcest source, and of one more stock: the
// source's source or, where there is none, its own chief user.
var (
	sourceGauges  = [...]int{levelGauge, echelonGauge, firstBucket, firstBucket + 1, positionGauge}
	furtherGauges = [...]int{echelonGauge, positionGauge}
)

// A control's features are its stock's gauges, what it is owed, those of the other two
// stocks, figures that never change, and the clock.
const (
	fixedFeatures, clockFeatures = 6, 4

	owedFeature  = gauges
	firstSource  = owedFeature + 1
	firstFurther = firstSource + len(sourceGauges)
	firstFixed   = firstFurther + len(furtherGauges)
	firstClock   = firstFixed + fixedFeatures

	// Features is the number of a control's features, and Outputs that of its outputs.
	Features, Outputs = firstClock + clockFeatures, 3
)

// The outputs shift the level to order up to, raise the urgency in a shortage, and shift
// the level to ship up to.
const orderOutput, urgencyOutput, callOffOutput = 0, 1, 2

// planGauges spreads the buckets over stock i's lead time, and centres each gauge on
// its nominal value.
func (p *Plan) planGauges(i int) {
	s := &p.stocks[i]
	longest := int(math.Round(p.leadTime(s.routes[len(s.routes)-1])))
	stretch := max(float64(longest-1)/buckets, 1) // periods in a bucket
	p.schedule.Add(p.rules, i, func(wait int) int {
		return i*buckets + min(max(int(math.Ceil(float64(wait)/stretch)), 1), buckets) - 1
	})
	lead := p.leadTime(s.main)
	s.centres = make([][gauges]float64, p.rules.Cycle)
	for phase := range s.centres {
		centres := &s.centres[phase]
		position := in(s.level, phase-1) - in(s.flow, phase-1) - p.controls[s.main].threshold/2
		for k := range buckets + 1 {
			later := max(lead-1-float64(k)*stretch, 0) // periods' orders that are still to come
			centres[echelonGauge+k] = position - s.flowOver(phase-int(later), later)
		}
		if centres[levelGauge] = s.flow[phase]; p.rules.Stocks[i].HasCustomers() {
			centres[levelGauge] = s.safety * s.spread
		}
	}
}

// planFeatures sets what tells a route from others in its group.
func (p *Plan) planFeatures(r int) {
	route, c := &p.rules.Routes[r], &p.controls[r]
	own, scale, spread := &p.rules.Stocks[route.Stock], p.scales[route.Stock], p.stocks[route.Stock].spread
	holding, sourceHolding, sourceFlow := own.Prices.Holding, 0.0, scale.Flow
	for _, source := range c.sources {
		sourceHolding, sourceFlow = sourceHolding+p.rules.Stocks[source].Prices.Holding, p.scales[source].Flow
	}
	share := func(part, whole float64) float64 {
		if whole == 0 {
			return 0
		}
		return part / whole
	}
	for k, x := range [fixedFeatures]float64{
		4*share(scale.FlowSD, scale.FlowSD+scale.Flow) - 1,
		math.Log1p(p.leadTime(r)) - 1,
		math.Log1p(min(share(p.stocks[route.Stock].shortage, holding), 1e4)) - 2,
		2 * share(sourceHolding, holding+sourceHolding),
		share(float64(min(own.MaxBacklog, period.MaxCount)), float64(min(own.MaxBacklog, period.MaxCount))+spread),
		math.Sqrt(min(share(scale.Flow, sourceFlow), 1)),
	} {
		c.fixed[k] = float32(x)
	}
}

// Observe sets the features of the present state, and returns its phase.
func (p *Path) Observe(features []float32) (phase int) {
	now, at := p.begin(), p.period
	at.Open()
	at.Echelons(p.echelons)
	p.schedule.Fill(at, p.due)
	phase = at.Phase()
	for i := range p.stocks {
		s, shown := &p.stocks[i], &now.gauges[i]
		centres, perSpread := &s.centres[phase], 1/s.spread
		show := func(k, units int) {
			x := (float64(units) - centres[k]) * perSpread
			if shown[k] = float32(x); x*x > gaugeReach*gaugeReach {
				shown[k] = float32(math.Copysign(gaugeReach, x))
			}
		}
		coming := p.echelons[i]
		show(levelGauge, at.Level(i))
		show(echelonGauge, coming)
		for k, units := range p.due[i*buckets:][:buckets] {
			coming += units
			show(firstBucket+k, coming)
		}
	}
	var sin, cos float64
	if p.rules.Cycle > 1 {
		sin, cos = math.Sincos(2 * math.Pi * float64(phase) / float64(p.rules.Cycle))
	}
	for number, r := range p.routeOf {
		row, route, c := (*[Features]float32)(features[number*Features:]), &p.rules.Routes[r], &p.controls[r]
		s := &p.stocks[route.Stock]
		*(*[gauges]float32)(row[:]) = now.gauges[route.Stock]
		now.orders[r].owed = float32(min(float64(at.Owed(r))/s.spread, gaugeReach))
		row[owedFeature] = now.orders[r].owed
		source, further := p.watched(r, now)
		for k, gauge := range sourceGauges {
			row[firstSource+k] = now.gauges[source][gauge]
		}
		for k, gauge := range furtherGauges {
			row[firstFurther+k] = now.gauges[further][gauge]
		}
		*(*[fixedFeatures]float32)(row[firstFixed:]) = c.fixed
		clock := (*[clockFeatures]float32)(row[firstClock:])
		if *clock = [clockFeatures]float32{float32(sin), float32(cos)}; p.rules.Cycle > 1 {
			clock[2] = float32(math.Sqrt(float64(route.Wait(phase))))
			clock[3] = float32(min((in(s.level, phase)-in(s.level, phase+1))/s.spread, gaugeReach))
		}
	}
	return phase
}

// watched returns the other two stocks whose gauges a route sees. The number after the
// last stock's stands for none, and its gauges are 0.
func (p *Path) watched(r int, now *step) (source, further int) {
	source = p.scarcest(r, now)
	if further = len(p.stocks); source < len(p.stocks) {
		further = p.scarcest(p.stocks[source].main, now)
	}
	if s := &p.stocks[p.rules.Routes[r].Stock]; further == len(p.stocks) && s.user >= 0 {
		further = s.user
	}
	return source, further
}

func (p *Path) scarcest(r int, now *step) int {
	sources := p.controls[r].sources
	if len(sources) == 0 {
		return len(p.stocks)
	}
	least := sources[0]
	for _, i := range sources[1:] {
		if now.gauges[i][echelonGauge] < now.gauges[least][echelonGauge] {
			least = i
		}
	}
	return least
}

// ObserveBack adds the slopes in the latest step's features, and removes that step.
func (p *Path) ObserveBack(slopes []float32) {
	now := &p.steps[p.length-1]
	p.length--
	clear(p.gaugeSlopes)
	for number, r := range p.routeOf {
		row, i := (*[Features]float32)(slopes[number*Features:]), p.rules.Routes[r].Stock
		own := &p.gaugeSlopes[i]
		for k := range own {
			own[k] += row[k]
		}
		if now.orders[r].owed < gaugeReach {
			p.slopes.AddOwed(r, row[owedFeature]/float32(p.stocks[i].spread))
		}
		source, further := p.watched(r, now)
		for k, gauge := range sourceGauges {
			p.gaugeSlopes[source][gauge] += row[firstSource+k]
		}
		for k, gauge := range furtherGauges {
			p.gaugeSlopes[further][gauge] += row[firstFurther+k]
		}
	}
	for i := range p.stocks {
		slopes, shown, perSpread := &p.gaugeSlopes[i], &now.gauges[i], float32(1/p.stocks[i].spread)
		slope := func(k int) float32 {
			if shown[k]*shown[k] >= gaugeReach*gaugeReach {
				return 0
			}
			return slopes[k] * perSpread
		}
		due, later := p.dueSlopes[i*buckets:][:buckets], float32(0)
		for k := buckets - 1; k >= 0; k-- {
			later += slope(firstBucket + k)
			due[k] = later + p.outstandingSlopes[i]
		}
		p.echelonSlopes[i] += later + slope(echelonGauge)
		p.slopes.AddLevel(i, slope(levelGauge))
	}
	p.schedule.AddSlopes(p.slopes, p.dueSlopes)
	p.slopes.AddEchelons(p.echelonSlopes)
}
