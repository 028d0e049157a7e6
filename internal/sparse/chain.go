package sparse

import (
	"context"
	"slices"
)

// A Chain is a Markov chain in continuous time: the rates from each state to
// the others. Its generator is Q. The solvers work on the matrix σI − Q for a
// discount σ > 0, which is regular however many recurrent classes the chain has.
// The zero value has no states.
type Chain struct {
	ends    []int // of each row
	columns []int32
	rates   []float64
}

// Reset removes the states, and makes room for others with so many rates.
func (c *Chain) Reset(states, rates int) {
	c.ends, c.columns, c.rates = slices.Grow(c.ends[:0], states), slices.Grow(c.columns[:0], rates), slices.Grow(c.rates[:0], rates)
}

// Fill sets the states, on all cores. The rates out of each are some weights times a pace.
func (c *Chain) Fill(ctx context.Context, states int, row func(state int) (to []int32, weights []float64, pace float64)) error {
	const size = 1 << 13 // states for a core at a time
	c.ends = slices.Grow(c.ends[:0], states)[:states]
	err := Blocks(ctx, states, size, func(_, from, end int) {
		for i := from; i < end; i++ {
			to, _, _ := row(i)
			n := 0
			for _, j := range to {
				if int(j) != i {
					n++
				}
			}
			c.ends[i] = n
		}
	})
	if err != nil {
		return err
	}
	total := 0
	for i, n := range c.ends {
		total += n
		c.ends[i] = total
	}
	c.columns, c.rates = slices.Grow(c.columns[:0], total)[:total], slices.Grow(c.rates[:0], total)[:total]
	return Blocks(ctx, states, size, func(_, from, end int) {
		for i, at := from, c.begin(from); i < end; i++ {
			to, weights, pace := row(i)
			for e, j := range to {
				if int(j) != i {
					c.columns[at], c.rates[at] = j, weights[e]*pace
					at++
				}
			}
		}
	})
}

// Add adds a rate out of the state that the next call of End completes.
func (c *Chain) Add(to int32, rate float64) {
	if int(to) != len(c.ends) {
		c.columns, c.rates = append(c.columns, to), append(c.rates, rate)
	}
}

// End completes a state.
func (c *Chain) End() { c.ends = append(c.ends, len(c.columns)) }

// States returns the number of states.
func (c *Chain) States() int { return len(c.ends) }

// ChainBytes returns the memory that a chain takes.
func ChainBytes(states, rates int) int64 { return 8*int64(states) + 12*int64(rates) }

func (c *Chain) begin(i int) int {
	if i == 0 {
		return 0
	}
	return c.ends[i-1]
}

// Row returns the rates out of state i.
func (c *Chain) Row(i int) (to []int32, rates []float64) {
	begin, end := c.begin(i), c.ends[i]
	return c.columns[begin:end], c.rates[begin:end]
}

func (c *Chain) edges(v int32) ([]int32, int32) {
	to, _ := c.Row(int(v))
	return to, 0
}

func (c *Chain) dot(i int, x []float64) (sum float64) {
	for k, end := c.begin(i), c.ends[i]; k < end; k++ {
		sum += c.rates[k] * x[c.columns[k]]
	}
	return sum
}

// outflow returns the total rate out of each state.
func (c *Chain) outflow() []float64 {
	out := make([]float64, c.States())
	for i := range out {
		_, rates := c.Row(i)
		for _, rate := range rates {
			out[i] += rate
		}
	}
	return out
}

// transposed returns the chain with each rate pointing the other way.
func (c *Chain) transposed(ctx context.Context) (*Chain, error) {
	t := &Chain{make([]int, len(c.ends)), make([]int32, len(c.columns)), make([]float64, len(c.rates))}
	if err := Each(ctx, len(c.columns), func(k int) { t.ends[c.columns[k]]++ }); err != nil {
		return nil, err
	}
	begin := 0
	for j, n := range t.ends {
		t.ends[j], begin = begin, begin+n
	}
	return t, Each(ctx, c.States(), func(i int) {
		to, rates := c.Row(i)
		for k, j := range to {
			t.columns[t.ends[j]], t.rates[t.ends[j]] = int32(i), rates[k]
			t.ends[j]++
		}
	})
}

// Classes returns the recurrent classes, ordered by their first states.
func (c *Chain) Classes(ctx context.Context) ([][]int32, error) {
	component, count, err := Components(ctx, c.States(), c.edges)
	if err != nil {
		return nil, err
	}
	const closed, open = -2, -1
	class := slices.Repeat([]int32{closed}, count)
	err = Each(ctx, c.States(), func(i int) {
		to, _ := c.Row(i)
		if slices.ContainsFunc(to, func(j int32) bool { return component[j] != component[i] }) {
			class[component[i]] = open
		}
	})
	if err != nil {
		return nil, err
	}
	classes := 0
	for i, k := range component {
		if class[k] == closed {
			class[k] = int32(classes)
			classes++
		}
		component[i] = class[k]
	}
	return Group(component, classes), nil
}
