package layered

import (
	"context"
	"slices"

	"github.com/longrun/longrun/internal/sparse"
)

// none is the end component of a node that is in none.
const none = -1

// endComponents holds a graph's maximal end components: the largest sets of nodes in
// which a policy can stay for ever and visit them all. Under any policy a run
// ends up in one, and all the states of one have the same optimal gain.
type endComponents struct {
	*nodes
	of      []int32   // each node's component
	members [][]int32 // each component's nodes, in increasing order
}

// findEndComponents takes away the nodes that cannot stay in their strongly connected
// components, until all can (de Alfaro, 1997).
func findEndComponents(ctx context.Context, n *nodes) (*endComponents, error) {
	gone, ways := make([]bool, n.count()), make([]int32, n.count())
	for {
		component, count, err := sparse.Components(ctx, n.count(), func(v int32) ([]int32, int32) {
			if gone[v] {
				return nil, 0
			}
			return n.edges(v)
		})
		if err != nil {
			return nil, err
		}
		// A node goes when it has lost so many ways: one if it is random, and
		// otherwise all that it has in its component.
		var going []int32
		err = sparse.Each(ctx, n.count(), func(i int) {
			if v := int32(i); !gone[v] {
				if ways[v] = n.ways(v, component); ways[v] == 0 {
					gone[v], going = true, append(going, v)
				}
			}
		})
		if err != nil {
			return nil, err
		}
		if going == nil {
			return n.collect(ctx, component, count, gone)
		}
		for at := 0; at < len(going); at++ {
			if at%sparse.CheckEvery == 0 && ctx.Err() != nil {
				return nil, ctx.Err()
			}
			for _, v := range n.into(going[at]) {
				if !gone[v] && component[v] == component[going[at]] {
					if ways[v]--; ways[v] == 0 {
						gone[v], going = true, append(going, v)
					}
				}
			}
		}
	}
}

// ways returns how many edges within its component v can lose before it goes.
// An action that only stays put does not count, or else a line of such states
// would go one at a time: collect puts them back.
func (n *nodes) ways(v int32, component []int32) (ways int32) {
	targets, offset := n.edges(v)
	for _, w := range targets {
		if component[w+offset] == component[v] && !n.stays(v, w+offset) {
			ways++
		}
	}
	if !n.random(v) {
		return ways
	}
	return ways / int32(len(targets))
}

// stays reports whether w is random and leads only to v.
func (n *nodes) stays(v, w int32) bool {
	if !n.random(w) {
		return false
	}
	targets, _ := n.edges(w)
	return !slices.ContainsFunc(targets, func(t int32) bool { return t != v })
}

// collect numbers the components of the nodes that are left, and makes one of
// each other state that can stay put.
func (n *nodes) collect(ctx context.Context, component []int32, count int, gone []bool) (*endComponents, error) {
	e := &endComponents{nodes: n, of: slices.Repeat([]int32{none}, n.count())}
	number, found := slices.Repeat([]int32{none}, count), 0
	add := func(v, like int32) {
		if number[component[like]] == none {
			number[component[like]] = int32(found)
			found++
		}
		e.of[v] = number[component[like]]
	}
	err := sparse.Each(ctx, n.count(), func(i int) {
		v := int32(i)
		if !gone[v] {
			add(v, v)
			return
		}
		targets, offset := n.edges(v)
		for _, w := range targets {
			if n.stays(v, w+offset) {
				add(v, v)
				add(w+offset, v)
			}
		}
	})
	e.members = sparse.Group(e.of, found)
	return e, err
}

// inside returns the graph of component k. Its nodes and their choices keep
// their order. It sets local to their rows there.
func (e *endComponents) inside(ctx context.Context, k int, local []int32) (*Graph, error) {
	sub, members := New(len(e.graph.Layers), e.graph.Durations != nil), e.members[k]
	level, row := 0, int32(0)
	for _, v := range members {
		if v >= e.firsts[level+1] {
			level, row = level+1, 0
		}
		local[v] = row
		row++
	}
	var columns []int32
	var kept, times []float64
	return sub, sparse.Each(ctx, len(members), func(i int) {
		level, row := e.locate(members[i])
		targets, values, offset := e.row(members[i])
		var durations []float64
		if level == 0 {
			durations = e.graph.durations(row)
		}
		columns, kept, times = columns[:0], kept[:0], times[:0]
		for c, w := range targets {
			if int(e.of[w+offset]) == k {
				columns, kept = append(columns, local[w+offset]), append(kept, values[c])
				if durations != nil {
					times = append(times, durations[c])
				}
			}
		}
		sub.Level(level).Append(columns, kept)
		if durations != nil {
			sub.Durations.Append(columns, times)
		}
	})
}

// adopt copies the result for the graph of component k to one for the whole.
func (e *endComponents) adopt(ctx context.Context, k int, local []int32, inside, whole *Result) error {
	return sparse.Each(ctx, len(e.members[k]), func(i int) {
		v := e.members[k][i]
		if e.random(v) {
			return
		}
		level, row := e.locate(v)
		if level == 0 {
			whole.Values[row] = inside.Values[local[v]]
		}
		targets, offset := e.edges(v)
		skip := inside.Choices[level][local[v]]
		for c, w := range targets {
			if int(e.of[w+offset]) == k {
				if skip--; skip < 0 {
					whole.Choices[level][row] = int32(c)
					return
				}
			}
		}
	})
}
