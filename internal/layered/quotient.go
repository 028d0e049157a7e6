package layered

import (
	"context"
	"math"
	"slices"

	"github.com/longrun/longrun/internal/sparse"
)

// A quotient is a graph with each end component shrunk to one state, in which a
// run may stop and pay the component's gain. Every policy stops in the end, and
// the least expected payment is the optimal gain.
//
// State 0 is where runs stop. The components follow, and then the other nodes at
// which something is chosen.
type quotient struct {
	gains []span  // by component
	state []int32 // by node; for a random one outside the components, its row

	// Row i of chance leads surely to state i, as far as there are states.
	chance *sparse.Matrix
	exits  [][]exit  // by state; a component's first is to stop
	rows   [][]int32 // to which they lead
	order  []int32   // of the states, with what they lead to first

	bounds  []span  // on each state's gain
	choices []int32 // each state's exit, or none where any will do
}

// An exit is a choice at a node of the whole graph.
type exit struct{ node, choice int32 }

var stop = exit{node: none}

func newQuotient(ctx context.Context, e *endComponents, gains []span) (*quotient, error) {
	q := &quotient{gains: gains, state: make([]int32, e.count()), chance: new(sparse.Matrix)}
	for range 1 + len(gains) {
		q.exits, q.rows = append(q.exits, []exit{stop}), append(q.rows, []int32{0})
	}
	rows := int32(len(q.exits))
	for v, k := range e.of {
		if q.state[v] = 1 + k; k == none {
			q.state[v] = rows
			if rows++; !e.random(int32(v)) {
				q.exits, q.rows = append(q.exits, nil), append(q.rows, nil)
			}
		}
	}
	for state := range q.exits {
		q.chance.Append([]int32{int32(state)}, []float64{1})
	}
	var next []int32
	err := sparse.Each(ctx, e.count(), func(i int) {
		v := int32(i)
		targets, values, offset := e.row(v)
		if !e.random(v) {
			for c, w := range targets {
				if from, to := q.state[v], q.state[w+offset]; from != to {
					q.exits[from], q.rows[from] = append(q.exits[from], exit{v, int32(c)}), append(q.rows[from], to)
				}
			}
		} else if e.of[v] == none {
			next = next[:0]
			for _, w := range targets {
				next = append(next, q.state[w])
			}
			q.chance.Append(next, values)
		}
	})
	if err != nil {
		return nil, err
	}
	return q, q.enclose(ctx)
}

// enclose bounds each state's gain by those of the components that it can reach.
func (q *quotient) enclose(ctx context.Context) error {
	// The nodes here are the rows. One that leads surely to a state stands for it.
	edges := func(v int32) ([]int32, int32) {
		if int(v) < len(q.rows) {
			return q.rows[v], 0
		}
		return q.chance.Columns(int(v)), 0
	}
	component, count, err := sparse.Components(ctx, q.chance.Rows(), edges)
	if err != nil {
		return err
	}
	groups, reached := sparse.Group(component, count), slices.Repeat([]span{emptySpan}, count)
	q.bounds, q.choices = make([]span, len(q.rows)), slices.Repeat([]int32{none}, len(q.rows))
	for k, gain := range q.gains {
		reached[component[1+k]] = reached[component[1+k]].join(gain)
	}
	err = sparse.Each(ctx, count, func(c int) {
		for _, v := range groups[c] {
			targets, _ := edges(v)
			for _, w := range targets {
				reached[c] = reached[c].join(reached[component[w]])
			}
		}
		for _, v := range groups[c] {
			if v > 0 && int(v) < len(q.rows) {
				q.bounds[v], q.order = reached[c], append(q.order, v)
			}
		}
	})
	return err
}

const (
	// The first ε suits runs that stop within firstRunLength steps.
	firstRunLength = 1024

	// ε then falls as far as the bounds were too wide, at least by minFall, and by
	// fallMargin more, as runs grow longer with it. After maxTries it is lost in rounding.
	minFall    = 1e-2
	fallMargin = 16
	maxTries   = 4
)

// solve narrows the bounds to a width, and reports whether it could.
//
// If each step costs ε more, and the rates are within ε of 0, then the values
// are at least what their policy pays without ε. If each costs ε less, they are
// at most what any policy pays. The gap is ε for each step that a run takes, so
// ε falls until it is small enough.
func (q *quotient) solve(ctx context.Context, m *multichain, width float64) (converged bool, err error) {
	// A state whose bounds are close stops there. Runs that could linger for
	// ages at no cost to the gain are then cut short.
	open := func(b span) bool { return b.width() > width/2 }
	known := slices.Clone(q.bounds)
	for step, tries := width/firstRunLength, 0; tries < maxTries; tries++ {
		upper, ok, err := q.leastPayment(ctx, m, known, open, step)
		if !ok {
			return false, err
		}
		for _, s := range q.order {
			if q.choices[s] = none; open(known[s]) {
				q.choices[s] = upper.Choices[0][s]
				q.bounds[s].high = min(known[s].high, widen(upper.Values[s], step))
			}
		}
		lower, ok, err := q.leastPayment(ctx, m, q.bounds, open, -step)
		if err != nil {
			return false, err
		}
		var widest float64
		for _, s := range q.order {
			if ok && open(q.bounds[s]) {
				q.bounds[s].low = max(q.bounds[s].low, widen(lower.Values[s], -step))
			}
			widest = max(widest, q.bounds[s].width())
		}
		if widest <= width {
			return true, nil
		}
		step *= min(width/widest, minFall) / fallMargin
	}
	return false, nil
}

// widen moves a value by step, and by more than its rounding.
func widen(value, step float64) float64 {
	return value + math.Copysign(math.Abs(step)+4*Roundoff*math.Abs(value), step)
}

// leastPayment finds the least expected payment when each step costs step. A run that
// stops pays the upper bound if that is positive, and else the lower.
func (q *quotient) leastPayment(ctx context.Context, m *multichain, bounds []span, open func(span) bool, step float64) (*Result, bool, error) {
	side := func(b span) float64 {
		if step > 0 {
			return b.high
		}
		return b.low
	}
	g := &Graph{Layers: []*sparse.Matrix{new(sparse.Matrix)}, Chance: q.chance}
	values := make([]float64, len(q.rows))
	var costs []float64
	err := sparse.Each(ctx, len(q.rows), func(s int) {
		values[s] = side(bounds[s])
		if !open(bounds[s]) {
			g.Layers[0].Append(q.rows[0], values[s:s+1])
			return
		}
		costs = costs[:0]
		for _, exit := range q.exits[s] {
			if exit == stop {
				costs = append(costs, widen(side(q.gains[s-1]), step))
			} else {
				costs = append(costs, step)
			}
		}
		g.Layers[0].Append(q.rows[s], costs)
	})
	if err != nil {
		return nil, false, err
	}
	// One pass in order finds the values of all states that are on no cycle.
	expected := make([]float64, q.chance.Rows())
	err = sparse.Each(ctx, len(q.order), func(i int) {
		rows, costs := g.Layers[0].Row(int(q.order[i]))
		q.chance.MultiplySome(expected, values, rows)
		least := math.Inf(1)
		for c, row := range rows {
			least = min(least, costs[c]+expected[row])
		}
		values[q.order[i]] = least
	})
	if err != nil {
		return nil, false, err
	}
	return m.solve(ctx, g, Tolerance{Absolute: math.Abs(step)}, values)
}
