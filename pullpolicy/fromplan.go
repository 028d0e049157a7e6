package pullpolicy

import (
	"errors"
	"slices"

	"github.com/longrun/longrun/supplychain"
)

// Policy returns the plan's policy on m. If the plan names an allocation rule
// that is not built in, the rule must be among own. The error lists every problem.
func (p Plan) Policy(m *supplychain.Model, own ...Allocation) (*Policy, error) {
	if err := checkKind(m, p.Kind); err != nil {
		return nil, err
	}
	parameters := Parameters{Kind: p.Kind, Grain: p.Grain}
	var problems []error
	if p.Allocation != "" {
		var err error
		parameters.Allocation, err = findAllocation(p.Allocation, own)
		problems = append(problems, err)
	}
	s := newShape(m)
	settings, rows := map[slot]Setting{}, 1
	priorities := map[int]int{}
	for _, setting := range p.Stocks {
		at, err := s.slotOf(setting)
		if _, twice := settings[at]; err == nil && twice {
			err = setting.errorf("it is given twice")
		}
		if err != nil {
			problems = append(problems, err)
			continue
		}
		if settings[at] = setting; setting.Phase != nil {
			rows = m.Cycle()
		}
		problems = append(problems, s.checkUnused(p.Kind, at.route, setting)...)
		if i := s.routes[at.route].Stock; setting.Priority != nil {
			if earlier, ok := priorities[i]; ok && earlier != *setting.Priority {
				problems = append(problems, setting.errorf("the priority is %d here and %d before; a stock has only one", *setting.Priority, earlier))
			}
			if priorities[i] = *setting.Priority; parameters.Priorities == nil {
				parameters.Priorities = make([]int, len(s.nodes))
			}
			parameters.Priorities[i] = *setting.Priority
		}
	}
	for c := range controls {
		if p.Kind.uses(c) {
			var err error
			*parameters.list(c), err = s.gather(p.Kind, c, settings, rows)
			problems = append(problems, err)
		}
	}
	if err := errors.Join(problems...); err != nil {
		return nil, err
	}
	return New(m, parameters)
}

// A slot is a route in one phase, or in allPhases.
type slot struct{ route, phase int }

const allPhases = -1

// slotOf returns what a setting is for.
func (s *shape) slotOf(setting Setting) (slot, error) {
	i, ok := s.model.Find(setting.Site, setting.Item)
	if !ok {
		return slot{}, setting.errorf("the network has no such stock")
	}
	at, routes := slot{i, allPhases}, s.nodes[i].Routes
	if setting.Link != "" {
		k := slices.IndexFunc(routes, func(r int) bool {
			return s.routes[r].Name == setting.Link || s.routes[r].Supply != nil && s.routes[r].Supply.Name == setting.Link
		})
		if k < 0 {
			return at, setting.errorf("the stock has no such link")
		}
		at.route = routes[k]
	}
	if setting.Phase != nil {
		switch at.phase = *setting.Phase; {
		case at.phase < 0 || at.phase >= s.model.Cycle():
			return at, setting.errorf("the network's phases run from 0 to %d", s.model.Cycle()-1)
		case !s.routes[at.route].orders(at.phase):
			return at, setting.errorf("the link cannot order in this phase")
		}
	}
	return at, nil
}

// checkUnused returns an error for each number of a setting that route r does not have.
func (s *shape) checkUnused(kind Kind, r int, setting Setting) (problems []error) {
	for c := range controls {
		if _, applies := slices.BinarySearch(s.under(c), r); *setting.number(c) != nil && !(applies && kind.uses(c)) {
			problems = append(problems, setting.errorf("%s has no %v here", kind, c))
		}
	}
	return problems
}

// gather returns a control's list for [Parameters], with some rows.
func (s *shape) gather(kind Kind, c control, settings map[slot]Setting, rows int) ([]int, error) {
	routes := s.under(c)
	list := make([]int, rows*len(routes))
	var problems []error
	for k, r := range routes {
		general := settings[slot{r, allPhases}]
		for _, phase := range s.routes[r].orderPhases(rows) {
			number := *general.number(c)
			if special := settings[slot{r, phase}]; *special.number(c) != nil {
				number = *special.number(c)
			}
			if number == nil {
				place := s.setting(r)
				if rows > 1 {
					place.Phase = &phase
				}
				problems = append(problems, place.errorf("%s needs its %v", kind, c))
				break
			}
			list[phase*len(routes)+k] = *number
		}
	}
	return list, errors.Join(problems...)
}
