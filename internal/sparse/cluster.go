package sparse

import (
	"context"
	"math"
	"slices"
)

// clusterSize returns the states in a cluster. Smaller ones save Krylov steps, but
// make the coarse chain dearer; in three dimensions the two balance about here.
func clusterSize(states int) int { return max(minClusterSize, int(math.Cbrt(float64(states)))) }

const (
	minClusterSize = 16

	// What is left between clusters joins a neighbour if it is less than
	// 1/fragmentShare of a cluster.
	fragmentShare = 3
)

// cluster divides the states into compact groups, by breadth-first search in both
// directions along the rates that are not weak.
func (c *Chain) cluster(ctx context.Context) (*aggregation, error) {
	n, strong := c.States(), c
	if c.hasWeakRates() {
		strong = new(Chain)
		err := Each(ctx, n, func(i int) {
			to, rates := c.Row(i)
			weak := weakRate(rates)
			for e, j := range to {
				if rates[e] >= weak {
					strong.Add(j, rates[e])
				}
			}
			strong.End()
		})
		if err != nil {
			return nil, err
		}
	}
	back, err := strong.transposed(ctx)
	if err != nil {
		return nil, err
	}
	a, size := &aggregation{group: slices.Repeat([]int32{-1}, n)}, clusterSize(n)
	var members []int32
	return a, Each(ctx, n, func(seed int) {
		if a.group[seed] >= 0 {
			return
		}
		own, neighbour := int32(len(a.sizes)), int32(-1)
		members, a.group[seed] = append(members[:0], int32(seed)), own
		for at := 0; at < len(members) && len(members) < size; at++ {
			for _, chain := range [...]*Chain{strong, back} {
				to, _ := chain.Row(int(members[at]))
				for _, j := range to {
					if g := a.group[j]; g < 0 {
						members, a.group[j] = append(members, j), own
					} else if g != own && (neighbour < 0 || a.sizes[g] < a.sizes[neighbour]) {
						neighbour = g
					}
				}
			}
		}
		if len(members) >= size/fragmentShare || neighbour < 0 {
			a.sizes = append(a.sizes, float64(len(members)))
			return
		}
		for _, v := range members {
			a.group[v] = neighbour
		}
		a.sizes[neighbour] += float64(len(members))
	})
}

func (c *Chain) hasWeakRates() bool {
	for i := range c.States() {
		if _, rates := c.Row(i); len(rates) > 0 && slices.Min(rates) < weakRate(rates) {
			return true
		}
	}
	return false
}

// maxSharpening bounds the factor by which sharpen lowers a rate.
const maxSharpening = 10

// sharpen corrects a chain of clusters with the given sizes, whose states have a total of rates.
//
// The chain has the states' drift, but it spreads faster than they do: it takes a step over a
// border for one to the next cluster's middle. The flow that goes both ways between two
// clusters is therefore lowered, the more so the less of all flow crosses a border.
func (c *Chain) sharpen(sizes []float64, total float64) {
	flows, crossing := make([]float64, len(c.rates)), 0.0
	for i, size := range sizes {
		for e := c.begin(i); e < c.ends[i]; e++ {
			flows[e] = size * c.rates[e]
			crossing += flows[e]
		}
	}
	kept := max(math.Pow(crossing/total, 2), 1.0/maxSharpening)
	for i, size := range sizes {
		for e := c.begin(i); e < c.ends[i]; e++ {
			j := int(c.columns[e])
			if back, _ := c.Row(j); len(back) <= maxSearchedRow {
				if k := slices.Index(back, int32(i)); k >= 0 {
					c.rates[e] -= (1 - kept) * min(flows[e], flows[c.begin(j)+k]) / size
				}
			}
		}
	}
}
