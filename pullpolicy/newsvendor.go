package pullpolicy

import (
	"math"

	"github.com/longrun/longrun/supplychain"
)

// margins say how generous a start is.
type margins struct {
	// shops places a shop's safety factor between its plain value (0) and its
	// echelon value (1), and upstream scales that of the other stocks.
	shops, upstream float64

	// lots scales the economic order quantities.
	lots float64

	// spare lowers the safety factor of each link but a stock's main one.
	spare float64
}

// startMargins lists the starts of a search. The first is the best guess, and the
// last the most generous.
var startMargins = []margins{
	{shops: 0.8, upstream: 1, lots: 1, spare: 1.5},
	{shops: 0, upstream: 0.65, lots: 0.75, spare: 3},
	{shops: 1, upstream: 1.2, lots: 1.3, spare: 0.5},
	{shops: 0, upstream: 1.4, lots: 1, spare: 2},
	{shops: 1, upstream: 2.2, lots: 1, spare: 0},
}

// leastSafety is the least factor that margins scale, so that starts differ.
const leastSafety = 0.5

// newsvendor returns starting values for all controls. Each covers the mean demand in
// its window, and some deviations more.
func (s *shape) newsvendor(outlooks []outlook, m margins) tables {
	values, flows := s.unlimited(s.phases), s.flows()
	grain := float64(s.model.Grain())
	// carried is the stock that lots add to an echelon, and inProcess all that it holds.
	carried, inProcess := make([]float64, len(s.nodes)), make([]float64, len(s.nodes))
	for _, i := range s.model.DownstreamFirst() {
		o := &outlooks[i]
		var lumps, below float64 // the lots that it ships, and all that is in process below
		for _, user := range s.feeds[i] {
			route := &s.routes[user.route]
			lot := float64(user.units) * (float64(route.lot) - grain)
			lumps = math.Hypot(lumps, max(lot, 0)/2)
			carried[i] += float64(user.units) * carried[route.Stock]
			below += float64(user.units) * inProcess[route.Stock]
		}
		for k, r := range s.nodes[i].Routes {
			safety := m.upstream * max(o.safety, leastSafety)
			if len(s.feeds[i]) == 0 {
				safety = o.plainSafety + m.shops*(o.safety-o.plainSafety)
			}
			if r != flows[i].main {
				safety -= m.spare
			}
			for phase, w := range o.windows[k] {
				local, level := w.local.mean+safety*w.local.sd, w.echelon.mean+safety*w.echelon.sd+carried[i]+lumps
				if len(s.feeds[i]) > 0 {
					// A unit that is passed on keeps its card for a period after it arrives.
					local = w.local.mean + o.demand + safety*max(w.echelon.sd-o.sdBelow, w.local.sd/2) + lumps
				}
				if route := &s.routes[r]; float64(route.lot) > grain {
					lower := local - o.reorderPoint(w, local, float64(route.lot))
					local, level = local-lower, level-lower
				}
				least, most := o.minMax(w, local, m.lots*o.lot, grain)
				// The cards below add up to a cap that ignores pooling. A large network has too
				// few races to come down from there, so its leaner starts take the echelon level.
				inAll := local + below + grain/2
				if len(s.nodes) > maxRaced && m.upstream <= 1 {
					inAll = min(inAll, level)
				}
				for c, x := range [controls]float64{local + grain/2, level, inAll, least, most} {
					values[c][phase*len(s.routes)+r] = toUnits(grain * math.Round(x/grain))
				}
				if r == flows[i].main {
					inProcess[i] = max(inProcess[i], local+below)
				}
			}
		}
		carried[i] += max(float64(s.routes[flows[i].main].lot)-grain, 0) / 4
	}
	return values
}

// reorderPoint returns the position at which to order a lot, given the level that is
// best without lots. A shortage then costs, over the lot, what holding it does.
func (o *outlook) reorderPoint(w window, level, lot float64) float64 {
	if lot == 0 {
		return level
	}
	point := w.local.mean + forExcess(w.local.sd, lot*min(o.holdingShare, 0.5))
	return max(min(point, level), level-lot/2)
}

// minMax returns the (s, S) rule for a lot, given the level that is best without lots.
func (o *outlook) minMax(w window, level, lot, grain float64) (least, most float64) {
	point := o.reorderPoint(w, level, lot)
	// The position is half a period's demand below the point when an order is placed.
	most = max(point+lot-o.demand/2, level)
	return min(point, most-grain), most
}

func toUnits(x float64) int { return int(min(max(x, -Unlimited), Unlimited)) }

// bounds returns the values of all controls below which a stock never orders,
// and above which only its capacity holds it back.
func (s *shape) bounds() (lower, upper tables) {
	lower, upper = s.unlimited(1), s.unlimited(1)
	flows := s.flows()
	for _, i := range s.model.DownstreamFirst() {
		node, below := &s.nodes[i], 0.0
		for _, user := range s.feeds[i] {
			below += float64(user.units) * float64(upper[byLevel][user.route])
		}
		cards, room := s.mostCards(node, flows[i].backlog+below)
		backlog := -toUnits(flows[i].backlog)
		for _, r := range node.Routes {
			for c, x := range [controls]int{0, backlog, 0, backlog, backlog} {
				lower[c][r] = x
			}
			for c, x := range [controls]float64{cards, room + below, room + below, room, room} {
				upper[c][r] = toUnits(x)
			}
		}
	}
	return lower, upper
}

// mostCards returns the most cards that a stock can use, and the most that it can have
// on hand and on order, if it can owe some units.
func (s *shape) mostCards(node *supplychain.Node, owing float64) (cards, room float64) {
	cards = float64(node.Capacity)
	switch line := node.Make; {
	case line != nil && (line.Output.IsZero() || line.LeadTime > 1):
		cards += owing
	case line != nil:
		cards = max(cards, float64(line.Output.Max()))
	case node.Demand != nil:
		least := 0
		for phase := range s.phases {
			least = max(least, node.Demand.PerPeriod.InPhase(phase).Min())
		}
		if cards += float64(least); node.Source >= 0 && node.TransitTime == 0 {
			return cards, cards + float64(node.Demand.PerPeriod.Max())
		}
	}
	return cards, cards
}
