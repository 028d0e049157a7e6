package sparse

import "context"

// Edges gives the ends of the edges out of a node, each less offset.
type Edges func(node int32) (ends []int32, offset int32)

// Components numbers the strongly connected components of a graph with n
// nodes, so that no edge leads to a higher number (Tarjan, 1972).
func Components(ctx context.Context, n int, edges Edges) (component []int32, count int, err error) {
	// While a node is on the stack, component holds the lowest height that it
	// is known to reach; afterwards, its number negated, less one.
	component = make([]int32, n)
	type call struct{ node, height, edge int32 }
	var calls []call
	var stack []int32
	visit := func(v int32) {
		stack = append(stack, v)
		component[v] = int32(len(stack))
		calls = append(calls, call{v, component[v], 0})
	}
	for root, steps := 0, 0; root < n || len(calls) > 0; steps++ {
		if steps%CheckEvery == 0 && ctx.Err() != nil {
			return nil, 0, ctx.Err()
		}
		if len(calls) == 0 {
			if component[root] == 0 {
				visit(int32(root))
			}
			root++
			continue
		}
		c := &calls[len(calls)-1]
		ends, offset := edges(c.node)
		for ; int(c.edge) < len(ends) && component[ends[c.edge]+offset] != 0; c.edge++ {
			if low := component[ends[c.edge]+offset]; low > 0 {
				component[c.node] = min(component[c.node], low)
			}
		}
		if int(c.edge) < len(ends) {
			visit(ends[c.edge] + offset)
			continue
		}
		if component[c.node] == c.height {
			count++
			for _, v := range stack[c.height-1:] {
				component[v] = int32(-count)
			}
			stack = stack[:c.height-1]
		}
		calls = calls[:len(calls)-1]
	}
	for v, c := range component {
		component[v] = -c - 1
	}
	return component, count, nil
}

// Group lists the members of each of count groups, in increasing order. An item
// with a negative number is in none.
func Group(number []int32, count int) [][]int32 {
	sizes := make([]int32, count)
	for _, c := range number {
		if c >= 0 {
			sizes[c]++
		}
	}
	groups, space := make([][]int32, count), make([]int32, len(number))
	for c, size := range sizes {
		groups[c], space = space[:0:size], space[size:]
	}
	for v, c := range number {
		if c >= 0 {
			groups[c] = append(groups[c], int32(v))
		}
	}
	return groups
}
