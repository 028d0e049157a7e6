package supplychain

import (
	"fmt"
	"math"
	"strings"

	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/supplychain/internal/period"
)

const (
	// The first working limit holds this many deviations above the mean need, which
	// is about the most that any usual price for shortage calls for.
	workingDeviations = 2.5

	// widening is the growth of the limits from level to level. The states grow with
	// a power of it, so it is modest.
	widening = 1.4

	// packedLevel is the level up to which states pack into bit fields.
	packedLevel = 3

	// A capacity is idle, and gets a working limit as if there were none, if it is
	// at least idleCapacity and idleFactor times the first working limit.
	idleCapacity, idleFactor = 1000, 32

	// listedLimits bounds the limits that are spelled out.
	listedLimits = 8
)

// workingLimit returns stock i's capacity or backlog limit at a level.
func (t *topology) workingLimit(i, level int) int {
	grains := (t.ample(i, workingDeviations)/float64(t.grain) + 1) * math.Pow(widening, float64(level))
	return int(min(math.Ceil(grains), float64(period.MaxCount/2/t.grain))) * t.grain
}

// idle reports whether stock i has no capacity that could matter.
func (m *Model) idle(i int) bool {
	capacity := m.rules.Stocks[i].Capacity
	if capacity == period.NoLimit {
		return true
	}
	return capacity == m.nodes[i].Capacity && capacity >= idleCapacity && capacity/idleFactor >= m.workingLimit(i, 0)
}

// Truncated returns the model with a working limit on each capacity and backlog that
// has none, and on each capacity that is far beyond any need. Demand beyond a working
// limit on the backlog is lost, and quantities are multiples of [Model.Grain]. It
// returns nil if no stock needs a limit.
func (m *Model) Truncated(level int) (limited mdp.Model[State, Action], limits string) {
	var listed []string
	changes := map[int]period.Stock{}
	for i, s := range m.rules.Stocks {
		limit := m.workingLimit(i, max(level, 0))
		if m.idle(i) {
			s.Capacity = min(s.Capacity, limit)
			changes[i], listed = s, append(listed, fmt.Sprintf("capacity %d at %s", s.Capacity, m.nodes[i].Name()))
		}
		if s.MaxBacklog == period.NoLimit {
			s.MaxBacklog = limit
			changes[i], listed = s, append(listed, fmt.Sprintf("backlog %d at %s", limit, m.nodes[i].Name()))
		}
	}
	if listed == nil {
		return nil, ""
	}
	if len(listed) > listedLimits {
		listed = append(listed[:listedLimits], fmt.Sprintf("%d more", len(listed)-listedLimits))
	}
	if m.grain > 1 {
		listed = append(listed, fmt.Sprintf("quantities in multiples of %d", m.grain))
	}
	return m.vary(func(rules *period.Network) {
		for i, s := range changes {
			rules.Stocks[i] = s
		}
		for r := range rules.Routes {
			route := &rules.Routes[r]
			route.Lots.Multiple, route.ShipStep = max(route.Lots.Multiple, m.grain), m.grain
		}
	}), strings.Join(listed, ", ")
}

// Recover returns the action of a plain order-up-to rule that ships all that it can.
// In a network whose own limits are all finite it is the action that does nothing,
// since only too much stock can lie beyond the working limits.
func (m *Model) Recover(s State) Action {
	finite := true
	for _, n := range m.nodes {
		finite = finite && n.Capacity != Unlimited && (n.Demand == nil || n.Demand.MaxBacklog != Unlimited)
	}
	if finite {
		return Action{}
	}
	w := m.opened(s)
	defer w.release()
	w.ClearDecision()
	w.Book()
	for _, i := range m.rules.DownstreamFirst {
		// Orders that are due at once have lowered the net stock already.
		wanted := m.workingLimit(i, 0) - m.grain - w.Net(i) - w.Outstanding(i)
		for _, r := range m.nodes[i].Routes {
			lots := m.rules.Routes[r].Lots
			if order := lots.Round(wanted/m.grain*m.grain, w.Limit(r)); order > 0 {
				w.stride(&move{steps: []period.Change{{Route: r, Order: lots.Multiple}}}, 1, (order-lots.Minimum)/lots.Multiple+1)
				wanted -= w.Order[r]
			}
			if m.routes[r].Source >= 0 {
				w.stride(&move{steps: []period.Change{{Route: r, Ship: 1}}}, 1, w.Owed(r))
			}
		}
	}
	return w.action()
}
