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

	sweeper

	// For solves.
	chain     sparse.Chain
	direct    *sparse.Direct
	krylov    sparse.Krylov
	maxWork   float64 // for a factorisation, by transition
	tooCostly bool    // a factorisation passed maxWork or room
	rough     bool    // the Krylov method may stop sooner
	failures  int     // of the Krylov method, in a row
}

const (
	// A factorisation may take workPerEntry multiplications for each transition,
	// which is about what a few hundred Krylov steps cost, and freeWork more.
	workPerEntry = 6000
	freeWork     = 1e8

	// A Krylov solve that misses its aim lets a factorisation take workGrowth times as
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

	// Near the end a solve aims only at toleranceShare of the tolerance, as the widest
	// rates fall less than the residual's norm. It has missed its aim if it leaves
	// missedShare times as much.
	toleranceShare = 0.1
	missedShare    = 10

	// A solution is centred again if its constant part is maxOffset times the rest,
	// which costs six digits. Each of up to maxCentrings regains about fifteen.
	maxOffset    = 1e6
	maxCentrings = 2
)

// solve makes the correction x by solving (σI − Q)x = rates for the discount σ. The
// rates then become σx, but for a constant. It reports whether it succeeded.
func (e *evaluator) solve(ctx context.Context, rates []float64, before span, discount, tolerance float64) (ok bool, err error) {
	n, entries := len(rates), e.graph.transitions(e.steps)
	room := e.room - sparse.ChainBytes(n, entries)
	if room < sparse.KrylovBytes(n, entries) { // a factorisation would take more still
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
		e.failures, e.krylov = 0, sparse.Krylov{}
		if err := e.direct.Factor(ctx, &e.chain, discount); err != nil {
			return false, err
		}
		return true, e.substitute(ctx, rates, before.middle(), discount)
	}
	if err := e.krylov.Prepare(ctx, &e.chain, discount, room-sparse.KrylovBytes(n, entries)); err != nil {
		return false, err
	}
	e.centre(rates, before.middle())
	share := min(max(krylovShare, toleranceShare*tolerance/before.width()), roughShare)
	if e.rough {
		share = roughShare
	}
	reached, err := e.krylov.Solve(ctx, e.correction, share, krylovSteps)
	if reached > missedShare*share && e.maxWork < maxWorkPerEntry {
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
