package pullpolicy

import "math"

// A window is the demand that an order on a route must cover.
type window struct {
	// local is the demand until the next order arrives, and echelon that until the
	// next order can reach a customer.
	local, echelon normal
}

type normal struct{ mean, sd float64 }

// An outlook is what inventory theory says about a stock, before any simulation.
type outlook struct {
	// windows[k][phase] is for the stock's route k, and typical for its main route,
	// averaged over the phases.
	windows [][]window
	typical window

	demand  float64 // in a period
	sdBelow float64 // the echelon deviations of the stocks that it feeds, added up

	// safety is the factor for its echelon level, and plainSafety that of a newsvendor
	// with its customers' costs. Both are in deviations.
	safety, plainSafety float64

	// holdingShare is the share of the holding cost in it and the penalty together.
	holdingShare float64

	lot float64 // the economic order quantity, or 0 without fixed costs
}

const (
	// maxLotPeriods bounds an economic lot, in periods of demand, as holding may be free.
	maxLotPeriods = 200

	// maxShortfall bounds what a line that can hardly keep up is taken to be behind,
	// in deviations of a period's demand.
	maxShortfall = 50
)

func (s *shape) outlooks() []outlook {
	flows, all := s.flows(), make([]outlook, len(s.nodes))
	for _, i := range s.model.DownstreamFirst() {
		o, f := &all[i], &flows[i]
		o.demand = f.perPeriod.average().mean
		below := make([]float64, s.phases) // the mean part of the echelon levels that it feeds
		for _, user := range s.feeds[i] {
			j := s.routes[user.route].Stock
			u, main := &all[j], &s.routes[flows[j].main]
			for phase, w := range u.windows[main.link] {
				// An order that is not yet due is no part of the source's echelon.
				below[phase] += float64(user.units) * (w.echelon.mean - (main.MeanLeadTime-main.travel())*u.demand)
			}
			o.sdBelow += float64(user.units) * u.typical.echelon.sd
		}
		for _, r := range s.nodes[i].Routes {
			windows := make([]window, s.phases)
			for phase := range windows {
				windows[phase] = s.window(f, r, phase, below, o.sdBelow)
			}
			if o.windows = append(o.windows, windows); r == f.main {
				o.typical = average(windows, s.routes[r].orderPhases(s.phases))
			}
		}
	}
	s.setSafety(all)
	for i := range all {
		s.setLot(&all[i], i)
	}
	return all
}

func (s *shape) window(f *flow, r, phase int, below []float64, sdBelow float64) window {
	route, demand := &s.routes[r], f.perPeriod.average()
	periods := route.MeanLeadTime + s.pause(r, phase)
	local := f.perPeriod.sum(moments{}, phase, periods)
	behind := s.shortfall(r, demand)
	mean := local.mean + behind
	variance := local.variance() + behind*behind + math.Pow(route.LeadTimeSD*demand.mean, 2)
	return window{
		local:   normal{mean, math.Sqrt(variance)},
		echelon: normal{mean + below[(phase+int(periods))%s.phases], math.Sqrt(variance + sdBelow*sdBelow)},
	}
}

func average(windows []window, phases []int) (a window) {
	share := 1 / float64(len(phases))
	for _, phase := range phases {
		w := windows[phase]
		a.local = normal{a.local.mean + share*w.local.mean, a.local.sd + share*w.local.sd}
		a.echelon = normal{a.echelon.mean + share*w.echelon.mean, a.echelon.sd + share*w.echelon.sd}
	}
	return a
}

// shortfall returns by how much a route with a limited rate is behind on average: the
// length of a queue in heavy traffic, less so as its spare rate grows.
func (s *shape) shortfall(r int, demand moments) float64 {
	route, rate, variance := &s.routes[r], math.Inf(1), demand.variance()
	line, maximum := s.nodes[route.Stock].Make, 0
	if line == nil {
		maximum = route.Supply.Maximum
	} else if maximum = line.Maximum; !line.Output.IsZero() {
		rate, variance = line.Output.Mean(), variance+line.Output.SD()*line.Output.SD()
	}
	if maximum > 0 {
		rate = min(rate, float64(maximum)*float64(len(route.orderPhases(s.phases)))/float64(s.phases))
	}
	spare, sd := rate-demand.mean, math.Sqrt(variance)
	switch {
	case math.IsInf(rate, 1) || sd == 0:
		return 0
	case spare <= 0: // sales are lost or another link helps, or no level is enough
		return sd
	}
	return min(variance/(2*spare)*math.Exp(-spare/sd), maxShortfall*sd)
}

// setLot sets stock i's economic order quantity, with planned backorders if customers wait.
func (s *shape) setLot(o *outlook, i int) {
	node, f := &s.nodes[i], &s.flows()[i]
	var fixed float64
	if supply := s.routes[f.main].Supply; supply != nil {
		fixed = supply.OrderCost + supply.DeliveryCost
	} else {
		fixed = node.Make.SetupCost
	}
	holding := node.HoldingCost
	if f.backlog > 0 {
		holding *= max(1-o.holdingShare, 0.5)
	}
	if fixed > 0 && o.demand > 0 {
		o.lot = min(math.Sqrt(2*fixed*o.demand/holding), maxLotPeriods*o.demand, float64(node.Capacity))
	}
}

// memory returns about how many periods the network takes to forget an empty start.
// That is a few times the longest way through it, and twice for a long one, since
// orders are then placed far ahead. The time between lots counts as part of the way,
// and so does the time that a limited line needs to catch up.
func (s *shape) memory(outlooks []outlook) int {
	const least, mostCatchUp = 16, 10
	way, longest := make([]float64, len(s.nodes)), 0.0
	catchUp := 0.0
	for _, i := range s.model.DownstreamFirst() {
		o, own := &outlooks[i], 1.0
		for _, user := range s.feeds[i] {
			way[i] = max(way[i], way[s.routes[user.route].Stock])
		}
		for _, r := range s.nodes[i].Routes {
			own = max(own, float64(s.routes[r].LeadTime)+s.pause(r, s.routes[r].orderPhases(s.phases)[0]))
		}
		if o.demand > 0 {
			own += min(max(o.lot, float64(s.routes[i].lot-s.model.Grain()))/o.demand/2, maxLotPeriods)
		}
		if line := s.nodes[i].Make; line != nil && !line.Output.IsZero() && line.Output.Mean() > o.demand {
			catchUp = max(catchUp, min(o.demand/(line.Output.Mean()-o.demand), mostCatchUp))
		}
		way[i] += own
		longest = max(longest, way[i])
	}
	return least + int(min(5*longest, 2*least+(2+catchUp)*longest))
}
