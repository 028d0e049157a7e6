package pullpolicy

import (
	"math"

	"github.com/longrun/longrun/supplychain"
)

// If all the units that rate above some threshold fit, they are the first that would
// be handed out. A rule that can estimate the threshold therefore grants nearly
// everything in one step. A poor estimate only costs time.

// An estimator returns a threshold above which about target units of the open claims
// rate, and sets counts[r] to about how many of them are route r's.
type estimator func(p *supplychain.Position, c *contest, open []int, claims []claim, target float64, counts []int) float64

const (
	// headStartFrom is the number of units for each claim from which a head start pays.
	headStartFrom = 6

	// headStartTries bounds the thresholds that are tried.
	headStartTries = 3
)

// headStart grants most of what the only source has left, and returns the claims
// that are still open.
func (d *decider) headStart(p *supplychain.Position, c *contest, open, granted []int) []int {
	left, counts := &d.left[c.sources[0]], d.block
	if len(open) < 2 || *left < headStartFrom*len(open) {
		return open
	}
	// Rounding the counts adds up to about this much.
	slack := math.Sqrt(float64(len(open))) / 2
	target := float64(*left) - slack
	for try := 0; try < headStartTries && target > 0; try++ {
		threshold, total := d.estimate(p, c, open, d.claims, target, counts), int64(0)
		for _, r := range open {
			counts[r] = d.countAbove(p, &d.claims[r], threshold, counts[r])
			total += int64(counts[r])
		}
		if excess := total - int64(*left); excess > 0 {
			target -= 2*float64(excess) + slack
			continue
		}
		*left -= int(total)
		still := open[:0]
		for _, r := range open {
			if granted[r] = counts[r]; granted[r] < d.claims[r].asked && *left > 0 {
				still = append(still, r)
			}
		}
		return still
	}
	return open
}

// countAbove returns how many units of a claim rate above a threshold. It searches
// outwards from a guess, in steps that double.
func (d *decider) countAbove(p *supplychain.Position, c *claim, threshold float64, guess int) int {
	least, most := 0, c.asked
	unit := min(max(guess, 0), most-1)
	for step := 1; least < most; step = 2 * min(step, Unlimited/2) {
		if d.rate(p, c, unit) > threshold {
			least, unit = unit+1, unit+min(step, most-unit)
		} else {
			most, unit = unit, unit-step
		}
		if unit < least || unit >= most {
			unit = least + (most-least)/2
		}
	}
	return least
}

// estimateProportional is the estimator of [Proportional].
func estimateProportional(_ *supplychain.Position, _ *contest, open []int, claims []claim, target float64, counts []int) float64 {
	total := 0.0
	for _, r := range open {
		total += float64(claims[r].asked)
	}
	share := min(target/total, 1)
	for _, r := range open {
		counts[r] = int(share*float64(claims[r].asked) + 0.5)
	}
	return 1 / (2 * share)
}
