package layered

import (
	"context"
	"slices"
	"sort"

	"github.com/longrun/longrun/internal/sparse"
)

// nodes views a graph as one directed graph, with the nodes of all levels
// numbered in turn. The states keep their numbers.
type nodes struct {
	graph  *Graph
	firsts []int32 // of each level, and then the number of nodes

	// The edges into node v come from sources[ends[v]:ends[v+1]].
	ends    []int
	sources []int32
}

// nodesBytes returns the memory that nodes and a search among them take.
func nodesBytes(g *Graph) int64 { return 4*g.Entries() + 48*int64(g.Nodes()) }

func newNodes(ctx context.Context, g *Graph) (*nodes, error) {
	n := &nodes{graph: g, firsts: []int32{0}, ends: make([]int, g.Nodes()+1), sources: make([]int32, g.Entries())}
	for k := range len(g.Layers) + 1 {
		n.firsts = append(n.firsts, n.firsts[k]+int32(g.Level(k).Rows()))
	}
	err := sparse.Each(ctx, g.Nodes(), func(v int) {
		targets, offset := n.edges(int32(v))
		for _, w := range targets {
			n.ends[w+offset]++
		}
	})
	if err != nil {
		return nil, err
	}
	for v := range g.Nodes() {
		n.ends[v+1] += n.ends[v]
	}
	return n, sparse.Each(ctx, g.Nodes(), func(v int) {
		targets, offset := n.edges(int32(v))
		for _, w := range targets {
			n.ends[w+offset]--
			n.sources[n.ends[w+offset]] = int32(v)
		}
	})
}

func (n *nodes) count() int { return len(n.ends) - 1 }

// locate returns the level of v, and its row there.
func (n *nodes) locate(v int32) (level, row int) {
	level = sort.Search(len(n.firsts), func(k int) bool { return n.firsts[k] > v }) - 1
	return level, int(v - n.firsts[level])
}

// random reports whether v is a row of transitions.
func (n *nodes) random(v int32) bool { return v >= n.firsts[len(n.graph.Layers)] }

// row returns the edges out of v, with their costs or probabilities. The nodes
// that they lead to are the targets plus offset.
func (n *nodes) row(v int32) (targets []int32, values []float64, offset int32) {
	level, row := n.locate(v)
	targets, values = n.graph.Level(level).Row(row)
	if level < len(n.graph.Layers) {
		offset = n.firsts[level+1]
	}
	return targets, values, offset
}

func (n *nodes) edges(v int32) ([]int32, int32) {
	targets, _, offset := n.row(v)
	return targets, offset
}

func (n *nodes) into(v int32) []int32 { return n.sources[n.ends[v]:n.ends[v+1]] }

// choice returns the place in choices of a node that is not random.
func (n *nodes) choice(choices Choices, v int32) *int32 {
	level, row := n.locate(v)
	return &choices[level][row]
}

// route changes choices so that every node that can reach the goals along
// allowed edges has a chance of doing so. Nodes that have one already are left.
// It reports whether all states can.
func (n *nodes) route(ctx context.Context, choices Choices, goals []int32, allowed func(from, to int32) bool) (all bool, err error) {
	reaches := make([]bool, n.count())
	queue := slices.Clone(goals)
	for _, v := range goals {
		reaches[v] = true
	}
	for _, change := range []bool{false, true} {
		for at := 0; at < len(queue); at++ {
			if at%sparse.CheckEvery == 0 && ctx.Err() != nil {
				return false, ctx.Err()
			}
			w := queue[at]
			for _, v := range n.into(w) {
				if reaches[v] || !allowed(v, w) {
					continue
				}
				if !n.random(v) {
					targets, offset := n.edges(v)
					if choice := n.choice(choices, v); targets[*choice]+offset != w {
						if !change {
							continue
						}
						*choice = int32(slices.Index(targets, w-offset))
					}
				}
				reaches[v], queue = true, append(queue, v)
			}
		}
	}
	return !slices.Contains(reaches[:n.graph.States()], false), nil
}

func anyEdge(_, _ int32) bool { return true }
