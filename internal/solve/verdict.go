package solve

import (
	"math"

	"github.com/longrun/longrun/mdp"
)

// accepted is the verdict that gives no reason to keep the initial policy.
const accepted mdp.Reason = ""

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
