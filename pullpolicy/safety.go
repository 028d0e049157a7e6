package pullpolicy

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// All that goes into one shop's product acts like a line of stages, in the order of
// their lead times to that shop. The best echelon level of a stage in a line is near a
// newsvendor's, whose holding cost is the value that this stage and the later ones add,
// each for its share of the lead time. A cheap part that takes long therefore gets a
// high safety factor. A stock that serves several shops takes the average, by demand.

// A stage is a stock on the way to one shop.
type stage struct {
	stock int
	units float64 // in one unit for the shop
	lead  float64 // periods from its order to the shop
}

// setSafety sets the safety factors and holding shares of all stocks.
func (s *shape) setSafety(all []outlook) {
	rank, weights := make([]int, len(s.nodes)), make([]float64, len(s.nodes))
	for k, i := range s.model.DownstreamFirst() {
		rank[i] = k
	}
	for shop, node := range s.nodes {
		if node.Demand == nil {
			continue
		}
		factor, holdingShare := s.newsvendorFactor(shop, &all[shop])
		added := 0.0 // the value of the stages so far, times their lead times
		for _, stage := range s.stages(shop, rank) {
			i := stage.stock
			added += stage.units * max(s.nodes[i].HoldingCost-s.holdingAbove(s.flows()[i].main), 0) * stage.lead
			o, weight := &all[i], stage.units*node.Demand.PerPeriod.Mean()
			o.plainSafety += weight * factor(node.HoldingCost)
			o.safety += weight * min(factor(min(added/stage.lead, node.HoldingCost)), factor(node.HoldingCost)+mostExtraSafety)
			o.holdingShare += weight * holdingShare
			weights[i] += weight
		}
	}
	for i, weight := range weights {
		if o := &all[i]; weight > 0 {
			o.safety, o.plainSafety, o.holdingShare = o.safety/weight, o.plainSafety/weight, o.holdingShare/weight
		}
	}
}

// mostExtraSafety bounds what a stage that adds little value gets beyond the plain
// safety factor, in deviations.
const mostExtraSafety = 1.25

// stages returns a shop and all stocks above it, the shortest lead time first. The ranks
// put each stock after those that it feeds.
func (s *shape) stages(shop int, rank []int) []stage {
	var stages []stage
	for _, a := range s.upstream([]amount{{shop, 1}}) {
		stages = append(stages, stage{stock: a.stock, units: a.units})
	}
	slices.SortFunc(stages, func(a, b stage) int { return rank[a.stock] - rank[b.stock] })
	below := map[int]float64{}
	for k := range stages {
		i := stages[k].stock
		stages[k].lead = below[i] + max(s.routes[s.flows()[i].main].MeanLeadTime, 1)
		for _, source := range s.sources([]amount{{i, 1}}) {
			below[source.stock] = max(below[source.stock], stages[k].lead)
		}
	}
	slices.SortStableFunc(stages, func(a, b stage) int { return cmp.Compare(a.lead, b.lead) })
	return stages
}

// newsvendorFactor returns the safety factor for a shop's customers as a function of the
// holding cost, and the share of its holding cost in that and the penalty together.
func (s *shape) newsvendorFactor(shop int, o *outlook) (factor func(holding float64) float64, holdingShare float64) {
	f, own := s.ownFlow(shop), s.nodes[shop].HoldingCost
	route := &s.routes[f.main]
	penalty := f.penalty(max(o.typical.local.sd, float64(s.model.Grain()))) + 1e-9
	// A unit more is held all through the time between orders. Where sales are lost,
	// fewer are than would wait, the more so the longer the lead time.
	periods := float64(s.phases) / float64(len(route.orderPhases(s.phases)))
	if f.backlog == 0 {
		periods += max(route.MeanLeadTime-1, 0) / 4
	}
	return func(holding float64) float64 {
		short := periods * holding / (penalty + periods*own)
		return min(distuv.UnitNormal.Quantile(1-min(short, 0.5)), maxSafety)
	}, own / (penalty + own)
}

// holdingAbove returns the cost of holding what a unit on route r needs.
func (s *shape) holdingAbove(r int) (cost float64) {
	for _, need := range s.routes[r].needs {
		cost += float64(need.Units) * s.nodes[need.Stock].HoldingCost
	}
	return cost
}
