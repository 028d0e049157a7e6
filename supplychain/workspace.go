package supplychain

import (
	"fmt"

	"github.com/longrun/longrun/supplychain/internal/period"
)

// A workspace is the scratch space for one period of a model.
type workspace struct {
	*period.Period
	model    *Model
	position Position
}

func (m *Model) newWorkspace() *workspace {
	p := m.rules.NewPeriod()
	return &workspace{p, m, Position{p}}
}

// workspace borrows one, until its release.
func (m *Model) workspace() *workspace { return m.workspaces.Get().(*workspace) }

func (w *workspace) release() { w.model.workspaces.Put(w) }

// opened borrows a workspace that holds s with all that follows from it.
func (m *Model) opened(s State) *workspace {
	w := m.workspace()
	w.Load(s.packed)
	w.Open()
	return w
}

// booked borrows a workspace on which a has been booked in s, unchecked.
func (m *Model) booked(s State, a Action) *workspace {
	w := m.workspace()
	w.Load(s.packed)
	w.Propose(a.packed)
	w.Book()
	return w
}

func (w *workspace) state() State       { return State{w.State()} }
func (w *workspace) action() Action     { return Action{w.Action()} }
func (w *workspace) decision() Decision { return Decision{w.Order, w.Ship} }

// commit books the decision, or says why it is not feasible.
func (w *workspace) commit() error {
	if w.Commit() {
		return nil
	}
	return fmt.Errorf("supplychain: infeasible action: %w", w.Explain(w.model.routeName))
}
