package solve

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/longrun/longrun/internal/budget"
	"github.com/longrun/longrun/internal/par"
	"github.com/longrun/longrun/internal/traits"
	"github.com/longrun/longrun/mdp"
)

// defaultCheckpointInterval is short beside a run that is worth resuming, and long
// beside the time to write a file.
const defaultCheckpointInterval = time.Minute

// A plan is a model divided into tasks.
type plan[S comparable, A any] struct {
	Frame
	whole Task[S, A]
	tasks []Task[S, A]

	separable mdp.Separable[S, A] // nil if the only task is the whole
	places    [][]int             // of each task's targets among the whole's
}

func newPlan[S comparable, A any](f Frame, m mdp.Model[S, A], start S, initial mdp.Policy[S, A]) *plan[S, A] {
	p := &plan[S, A]{Frame: f, whole: Task[S, A]{Model: m, Start: start, Initial: initial}}
	if p.split(); p.separable == nil {
		p.tasks = []Task[S, A]{p.whole}
		p.places, _ = placeTargets(m, []mdp.Model[S, A]{m})
	}
	began, reporting := time.Now(), new(sync.Mutex)
	for k := range p.tasks {
		task := &p.tasks[k]
		task.Part, task.Parts, task.Checkpoint = k, len(p.tasks), f.Checkpoint
		task.Checkpoint.Every = cmp.Or(f.Checkpoint.Every, defaultCheckpointInterval)
		if f.Checkpoint.Path != "" && task.Parts > 1 {
			task.Checkpoint.Path = fmt.Sprintf("%s.part%d", f.Checkpoint.Path, k+1)
		}
		task.Report = func(progress mdp.Progress) {
			if f.Progress != nil {
				reporting.Lock()
				defer reporting.Unlock()
				progress.Part, progress.Parts, progress.Elapsed = k, len(p.tasks), time.Since(began)
				f.Progress(progress)
			}
		}
	}
	return p
}

// split makes a task of each part, unless there are none or a target spans several.
func (p *plan[S, A]) split() {
	separable := traits.Of(p.whole.Model).Separable
	if separable == nil {
		return
	}
	parts := separable.Parts()
	places, ok := placeTargets(p.whole.Model, parts)
	if len(parts) < 2 || !ok && !p.Fixed {
		return
	}
	p.separable, p.places = separable, places
	starts, initials := separable.SplitState(p.whole.Start), mdp.Split(separable, p.whole.Initial, p.whole.Start)
	for k, part := range parts {
		p.tasks = append(p.tasks, Task[S, A]{Model: part, Start: starts[k], Initial: initials[k]})
	}
}

// initialSplits reports whether the tasks' initial policies together are the real
// one. They are not if that looks at one part to decide for another.
func (p *plan[S, A]) initialSplits() bool {
	own, ok := p.whole.Initial.(mdp.SeparablePolicy[S, A])
	return p.separable == nil || ok && len(own.Parts()) == len(p.tasks)
}

// join returns the policy that follows each task's own. Where that is nil it follows
// the task's initial policy, or else the first action.
func (p *plan[S, A]) join(policies []mdp.Policy[S, A]) mdp.Policy[S, A] {
	for k, task := range p.tasks {
		if policies[k] == nil {
			policies[k] = task.fallback()
		}
	}
	if p.separable == nil {
		return policies[0]
	}
	return mdp.Join(p.separable, policies)
}

func (t Task[S, A]) fallback() mdp.Policy[S, A] {
	if t.Initial == nil {
		return FirstAction(t.Model)
	}
	return t.Initial
}

// solveEach gives each task to solve, side by side and with a fair share of the time.
// A task may be left without a result when time is up. If one fails for another
// reason, there are no results.
func solveEach[S comparable, A, R any](ctx context.Context, p *plan[S, A], solve func(context.Context, Task[S, A]) (*R, error)) ([]*R, error) {
	order, weights := p.schedule()
	results, errs := make([]*R, len(order)), make([]error, len(order))
	running, abort := context.WithCancel(ctx)
	defer abort()
	failure := budget.Each(running, min(p.SideBySide, par.Workers()), weights, func(limited context.Context, i int) error {
		k := order[i]
		err := running.Err()
		if err == nil || i == 0 || p.Checkpoint.Path != "" { // a checkpoint may hold a policy
			err = par.Guard(func() (err error) {
				results[k], err = solve(limited, p.tasks[k].within(limited))
				return err
			})
		}
		if errs[k] = Timed(context.WithoutCancel(ctx), err); results[k] != nil || err == nil || Stopped(err) {
			return nil
		}
		abort()
		if len(order) > 1 {
			return fmt.Errorf("part %d of %d: %w", k+1, len(order), err)
		}
		return err
	})
	if failure != nil {
		return nil, failure
	}
	return results, joinPartErrors(errs)
}

// schedule returns the order of the tasks, and in that order their claims to time,
// which are the numbers in their states if those are known. Small tasks come first,
// since time that a task leaves can only go to later ones.
func (p *plan[S, A]) schedule() (order []int, weights []float64) {
	sizes := make([]int, len(p.tasks))
	for k, task := range p.tasks {
		if coded := traits.Of(task.Model).Coded; coded != nil && p.separable != nil {
			sizes[k] = len(coded.StateCode().Fields)
		}
		order = append(order, k)
	}
	slices.SortStableFunc(order, func(j, k int) int { return sizes[j] - sizes[k] })
	for _, k := range order {
		weights = append(weights, float64(max(sizes[k], 1)))
	}
	return order, weights
}
