package supplychain

import (
	"sync"

	"github.com/longrun/longrun/internal/traits"
	"github.com/longrun/longrun/supplychain/internal/period"
	"github.com/longrun/longrun/supplychain/internal/steering"
)

// A Model is a [Network] as a Markov decision process over [State] and [Action].
// It offers the optional interfaces of package mdp that make the solvers fast, and
// is safe for concurrent use.
//
// Stocks are numbered from 0 in the order in which the network lists them.
type Model struct {
	*topology
	lister
	rules *period.Network

	// original is set if the model is another one with prices or working limits added.
	original *Model
	priced   bool

	workspaces sync.Pool
	split      func() *split
	moves      func() *moveSet
	steering   func() *steering.Plan
}

type lister = traits.Lister[State]

// A State is all that is on hand, owed and on order as a period opens. It is
// comparable, and means something only to the [Model] that made it:
// [Model.Holdings] and [Model.Position] read it, and [Model.State] makes one.
type State struct{ packed period.Packed }

// An Action is all that is ordered, made and shipped in a period. It is
// comparable, and means something only to the [Model] that made it:
// [Model.Instructions] and [Model.Decision] read it, and [Model.Action] makes one.
type Action struct{ packed period.Packed }

// New checks a network and returns its model. The error lists every problem.
func New(network Network) (*Model, error) {
	if err := network.Validate(); err != nil {
		return nil, err
	}
	return build(network.clone()), nil
}

// build returns the model of a valid network.
func build(network Network) *Model {
	t := newTopology(network)
	return newModel(t, t.compile())
}

func newModel(t *topology, rules *period.Network) *Model {
	m := &Model{topology: t, rules: rules}
	m.lister = traits.NewLister(m, m.list)
	m.workspaces.New = func() any { return m.newWorkspace() }
	m.split, m.moves, m.steering = sync.OnceValue(m.findParts), sync.OnceValue(m.planMoves), sync.OnceValue(m.planSteering)
	return m
}

// vary returns m with other prices or limits, and the same states and actions.
func (m *Model) vary(change func(*period.Network)) *Model {
	varied := newModel(m.topology, m.rules.Vary(change))
	varied.original, varied.priced = m, m.priced
	return varied
}

// Network returns a copy of the network that m was made from.
func (m *Model) Network() Network { return m.network.clone() }

// Nodes returns the stocks by number. The caller must not change them.
func (m *Model) Nodes() []Node { return m.nodes }

// Routes returns the links and lines by number. Each stock's line or first link has
// the stock's own number, and further links follow. The caller must not change them.
func (m *Model) Routes() []Route { return m.routes }

// DownstreamFirst lists each stock after all that it feeds. The caller must not
// change the list.
func (m *Model) DownstreamFirst() []int { return m.rules.DownstreamFirst }

// Cycle returns the number of phases, which is at least 1.
func (m *Model) Cycle() int { return m.rules.Cycle }

// Grain returns the greatest number that divides every demand, output, limit and lot
// of the network. Quantities that are worth ordering are its multiples.
func (m *Model) Grain() int { return m.grain }

// Find returns the number of the stock of an item at a site.
func (m *Model) Find(site, item string) (stock int, ok bool) {
	stock, ok = m.byName[[2]string{site, item}]
	return stock, ok
}

// Start returns the empty network in phase 0, with nothing on hand, owed or on order.
// It is the zero State.
func (m *Model) Start() State { return State{} }
