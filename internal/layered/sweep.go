package layered

import (
	"context"

	"github.com/longrun/longrun/internal/sparse"
)

const (
	// damping is Schweitzer's τ: the chance of a move in one sweep, from the
	// shortest step. Less than 1, it makes a periodic chain converge.
	damping = 0.9

	// An evaluation's sweeps may read as many entries as sweepPasses improvement
	// passes, but number from minSweeps to maxSweeps.
	sweepPasses = 2
	minSweeps   = 8
	maxSweeps   = 50

	// briefSweeps are enough between two solves, where they only spread a change of policy.
	briefSweeps = 3
)

// A sweeper multiplies out each row that a policy takes, once however many states
// share it.
type sweeper struct {
	rows     []int32
	products []float64 // by place in rows

	// If no states share rows, rows is by state, and is read through the cache.
	// Otherwise that is nil, rows is increasing, and each state has a place in it.
	cache  *sparse.RowCache
	places []int32
	number []int32 // by row of the graph: its place plus one, or 0 between calls
}

// prepare takes the row of each state, of so many rows in all.
func (w *sweeper) prepare(rows []int32, count int) {
	if w.products == nil {
		w.products = make([]float64, len(rows))
	}
	if w.cache != nil {
		w.rows = rows
		return
	}
	if w.places == nil {
		w.rows, w.places, w.number = make([]int32, len(rows)), make([]int32, len(rows)), make([]int32, count)
	}
	for _, row := range rows {
		w.number[row] = 1
	}
	w.rows = w.rows[:0]
	for row, taken := range w.number {
		if taken != 0 {
			w.rows = append(w.rows, int32(row))
			w.number[row] = int32(len(w.rows))
		}
	}
	for s, row := range rows {
		w.places[s] = w.number[row] - 1
	}
	clear(w.number)
}

// sweep makes the correction by sweeps, until the rates are within target of
// each other, or the sweeps have used up their share of the work. It returns the
// width of the rates at the end.
func (e *evaluator) sweep(ctx context.Context, rates []float64, before span, shortest, target float64, brief bool) (width float64, err error) {
	g, x, step := e.graph, e.correction, damping*shortest
	e.prepare(e.steps.Rows, g.Chance.Rows())
	perSweep := int64(len(e.rows))*g.Chance.Entries()/int64(g.Chance.Rows()) + 2*int64(len(x))
	now, middle := before, before.middle()
	for s, rate := range rates {
		x[s] = step * (rate - middle)
	}
	sweeps := min(max(sweepPasses*g.Entries()/perSweep, minSweeps), maxSweeps)
	if brief {
		sweeps = briefSweeps
	}
	for range sweeps {
		err = sparse.Blocks(ctx, len(e.rows), blockRows(g.Chance), func(_, from, to int) {
			if e.cache != nil {
				e.cache.Gather(e.products[from:to], x, e.rows[from:to], from)
			} else {
				g.Chance.Gather(e.products[from:to], x, e.rows[from:to])
			}
		})
		if err != nil {
			return 0, err
		}
		middle := now.middle()
		now, err = spanOver(ctx, len(x), blockEntries/2, func(from, to int) span { return e.relax(rates, step, middle, from, to) })
		if err != nil || now.width() <= target {
			break
		}
	}
	return now.width(), err
}

// relax moves some states' corrections by a step times their new rates, less a gain.
// It returns the span of those rates.
func (e *evaluator) relax(rates []float64, step, gain float64, from, to int) span {
	all, x, products, places, durations := emptySpan, e.correction[:to], e.products, e.places, e.steps.Durations
	for s := from; s < to; s++ {
		place := s
		if places != nil {
			place = int(places[s])
		}
		change := products[place] - x[s]
		if durations != nil {
			change /= durations[s]
		}
		rate := rates[s] + change
		x[s] += step * (rate - gain)
		if rate < all.low {
			all.low = rate
		}
		if rate > all.high {
			all.high = rate
		}
	}
	return all
}
