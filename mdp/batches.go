package mdp

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/longrun/longrun/internal/par"
)

const (
	// A batch is recorded as up to maxStretches stretches of equal length,
	// which are merged in pairs when there is no more room.
	maxStretches = 32

	// Batches are up to maxScale times as long as the shortest. A cycle in the cost
	// is then cut at a different phase in each, so that the error that this leaves
	// shows in the interval.
	maxScale = 1.5

	// When a deadline would leave each batch under shortBatch decisions, all but
	// fewBatches are dropped. Few long batches settle where many short ones do not,
	// and Student's t for eight is only 16% above that for 32.
	shortBatch, fewBatches = 4096, 8
)

// A stretch holds the totals of some consecutive decisions.
type stretch struct {
	cost, duration float64
	shortfalls     []float64 // by target
}

func total(stretches []stretch) stretch {
	sum := stretch{shortfalls: make([]float64, len(stretches[0].shortfalls))}
	for _, s := range stretches {
		sum.cost += s.cost
		sum.duration += s.duration
		for k, x := range s.shortfalls {
			sum.shortfalls[k] += x
		}
	}
	return sum
}

// A batch is one run of a policy from the start state.
type batch struct {
	run        *Run
	scale      float64   // its length over the nominal one, from 1 to maxScale
	shortfalls []float64 // that the run has added up since the last stretch
	stretches  [maxStretches]stretch
}

// at returns how many decisions the batch has taken at a nominal length.
func (b *batch) at(nominal int64) int64 { return int64(b.scale * float64(nominal)) }

// A trial is one policy's part of an experiment.
type trial struct {
	batches []batch
	cycle   *cycleFinder
}

// An experiment grows the batches of all policies in step, so that it can give
// paired estimates whenever it is stopped.
type experiment struct {
	Simulation
	trials []trial
	count  int   // stretches complete in every batch
	length int64 // nominal decisions in a stretch

	began   time.Time
	mayDrop bool // the number of batches was left to the experiment
}

// nominal returns the nominal length of a batch so far.
func (e *experiment) nominal() int64 { return int64(e.count) * e.length }

// warmUp returns the number of stretches that the setting WarmUp discards.
func (e *experiment) warmUp() int {
	return int(min((int64(e.WarmUp)+e.length-1)/e.length, int64(e.count)))
}

// periods returns the decisions of each policy that have followed its WarmUp.
func (e *experiment) periods() int {
	var n int64
	for i := range e.Batches {
		b := &e.trials[0].batches[i]
		n += b.at(e.nominal()) - b.at(int64(e.warmUp())*e.length)
	}
	return int(min(n, math.MaxInt))
}

// run grows the batches until they are long enough. It looks only when they have
// doubled, and once they have been found short wants two good looks in a row:
// stopping at the first quiet spell would make the intervals too narrow.
func (e *experiment) run(ctx context.Context) error {
	wasMixed := true
	for goal := e.Periods; ; goal = e.periods() + min(e.periods(), e.MaxPeriods-e.periods()) {
		for e.periods() < goal || e.count < e.warmUp()+2 || !e.longEnough() && e.periods() < e.MaxPeriods {
			e.dropBatches(ctx, goal)
			if err := e.grow(ctx); err != nil {
				return err
			}
		}
		mixed := !slices.ContainsFunc(e.trials, func(t trial) bool { return !e.mixed(t) })
		if last := e.periods() >= e.MaxPeriods; last || mixed && wasMixed {
			if err := e.shortcoming(); last || err == nil {
				return err
			}
		}
		wasMixed = mixed
	}
}

// grow adds a stretch to every batch.
func (e *experiment) grow(ctx context.Context) error {
	if e.count == maxStretches {
		for _, t := range e.trials {
			for i := range t.batches {
				s := &t.batches[i].stretches
				for k := range maxStretches / 2 {
					s[k] = total(s[2*k : 2*k+2])
				}
			}
		}
		e.count, e.length = e.count/2, e.length*2
	}
	from, to := e.nominal(), e.nominal()+e.length
	err := par.For(ctx, len(e.trials)*(e.Batches+1), func(i int) error {
		t, i := e.trials[i/(e.Batches+1)], i%(e.Batches+1)
		if i == e.Batches {
			return t.cycle.advance(ctx, to)
		}
		b := &t.batches[i]
		cost, duration, err := b.run.Advance(ctx, int(b.at(to)-b.at(from)))
		b.stretches[e.count] = stretch{cost, duration, slices.Clone(b.shortfalls)}
		clear(b.shortfalls)
		return err
	})
	if err == nil {
		e.count++
	}
	return err
}

// dropBatches goes on with a few batches if, at the pace so far, ctx's deadline will
// end them all while they are short and nowhere near the goal.
func (e *experiment) dropBatches(ctx context.Context, goal int) {
	// Sooner the pace is not known, and later too much work would be thrown away.
	const soonest, latest = 1.0 / 32, 1.0 / 2

	deadline, ok := ctx.Deadline()
	if !ok || !e.mayDrop || e.count == 0 {
		return
	}
	used := float64(time.Since(e.began)) / float64(deadline.Sub(e.began))
	reached := float64(e.nominal()) / used
	wanted := float64(e.WarmUp) + float64(max(goal/e.Batches, leastLength))
	if soonest <= used && used <= latest && reached < min(wanted/2, float64(e.WarmUp)+shortBatch) {
		e.Batches, e.mayDrop = fewBatches, false
		for p := range e.trials {
			e.trials[p].batches = e.trials[p].batches[:fewBatches]
		}
	}
}

// shortcoming returns the error for ending the simulation here, if there is one.
func (e *experiment) shortcoming() error {
	limit := func(kind error, format string, args ...any) error {
		problem := fmt.Sprintf("after %d periods, ", e.periods()) + fmt.Sprintf(format, args...)
		return fmt.Errorf("mdp: %w", &LimitError{Kind: kind, Problem: problem, Setting: "MaxPeriods"})
	}
	for p, t := range e.trials {
		if _, problem := e.settle(t); problem != "" && len(e.trials) > 1 {
			return limit(ErrNotSettled, "policy %d's run %s", p, problem)
		} else if problem != "" {
			return limit(ErrNotSettled, "the run %s", problem)
		}
	}
	for _, cost := range e.comparison().Costs {
		if e.Precision > 0 && cost.Upper-cost.Mean > e.Precision*math.Abs(cost.Mean) {
			return limit(ErrNotConverged, "the estimate %v is less precise than %v", cost, e.Precision)
		}
	}
	return nil
}
