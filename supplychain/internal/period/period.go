package period

import "github.com/longrun/longrun/internal/par"

// A Period is the workspace for a period: a state and a decision, laid open. One
// goroutine at a time uses it.
type Period struct {
	*Network

	// Order and Ship hold the decision by route.
	Order, Ship []int

	// Log, if set, takes note of what Draw draws.
	Log *Log

	// Linear leaves an instant stock's backlog uncut, so that the post-decision state
	// is linear in the decision.
	Linear bool

	v          []int // the state
	quantities []int // Order, then Ship
	saved      []int // a copy of the state
	phase      int

	// Open sets these: by stock, but for limit, which is by route.
	outstanding, occupied, room, limit []int
	further                            []int // what is outstanding on a stock's further links

	tails []tails // by stock, once correlated outcomes have been listed
	steps []Step  // scratch space for List
}

// NewPeriod returns a workspace that holds the empty network.
func (n *Network) NewPeriod() *Period {
	stocks, routes, size := len(n.Stocks), len(n.Routes), n.states.size
	all := make([]int, size+4*stocks+3*routes+par.CacheLine)
	take := func(k int) []int {
		v := all[:k:k]
		all = all[k:]
		return v
	}
	p := &Period{
		Network: n, v: take(size), quantities: take(2 * routes),
		outstanding: take(stocks), occupied: take(stocks), room: take(stocks), limit: take(routes), further: take(stocks),
	}
	p.Order, p.Ship = p.quantities[:routes:routes], p.quantities[routes:]
	return p
}

// Load lays a state open.
func (p *Period) Load(state Packed) {
	clear(p.v[p.owedAt:p.zeroAt])
	p.states.unpack(p.v, state)
	p.recount()
}

// recount works out the numbers that follow from the others, which must be 0.
func (p *Period) recount() {
	v := p.v
	p.phase = v[p.phaseAt]
	for r := range p.Routes {
		route := &p.Routes[r]
		if route.Kind == Inner {
			v[p.owingAt+route.Source] += v[route.owedAt]
		}
		for _, part := range route.Parts {
			v[p.plannedAt+part.Stock] += part.Units * v[route.pendingAt]
		}
	}
}

// State packs the state as it stands.
func (p *Period) State() Packed { return p.states.pack(p.v) }

// Propose lays an action open as the decision.
func (p *Period) Propose(action Packed) {
	clear(p.Ship) // unpacking sets only those of inner routes
	p.actions.unpack(p.quantities, action)
}

// Action packs the decision.
func (p *Period) Action() Packed { return p.actions.pack(p.quantities) }

// ClearDecision makes the decision that of doing nothing.
func (p *Period) ClearDecision() { clear(p.quantities) }

// Save keeps a copy of the state for Restore.
func (p *Period) Save() { p.saved = append(p.saved[:0], p.v...) }

// Restore goes back to the state that was saved.
func (p *Period) Restore() {
	copy(p.v, p.saved)
	p.phase = p.v[p.phaseAt]
}
