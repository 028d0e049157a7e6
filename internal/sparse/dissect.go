package sparse

import (
	"context"
	"errors"
	"math"
	"slices"
)

// errCostly ends a plan that will pass its limits.
var errCostly = errors.New("the factors cost too much")

const (
	// leafSize is the size of a part that is not worth cutting.
	leafSize = 12

	// A hub has more neighbours than a grid's stencil, hubMargin, and hubFactor times
	// the mean together.
	hubMargin = 40
	hubFactor = 10

	// A separator cuts off 1/minSideShare or more, which keeps the recursion shallow.
	minSideShare = 10
)

// A dissection orders a chain's states for elimination by nested dissection,
// with separators from breadth-first levels (George and Liu, 1978). It ignores
// the direction of the rates.
type dissection struct {
	ctx        context.Context
	neighbours Chain // without rates
	maxWork    float64

	order  []int32
	fronts []front // children first

	// A search takes the states that have one stamp, and gives them the next.
	stamp  []int
	stamps int
	queue  []int32
	levels []int // where each begins in the queue, and where the last ends
}

func dissect(ctx context.Context, c *Chain, maxWork float64) (*dissection, error) {
	n := c.States()
	d := &dissection{ctx: ctx, maxWork: maxWork, stamp: make([]int, n), queue: make([]int32, 0, n)}
	if err := d.findNeighbours(c); err != nil {
		return nil, err
	}
	// A hub, such as a state that every repair leads to, would put all states
	// within a few levels. Hubs are eliminated last.
	var hubs []int32
	many := hubMargin + hubFactor*len(d.neighbours.columns)/n
	for v := range int32(n) {
		if len(d.around(v)) > many {
			hubs = append(hubs, v)
		} else {
			d.order = append(d.order, v)
		}
	}
	d.order = append(d.order, hubs...)
	roots, err := d.split(0, n-len(hubs))
	if err == nil && hubs != nil {
		d.addFront(n-len(hubs), n, roots)
	}
	return d, err
}

func (d *dissection) findNeighbours(c *Chain) error {
	back, err := c.transposed(d.ctx)
	if err != nil {
		return err
	}
	all := &d.neighbours
	all.columns = make([]int32, 0, 2*len(c.columns))
	defer clear(d.stamp)
	return Each(d.ctx, c.States(), func(v int) {
		for _, chain := range [...]*Chain{c, back} {
			to, _ := chain.Row(v)
			for _, w := range to {
				if d.stamp[w] != v+1 {
					d.stamp[w] = v + 1
					all.columns = append(all.columns, w)
				}
			}
		}
		all.End()
	})
}

func (d *dissection) around(v int32) []int32 {
	return d.neighbours.columns[d.neighbours.begin(int(v)):d.neighbours.ends[v]]
}

// addFront makes order[from:to] the pivots of a front, and returns its number.
func (d *dissection) addFront(from, to int, children []int32) int32 {
	d.fronts = append(d.fronts, front{first: from, pivots: to - from, children: children})
	return int32(len(d.fronts) - 1)
}

// mark gives states a new stamp, and keeps the next for a search among them.
func (d *dissection) mark(states []int32) int {
	d.stamps += 2
	for _, v := range states {
		d.stamp[v] = d.stamps
	}
	return d.stamps
}

// search appends to the queue the states with a stamp that root reaches.
func (d *dissection) search(root int32, stamp int) error {
	at := len(d.queue)
	d.queue, d.levels, d.stamp[root] = append(d.queue, root), append(d.levels[:0], at), stamp+1
	for at < len(d.queue) {
		d.levels = append(d.levels, len(d.queue))
		for end := len(d.queue); at < end; at++ {
			if at%CheckEvery == 0 && d.ctx.Err() != nil {
				return d.ctx.Err()
			}
			for _, w := range d.around(d.queue[at]) {
				if d.stamp[w] == stamp {
					d.stamp[w] = stamp + 1
					d.queue = append(d.queue, w)
				}
			}
		}
	}
	return nil
}

// split orders order[from:to], and returns the last front of each piece of it.
func (d *dissection) split(from, to int) (roots []int32, err error) {
	part := d.order[from:to]
	var ends []int
	stamp := d.mark(part)
	d.queue = d.queue[:0]
	for _, v := range part {
		if d.stamp[v] == stamp {
			if err := d.search(v, stamp); err != nil {
				return nil, err
			}
			ends = append(ends, from+len(d.queue))
		}
	}
	copy(part, d.queue)
	for k, end := range ends {
		if k+1 < len(ends) && ends[k+1]-from <= leafSize {
			continue // small pieces share a front
		}
		root, err := d.cut(from, end)
		if err != nil {
			return nil, err
		}
		roots, from = append(roots, root), end
	}
	return roots, nil
}

// cut orders order[from:to], which is small, or else connected and in the order
// of a search. It returns the last front.
func (d *dissection) cut(from, to int) (int32, error) {
	part := d.order[from:to]
	if len(part) <= leafSize {
		return d.addFront(from, to, nil), nil
	}
	d.queue = d.queue[:0]
	if err := d.search(part[len(part)-1], d.mark(part)); err != nil {
		return 0, err
	}
	if len(d.levels) < 4 {
		// One state touches all the others: cut it out, with its like.
		if dense := len(d.around(part[0])) > len(part)/2; dense {
			return d.addFront(from, to, nil), nil
		}
		children, err := d.split(from, to-1)
		return d.addFront(to-1, to, children), err
	}
	level := d.narrowest()
	middle, beyond := d.queue[d.levels[level]:d.levels[level+1]], d.queue[d.levels[level+1]:]
	stamp := d.mark(beyond)
	near, last := copy(part, d.queue[:d.levels[level]]), len(part)
	for _, v := range middle {
		if slices.ContainsFunc(d.around(v), func(w int32) bool { return d.stamp[w] == stamp }) {
			last--
			part[last] = v
		} else {
			part[near] = v
			near++
		}
	}
	copy(part[near:], beyond)
	if size := float64(len(part) - last); size*size*size/3 > d.maxWork {
		return 0, errCostly
	}
	children, err := d.split(from, from+last)
	return d.addFront(from+last, to, children), err
}

// narrowest returns the inner level of the last search that is smallest beside
// the two sides that it parts. If none parts off enough, it is the median.
func (d *dissection) narrowest() (best int) {
	least, n := math.Inf(1), len(d.queue)
	for level := 1; level+2 < len(d.levels); level++ {
		before, after := d.levels[level], n-d.levels[level+1]
		score := float64(n-before-after) / (float64(before) * float64(after))
		switch {
		case min(before, after) >= n/minSideShare && score < least:
			best, least = level, score
		case math.IsInf(least, 1) && before <= n/2:
			best = level
		}
	}
	return best
}
