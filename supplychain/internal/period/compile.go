package period

import (
	"math"
	"slices"

	"github.com/longrun/longrun/supplychain/internal/dist"
)

// Compile works out all that follows from the network's exported fields. It calls
// connected once the stocks are tied together and ordered, to set their Usual.
func (n *Network) Compile(connected func()) {
	for r := range n.Routes {
		n.connect(r)
	}
	for i := range n.Stocks {
		n.prepare(i)
		if s := &n.Stocks[i]; s.HasCustomers() || s.made || slices.ContainsFunc(s.Routes, n.isLate) {
			n.random = append(n.random, i)
		}
	}
	n.planStages()
	connected()
	n.layOut()
	n.wire()
	n.whole = n.newScope(n.wiring.numbers[:len(n.Stocks)])
	for i := range n.Stocks {
		n.single = append(n.single, n.newScope(n.only(i)))
	}
	n.factor = newFactor(n.Stocks)
	n.planRecalls()
}

// Vary returns a compiled copy of n after change has set other prices, limits or
// lots on it. Packed states and actions mean the same in both.
func (n *Network) Vary(change func(*Network)) *Network {
	varied := *n
	varied.Stocks, varied.Routes = slices.Clone(n.Stocks), slices.Clone(n.Routes)
	change(&varied)
	for i := range varied.Stocks {
		varied.prepare(i)
	}
	varied.planRecalls()
	return &varied
}

func (n *Network) isLate(r int) bool { return n.Routes[r].late != nil }

// connect ties route r to the stocks at its ends.
func (n *Network) connect(r int) {
	route := &n.Routes[r]
	s := &n.Stocks[route.Stock]
	if route.next = -1; len(s.Routes) > 0 {
		n.Routes[s.Routes[len(s.Routes)-1]].next = r
	}
	s.Routes = append(s.Routes, r)
	switch route.Kind {
	case Inner:
		n.Stocks[route.Source].Links = append(n.Stocks[route.Source].Links, r)
		route.dueAtOnce, route.sentMoves = 1-min(route.Delay, 1), min(route.Transit, 1)
		s.Instant = s.Instant || route.Transit == 0
	case Outside:
		route.sentMoves = 1 - min(route.Delay, 1)
	case Line:
		s.made, s.uncertain = true, route.Delay == 1
		for _, part := range route.Parts {
			n.Stocks[part.Stock].Lines = append(n.Stocks[part.Stock].Lines, Use{route.Stock, part.Units})
		}
	}
	if route.LeadTime != nil {
		route.late, s.uncertain = newLateness(route.LeadTime), true
	}
}

// prepare works out what follows from the limits of stock i and of its routes.
func (n *Network) prepare(i int) {
	s, output := &n.Stocks[i], n.Routes[i].Output
	for _, r := range s.Routes {
		route := &n.Routes[r]
		route.Lots = route.Lots.Normal()
		for _, part := range route.Parts {
			route.Lots.Maximum = min(route.Lots.Maximum, NoLimit/part.Units) // so that its parts can be counted
		}
		route.ruled = route.Lots.Minimum > 1 || len(s.Routes) > 1
	}
	s.seasonal, s.seasons = 0, make([]season, max(len(s.Demand), len(output), 1))
	if len(s.seasons) > 1 {
		s.seasonal = -1
	}
	for phase := range s.seasons {
		now := season{demand: inPhase(s.Demand, phase), output: inPhase(output, phase), ceiling: s.Capacity, mostMade: MaxCount}
		if now.demand != nil {
			if _, now.meanDemand = now.demand.Tail(0); !s.made && s.Capacity < NoLimit {
				now.ceiling += now.demand.Min()
			}
		}
		if now.output != nil {
			if now.mostMade = now.output.Max(); now.demand != nil {
				now.outputs = atoms(now.output)
			}
		}
		s.seasons[phase] = now
	}
}

func inPhase(list []*dist.Dist, phase int) *dist.Dist {
	if list == nil {
		return nil
	}
	return list[phase%len(list)]
}

// maxAtoms bounds the outputs that a cost is averaged over, so that its time does
// not depend on the unit. A wider distribution is cut into as many slices of equal
// probability, each standing at its median.
const maxAtoms = 512

func atoms(d *dist.Dist) []atom {
	var list []atom
	for value, p := range d.All() {
		if list = append(list, atom{value, p}); len(list) > maxAtoms {
			break
		}
	}
	if len(list) > maxAtoms {
		list = list[:maxAtoms]
		for k := range list {
			list[k] = atom{d.Draw(uint64(math.Ldexp((float64(k)+0.5)/maxAtoms, 64))), 1.0 / maxAtoms}
		}
	}
	return list
}

// The wiring lists the network's ties, so that a sum over all of them is one flat loop.
type wiring struct {
	numbers   []int // of all routes
	upwards   []tie // each after those that leave its user
	pipelines []tie // from a place in a pipeline to the stock that its goods came from
}

// A tie says that a unit for the user takes some units from the source.
type tie struct{ source, user, units int }

// only returns the list of one stock or route.
func (n *Network) only(k int) []int { return n.wiring.numbers[k : k+1] }

func (n *Network) wire() {
	w := &n.wiring
	for r := range n.Routes {
		w.numbers = append(w.numbers, r)
	}
	for _, i := range n.DownstreamFirst {
		feed := func(route *Route, units int) {
			w.upwards = append(w.upwards, tie{i, route.Stock, units})
			if route.leftAt != n.zeroAt {
				w.pipelines = append(w.pipelines, tie{i, route.leftAt, units})
			}
			for at := route.goodsAt; at < route.endAt; at++ {
				w.pipelines = append(w.pipelines, tie{i, at, units})
			}
		}
		for _, r := range n.Stocks[i].Links {
			feed(&n.Routes[r], 1)
		}
		for _, line := range n.Stocks[i].Lines {
			feed(&n.Routes[line.Stock], line.Units)
		}
	}
}
