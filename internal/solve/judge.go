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

// accepted is the verdict that gives no reason to keep the initial policy.
const accepted mdp.Reason = ""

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
		if c, reason, err = j.choose(ctx, candidate); c == nil {
			return nil, err
		}
		if reason == accepted {
			choice, cut := c, err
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

// choose makes ever longer paired simulations until one is clear.
func (j judge[S, A]) choose(ctx context.Context, candidate mdp.Policy[S, A]) (c *mdp.Comparison, reason mdp.Reason, err error) {
	limited, cancel := graceful(ctx, choosingShare)
	defer cancel()
	for look, length := range []float64{1.0 / 16, 1.0 / 4, 1, 4} {
		settings := j.settings(length, min(length*patience, patience), "judge: choose", look)
		settings.Confidence = choosingConfidence
		next, err := j.compare(ctx, limited, settings, j.task.Initial, candidate)
		if next == nil {
			return nil, "", err
		}
		// A look that time cuts short may know less than the one before.
		if c == nil || err == nil || bounded(next.Savings[1]) {
			c, reason = next, j.verdict(next, choosingConfidence)
		}
		hopeless := reason == mdp.NotSettled && (length >= 1 || !(c.Savings[1].Mean > 0))
		if reason == accepted || reason == mdp.WorseCandidate || hopeless || err != nil {
			return c, reason, err
		}
	}
	return c, reason, nil
}

// confirm makes the final estimate of a chosen candidate. It need not show the saving
// again, but vetoes a candidate that seems no better or has not settled.
func (j judge[S, A]) confirm(ctx context.Context, candidate mdp.Policy[S, A], choice *mdp.Comparison) (*mdp.Comparison, mdp.Reason, error) {
	limited, cancel := graceful(ctx, finalShare)
	defer cancel()
	rising, most := !bounded(choice.Costs[0]), float64(patience)
	if rising {
		most = risingPatience
	}
	c, err := j.compare(ctx, limited, j.settings(1, most, "judge: confirm"), j.task.Initial, candidate)
	if c == nil {
		return nil, "", err
	}
	reason := j.verdict(c, j.simulation.Confidence)
	undecided := reason == mdp.TooMuchNoise || reason == mdp.NotSettled && rising && bounded(c.Costs[1])
	if undecided && j.serves(c, 1) && (c.Savings[1].Mean > 0 || j.misses(choice, 0, choosingConfidence)) {
		reason = accepted
	}
	return c, reason, err
}

// verdict says why a comparison does not show its second policy to beat its first.
func (j judge[S, A]) verdict(c *mdp.Comparison, confidence float64) mdp.Reason {
	switch saving := c.Savings[1]; {
	case math.IsInf(saving.Lower, -1):
		return mdp.NotSettled
	case j.misses(c, 1, confidence):
		return mdp.WorseCandidate
	case !j.serves(c, 1):
		return mdp.TooMuchNoise
	case saving.Lower > 0, j.misses(c, 0, confidence):
		return accepted
	case saving.Upper <= 0 && j.serves(c, 0):
		return mdp.WorseCandidate
	}
	return mdp.TooMuchNoise
}

// misses reports whether a comparison shows that a policy misses the targets.
func (j judge[S, A]) misses(c *mdp.Comparison, policy int, confidence float64) bool {
	return j.targets != nil && shownToMiss(j.targets, c.Service[policy], confidence)
}

// serves reports whether a policy's simulated service is at or near the targets.
func (j judge[S, A]) serves(c *mdp.Comparison, policy int) bool {
	return j.targets == nil || near(j.targets, c.Service[policy])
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
