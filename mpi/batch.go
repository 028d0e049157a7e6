package mpi

import (
	"context"

	"github.com/longrun/longrun/internal/par"
)

// batch expands the next nodes of a level.
func (e *explorer[S, A]) batch(ctx context.Context, level int) error {
	last, from := e.paces[level], e.graph.Level(level).Rows()
	size := max(1, chunkEntries*last.nodes/max(last.entries, 1))
	n := min(e.nodes[level].Len()-from, batchChunks*size, 4*last.nodes+1)
	chunks := e.chunks[:(n+size-1)/size]
	for i := range chunks {
		if chunks[i] == nil {
			chunks[i] = newChunk(ctx, e)
		}
		if len(chunks) > 1 && level < len(e.graph.Layers) && e.post != nil {
			chunks[i].choices.reserve()
		} else if len(chunks) > 1 {
			chunks[i].outcomes.reserve()
		}
		chunks[i].reset(level, from+i*n/len(chunks), from+(i+1)*n/len(chunks))
	}
	var err error
	if len(chunks) == 1 {
		err = chunks[0].expand()
	} else {
		err = par.For(ctx, len(chunks), func(i int) error { return e.chunks[i].expand() })
	}
	if err != nil {
		return err
	}
	if e.staged == nil && level > 0 {
		e.waiting = e.waiting[n:]
	}
	e.paces[level] = pace{nodes: n}
	for _, c := range chunks {
		e.paces[level].entries += len(c.choices.values) + len(c.outcomes.values)
	}
	if len(chunks) == 1 {
		e.number(chunks[0])
		e.store(chunks[0])
		return nil
	}
	// One core numbers the chunks' new nodes while another stores their rows.
	numbered := make(chan *chunk[S, A], len(chunks))
	return par.For(context.WithoutCancel(ctx), 2, func(task int) error {
		if task == 0 {
			defer close(numbered)
			for _, c := range chunks {
				e.number(c)
				numbered <- c
			}
			return nil
		}
		for c := range numbered {
			e.store(c)
		}
		return nil
	})
}

// number numbers the new nodes that a chunk has found.
func (e *explorer[S, A]) number(c *chunk[S, A]) {
	if e.post != nil && len(c.choices.ends) > 0 {
		for _, first := range c.choices.add(e.nodes[c.level+1]) {
			if e.staged == nil {
				e.waiting = append(e.waiting, c.pairs[first.Place])
			}
		}
	}
	c.outcomes.add(e.nodes[0])
}

// store adds a chunk's rows to the graph.
func (e *explorer[S, A]) store(c *chunk[S, A]) {
	g, choices := e.graph, &c.choices
	if e.post == nil {
		for i := range choices.values {
			choices.columns = append(choices.columns, int32(g.Chance.Rows()+i))
		}
	}
	choices.store(g.Level(c.level), choices.values)
	if g.Durations != nil {
		choices.store(g.Durations, c.durations)
	}
	c.outcomes.store(g.Chance, c.outcomes.values)
}
