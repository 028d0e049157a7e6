package pullpolicy

import (
	"cmp"
	"slices"

	"github.com/longrun/longrun/supplychain"
)

// A sharing is an allocation rule that has been prepared for a network.
type sharing struct {
	*shape
	rule       Allocation
	priorities []int // by stock; may be nil
	grain      int

	// rate returns the urgency of a claim's next unit, once some are granted. If the
	// rule is diminishing, it never rises with granted.
	rate        func(p *supplychain.Position, c *claim, granted int) float64
	diminishing bool
	readsCover  bool

	largest    bool      // the rule is LargestClaim
	estimate   estimator // may be nil
	byPriority [][]int   // each contest's claimants, under FixedPriority
}

func newSharing(shape *shape, rule Allocation, priorities []int, grain int) *sharing {
	if rule == nil {
		rule = LargestClaim
	}
	s := &sharing{shape: shape, rule: rule, grain: max(grain, 1), diminishing: true}
	if len(priorities) > 0 {
		s.priorities = priorities
	}
	switch rule {
	case LargestClaim:
		s.largest = true
		s.rate = func(_ *supplychain.Position, c *claim, granted int) float64 { return float64(c.asked - granted) }
	case Proportional:
		s.rate = func(_ *supplychain.Position, c *claim, granted int) float64 { return quotient(c.asked, granted) }
		s.estimate = estimateProportional
	case FixedPriority:
		s.preparePriorities()
	case LeastCost:
		savings := newSavings(shape, s.grain)
		s.rate, s.estimate, s.readsCover = savings.rate, savings.estimate, true
	default:
		s.prepareOwn()
	}
	return s
}

// quotient is Sainte-Laguë's.
func quotient(asked, granted int) float64 { return float64(asked) / (2*float64(granted) + 1) }

// within returns the sharing for one of the components, whose routes have some places here.
func (s *sharing) within(component *shape, places []int) *sharing {
	if component.model == s.model {
		return s
	}
	return newSharing(component, s.rule, pick(s.priorities, places[:len(component.nodes)]), s.grain)
}

// statedGrain returns the grain as parameters and plans give it.
func (s *sharing) statedGrain() int {
	if s.grain == 1 {
		return 0
	}
	return s.grain
}

func (s *sharing) priority(r int) int {
	if s.priorities == nil {
		return 0
	}
	return s.priorities[s.routes[r].Stock]
}

func (s *sharing) prepareOwn() {
	urgency := s.rule.Urgency(s.model)
	_, s.diminishing = s.rule.(Diminishing)
	s.readsCover = true
	s.rate = func(p *supplychain.Position, c *claim, granted int) float64 {
		route := &s.routes[c.route]
		return urgency(p, Claim{
			Stock: route.Stock, Link: route.link, Priority: s.priority(c.route),
			Asked: c.asked * s.grain, Granted: granted * s.grain, Cover: c.cover * s.grain,
		})
	}
}

func (s *sharing) preparePriorities() {
	if s.priorities == nil {
		s.priorities = s.defaultPriorities()
	}
	s.rate = func(_ *supplychain.Position, c *claim, _ int) float64 { return float64(s.priority(c.route)) }
	for _, c := range s.contests {
		s.byPriority = append(s.byPriority, slices.SortedStableFunc(slices.Values(c.claimants), func(a, b int) int {
			return cmp.Compare(s.priority(b), s.priority(a))
		}))
	}
}

// defaultPriorities ranks the claimants of each contest from 1 upwards, by the cost
// of a unit short. A stock with several links has one priority, so if there is any
// such stock, all claimants are ranked together.
func (s *sharing) defaultPriorities() []int {
	var groups [][]int
	for _, c := range s.contests {
		groups = append(groups, c.claimants)
	}
	if s.several != nil {
		groups = [][]int{slices.Concat(groups...)}
	}
	flows, priorities := s.flows(), make([]int, len(s.nodes))
	penalty := func(r int) float64 { return flows[s.routes[r].Stock].penalty(float64(s.grain)) }
	for _, claimants := range groups {
		var penalties []float64
		for _, r := range claimants {
			penalties = append(penalties, penalty(r))
		}
		slices.Sort(penalties)
		penalties = slices.Compact(penalties)
		for _, r := range claimants {
			rank, _ := slices.BinarySearch(penalties, penalty(r))
			priorities[s.routes[r].Stock] = rank + 1
		}
	}
	return priorities
}
