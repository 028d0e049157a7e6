package supplychain

import (
	"errors"
	"fmt"
	"slices"

	"github.com/longrun/longrun/supplychain/internal/period"
)

// A Holding is one stock's share of a state, as a planner would give it. A stock
// with several links has one for each.
type Holding struct {
	Site string `json:"site"`
	Item string `json:"item"`

	// Level is the units on hand after today's arrivals, less any backlog of
	// customers. Only a stock with customers can have a negative level. The levels of
	// one stock's holdings add up.
	Level int `json:"level"`

	// Owed is the units that are due from the stock's source and not yet shipped.
	Owed int `json:"owed,omitempty"`

	// Orders lists the orders that are not yet due at the source, starting with
	// last period's. From an outside supplier or a line, it lists all that have not arrived.
	Orders []int `json:"orders,omitempty"`

	// Shipments lists the shipments on their way from the source, starting with
	// last period's.
	Shipments []int `json:"shipments,omitempty"`

	// Link is the [Route]'s name. Empty stands for the stock's first.
	Link string `json:"link,omitempty"`
}

// An Instruction is one route's share of an action.
type Instruction struct {
	Site string `json:"site"`
	Item string `json:"item"`

	// Order is the quantity to order, and Make the quantity to make.
	Order int `json:"order"`
	Make  int `json:"make"`

	// Ship is the quantity that the site From is to ship to this one.
	Ship int    `json:"ship"`
	From string `json:"from,omitempty"`

	// Link is the [Route]'s name, if the stock has several.
	Link string `json:"link,omitempty"`
}

// Holdings returns every route's share of s, in the order of [Model.Routes].
func (m *Model) Holdings(s State) []Holding {
	w := m.opened(s)
	defer w.release()
	holdings := make([]Holding, len(m.routes))
	for r, route := range m.routes {
		n := &m.nodes[route.Stock]
		holdings[r] = Holding{n.Site, n.Item, 0, w.Owed(r), slices.Clone(w.Orders(r)), slices.Clone(w.Shipments(r)), route.Name}
		if r == route.Stock {
			holdings[r].Level = w.Level(r)
		}
	}
	return holdings
}

// State returns the state in phase 0 with the given holdings. A stock that is left
// out is empty, and short lists of orders or shipments are filled up with zeros. A
// stock may be over its capacity: it then orders nothing. The error lists every
// problem.
func (m *Model) State(holdings []Holding) (State, error) { return m.StateAt(0, holdings) }

// StateAt is [Model.State] in a phase of the network's cycle.
func (m *Model) StateAt(phase int, holdings []Holding) (State, error) {
	if phase < 0 || phase >= m.Cycle() {
		return State{}, fmt.Errorf("the phase is %d; it must be from 0 to %d", phase, m.Cycle()-1)
	}
	p, seen := m.rules.NewPeriod(), make([]bool, len(m.routes))
	levels, owed := make([]int, len(m.nodes)), make([]int, len(m.routes))
	var problems []error
	for _, h := range holdings {
		complain := func(format string, args ...any) {
			problems = append(problems, fmt.Errorf("site %q, item %q: %s", h.Site, h.Item, fmt.Sprintf(format, args...)))
		}
		r, err := m.findRoute(h)
		switch {
		case err != nil:
			complain("%v", err)
			continue
		case seen[r]:
			complain("it is given twice")
			levels[m.routes[r].Stock] = 0
		}
		seen[r] = true
		set := func(field string, dst, values []int, least int) {
			for k, x := range values {
				switch {
				case x < least || x > period.MaxCount:
					complain("%s is %d; it must be from %d to %d", field, x, least, period.MaxCount)
				case k < len(dst):
					dst[k] = x
				case x != 0 && len(dst) == 0:
					complain("%s is %d, but the stock's supply leaves none open", field, x)
				case x != 0:
					complain("%s has %d from %d periods ago, but only those of the last %d are open", field, x, k+1, len(dst))
				}
			}
		}
		i, due := m.routes[r].Stock, owed[r:r]
		if m.routes[r].Source >= 0 {
			due = owed[r : r+1]
		}
		set("level", levels[i:i+1], []int{levels[i] + h.Level}, m.rules.Stocks[i].Lowest())
		set("owed", due, []int{h.Owed}, 0)
		set("orders", p.Orders(r), h.Orders, 0)
		set("shipments", p.Shipments(r), h.Shipments, 0)
	}
	if problems != nil {
		return State{}, errors.Join(problems...)
	}
	for _, f := range m.rules.Fields() {
		switch f.Kind {
		case period.PhaseField:
			p.Set(f, phase)
		case period.LevelField:
			p.Set(f, levels[f.Route])
		case period.OwedField:
			p.Set(f, owed[f.Route])
		}
	}
	return State{p.State()}, nil
}

// findRoute returns the route that a holding is about.
func (m *Model) findRoute(h Holding) (int, error) {
	i, ok := m.Find(h.Site, h.Item)
	if !ok {
		return 0, errors.New("the network has no such stock")
	}
	for _, r := range m.nodes[i].Routes {
		if route := &m.routes[r]; h.Link == "" || h.Link == route.Name || route.Supply != nil && h.Link == route.Supply.Name {
			return r, nil
		}
	}
	return 0, fmt.Errorf("the stock has no link %q", h.Link)
}

// Instructions returns every route's share of a, in the order of [Model.Routes].
func (m *Model) Instructions(a Action) []Instruction {
	d := m.Decision(a)
	instructions := make([]Instruction, len(m.routes))
	for r, route := range m.routes {
		n := &m.nodes[route.Stock]
		instructions[r] = Instruction{Site: n.Site, Item: n.Item, Ship: d.Ship[r], Link: route.Name}
		if route.Supply == nil {
			instructions[r].Make = d.Order[r]
		} else {
			instructions[r].Order, instructions[r].From = d.Order[r], route.Supply.From
		}
	}
	return instructions
}
