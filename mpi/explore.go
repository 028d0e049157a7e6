package mpi

import (
	"context"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/longrun/longrun/internal/index"
	"github.com/longrun/longrun/internal/layered"
	"github.com/longrun/longrun/mdp"
)

const (
	// A batch has up to batchChunks chunks, of about chunkEntries entries each. A
	// chunk then fits a core's cache, and a batch keeps many cores busy.
	batchChunks  = 32
	chunkEntries = 4096

	reportEvery = 100 * time.Millisecond
)

// An explorer fills a space's graph. It takes a batch of nodes from one level,
// has all cores ask the model about them, and then numbers the new nodes in
// order. The numbers therefore do not depend on the cores.
type explorer[S comparable, A any] struct {
	*space[S, A]
	limits limits

	// horizon, if it is positive, is about how many states to expand.
	horizon int

	// What has been tried, to refuse the model or to save memory.
	walked, crowded bool

	chunks [batchChunks]*chunk[S, A]
	paces  []pace // by level

	// waiting has a state and action for each post-decision state that is yet
	// to be expanded, unless the model is staged.
	waiting []pair[S, A]

	// room is the memory left for the batch.
	room atomic.Int64
}

// A pace sizes a level's next batch by its last.
type pace struct{ nodes, entries int }

type pair[S comparable, A any] struct {
	state  S
	action A
}

// explore finds all that can be reached from start, and reports how many states
// it has now and then.
func (e *explorer[S, A]) explore(ctx context.Context, start S, report func(states int)) error {
	err := e.fill(ctx, start, report)
	if err == errCrowded {
		e.staged, e.nodes = e.staged.merged(planMerges(e.graph)), nil
		err = e.fill(ctx, start, report)
	}
	return err
}

// fill makes the graph.
func (e *explorer[S, A]) fill(ctx context.Context, start S, report func(states int)) error {
	sp, l := e.space, e.limits
	if err := e.open(start); err != nil {
		return err
	}
	if report(1); e.horizon == 0 && sp.tooWide(ctx, start, l) {
		return l.errStates()
	}
	reported, unchecked := time.Now(), 0
	e.room.Store(l.bytes)
	for {
		level := e.deepest()
		if sp.states.Len() > l.states {
			return l.errStates()
		}
		if level == 0 && e.horizon > 0 && e.graph.States() >= e.horizon {
			return e.closeFrontier(ctx)
		}
		if level < 0 || unchecked >= chunkEntries {
			if err := e.measure(ctx); err != nil || level < 0 {
				return err
			}
			if !e.walked && e.horizon == 0 && sp.graph.Entries() > walkAfter {
				if e.walked = true; sp.tooMany(ctx, start, l) {
					return l.errStates()
				}
			}
			if !e.crowded && e.staged != nil && e.bytes() > l.bytes/crowdedShare {
				if e.crowded = true; len(planMerges(e.graph)) <= len(e.graph.Layers) {
					return errCrowded
				}
			}
			if unchecked = 0; time.Since(reported) >= reportEvery {
				report(sp.states.Len())
				reported = time.Now()
			}
		}
		if err := e.batch(ctx, level); err != nil {
			return err
		}
		unchecked += e.paces[level].entries
	}
}

// open makes the levels, with start as the first node.
func (e *explorer[S, A]) open(start S) error {
	layers := 1
	if e.staged != nil {
		if layers = e.staged.count; layers < 1 {
			return fmt.Errorf("the model has %d stages; it must have at least 1", layers)
		}
	}
	levels := layers
	if e.post != nil {
		levels++
	}
	for range levels {
		e.nodes = append(e.nodes, index.New[S]())
	}
	e.graph, e.paces = layered.New(layers, e.timed != nil), make([]pace, levels)
	e.states, e.start = e.nodes[0], 0
	e.nodes[0].Add(start)
	if e.states.Find(start) < 0 {
		return errUnequal(e.model, start)
	}
	table := integers[S](e.tableStates())
	for i := range int32(table) {
		e.nodes[0].Add(table.Key(i))
	}
	return nil
}

func errUnequal[S comparable, A any](m mdp.Model[S, A], s S) error {
	return &mdp.ModelError{State: mdp.DescribeState(m, s), Problem: "it does not equal itself, as it holds a NaN"}
}

// deepest returns the last level with nodes to expand, or -1. Taking that one
// finds states soonest, and so shows soonest that there are too many.
func (e *explorer[S, A]) deepest() int {
	level := len(e.nodes) - 1
	for level >= 0 && e.nodes[level].Len() == e.graph.Level(level).Rows() {
		level--
	}
	return level
}

// measure checks the limits, and finds the room that is left.
func (e *explorer[S, A]) measure(ctx context.Context) error {
	room := e.limits.bytes - e.bytes()
	e.room.Store(room)
	switch {
	case room < 0:
		return e.limits.errMemory()
	case e.graph.Nodes() > maxNodes:
		return tooLarge("", "it has more than %d states and actions", maxNodes)
	}
	return ctx.Err()
}
