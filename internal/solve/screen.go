package solve

import (
	"context"
	"math"

	"github.com/longrun/longrun/mdp"
)

// screeningShare of a part's time goes to screening its candidate.
const screeningShare = 0.08

// screen drops a part's candidate if it seems no better than the part's initial policy,
// so that a few bad parts do not spoil the whole. It proves nothing: the judge of the
// whole does that. Its error is the model's, if that breaks its contract.
func (j judge[S, A]) screen(ctx context.Context, candidate *Candidate[S, A]) error {
	const least, most = 1.0 / 8, 4
	settings := j.settings(least, most, "judge: screen", j.task.Part)
	c, cut := j.compare(ctx, ctx, settings, j.task.Initial, candidate.Policy)
	if c == nil {
		return cut
	}
	switch reason := j.verdict(c, settings.Confidence); {
	case reason == accepted, math.IsNaN(c.Savings[1].Mean):
	case reason == mdp.WorseCandidate, cut == nil && !bounded(c.Costs[1]):
		candidate.Policy, candidate.Reason = nil, reason
	case !j.serves(c, 1), !(c.Savings[1].Mean > 0) && j.serves(c, 0):
		candidate.Policy, candidate.Reason = nil, mdp.TooMuchNoise
	}
	return nil
}
