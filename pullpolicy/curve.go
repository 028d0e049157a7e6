package pullpolicy

import (
	"math"
	"slices"

	"github.com/longrun/longrun/supplychain"
)

// A curve gives the expected saving from one more unit on a route, when some cover
// meets the demand that arises until this unit can reach a customer. Cover and demand
// are in grains.
type curve struct {
	mean, width float64   // of the demand; the width is √2 deviations
	atLeast     []float64 // its exact tail, or nil for a normal approximation

	fixed                                  float64 // saved or spent whatever the demand
	holding, backorder, lostSale, shortage float64
	backlog                                float64

	// table holds the savings from the cover first on.
	table []float64
	first int

	// Unless the curve only falls, valleys holds the covers of its local minima.
	falls   bool
	valleys []int
}

const (
	// maxExact bounds the demand, in grains, whose exact distribution is worked out.
	maxExact = 1024

	tableSize = 128

	// tailReach is the number of deviations beyond which a normal tail is nothing.
	tailReach = 9

	// valleyGrid is the number of covers at which a normal curve is searched for
	// valleys. It has few, and they are about a deviation wide.
	valleyGrid = 256
)

func (s *savings) newCurve(r, phase int, tabulate bool) curve {
	route, grain := &s.routes[r], float64(s.grain)
	node, f := &s.nodes[route.Stock], &s.flows()[route.Stock]
	demand := s.onTheWay(f, r, phase)
	c := curve{
		mean: demand.mean / grain, width: math.Sqrt(2*demand.variance()/(grain*grain) + 1e-9),
		holding: node.HoldingCost, backorder: f.backorder, lostSale: f.lostSale, shortage: f.shortage / grain,
		backlog: math.Floor(f.backlog / grain),
	}
	if f.backlog >= supplychain.Unlimited {
		c.backlog = math.Inf(1)
	}
	if c.fixed = s.holdingAbove(r); route.Supply != nil {
		c.fixed -= route.Supply.TransitCost * route.travel()
	}
	if tabulate {
		if node.Demand != nil && len(s.feeds[route.Stock]) == 0 {
			c.atLeast = exactTail(node.Demand.PerPeriod, phase, int(math.Round(route.travel()+s.pause(r, phase))), s.grain)
		}
		c.first = c.cover(0) - tableSize/2
		table := make([]float64, tableSize)
		for k := range table {
			table[k] = c.at(c.first + k)
		}
		c.table = table
	}
	if c.falls = c.shortage == 0 && (c.backlog == 0 || c.lostSale >= c.backorder || math.IsInf(c.backlog, 1)); !c.falls {
		c.findValleys()
	}
	return c
}

// exactTail returns the chances that demand in some periods is at least 0, 1, 2 and
// so on grains, or nil if it can exceed maxExact.
func exactTail(demand supplychain.Distribution, phase, periods, grain int) []float64 {
	if float64(periods)*float64(demand.Max()/grain) > maxExact {
		return nil
	}
	chances := []float64{1}
	for k := range periods {
		in := demand.InPhase(phase + k)
		next := make([]float64, len(chances)+in.Max()/grain)
		for x, p := range in.All() {
			for sum, q := range chances {
				next[sum+x/grain] += p * q
			}
		}
		chances = next
	}
	atLeast := append(chances, 0)
	for x := len(chances) - 1; x >= 0; x-- {
		atLeast[x] += atLeast[x+1]
	}
	return atLeast
}

// cover returns the cover that is some deviations above mean demand.
func (c *curve) cover(deviations float64) int {
	return int(min(max(c.mean+deviations*max(c.width/math.Sqrt2, 1), -Unlimited/2), Unlimited/2))
}

// above returns the chance that demand exceeds x.
func (c *curve) above(x float64) float64 {
	if c.atLeast != nil {
		return c.atLeast[int(min(max(x+1, 0), float64(len(c.atLeast)-1)))]
	}
	return math.Erfc((x+0.5-c.mean)/c.width) / 2
}

func (c *curve) at(cover int) float64 {
	if k := cover - c.first; uint(k) < uint(len(c.table)) {
		return c.table[k]
	}
	x := float64(cover)
	needed := c.above(x)
	lost, last := needed, 0.0
	if c.backlog > 0 {
		lost = c.above(x + c.backlog)
	}
	if c.shortage != 0 {
		last = needed - c.above(x+1)
	}
	return c.fixed - c.holding*(1-needed) + c.backorder*(needed-lost) + c.lostSale*lost + c.shortage*last
}

// findValleys looks where the curve can change: around the demand, and around the
// demand less the backlog.
func (c *curve) findValleys() {
	low, high := c.cover(-tailReach), c.cover(tailReach)
	step := (high-low)/valleyGrid + 1
	if c.atLeast != nil {
		low, high, step = -2, len(c.atLeast), 1
	}
	var grid []int
	for x := low; x <= high+step; x += step {
		if grid = append(grid, x); c.backlog < Unlimited/2 {
			grid = append(grid, x-int(c.backlog))
		}
	}
	slices.Sort(grid)
	grid = slices.Compact(grid)
	falling := true
	for k := 1; k < len(grid); k++ {
		before, now := c.at(grid[k-1]), c.at(grid[k])
		if now > before && falling {
			c.valleys = append(c.valleys, c.lowest(grid[max(k-2, 0)], grid[k-1], grid[k]))
		}
		falling = now < before || falling && now == before
	}
}

// lowest returns the bottom of the valley between low and high, given a cover in it
// that is no higher than either.
func (c *curve) lowest(low, best, high int) int {
	for best-low > 1 || high-best > 1 {
		x := best + (high-best)/2
		if best-low > high-best {
			x = best - (best-low)/2
		}
		if c.at(x) < c.at(best) {
			x, best = best, x
		}
		if x < best {
			low = x
		} else {
			high = x
		}
	}
	return best
}
