package layered

import (
	"context"

	"github.com/longrun/longrun/internal/sparse"
)

// An evaluator corrects relative values towards those of a policy. It sees only
// their rates, (cost + Σ p h − h) / duration, and looks for a correction that
// makes those equal. Its rounding therefore shrinks as the rates draw together.
type evaluator struct {
	graph *Graph
	steps *Steps
	room  int64 // bytes

	correction []float64

	// For sweeps.
	used   []int32 // the rows that steps has, in increasing order
	inUse  []bool
	expect []float64 // by row

	// For solves.
	chain     sparse.Chain
	direct    *sparse.Direct
	maxWork   float64 // for a factorisation, by transition
	tooCostly bool    // a factorisation passed maxWork or room
	rough     bool    // the Krylov method may stop sooner
	failures  int     // of the Krylov method, in a row
}

const (
	// damping is Schweitzer's τ: the chance of a move in one sweep, from the
	// shortest step. Less than 1, it makes a periodic chain converge.
	damping = 0.9

	// A factorisation may take workPerEntry multiplications for each transition,
	// which is about what a few hundred Krylov steps cost, and freeWork more.
	workPerEntry = 6000
	freeWork     = 1e8

	// A failure of the Krylov method lets a factorisation take workGrowth times as
	// much, up to maxWorkPerEntry.
	workGrowth      = 32
	maxWorkPerEntry = 1000 * workPerEntry

	// A Krylov solve takes up to krylovSteps to cut the residual to krylovShare, or
	// to roughShare while the policy is changing. It has failed if it leaves
	// failedShare, and maxKrylovFailures in a row end the run.
	krylovSteps       = 500
	krylovShare       = 1e-3
	roughShare        = 1e-2
	failedShare       = 0.5
	maxKrylovFailures = 20

	// An evaluation's sweeps may read as many entries as sweepPasses improvement
	// passes, but number from minSweeps to maxSweeps.
	sweepPasses = 2
	minSweeps   = 8
	maxSweeps   = 50

	// A solution is centred again if its constant part is maxOffset times the rest,
	// which costs six digits. Each of up to maxCentrings regains about fifteen.
	maxOffset    = 1e6
	maxCentrings = 2
)

// sweep makes the correction by sweeps, until the rates are within target of
// each other, or the sweeps have used up their share of the work. It returns the width
// of the rates at the end.
func (e *evaluator) sweep(ctx context.Context, rates []float64, before span, shortest, target float64) (width float64, err error) {
	g, x, step := e.graph, e.correction, damping*shortest
	if e.inUse == nil {
		e.inUse = make([]bool, g.Chance.Rows())
	}
	clear(e.inUse)
	for _, row := range e.steps.Rows {
		e.inUse[row] = true
	}
	e.used = e.used[:0]
	for row, used := range e.inUse {
		if used {
			e.used = append(e.used, int32(row))
		}
	}
	perSweep := int64(len(e.used))*g.Chance.Entries()/int64(g.Chance.Rows()) + 2*int64(len(x))
	now, middle := before, before.middle()
	for s, rate := range rates {
		x[s] = step * (rate - middle)
	}
	for range min(max(sweepPasses*g.Entries()/perSweep, minSweeps), maxSweeps) {
		err = sparse.Blocks(ctx, len(e.used), blockRows(g.Chance), func(_, from, to int) {
			g.Chance.MultiplySome(e.expect, x, e.used[from:to])
		})
		if err != nil {
			return 0, err
		}
		middle := now.middle()
		now, err = spanOver(ctx, len(x), blockEntries/2, func(from, to int) span {
			all, durations := emptySpan, e.steps.Durations
			for s := from; s < to; s++ {
				change := e.expect[e.steps.Rows[s]] - x[s]
				if durations != nil {
					change /= durations[s]
				}
				rate := rates[s] + change
				x[s] += step * (rate - middle)
				if rate < all.low || rate > all.high {
					all = all.join(span{rate, rate})
				}
			}
			return all
		})
		if err != nil || now.width() <= target {
			break
		}
	}
	return now.width(), err
}

// solve makes the correction x by solving (σI − Q)x = rates for the discount σ. The
// rates then become σx, but for a constant. It reports whether it succeeded.
func (e *evaluator) solve(ctx context.Context, rates []float64, before span, discount float64) (ok bool, err error) {
	n, entries := len(rates), e.graph.transitions(e.steps)
	room := e.room - sparse.ChainBytes(n, entries)
	if room < 0 {
		return false, nil
	}
	if err := e.graph.Chain(ctx, e.steps, &e.chain); err != nil {
		return false, err
	}
	if !e.tooCostly && (e.direct == nil || !e.direct.Fits(&e.chain)) {
		e.direct = nil // so that its memory is free for the next
		if e.direct, err = sparse.Plan(ctx, &e.chain, freeWork+e.maxWork*float64(entries), room); err != nil {
			return false, err
		}
		e.tooCostly = e.direct == nil
	}
	if e.direct != nil {
		e.failures = 0
		if err := e.direct.Factor(ctx, &e.chain, discount); err != nil {
			return false, err
		}
		return true, e.substitute(ctx, rates, before.middle(), discount)
	}
	if sparse.KrylovBytes(n, entries) > room {
		return false, nil
	}
	krylov, err := sparse.NewKrylov(ctx, &e.chain, discount)
	if err != nil {
		return false, err
	}
	e.centre(rates, before.middle())
	share := krylovShare
	if e.rough {
		share = roughShare
	}
	reached, err := krylov.Solve(ctx, e.correction, share, krylovSteps)
	if reached > 10*share && e.maxWork < maxWorkPerEntry {
		e.maxWork, e.tooCostly = workGrowth*e.maxWork, false
	}
	if e.failures++; reached < failedShare {
		e.failures = 0
	}
	return reached < failedShare, err
}

func (e *evaluator) centre(rates []float64, gain float64) {
	for s, rate := range rates {
		e.correction[s] = rate - gain
	}
}

// substitute solves with the factors. The gain over the discount is a constant in the
// solution, whose rounding can swamp the rest: the gain is then taken off, and
// the solve repeated.
func (e *evaluator) substitute(ctx context.Context, rates []float64, gain, discount float64) error {
	x := e.correction
	for try := 0; ; try++ {
		e.centre(rates, gain)
		if err := e.direct.Solve(ctx, x); err != nil {
			return err
		}
		all := spanOf(x)
		if try == maxCentrings || !(all.size() > maxOffset*all.width()) {
			return nil
		}
		gain += discount * all.middle()
	}
}
