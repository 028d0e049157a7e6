package sparse

import (
	"context"
)

// A rate is weak if it is less than weakShare of its state's mean rate. Iteration
// would take thousands of steps to feel it.
const weakShare = 1e-3

// weakRate returns the rate below which one of a state's rates is weak.
func weakRate(rates []float64) float64 { return weakShare * sum(rates) / float64(len(rates)) }

// sum is for short rows, where it is faster than a vector kernel.
func sum(xs []float64) (total float64) {
	for _, x := range xs {
		total += x
	}
	return total
}

// An aggregation divides a chain into groups of states, each of which is one state
// of a coarse chain (Simon and Ando, 1961).
type aggregation struct {
	group []int32   // by state
	sizes []float64 // by group
}

// maxGroups is the size of a dense chain that is factorised in milliseconds.
const maxGroups = 1000

// aggregate finds the groups that only weak rates join. All states are one if there
// would be more than maxGroups.
func (c *Chain) aggregate(ctx context.Context) (*aggregation, error) {
	n := c.States()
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
		weak := weakRate(rates)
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
	if len(a.sizes) > maxGroups {
		return oneGroup(n), nil
	}
	return a, nil
}

func oneGroup(states int) *aggregation {
	return &aggregation{group: make([]int32, states), sizes: []float64{float64(states)}}
}

// coarse returns the chain of c's groups, in which each state has a weight.
func (a *aggregation) coarse(ctx context.Context, c *Chain, weight func(state int32) float64) (*Chain, error) {
	const parts = 16 // enough for many cores; each has a vector by group
	members := Group(a.group, len(a.sizes))
	rows, size := make([][]link, len(members)), len(members)/parts+1
	err := Blocks(ctx, len(members), size, func(_, from, to int) {
		place := make([]int32, len(members)) // in the row, plus one
		for g := from; g < to; g++ {
			var row []link
			for _, state := range members[g] {
				ends, rates := c.Row(int(state))
				for e, j := range ends {
					if other := a.group[j]; int(other) != g {
						if place[other] == 0 {
							row = append(row, link{to: other})
							place[other] = int32(len(row))
						}
						row[place[other]-1].rate += weight(state) * rates[e]
					}
				}
			}
			for _, l := range row {
				place[l.to] = 0
			}
			rows[g] = row
		}
	})
	coarse := new(Chain)
	for _, row := range rows {
		for _, l := range row {
			coarse.Add(l.to, l.rate)
		}
		coarse.End()
	}
	return coarse, err
}

// balance scales each group's part of a distribution so that the flows between
// the groups balance (Koury, McAllister and Stewart, 1984).
func (a *aggregation) balance(ctx context.Context, c *Chain, x []float64) error {
	if len(a.sizes) == 1 {
		return nil
	}
	const least = 1e-100 // keeps every exit open
	mass := make([]float64, len(a.sizes))
	for i, g := range a.group {
		x[i] = max(x[i], least)
		mass[g] += x[i]
	}
	coarse, err := a.coarse(ctx, c, func(i int32) float64 { return x[i] / mass[a.group[i]] })
	if err != nil {
		return err
	}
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
