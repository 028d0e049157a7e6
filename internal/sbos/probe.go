package sbos

import (
	"context"
	"math"
	"slices"

	"github.com/longrun/longrun/internal/par"
	"github.com/longrun/longrun/internal/random"
)

// A probe is simultaneous perturbation with local costs. One run moves along all of
// a set's directions, each with a random sign, and another with the opposite signs.
// Each direction reads only the cost at its own places, so the others add little
// noise, and the work does not grow with their number. A parabola through its three
// costs suggests a stride, and a race on the whole cost decides whether to take them.

const (
	// probeStride is the perturbation, as a share of a direction's spread. A longer
	// one would feel that costs rise faster to one side.
	probeStride = 0.3

	// maxExtrapolation bounds a suggested stride, in perturbations.
	maxExtrapolation = 3

	// damping shortens the suggested strides, as they are noisy.
	damping = 0.8

	// probeDraws is the number of sets of signs, over which the directions' effects
	// on each other average out.
	probeDraws = 4
)

// A parabola holds a direction's local costs at three points a stride apart.
type parabola struct{ stride, down, centre, up float64 }

func (p parabola) slope() float64 { return (p.up - p.down) / (2 * p.stride) }

// least returns the stride to the least cost, if each unit earns a price.
func (p parabola) least(price float64) float64 {
	slope, curvature := p.slope()-price, (p.up+p.down-2*p.centre)/(p.stride*p.stride)
	if slope == 0 {
		return 0
	}
	if curvature <= 0 {
		return math.Copysign(p.stride, -slope)
	}
	return min(max(-slope/curvature, -maxExtrapolation*p.stride), maxExtrapolation*p.stride)
}

// probe tries one of the sets of Probes, and returns the share of the cost saved.
func (s *Search) probe(ctx context.Context, set, pass int) (float64, error) {
	locals := s.Probes[set]
	// Runs that hardly outlast the memory would show only noise.
	if s.round == Rounds-1 || s.probePeriods() < 2*s.Memory || !s.tries(locals[0].Direction, len(s.Directions)+set, pass) {
		return 0, nil
	}
	directions := make([]Direction, len(locals))
	for k, local := range locals {
		directions[k] = local.Direction
	}
	parabolas, err := s.perturb(ctx, locals, directions, random.Derive(s.seed, "probe", set, pass))
	if err != nil {
		return 0, err
	}
	// Directions that draw on one source all miss its cost, which acts as a price.
	// The typical slope estimates it, where races have found the best common move.
	var slopes []float64
	for _, p := range parabolas {
		slopes = append(slopes, p.slope())
	}
	slices.Sort(slopes)
	var rivals []*trial
	for _, price := range []float64{slopes[len(slopes)/2], 0} {
		strides := make([]float64, len(locals))
		for k, p := range parabolas {
			strides[k] = math.Round(damping * p.least(price))
		}
		if rival := s.trial(s.Moved(s.incumbent.values, directions, strides)); s.fresh(rival, rivals) {
			rivals = append(rivals, rival)
		}
	}
	if rivals == nil {
		return 0, nil
	}
	winner, savings, err := s.challenge(ctx, rivals)
	if winner < 0 {
		return 0, err
	}
	return savings[winner], nil
}

func (s *Search) probePeriods() int { return s.wholeCycles(s.most * s.length / probeDraws) }

// perturb measures each direction's parabola around the incumbent.
func (s *Search) perturb(ctx context.Context, locals []Local, directions []Direction, seed uint64) ([]parabola, error) {
	parabolas := make([]parabola, len(locals))
	for k, local := range locals {
		parabolas[k].stride = max(1, math.Round(probeStride*local.Spread))
	}
	var signs [probeDraws][]float64
	for draw := range signs {
		// As many go up as down, so that what they share stays as it is.
		for _, place := range random.New(seed, "signs", draw).Perm(len(locals)) {
			signs[draw] = append(signs[draw], float64(2*(place%2)-1))
		}
	}
	var costs [probeDraws][3][]float64 // against the signs, at the centre, and with them
	err := par.For(ctx, 3*probeDraws, func(task int) (err error) {
		draw, side := task/3, task%3
		strides := make([]float64, len(locals))
		for k, p := range parabolas {
			strides[k] = float64(side-1) * signs[draw][k] * p.stride
		}
		costs[draw][side], err = s.Meter(ctx, s.Moved(s.incumbent.values, directions, strides), random.Derive(seed, "run", draw), s.probePeriods())
		return err
	})
	if err != nil {
		return nil, err
	}
	for draw, cost := range costs {
		for k, local := range locals {
			p, sign := &parabolas[k], int(signs[draw][k])
			for _, place := range local.Places {
				p.down, p.centre, p.up = p.down+cost[1-sign][place], p.centre+cost[1][place], p.up+cost[1+sign][place]
			}
		}
	}
	return parabolas, nil
}
