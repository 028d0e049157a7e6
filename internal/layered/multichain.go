package layered

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/longrun/longrun/mdp"
)

// A multichain solves a graph whose gain may differ between states. It solves
// each end component on its own, and then chooses in which to end up.
type multichain struct {
	*endComponents
	settings Settings // for the smaller problems
	result   *Result
	longest  int   // the most iterations that one of them took
	limit    error // the first limit that one of them met
}

// solveMultichain goes on from the result of a search on the whole graph, which
// it returns if it is interrupted.
func solveMultichain(ctx context.Context, e *endComponents, sofar *Result, settings Settings) (*Result, error) {
	// One smaller graph at a time is as large as the whole, or less.
	room := settings.Room - nodesBytes(e.graph) - e.graph.Bytes() - e.graph.WorkingBytes()
	if room < 0 {
		return sofar, errNoRoom
	}
	m := &multichain{
		endComponents: e,
		settings:      Settings{MaxIterations: max(settings.MaxIterations-sofar.Iterations, 1), Room: room, communicating: true},
		result:        &Result{Values: make([]float64, e.graph.States()), bounds: make([]span, e.graph.States())},
	}
	m.result.Choices = sofar.Choices.clone()
	converged, err := m.run(ctx, settings.Tolerance)
	if err != nil {
		return sofar, err
	}
	m.result.Iterations = min(sofar.Iterations+m.longest, settings.MaxIterations)
	if err = settings.report(m.result); !converged {
		err = cmp.Or(err, m.limit, ErrPrecision)
	}
	return m.result, err
}

// solve solves a smaller problem, and reports whether it met the tolerance.
func (m *multichain) solve(ctx context.Context, g *Graph, tolerance Tolerance, values []float64) (r *Result, converged bool, err error) {
	settings := m.settings
	settings.Tolerance, settings.Values = tolerance, values
	if r, err = Solve(ctx, g, settings); r != nil {
		m.longest = max(m.longest, r.Iterations)
	}
	if errors.Is(err, mdp.ErrNotConverged) {
		m.limit = cmp.Or(m.limit, err)
		return r, false, nil
	}
	return r, err == nil, err
}

func (m *multichain) run(ctx context.Context, tolerance Tolerance) (converged bool, err error) {
	gains, all := make([]span, len(m.members)), emptySpan
	local := make([]int32, m.count())
	for k := range m.members {
		inside, err := m.inside(ctx, k, local)
		if err != nil {
			return false, err
		}
		r, _, err := m.solve(ctx, inside, tolerance.Times(1.0/8), nil)
		if err != nil {
			return false, err
		}
		if err := m.adopt(ctx, k, local, r, m.result); err != nil {
			return false, err
		}
		gains[k], all = r.bounds[0], all.join(r.bounds[0])
	}
	q, err := newQuotient(ctx, m.endComponents, gains)
	if err != nil {
		return false, err
	}
	if math.IsInf(all.size(), 0) {
		return false, ErrPrecision
	}
	width := tolerance.At(all.size())
	if converged, err = q.solve(ctx, m, width); err != nil {
		return false, err
	}
	for s := range m.result.bounds {
		m.result.bounds[s] = q.bounds[q.state[s]]
	}
	if err := m.leave(ctx, q); err != nil {
		return false, err
	}
	return converged, m.value(ctx, width)
}

// leave takes the quotient's choices. Where that is a way out of a component,
// the rest of the component must head for it.
func (m *multichain) leave(ctx context.Context, q *quotient) error {
	var exits []int32
	for state, c := range q.choices {
		if c == none {
			continue
		}
		if exit := q.exits[state][c]; exit.node != none {
			*m.choice(m.result.Choices, exit.node) = exit.choice
			if m.of[exit.node] != none {
				exits = append(exits, exit.node)
			}
		}
	}
	_, err := m.route(ctx, m.result.Choices, exits, func(from, to int32) bool { return m.of[from] == m.of[to] })
	return err
}

// value finds the relative values of the chosen policy. Less each state's gain,
// its costs average 0 in every class, so that a plain search finds them.
func (m *multichain) value(ctx context.Context, tolerance float64) error {
	steps := m.graph.NewSteps()
	if err := m.graph.Follow(ctx, m.result.Choices, steps); err != nil {
		return err
	}
	fixed, err := m.graph.WithCosts(ctx, steps, func(s int) float64 {
		return steps.Costs[s] - m.result.bounds[s].middle()*steps.duration(s)
	})
	if err != nil {
		return err
	}
	r, _, err := m.solve(ctx, fixed, Tolerance{Absolute: 2 * tolerance}, m.result.Values)
	if err == nil {
		m.result.Values = r.Values
	}
	return err
}
