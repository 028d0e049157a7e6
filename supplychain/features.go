package supplychain

import (
	"math"
	"slices"

	"github.com/longrun/longrun/supplychain/internal/period"
)

// Saved fitted policies depend on the features and their order. A new rule may add
// features only to networks that use it.

// maxWatched bounds the number of a stock's users that its term looks at singly.
const maxWatched = 6

// Terms returns the number of features of each stock.
func (m *Model) Terms() []int {
	sizes := slices.Clone(m.moves().termEnds)
	for i := len(sizes) - 1; i > 0; i-- {
		sizes[i] -= sizes[i-1]
	}
	return sizes
}

// describe appends the features of a post-decision state to dst, and calls done after
// each stock's.
func (m *Model) describe(p *period.Period, dst []float64, echelons []int, done func(end int)) []float64 {
	p.Echelons(echelons)
	for i := range m.nodes {
		if dst = m.describeStock(p, dst, i, echelons); p.Cycle > 1 {
			dst = m.describePhase(dst, i, p.Phase())
		}
		if done != nil {
			done(len(dst))
		}
	}
	return dst
}

// describeStock appends a stock's own numbers, its echelon, and a glance at its source
// and its users. A shipment leaves every echelon above it unchanged, so a move touches
// only a few terms. All are linear in the decision, which the editor relies on.
func (m *Model) describeStock(p *period.Period, dst []float64, i int, echelons []int) []float64 {
	s := &p.Stocks[i]
	add := func(x int) { dst = append(dst, float64(x)) }
	add(p.Level(i))

	// The stock that will have arrived by each period from now. A part counts
	// only its own: its echelon moves with every sale, and a fit would credit
	// the cheap part with the worth of the product.
	coming := p.Level(i)
	if len(s.Links) > 0 {
		coming = echelons[i]
		add(coming)
	}
	for _, r := range s.Routes {
		route := &p.Routes[r]
		for _, x := range slices.Backward(p.Shipments(r)) {
			coming += x
			add(coming)
		}
		switch route.Kind {
		case period.Line:
			add(p.Sent(r))
			add(coming + p.Sent(r) + p.Moving(r))
			for _, part := range route.Parts[:min(len(route.Parts), maxWatched)] {
				add(p.Level(part.Stock))
			}
		case period.Inner:
			add(p.Owed(r))
			add(echelons[route.Source])
			coming += p.Owed(r)
			add(coming)
		}
		for _, x := range slices.Backward(p.Orders(r)) {
			coming += x
			add(x)
			add(coming)
		}
		if route.LeadTime != nil {
			coming += p.Sent(r)
			add(p.Sent(r))
			add(coming)
		}
	}

	if len(s.Links) > 1 {
		for _, r := range s.Links[:min(len(s.Links), maxWatched)] {
			add(echelons[p.Routes[r].Stock] + p.Moving(r))
		}
	}
	for _, line := range s.Lines[:min(len(s.Lines), maxWatched)] {
		add(echelons[line.Stock] + p.Sent(line.Stock) + p.Moving(line.Stock))
	}
	if len(s.Links)+len(s.Lines) > 0 {
		add(p.Free(i))
	}
	return dst
}

// describePhase appends the clock, what stock i needs now and next, and the wait for
// its next order day.
func (m *Model) describePhase(dst []float64, i, phase int) []float64 {
	need, cycle := &m.needs[i], m.Cycle()
	sin, cos := math.Sincos(2 * math.Pi * float64(phase) / float64(cycle))
	dst = append(dst, sin, cos, need.in(phase), need.in(phase+1))
	for _, r := range m.nodes[i].Routes {
		if route := &m.rules.Routes[r]; route.Closed != nil {
			dst = append(dst, float64(route.Wait(phase)))
		}
	}
	return dst
}
