package pullpolicy

import (
	"context"
	"math"
	"slices"

	"github.com/longrun/longrun/internal/random"
	"github.com/longrun/longrun/internal/sbos"
	"github.com/longrun/longrun/mdp"
)

// A target's gap is the logarithm of its unmet demand over what is allowed. It falls
// about in a straight line as the stock's level rises, so the secant method closes it.

// roughGaps holds the gap that is close enough after each round but the last.
var roughGaps = [sbos.Rounds - 1]float64{0.15, 0.06, 0.03}

const (
	finalGap = 0.01

	// safetyErrors is the number of standard errors by which a target must be met in
	// the end, so that it holds on other random numbers too.
	safetyErrors = 2

	// usualSlope is how much a gap falls for each spread, around a normal distribution's
	// 95th percentile. A measured slope is trusted within slopeRange times that.
	usualSlope = 2.0
	slopeRange = 4

	// A calibration moves both ways for up to freeSteps, and then only up. From
	// strongSteps on it raises the stocks upstream too, by strides that double.
	freeSteps, strongSteps, maxSteps = 5, 9, 18

	// hurryRatio is the factor between the lengths of a hurried last calibration's readings.
	hurryRatio = 4

	// The final reading is finalWork periods times stocks long, and at most finalPeriods.
	finalWork, finalPeriods = 5_000_000, 200_000
)

func (p *part) finalPeriods() int {
	return max(min(finalWork/len(p.nodes), finalPeriods), readingRuns*p.space.Memory)
}

// gap returns target k's gap, with some standard errors added to its unmet demand.
func (s *service) gap(r *reading, k int, errors float64) float64 {
	const least = 1e-3 // of what is allowed, so that the logarithm is finite
	allowed := max(s.targets[k].allowed(), 1e-9*s.targets[k].demand)
	return math.Log(max((r.unmet[k]+errors*r.noise[k])/allowed, least))
}

// holds reports whether all targets are met by some standard errors.
func (s *service) holds(r *reading, errors float64) bool {
	for k := range s.targets {
		if s.gap(r, k, errors) > 0 {
			return false
		}
	}
	return true
}

// calibrate moves the best point until each target's gap is from -width to 0, or is
// as near to that as whole numbers allow. A target without a price may be overshot. It
// notes any target that it cannot meet, and returns the last reading.
func (p *part) calibrate(ctx context.Context, seed uint64, periods int, width, errors float64) (*reading, error) {
	s, point := p.service, p.search.Best
	n := len(s.targets)
	gaps, strides, slopes := make([]float64, n), make([]float64, n), make([]float64, n)
	levers, leastUnmet := make([]sbos.Direction, n), slices.Repeat([]float64{math.Inf(1)}, n)
	for step := 0; ; step++ {
		r, err := p.read(ctx, p.policy(p.sharing, point), seed, periods)
		if err != nil {
			return nil, err
		}
		if step < strongSteps || s.holds(r, errors) {
			p.search.Restart(point)
		}
		s.missed = nil
		worst := 0.0
		for k, t := range s.targets {
			gap, usual := s.gap(r, k, errors), usualSlope/t.lever.Spread
			if step == 0 {
				slopes[k] = usual
			} else if strides[k] != 0 {
				slopes[k] = min(max((gaps[k]-gap)/strides[k], usual/slopeRange), usual*slopeRange)
			}
			gaps[k], strides[k], levers[k] = gap, 0, t.lever
			stride := min(max((gap+width/2)/slopes[k], -t.lever.Spread), 2*t.lever.Spread)
			switch {
			case gap > 0 && step >= strongSteps:
				strides[k], levers[k] = math.Ceil(math.Ldexp(stride, step-strongSteps)), t.strong
			case gap > 0:
				strides[k] = math.Ceil(stride)
			case gap < -width && t.price > 0 && step < freeSteps:
				strides[k] = math.Ceil(stride)
			}
			if leastUnmet[k] = min(leastUnmet[k], r.unmet[k]); gap > worst {
				worst, s.missed = gap, &mdp.TargetError{Target: t.Target, Reached: 1 - leastUnmet[k]/t.demand}
			}
		}
		next := p.space.Moved(point, levers, strides)
		stuck := slices.Equal(next, point) && (s.missed == nil || step >= strongSteps)
		if stuck || step == maxSteps {
			return r, nil
		}
		point = next
	}
}

// meetTargets makes the targets hold with the final precision.
func (p *part) meetTargets(ctx context.Context, seed uint64, hurried bool) error {
	if p.service == nil {
		return nil
	}
	// If time has been short, so may it be now. Shorter readings come first then, and
	// their wider errors make them err on the safe side.
	seed, periods := random.Derive(seed, "targets"), p.finalPeriods()
	if hurried {
		periods = max(periods/(screenShorter*hurryRatio), p.space.Periods(0))
	}
	for ; ; periods *= hurryRatio {
		last := 2*periods > p.finalPeriods()
		if last {
			periods = p.finalPeriods()
		}
		r, err := p.calibrate(ctx, seed, periods, finalGap*math.Sqrt(float64(p.finalPeriods()/periods)), safetyErrors)
		if err != nil {
			return err
		}
		// A miss by less than the errors may yet be made good by a longer reading.
		p.service.hopeless = p.service.missed != nil && (last || !p.service.holds(r, -safetyErrors))
		if p.service.hopeless || last && !p.space.Thorough {
			return nil
		}
		if last {
			return p.trim(ctx, seed, r)
		}
	}
}

// meetRoughly makes the targets of a contender that was dropped hold, by short readings.
// It reports whether they do.
func (c *contender) meetRoughly(ctx context.Context, seed uint64) bool {
	for _, p := range c.parts {
		if p.service == nil {
			continue
		}
		if _, err := p.calibrate(ctx, random.Derive(seed, "targets"), p.finalPeriods()/screenShorter, roughGaps[1], safetyErrors); err != nil {
			return false
		}
	}
	return c.missed() == nil
}

// screenShorter is how many times shorter than the final reading a first look is.
const screenShorter = 16

// trim takes unit steps that save cost and keep the targets met. Prices do not find
// those: with whole numbers a target is overshot, and another stock can use the slack.
func (p *part) trim(ctx context.Context, seed uint64, best *reading) error {
	read := func(point []int, shorter int) (*reading, error) {
		return p.read(ctx, p.policy(p.sharing, point), seed, p.finalPeriods()/shorter)
	}
	for pass, improved := 0, true; improved && pass < maxSteps; pass++ {
		glance, err := read(p.search.Best, screenShorter)
		if err != nil {
			return err
		}
		improved = false
		for _, d := range p.space.Directions {
			for _, stride := range []float64{-1, 1} {
				point := p.space.Along(p.search.Best, d, stride)
				short, err := read(point, screenShorter)
				if err != nil {
					return err
				}
				if short.cost >= glance.cost || !p.service.holds(short, -safetyErrors) {
					continue
				}
				long, err := read(point, 1)
				if err != nil {
					return err
				}
				if long.cost < best.cost && p.service.holds(long, safetyErrors) {
					best, glance, improved = long, short, true
					p.search.Restart(point)
				}
			}
		}
	}
	return nil
}
