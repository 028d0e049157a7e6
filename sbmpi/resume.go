package sbmpi

import (
	"context"
	"slices"

	"github.com/longrun/longrun/mdp"
)

// resume rebuilds the table around a saved policy, as far as there is room.
func (l *learner[S, A]) resume(ctx context.Context, saved mdp.Tabular[S, A]) error {
	var entries []mdp.Entry[A]
	var numbers []int32
	for s, entry := range saved.All() {
		if !l.hasRoom(1, int64(len(entries))*bytesPerState) {
			break
		}
		i, _ := l.stateIndex.Add(s)
		entries, numbers = append(entries, entry), append(numbers, i)
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	moves := make([]move[A], len(entries))
	err := inChunks(ctx, len(moves), moveChunk, func(from, to int) (err error) {
		for k := from; k < to && err == nil; k++ {
			moves[k], err = l.newMove(ctx, numbers[k], entries[k].Action)
		}
		return err
	})
	if err != nil {
		return err
	}
	l.states = slices.Grow(l.states, l.stateIndex.Len())[:l.stateIndex.Len()]
	l.stateValues = slices.Grow(l.stateValues, len(l.states))[:len(l.states)]
	for k, i := range numbers {
		l.stateValues[i] = entries[k].Value
	}
	arcs, err := l.addArcs(ctx, moves, slices.Repeat([]int32{none}, len(moves)))
	if err != nil {
		return err
	}
	posts := make([]int32, len(arcs))
	for k, a := range arcs {
		l.states[numbers[k]], posts[k] = state{best: a, runnersUp: none, searched: 1}, a.post
	}
	return l.expand(ctx, posts)
}
