package sparse

import (
	"context"
	"errors"
	"slices"
)

// Errors of [Chain.Limit].
var (
	ErrNoRoom     = errors.New("there is not enough memory")
	ErrNotSettled = errors.New("the chain's regions communicate too little for its distribution to be found at this size")
)

// Limit returns the share of time that the chain spends in each state in the
// long run, from state 0. It takes the chain's recurrent classes, and a limit on
// the multiplications and on the memory that a factorisation may take.
func (c *Chain) Limit(ctx context.Context, classes [][]int32, maxWork float64, maxBytes int64) ([]float64, error) {
	reach := []float64{1}
	number := slices.Repeat([]int32{-1}, c.States())
	for k, class := range classes {
		for _, v := range class {
			number[v] = int32(k)
		}
	}
	if len(classes) > 1 {
		restarting, err := c.restarting(ctx, number, len(classes))
		if err == nil {
			reach, err = restarting.stationary(ctx, len(classes), maxWork, maxBytes-ChainBytes(c.States(), len(c.columns)))
		}
		if err != nil {
			return nil, err
		}
	}
	shares := make([]float64, c.States())
	var inside Chain
	for k, class := range classes {
		inside.Reset(len(class), 0)
		for i, v := range class {
			number[v] = int32(i)
		}
		if err := Each(ctx, len(class), func(i int) { inside.addRow(c, int(class[i]), number) }); err != nil {
			return nil, err
		}
		within, err := inside.stationary(ctx, len(class), maxWork, maxBytes-ChainBytes(len(class), len(inside.columns)))
		if err != nil {
			return nil, err
		}
		for i, v := range class {
			shares[v] = reach[k] * within[i]
		}
	}
	return shares, nil
}

// addRow adds a state of another chain, whose states have new numbers here.
func (c *Chain) addRow(from *Chain, state int, number []int32) {
	to, rates := from.Row(state)
	for e, v := range to {
		c.Add(number[v], rates[e])
	}
	c.End()
}

// restarting returns the chain in which each class is one of the first states,
// and leads back to state 0. The time spent there is in proportion to the
// chance of ending in the class. It numbers the states that are in no class.
func (c *Chain) restarting(ctx context.Context, number []int32, classes int) (*Chain, error) {
	var transient []int
	for v, k := range number {
		if k < 0 {
			number[v] = int32(classes + len(transient))
			transient = append(transient, v)
		}
	}
	r, rate := new(Chain), slices.Max(c.rates)
	for range classes {
		r.Add(number[0], rate)
		r.End()
	}
	return r, Each(ctx, len(transient), func(i int) { r.addRow(c, transient[i], number) })
}
