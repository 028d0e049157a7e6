package mdp

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// A run has settled when what follows its warm-up looks like a long sample of a
// steady state. The tests here pool all of a policy's batches.
const (
	// leastLength is the fewest decisions in a batch that can show it to have
	// settled. An empty system can have a level cost for as long as it takes the
	// first orders to arrive.
	leastLength = 256

	// leastTested is the fewest stretches that the tests are applied to.
	leastTested = 8

	// A simulation goes on, if it can, while successive stretches correlate by more
	// than mixedCorrelation. At this level a stretch outlasts the chain's memory about
	// four times, and the warm-up, two stretches or more, about eight times.
	mixedCorrelation = 0.1

	// Above settledCorrelation the memory outlasts a stretch, so the warm-up cannot be
	// trusted. A cost that drifts or wanders without bound is near 1.
	settledCorrelation = 0.6

	// maxShift is the most standard errors by which the cost may differ before and
	// after any point. A steady run passes it about once in 300.
	maxShift = 3.8

	// A run without chance needs cyclesPerStretch of its cycles in each stretch, for
	// the batches to begin and end at all its phases.
	cyclesPerStretch = 2

	// rounding is the relative error that adding up a batch's costs may leave.
	rounding = 1e-9
)

// warmUps lists the shares of a batch to discard. The later ones are for a
// simulation that has to end before the first will do.
var warmUps = [...]float64{1.0 / 8, 1.0 / 4, 1.0 / 2}

// first returns the first stretch that counts if a share is discarded.
func (e *experiment) first(share float64) int {
	return e.warmUp() + int(math.Ceil(share*float64(e.count-e.warmUp())))
}

// longEnough reports whether the batches are long enough to be tested.
func (e *experiment) longEnough() bool { return e.nominal() >= leastLength }

// mixed reports whether a trial has settled so clearly that it need not go on.
func (e *experiment) mixed(t trial) bool {
	from := e.first(warmUps[0])
	return e.unsteady(t, from) == "" && e.diagnose(t, from).correlation <= mixedCorrelation
}

// settle returns the first stretch to count. If the trial has not settled after any
// warm-up, it says why, to complete "the run …".
func (e *experiment) settle(t trial) (from int, problem string) {
	for _, share := range warmUps {
		from = e.first(share)
		if problem = e.unsteady(t, from); problem == "" {
			break
		}
	}
	return from, problem
}

// unsteady says why the stretches from one on are not steady, or returns "".
func (e *experiment) unsteady(t trial, from int) string {
	// Whoever sets a low MaxPeriods vouches for short batches.
	if !e.longEnough() && e.periods() < e.MaxPeriods || e.count < 2*leastTested || from >= e.count {
		return "is too short to tell"
	}
	d := e.diagnose(t, from)
	switch {
	case d.memory > settledCorrelation || d.shift > maxShift:
		return "is still filling up or drifting, and its cost may be unbounded"
	case t.cycle.searching():
		return "is without chance and has not yet repeated itself"
	case e.length < cyclesPerStretch*t.cycle.period && !d.level:
		return "is without chance and has gone round its cycle too few times"
	}
	return ""
}

// A diagnosis sums up how a trial's stretches vary. Each batch is centred on its own
// mean, as batches may end in different recurrent classes.
type diagnosis struct {
	level       bool    // they do not vary at all
	correlation float64 // at lag one
	memory      float64 // the same, less the bias that centring a short series gives it
	shift       float64 // the largest CUSUM statistic, in standard errors
}

func (e *experiment) diagnose(t trial, from int) diagnosis {
	from = min(from, e.count-leastTested)
	n := float64(e.count - from)
	var lagged, squares, varying float64
	pooled, excess := make([]float64, e.count-from), make([]float64, e.count-from)
	for i := range t.batches {
		b := &t.batches[i]
		sum := total(b.stretches[from:e.count])
		var ownLagged, ownSquares, previous float64
		for k, s := range b.stretches[from:e.count] {
			excess[k] = s.cost - s.duration*sum.cost/sum.duration
			ownLagged += excess[k] * previous
			ownSquares += excess[k] * excess[k]
			previous = excess[k]
		}
		deviation := math.Sqrt(ownSquares / n)
		if deviation <= rounding*b.largest(e.count) {
			continue
		}
		lagged, squares, varying = lagged+ownLagged, squares+ownSquares, varying+1
		for k, x := range excess {
			pooled[k] += x / deviation
		}
	}
	if varying == 0 {
		return diagnosis{level: true}
	}
	d := diagnosis{correlation: lagged / squares}
	if math.IsNaN(d.correlation) { // the costs have overflowed
		d.correlation = 1
	}
	d.memory = (n*d.correlation + 1) / (n - 4) // Marriott and Pope's correction

	// If a batch's stretches are exchangeable, the sum of its first k standardised
	// ones has the variance k(n − k)/(n − 1). Correlation adds to that.
	cusum := 0.0
	for k := 1.0; k < n; k++ {
		cusum += pooled[int(k)-1]
		variance := varying * k * (n - k) / (n - 1) * (1 + 2*max(d.memory, 0))
		d.shift = max(d.shift, math.Abs(cusum)/math.Sqrt(variance))
	}
	return d
}

// largest returns the largest absolute cost among the batch's first stretches.
func (b *batch) largest(stretches int) (cost float64) {
	for _, s := range b.stretches[:stretches] {
		cost = max(cost, math.Abs(s.cost))
	}
	return cost
}

// rising reports whether a trial's cost, over all batches, is higher in the second
// half of the run than in the first, and in the last quarter than in the rest.
func (e *experiment) rising(t trial) bool {
	higherFrom := func(k int) bool {
		before, after := floats.Sum(t.means(0, k)), floats.Sum(t.means(k, e.count))
		return after-before > rounding*math.Abs(after)
	}
	return higherFrom(e.count/2) && higherFrom(3*e.count/4)
}
