package sbmpi

import (
	"context"
	"slices"
)

const (
	// Closing the table takes up to so many passes, and adds about closureBudget states.
	passes, closureBudget = 12, 1 << 15

	// Its evaluations are the last, so they are more thorough than a round's.
	finalSweeps, finalWork, finalShare = 20, 1 << 24, evaluationShare / 10
)

// closeTable extends the table to all that the policy can reach, however unlikely, so
// that it never needs its fallback. In the long run even the rarest state is
// met, and a poor fallback may never return from it. The states may have no end,
// so there is a budget, which is larger if the fallback is the first action.
func (l *learner[S, A]) closeTable(ctx context.Context) error {
	budget := closureBudget
	if l.model.initial == nil {
		budget = 2 * (len(l.states) + closureBudget)
	}
	for pass := range passes {
		spent, err := l.cover(ctx, budget)
		if err != nil {
			return err
		}
		l.publish()
		l.screened = status[S, A]{policy: l.latest, gain: l.gain}
		// An evaluation changes actions, and with them what can be reached, so it
		// never comes last.
		if budget -= spent; pass == passes-1 || pass > 0 && (spent == 0 || budget <= 0 || l.full) {
			break
		}
		if err := l.evaluate(ctx, finalSweeps, finalWork, finalShare*l.tolerance); err != nil {
			return err
		}
	}
	return nil
}

// cover searches and expands all that the policy reaches, nearest first. Each
// search, row and new state is charged to the budget.
func (l *learner[S, A]) cover(ctx context.Context, budget int) (spent int, err error) {
	var reached, followed marks
	reached.add(0)
	for queue := []int32{0}; len(queue) > 0 && spent < budget && !l.full; {
		batch, before := queue[:min(len(queue), closureBatch)], len(l.states)
		unsearched := slices.DeleteFunc(slices.Clone(batch), func(i int32) bool { return l.states[i].searched > 0 })
		if err := l.improve(ctx, unsearched); err != nil {
			return 0, err
		}
		var frontier []int32
		for _, i := range batch {
			if y := l.states[i].best.post; !l.expanded(y) {
				frontier = append(frontier, y)
			}
		}
		if err := l.expand(ctx, frontier); err != nil {
			return 0, err
		}
		spent += len(unsearched) + len(frontier) + len(l.states) - before
		queue = queue[len(batch):]
		for _, i := range batch {
			if y := l.states[i].best.post; l.expanded(y) && followed.add(y) {
				for _, e := range l.rows[l.posts[y].row].entries {
					if reached.add(e.state) {
						queue = append(queue, e.state)
					}
				}
			}
		}
	}
	return spent, nil
}

// marks is a set of small numbers.
type marks []bool

// add adds i, and reports whether it is new.
func (m *marks) add(i int32) bool {
	if short := int(i) + 1 - len(*m); short > 0 {
		*m = append(*m, make([]bool, short)...)
	}
	added := !(*m)[i]
	(*m)[i] = true
	return added
}
