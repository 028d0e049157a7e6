package solve

import (
	"cmp"
	"context"
	"errors"
	"math"
	"time"

	"github.com/longrun/longrun/internal/budget"
	"github.com/longrun/longrun/internal/traits"
	"github.com/longrun/longrun/mdp"
)

const (
	// The judge has judgeShare of a time limit. Of a short one it has up to
	// shortJudgeShare, to come nearer to judgeTime, since a run takes as long to
	// settle however short the search was.
	judgeShare, shortJudgeShare = 0.12, 0.3
	judgeTime                   = 2 * time.Second

	// defaultPeriods is the length of the final estimate if nobody sets one.
	defaultPeriods = 1 << 20
)

// A Method is a simulation-based solver. It only searches: the frame decides
// between what it finds and the initial policy, and measures the winner.
type Method[S comparable, A any] struct {
	// Search works on one task, and may use all the time until ctx ends. With any
	// error it returns its best candidate so far, if it has begun; a nil candidate
	// with an error that is not [Stopped] ends the whole run.
	Search func(ctx context.Context, task Task[S, A]) (*Candidate[S, A], error)

	// MeetsTargets, if set, reports whether Search meets the targets of a task's
	// [mdp.Constrained] model by itself. It is then called once, with that model.
	// Otherwise it is called several times, each with a priced model.
	MeetsTargets func(task Task[S, A]) bool

	// Simulation sets the final estimate. Its seed is the solver's, from which
	// streams are derived that nothing else uses.
	Simulation mdp.Simulation
}

// A Candidate is what a search found.
type Candidate[S comparable, A any] struct {
	// Policy is nil if the search has nothing better than the task's initial policy.
	// Reason then says why; the default is [mdp.TooFewRounds].
	Policy mdp.Policy[S, A]
	Reason mdp.Reason

	Iterations, States int

	// Periods is a length for the final estimate that is in proportion to the work
	// of the search. It is used if the method's Simulation sets none.
	Periods int

	// Prices holds the last prices of a search that meets targets by itself.
	Prices []float64

	// Notes holds anything that the user should know.
	Notes []string
}

// Search solves m with a simulation-based method. It searches part by part if m is
// separable, and at one set of prices after another if it has targets. The one judge
// then compares the joined policy with the real initial one, on the whole model, so
// that its intervals hold even if the parts share their chance.
func Search[S comparable, A any](ctx context.Context, f Frame, m mdp.Model[S, A], start S, initial mdp.Policy[S, A], method Method[S, A]) (*mdp.Solution[S, A], error) {
	return enclose(ctx, f, m, func(ctx context.Context) (*mdp.Solution[S, A], error) {
		share := min(max(judgeShare, float64(judgeTime)/float64(max(budget.Left(ctx), 1))), shortJudgeShare)
		searching, cancel := budget.Share(ctx, 1-share)
		defer cancel()
		p := newPlan(f, m, start, initial)
		candidates, ended := solveEach(searching, p, method.candidate)
		if candidates == nil {
			return nil, ended
		}
		c := p.merge(candidates)
		solution, err := method.judge(p.whole, c).solution(ctx, c.Policy, c.Reason)
		if solution == nil {
			return nil, err
		}
		solution.Iterations, solution.States = c.Iterations, c.States
		if addNotes(solution, c.Notes...); solution.Service != nil && !solution.KeptInitial {
			solution.Service.Prices = c.Prices
		}
		return solution, joinDistinct(ended, err)
	})
}

// judge returns the judge of a task's candidate.
func (method Method[S, A]) judge(task Task[S, A], c *Candidate[S, A]) judge[S, A] {
	simulation := method.Simulation
	simulation.Periods = cmp.Or(simulation.Periods, c.Periods, defaultPeriods)
	simulation.Confidence = cmp.Or(simulation.Confidence, defaultConfidence)
	return judge[S, A]{task: task, targets: targetsOf(task.Model), simulation: simulation}
}

// candidate does all the work on one task.
func (method Method[S, A]) candidate(ctx context.Context, task Task[S, A]) (c *Candidate[S, A], err error) {
	screened, share := task.Parts > 1 && task.Initial != nil, 1.0
	if screened {
		share -= screeningShare
	}
	limited, cancel := budget.Share(ctx, share)
	defer cancel()
	task = task.within(limited)
	if m := traits.Of(task.Model).Constrained; m == nil || method.MeetsTargets != nil && method.MeetsTargets(task) {
		c, err = method.search(limited, task)
	} else {
		c, err = method.meetTargets(limited, task, m)
	}
	if screened && c != nil && c.Policy != nil {
		if err := method.judge(task, c).screen(ctx, c); err != nil {
			return nil, err
		}
	}
	return c, Timed(ctx, err)
}

// search is Search with no candidate from a model that breaks its contract.
func (method Method[S, A]) search(ctx context.Context, task Task[S, A]) (*Candidate[S, A], error) {
	c, err := method.Search(ctx, task.within(ctx))
	if _, broken := errors.AsType[*mdp.ModelError](err); broken {
		return nil, err
	}
	return c, err
}

// merge returns the candidate for the whole. Its policy is nil only if it would be
// the initial one.
func (p *plan[S, A]) merge(candidates []*Candidate[S, A]) *Candidate[S, A] {
	sum := &Candidate[S, A]{Prices: make([]float64, len(targetsOf(p.whole.Model)))}
	policies, reasons, found := make([]mdp.Policy[S, A], len(candidates)), map[mdp.Reason]int{}, false
	var periods, searched float64
	for k, c := range candidates {
		if c == nil {
			c = &Candidate[S, A]{}
		} else {
			periods, searched = periods+float64(cmp.Or(c.Periods, defaultPeriods)), searched+1
		}
		policies[k], found = c.Policy, found || c.Policy != nil
		reason := cmp.Or(c.Reason, mdp.TooFewRounds)
		if reasons[reason]++; reasons[reason] > reasons[sum.Reason] {
			sum.Reason = reason
		}
		sum.Iterations += c.Iterations
		sum.States += c.States
		sum.Notes = append(sum.Notes, c.Notes...)
		place(sum.Prices, p.places[k], c.Prices)
	}
	// The parts' noise partly cancels, so the whole needs a shorter run than each would.
	sum.Periods = int(periods / max(searched, 1) / math.Sqrt(float64(len(candidates))))
	if found || p.whole.Initial == nil || !p.initialSplits() {
		sum.Policy = p.join(policies)
	}
	return sum
}
