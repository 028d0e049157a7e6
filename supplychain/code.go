package supplychain

import (
	"fmt"

	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/supplychain/internal/period"
)

// Saved policies depend on the codes' fields and their order, so neither may change.

// StateCode names a state's numbers: "phase" if there is a cycle, and for each stock
// "site/item level" and, as far as its routes have them, "owed", "ordered k ago" and
// "shipped k ago". Where a stock has several links, those read "site/item via link".
func (m *Model) StateCode() mdp.Code[State] {
	fields := m.rules.Fields()
	var code mdp.Code[State]
	for _, f := range fields {
		code.Fields = append(code.Fields, m.fieldName(f))
	}
	code.Append = func(dst []int, s State) []int {
		w := m.workspace()
		defer w.release()
		w.Load(s.packed)
		for _, f := range fields {
			dst = append(dst, w.Get(f))
		}
		return dst
	}
	code.Parse = func(numbers []int) (State, error) {
		if err := checkNumbers(code.Fields, numbers, func(k int) (int, int) { return fields[k].Least, fields[k].Most }); err != nil {
			return State{}, err
		}
		w := m.workspace()
		defer w.release()
		w.Load(period.Packed{})
		for k, f := range fields {
			w.Set(f, numbers[k])
		}
		return w.state(), nil
	}
	return code
}

func (m *Model) fieldName(f period.Field) string {
	switch f.Kind {
	case period.PhaseField:
		return "phase"
	case period.LevelField:
		return m.nodes[f.Route].Name() + " level"
	case period.OwedField:
		return m.routeName(f.Route) + " owed"
	case period.OrderField:
		return fmt.Sprintf("%s ordered %d ago", m.routeName(f.Route), f.Age)
	}
	return fmt.Sprintf("%s shipped %d ago", m.routeName(f.Route), f.Age)
}

// ActionCode names an action's numbers: for each route "site/item order" or
// "make", and "ship" if another stock supplies it.
func (m *Model) ActionCode() mdp.Code[Action] {
	var code mdp.Code[Action]
	each := func(w *workspace, visit func(quantity *int, route int, verb string)) {
		for _, n := range m.nodes {
			for _, r := range n.Routes {
				if n.Make != nil {
					visit(&w.Order[r], r, " make")
					continue
				}
				if visit(&w.Order[r], r, " order"); m.routes[r].Source >= 0 {
					visit(&w.Ship[r], r, " ship")
				}
			}
		}
	}
	w := m.workspace()
	defer w.release()
	each(w, func(_ *int, r int, verb string) { code.Fields = append(code.Fields, m.routeName(r)+verb) })
	code.Append = func(dst []int, a Action) []int {
		w := m.workspace()
		defer w.release()
		w.Propose(a.packed)
		each(w, func(quantity *int, _ int, _ string) { dst = append(dst, *quantity) })
		return dst
	}
	code.Parse = func(numbers []int) (Action, error) {
		if err := checkNumbers(code.Fields, numbers, func(int) (int, int) { return 0, period.MaxCount }); err != nil {
			return Action{}, err
		}
		w := m.workspace()
		defer w.release()
		each(w, func(quantity *int, _ int, _ string) { *quantity, numbers = numbers[0], numbers[1:] })
		return w.action(), nil
	}
	return code
}

func checkNumbers(names []string, numbers []int, limits func(k int) (least, most int)) error {
	if len(numbers) != len(names) {
		return fmt.Errorf("supplychain: got %d numbers, want %d", len(numbers), len(names))
	}
	for k, x := range numbers {
		if least, most := limits(k); x < least || x > most {
			return fmt.Errorf("supplychain: %s is %d; it must be from %d to %d", names[k], x, least, most)
		}
	}
	return nil
}
