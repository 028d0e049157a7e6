package supplychain

import (
	"fmt"

	"github.com/longrun/longrun/supplychain/internal/period"
)

// A Position is a state laid open, for policies to read. Its methods take the
// number of a stock or of a route; a stock's first route has the stock's own.
type Position struct{ open *period.Period }

// A Decision is an action laid open. Its slices are indexed as [Model.Routes] is,
// which is by stock if no stock has a second link.
type Decision struct {
	// Order is the quantity that each route orders or, if it is a line, makes.
	Order []int

	// Ship is the quantity shipped over each route by its source. It is 0 for lines
	// and outside suppliers.
	Ship []int
}

// Position lays s open.
func (m *Model) Position(s State) *Position {
	p := m.rules.NewPeriod()
	p.Load(s.packed)
	p.Open()
	return &Position{p}
}

// Decision lays a open.
func (m *Model) Decision(a Action) Decision {
	w := m.workspace()
	defer w.release()
	w.Propose(a.packed)
	n := len(m.routes)
	v := append(append(make([]int, 0, 2*n), w.Order...), w.Ship...)
	return Decision{v[:n:n], v[n:]}
}

// Action returns the action for a decision, or says why it is not feasible in s.
func (m *Model) Action(s State, d Decision) (Action, error) {
	if n := len(m.routes); len(d.Order) != n || len(d.Ship) != n {
		what := "stocks"
		if n > len(m.nodes) {
			what = "routes"
		}
		return Action{}, fmt.Errorf("supplychain: a decision has %d orders and %d shipments for %d %s", len(d.Order), len(d.Ship), n, what)
	}
	w := m.opened(s)
	defer w.release()
	copy(w.Order, d.Order)
	copy(w.Ship, d.Ship)
	if err := w.commit(); err != nil {
		return Action{}, err
	}
	return w.action(), nil
}

// Phase returns the period's place in the network's cycle, from 0.
func (p *Position) Phase() int { return p.open.Phase() }

// Level returns the units on hand, less any backlog of customers.
func (p *Position) Level(stock int) int { return p.open.Level(stock) }

// Owed returns the units that are due from the route's source and not yet
// shipped. On a link whose transit takes the whole lead time, this period's
// order is due besides.
func (p *Position) Owed(route int) int { return p.open.Owed(route) }

// Moving returns the units that have left another stock and are on their way over
// the route. For a line they are those in progress, and for an outside supplier none.
func (p *Position) Moving(route int) int { return p.open.Moving(route) }

// Net returns the level less all that the stock owes to other stocks.
func (p *Position) Net(stock int) int { return p.open.Net(stock) }

// Outstanding returns all that the stock has ordered, or is making, and has not received.
func (p *Position) Outstanding(stock int) int { return p.open.Outstanding(stock) }

// OutstandingWithin returns as much of that as is due to be in the stock's level
// within some periods. Goods with a random lead time are due at its mean.
func (p *Position) OutstandingWithin(stock, periods int) int {
	return p.open.OutstandingWithin(stock, periods)
}

// Occupied returns the capacity that is taken up: the net stock, if positive,
// and all that is outstanding.
func (p *Position) Occupied(stock int) int { return p.open.Occupied(stock) }

// Room returns the most that the stock's links may order together.
func (p *Position) Room(stock int) int { return p.open.Room(stock) }

// Limit returns the most that the route may order or make, which is 0 outside its
// order phases. A line needs its parts as well, and [Route.Round] gives a quantity
// that keeps to the lots.
func (p *Position) Limit(route int) int { return p.open.Limit(route) }

// Echelons sets dst[i] to stock i's echelon: its level and all units that are
// held or moving below it, those built into products included.
func (p *Position) Echelons(dst []int) { p.open.Echelons(dst) }
