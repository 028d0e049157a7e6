package study

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/longrun/longrun/pullpolicy/study/internal/text"
	"github.com/longrun/longrun/supplychain"
)

// Sales holds a network's real sales, lined up by period for a backtest.
type Sales struct {
	demand  [][]int // by stock and period; nil for a stock without a history
	periods int
	phase   int      // of the first period
	labels  []string // by period, or nil

	// whole holds the sales that these were held out of, or is nil.
	whole *Sales

	// ends holds, by stock, where the lined-up periods end in its own history.
	ends []int

	notes []string
}

// history returns a stock's sales history, which is nil if it has none.
func history(n supplychain.Node) *supplychain.SalesHistory {
	if n.Demand == nil {
		return nil
	}
	d := n.Demand.PerPeriod
	if h := d.Sales(); h != nil {
		return dated(h)
	}
	if units := d.History(); units != nil {
		return &supplychain.SalesHistory{Units: units}
	}
	return nil
}

// dated returns h with its dates as its labels, so that files line up however
// they spell them.
func dated(h *supplychain.SalesHistory) *supplychain.SalesHistory {
	if h.Per == "" {
		return h
	}
	h = new(*h)
	h.Periods = make([]string, len(h.Dates))
	for t, date := range h.Dates {
		h.Periods[t] = date.Format(time.DateOnly)
	}
	return h
}

// salesOf lines up the periods that all of m's histories cover, or returns nil if
// there are none. Histories line up by their periods' labels if all have the same
// kind, and otherwise by their ends.
func salesOf(m *supplychain.Model) *Sales {
	histories := map[int]*supplychain.SalesHistory{}
	var stocks []int
	drawn := 0
	for i, n := range m.Nodes() {
		if h := history(n); h != nil {
			histories[i], stocks = h, append(stocks, i)
		} else if n.Demand != nil {
			drawn++
		}
	}
	if stocks == nil {
		return nil
	}
	s := &Sales{demand: make([][]int, len(m.Nodes())), ends: make([]int, len(m.Nodes())), periods: math.MaxInt}
	last, labelled := lastSharedLabel(histories, histories[stocks[0]])
	longest := 0
	for i, h := range histories {
		if s.ends[i] = len(h.Units); labelled {
			s.ends[i] = slices.Index(h.Periods, last) + 1
		}
		s.periods, longest = min(s.periods, s.ends[i]), max(longest, len(h.Units))
	}
	for i, h := range histories {
		s.demand[i] = h.Units[s.ends[i]-s.periods : s.ends[i]]
	}

	// A history that fills the cycle says which phase each period has.
	first := stocks[max(slices.IndexFunc(stocks, func(i int) bool { return phased(m.Nodes()[i]) }), 0)]
	h, begin := histories[first], s.ends[first]-s.periods
	if s.phase = (h.FirstPhase(m.Cycle()) + begin) % m.Cycle(); labelled {
		s.labels = h.Periods[begin:s.ends[first]]
	}
	if s.periods < longest {
		s.notes = append(s.notes, "the histories cover different periods, and only those that all cover are replayed")
	}
	if drawn > 0 {
		s.notes = append(s.notes, fmt.Sprintf("demand is drawn at random for the %s without a history", text.Count(drawn, "stock")))
	}
	return s
}

// lastSharedLabel returns the last of one history's periods that all the others have.
func lastSharedLabel(histories map[int]*supplychain.SalesHistory, one *supplychain.SalesHistory) (string, bool) {
	counts := map[string]int{}
	for _, h := range histories {
		for _, label := range h.Periods {
			counts[label]++
		}
	}
	for _, label := range slices.Backward(one.Periods) {
		if counts[label] == len(histories) {
			return label, true
		}
	}
	return "", false
}

// phased reports whether a stock's demand has a distribution for each phase.
func phased(n supplychain.Node) bool {
	d := n.Demand.PerPeriod
	return len(d.InPhase(0).History()) != len(d.History())
}

// HoldOut sets the last periods of m's sales histories aside. It returns the network
// with its demand taken from the earlier periods alone, and the later ones for
// [Settings.Replay]. A backtest on those shows how a policy does on sales that
// played no part in finding it.
func HoldOut(m *supplychain.Model, periods int) (*supplychain.Model, *Sales, error) {
	s := salesOf(m)
	switch {
	case s == nil:
		return nil, nil, errors.New("no demand comes from a sales history, so there are no periods to hold out")
	case periods < 1 || periods > s.periods-m.Cycle():
		return nil, nil, fmt.Errorf("cannot hold out %s: the histories share %d, of which %d must be left to fit on", text.Count(periods, "period"), s.periods, m.Cycle())
	}
	network, i, skipped := m.Network(), 0, s.periods-periods
	s.whole = new(*s)
	s.demand = slices.Clone(s.demand)
	for _, site := range network.Sites {
		for _, stock := range site.Stocks {
			if n := m.Nodes()[i]; s.demand[i] != nil {
				earlier := truncated(*history(n), s.ends[i]-periods)
				s.demand[i] = s.demand[i][skipped:]
				if stock.Demand.PerPeriod = earlier.Distribution(); phased(n) {
					stock.Demand.PerPeriod = earlier.ByPhase(m.Cycle())
				}
			}
			i++
		}
	}
	if s.labels != nil {
		s.labels = s.labels[skipped:]
	}
	s.periods, s.phase = periods, (s.phase+skipped)%m.Cycle()
	earlier, err := supplychain.New(network)
	if err != nil {
		return nil, nil, fmt.Errorf("the network of the earlier periods: %w", err)
	}
	return earlier, s, nil
}

func truncated(h supplychain.SalesHistory, periods int) *supplychain.SalesHistory {
	h.Units, h.Periods, h.Dates = h.Units[:periods], h.Periods[:min(periods, len(h.Periods))], h.Dates[:min(periods, len(h.Dates))]
	return &h
}

// resampled returns the sales with each period replaced by a random one of its phase.
func (s *Sales) resampled(cycle int, rng *rand.Rand) [][]int {
	picks := make([]int, s.periods)
	for t := range picks {
		phase := t % cycle
		picks[t] = phase + cycle*rng.IntN((s.periods-phase+cycle-1)/cycle)
	}
	demand := make([][]int, len(s.demand))
	for i, sold := range s.demand {
		for t := range sold {
			demand[i] = append(demand[i], sold[picks[t]])
		}
	}
	return demand
}
