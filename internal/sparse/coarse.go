package sparse

import (
	"context"
	"slices"
)

// A rate of less than weakShare of all that leave its state is weak.
const weakShare = 1e-3

// An aggregation divides a chain into groups of states that only weak rates join.
// Iteration within the groups cannot find their levels, so those come from a
// coarse chain with one state for each (Simon and Ando, 1961).
type aggregation struct {
	group []int32   // by state
	sizes []float64 // by group
	exits []exit
}

// An exit is a rate from one group to another.
type exit struct {
	from, to int32 // states
	rate     float64
}

// aggregate finds the groups. All states are one if there would be too many to
// factorise the coarse chain cheaply.
func (c *Chain) aggregate(ctx context.Context) (*aggregation, error) {
	n, out := c.States(), c.outflow()
	parent := make([]int32, n)
	for v := range parent {
		parent[v] = int32(v)
	}
	root := func(v int32) int32 {
		for ; parent[v] != v; v = parent[v] {
			parent[v] = parent[parent[v]]
		}
		return v
	}
	err := Each(ctx, n, func(i int) {
		to, rates := c.Row(i)
		// In a long row, all rates may be small.
		weak := weakShare * out[i] / float64(len(to))
		for e, j := range to {
			if rates[e] >= weak {
				a, b := root(int32(i)), root(j)
				parent[max(a, b)] = min(a, b)
			}
		}
	})
	if err != nil {
		return nil, err
	}
	a := &aggregation{group: make([]int32, n)}
	for v := range int32(n) {
		if a.group[v] = a.group[root(v)]; parent[v] == v {
			a.group[v], a.sizes = int32(len(a.sizes)), append(a.sizes, 0)
		}
		a.sizes[a.group[v]]++
	}
	if len(a.sizes) == 1 || len(a.sizes) > mostGroups {
		return oneGroup(n), nil
	}
	return a, Each(ctx, n, func(i int) {
		to, rates := c.Row(i)
		for e, j := range to {
			if a.group[j] != a.group[i] {
				a.exits = append(a.exits, exit{int32(i), j, rates[e]})
			}
		}
	})
}

const mostGroups = 1000

func oneGroup(states int) *aggregation {
	return &aggregation{group: make([]int32, states), sizes: []float64{float64(states)}}
}

// coarse returns the chain of the groups, in which each state has a weight.
func (a *aggregation) coarse(weight func(state int32) float64) *Chain {
	k := len(a.sizes)
	rates, c := make([]float64, k*k), new(Chain)
	for _, e := range a.exits {
		rates[int(a.group[e.from])*k+int(a.group[e.to])] += weight(e.from) * e.rate
	}
	for row := range slices.Chunk(rates, k) {
		for j, rate := range row {
			if rate > 0 {
				c.Add(int32(j), rate)
			}
		}
		c.End()
	}
	return c
}

// balance scales each group's part of a distribution so that the flows between
// the groups balance (Koury, McAllister and Stewart, 1984).
func (a *aggregation) balance(ctx context.Context, x []float64) error {
	if len(a.sizes) == 1 {
		return nil
	}
	const least = 1e-100 // keeps every exit open
	mass := make([]float64, len(a.sizes))
	for i, g := range a.group {
		x[i] = max(x[i], least)
		mass[g] += x[i]
	}
	coarse := a.coarse(func(i int32) float64 { return x[i] / mass[a.group[i]] })
	shares, err := coarse.stationary(ctx, len(mass), unlimitedWork, unlimitedBytes)
	if err != nil {
		return err
	}
	for i, g := range a.group {
		x[i] *= shares[g] / mass[g]
	}
	return nil
}

const (
	unlimitedWork  = 1e300
	unlimitedBytes = 1 << 62
)
