package solve

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/longrun/longrun/mdp"
)

const (
	// choosingConfidence is high because the choice takes several looks.
	choosingConfidence = 0.99

	// Of the time left, choosing takes choosingShare, and the final estimate finalShare.
	// What remains is for measuring the initial policy alone after a veto.
	choosingShare, finalShare = 0.4, 0.85

	// A simulation may grow to patience times its length for a run to settle. That is
	// wasted on an initial policy whose cost keeps rising, which gets risingPatience.
	patience, risingPatience = 64, 8
)

// lookLengths lists the lengths of the looks, as multiples of the final estimate's.
var lookLengths = []float64{1.0 / 16, 1.0 / 4, 1, 4, 16}

// A judge decides between a candidate and the initial policy, and measures the winner.
type judge[S comparable, A any] struct {
	task    Task[S, A]
	targets []mdp.Target

	// simulation sets the final estimate, and has its Periods and Confidence filled in.
	simulation mdp.Simulation
}

// solution returns the candidate if a paired simulation shows that it beats the
// initial policy, and a second one, which gives the estimates, does not contradict
// that. A nil candidate stands for none, for the reason given.
//
// It fits its work in before ctx's deadline, and does a little even if ctx is done.
// With an error that is not [Stopped] or about a target there is no solution.
func (j judge[S, A]) solution(ctx context.Context, candidate mdp.Policy[S, A], reason mdp.Reason) (*mdp.Solution[S, A], error) {
	if j.task.Initial == nil {
		return j.measure(ctx, candidate)
	}
	var c *mdp.Comparison
	var err error
	if candidate != nil {
		var choice look
		if choice, err = j.choose(ctx, candidate); choice.Comparison == nil {
			return nil, err
		}
		if c, reason = choice.Comparison, choice.verdict; reason == accepted {
			cut := err
			if c, reason, err = j.confirm(ctx, candidate, choice); c == nil {
				return nil, err
			}
			if err = joinDistinct(cut, err); reason == accepted {
				return j.accept(candidate, c), err
			}
		}
		if reason == mdp.NotSettled && !(c.Savings[1].Mean < 0) { // a longer run might accept it
			err = joinDistinct(err, fmt.Errorf("%w in the comparison with the initial policy, so that one is kept", mdp.ErrNotSettled))
		}
	}
	solution, unmeasured := j.measure(ctx, j.task.Initial)
	if solution == nil {
		return nil, unmeasured
	}
	solution.KeptInitial, solution.Reason, solution.Saving = true, reason, &mdp.Estimate{}
	// If both miss, the best service reached is the candidate's more often than not.
	if _, miss := errors.AsType[*mdp.TargetError](unmeasured); miss && c != nil && j.misses(c, 1, choosingConfidence) {
		if deficit(j.targets, c.Service[1]) < deficit(j.targets, solution.Service.Reached) {
			unmeasured = missed(j.targets, c.Service[1])
		}
	}
	return solution, joinDistinct(err, unmeasured)
}

// A look is one of the simulations that a choice rests on.
type look struct {
	*mdp.Comparison
	length  float64 // as a multiple of the final estimate's
	verdict mdp.Reason
}

// choose makes ever longer paired simulations until one is clear.
func (j judge[S, A]) choose(ctx context.Context, candidate mdp.Policy[S, A]) (last look, _ error) {
	limited, cancel := graceful(ctx, choosingShare)
	defer cancel()
	for k, length := range lookLengths {
		settings := j.settings(length, min(length*patience, patience), "judge: choose", k)
		settings.Confidence = choosingConfidence
		c, err := j.compare(ctx, limited, settings, j.task.Initial, candidate)
		if c == nil {
			return look{}, err
		}
		// A look that time cuts short may know less than the one before.
		if k == 0 || err == nil || bounded(c.Savings[1]) {
			last = look{c, length, j.verdict(c, choosingConfidence)}
		}
		// The next look halves the interval. The dearest is taken only if that would do.
		saving := last.Savings[1]
		noisy := last.verdict == mdp.TooMuchNoise && (k < len(lookLengths)-2 || saving.Mean+saving.Lower > 0)
		early := last.verdict == mdp.NotSettled && length < 1 && saving.Mean > 0
		if err != nil || !noisy && !early {
			return last, err
		}
	}
	return last, nil
}

// confirm makes the final estimate of a chosen candidate, no shorter than the look that
// chose it. It need not show the saving again, but vetoes a candidate that seems no
// better or has not settled.
func (j judge[S, A]) confirm(ctx context.Context, candidate mdp.Policy[S, A], choice look) (*mdp.Comparison, mdp.Reason, error) {
	limited, cancel := graceful(ctx, finalShare)
	defer cancel()
	rising, least, most := !bounded(choice.Costs[0]), max(choice.length, 1), float64(patience)
	if rising {
		most = max(least, risingPatience)
	}
	c, err := j.compare(ctx, limited, j.settings(least, most, "judge: confirm"), j.task.Initial, candidate)
	if c == nil {
		return nil, "", err
	}
	reason := j.verdict(c, j.simulation.Confidence)
	undecided := reason == mdp.TooMuchNoise || reason == mdp.NotSettled && rising && bounded(c.Costs[1])
	if undecided && j.serves(c, 1) && (c.Savings[1].Mean > 0 || j.misses(choice.Comparison, 0, choosingConfidence)) {
		reason = accepted
	}
	return c, reason, err
}

func (j judge[S, A]) accept(candidate mdp.Policy[S, A], c *mdp.Comparison) *mdp.Solution[S, A] {
	solution := j.result(candidate, c, 1)
	solution.Saving = &c.Savings[1]
	if !bounded(c.Costs[0]) {
		addNotes(solution, "the initial policy's cost keeps rising, so the saving has no upper bound")
	}
	if j.misses(c, 0, j.simulation.Confidence) {
		addNotes(solution, "the initial policy misses the targets, so the saving is not at the same service")
	}
	return solution
}

// measure returns a policy as the solution, without a comparison.
func (j judge[S, A]) measure(ctx context.Context, p mdp.Policy[S, A]) (*mdp.Solution[S, A], error) {
	const share = 0.9 // leaves time to return
	limited, cancel := graceful(ctx, share)
	defer cancel()
	c, err := j.compare(ctx, limited, j.settings(1, patience, "judge: report"), p)
	switch {
	case c == nil:
		return nil, err
	case !bounded(c.Costs[0]):
		err = joinDistinct(err, fmt.Errorf("%w in %d simulated periods, so it has no interval: the run is too short or the cost unbounded", mdp.ErrNotSettled, c.Periods))
	case j.misses(c, 0, j.simulation.Confidence) || !j.serves(c, 0):
		err = joinDistinct(missed(j.targets, c.Service[0]), err)
	}
	return j.result(p, c, 0), err
}

func (j judge[S, A]) result(p mdp.Policy[S, A], c *mdp.Comparison, policy int) *mdp.Solution[S, A] {
	cost := c.Costs[policy]
	solution := &mdp.Solution[S, A]{Policy: p, Gain: cost.Mean, Lower: cost.Lower, Upper: cost.Upper}
	if j.targets != nil {
		solution.Service = &mdp.Service{Targets: j.targets, Reached: c.Service[policy], Bound: math.Inf(-1)}
	}
	return solution
}
