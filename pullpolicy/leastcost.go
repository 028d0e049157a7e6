package pullpolicy

import (
	"math"
	"slices"
	"sort"
	"sync"

	"github.com/longrun/longrun/supplychain"
)

// savings is [LeastCost], prepared for a network.
type savings struct {
	*shape
	grain int

	// curves[phase][r] is for route r, if it needs anything.
	curves [][]curve

	// contours[phase][k] is for contest k.
	contours [][]func() *contours
}

// maxTabulated bounds the curves of a network with a cycle that get tables.
const maxTabulated = 1 << 14

func newSavings(shape *shape, grain int) *savings {
	s := &savings{shape: shape, grain: grain}
	tabulate := shape.phases == 1 || shape.phases*len(s.routes) <= maxTabulated
	for phase := range s.phases {
		curves := make([]curve, len(s.routes))
		for r := range curves {
			if len(s.routes[r].needs) > 0 {
				curves[r] = s.newCurve(r, phase, tabulate)
			}
		}
		var byContest []func() *contours
		for _, c := range s.contests {
			get := sync.OnceValue(func() *contours { return newContours(curves, c.claimants) })
			if byContest = append(byContest, get); s.phases == 1 && len(c.claimants) > 1 {
				get() // so that decisions never allocate; a long cycle's wait until they are needed
			}
		}
		s.curves, s.contours = append(s.curves, curves), append(s.contours, byContest)
	}
	return s
}

func (s *savings) phase(p *supplychain.Position) int {
	if s.phases == 1 {
		return 0
	}
	return p.Phase()
}

func (s *savings) urgency(p *supplychain.Position, c Claim) float64 {
	return s.curves[s.phase(p)][s.nodes[c.Stock].Routes[c.Link]].at(c.Cover + c.Granted)
}

// rate returns the least saving of a claim's units, up to the one after granted.
func (s *savings) rate(p *supplychain.Position, c *claim, granted int) float64 {
	curve, last := &s.curves[s.phase(p)][c.route], c.cover+granted
	least := curve.at(last)
	if curve.falls || granted == 0 {
		return least
	}
	for _, valley := range curve.valleys {
		if c.cover < valley && valley < last {
			least = min(least, curve.at(valley))
		}
	}
	return min(least, curve.at(c.cover))
}

// Contours tell, for a ladder of thresholds, the cover up to which each claimant's
// savings are above the threshold. Their size does not depend on the unit.
type contours struct {
	thresholds [contourRows]float64 // descending
	covers     [contourRows][]int32 // by the claimant's place in the contest
	first      int                  // the first claimant
	places     []int32              // by route, from the first on
}

const (
	contourRows = 96

	// contourReach is how many deviations around mean demand the thresholds span.
	contourReach = 4
)

func newContours(curves []curve, claimants []int) *contours {
	c := &contours{first: claimants[0], places: make([]int32, claimants[len(claimants)-1]-claimants[0]+1)}
	var sample []float64
	for k, r := range claimants {
		c.places[r-c.first] = int32(k)
		for row := range contourRows {
			sample = append(sample, curves[r].at(curves[r].cover(contourReach*(2*float64(row)/(contourRows-1)-1))))
		}
	}
	slices.Sort(sample)
	for row := range contourRows {
		threshold := sample[(len(sample)-1)*(contourRows-1-row)/(contourRows-1)]
		c.thresholds[row], c.covers[row] = threshold, make([]int32, len(claimants))
		for k, r := range claimants {
			curve := &curves[r]
			low, high := curve.cover(-tailReach), curve.cover(tailReach)
			switch {
			case curve.at(high) > threshold:
				c.covers[row][k] = Unlimited
			case curve.at(low) <= threshold:
				c.covers[row][k] = -Unlimited
			default:
				c.covers[row][k] = int32(low + sort.Search(high-low, func(x int) bool { return curve.at(low+x) <= threshold }))
			}
		}
	}
	return c
}

// count returns how many of a claim's units are above a row's threshold.
func (c *contours) count(row int, claim *claim) int64 {
	return min(max(int64(c.covers[row][c.places[claim.route-c.first]])-int64(claim.cover), 0), int64(claim.asked))
}

// estimate is an estimator that interpolates between two contours.
func (s *savings) estimate(p *supplychain.Position, contest *contest, open []int, claims []claim, target float64, counts []int) float64 {
	c := s.contours[s.phase(p)][contest.index]()
	low, high := -1, contourRows
	var below, above float64 // the totals in those rows
	for high-low > 1 {
		row, total := (low+high)/2, int64(0)
		for _, r := range open {
			total += c.count(row, &claims[r])
		}
		if float64(total) <= target {
			low, below = row, float64(total)
		} else {
			high, above = row, float64(total)
		}
	}
	share := 0.0
	switch {
	case low < 0:
		for _, r := range open {
			counts[r] = 0
		}
		return math.Inf(1)
	case high == contourRows:
		high = low
	default:
		share = (target - below) / (above - below)
	}
	for _, r := range open {
		from := c.count(low, &claims[r])
		counts[r] = int(from) + int(share*float64(c.count(high, &claims[r])-from)+0.5)
	}
	return c.thresholds[low] + share*(c.thresholds[high]-c.thresholds[low])
}
