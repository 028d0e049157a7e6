package fit

import (
	"math"
	"slices"

	"github.com/longrun/longrun/internal/valid"
	"github.com/longrun/longrun/mdp"
)

const (
	// An exact expectation over more than maxSuccessors gives way to the mean over
	// maxDraws evenly spread draws.
	maxSuccessors, maxDraws = 256, 64

	// A summary holds the mean features of its draws, and as many numbers again. From
	// manyDraws on they are the standard deviations, which tell a risky action from a
	// safe one. With fewer they are the state's own features, which make up for what
	// so few draws hide.
	manyDraws = 8

	// featuresPerWork is how many of a model's features cost one unit of work to draw.
	featuresPerWork = 8
)

// outlook adds to the batch the rows whose weighted values make up the relative value
// of what follows a in s. It appends their mean to p.points.
func (p *plainSearcher[S, A]) outlook(s S, a A) (err error) {
	at := len(p.points)
	switch {
	case p.PostDecision != nil:
		p.points, err = p.describe(p.points, s, a, p.PostDecision.After(s, a))
	case p.layout.Draws > 0:
		err = p.summarise(s, a)
	default:
		return p.expect(s, a)
	}
	if err == nil {
		p.addRow(p.points[at:], 1)
	}
	return err
}

func (p *plainSearcher[S, A]) addRow(x []float64, weight float64) {
	p.batch.add(0, x)
	p.weights = append(p.weights, weight)
}

// newPoint appends n zeros to p.points, and returns them.
func (p *plainSearcher[S, A]) newPoint(n int) []float64 {
	at := len(p.points)
	p.points = append(p.points, make([]float64, n)...)
	return p.points[at:]
}

// summarise appends a summary of the successors under the layout's draws. The function
// is fitted to summaries themselves, so it learns to allow for the luck of those draws.
func (p *plainSearcher[S, A]) summarise(s S, a A) (err error) {
	point, n, share := p.newPoint(len(p.guide.scales)), p.features, 1/float64(p.layout.Draws)
	mean, rest := point[:n], point[n:2*n]
	for k := range p.layout.Draws {
		var next S
		if p.Realised == nil {
			next = p.Featured.Sample(s, a, p.lattice.At(k))
		} else {
			var cost float64
			if next, cost = p.Realised.SampleCost(s, a, p.lattice.At(k)); unusable(cost) {
				return SampledCostError(p.Featured, s, a, cost)
			}
			point[2*n] += share * cost
		}
		if p.scratch, err = p.describe(p.scratch[:0], s, a, next); err != nil {
			return err
		}
		weight := 1 / float64(k+1)
		for i, x := range p.scratch { // by Welford's rule
			away := x - mean[i]
			mean[i] += weight * away
			rest[i] += away * (x - mean[i])
		}
	}
	if p.layout.Draws < manyDraws {
		copy(rest, p.state)
		return nil
	}
	for i, squares := range rest {
		rest[i] = math.Sqrt(share * max(squares, 0))
	}
	return nil
}

// expect adds a row for each successor.
func (p *plainSearcher[S, A]) expect(s S, a A) (err error) {
	if err := p.listSuccessors(s, a); err != nil {
		return err
	}
	mean := p.newPoint(p.features)
	for _, next := range p.successors {
		if p.scratch, err = p.describe(p.scratch[:0], s, a, next.state); err != nil {
			return err
		}
		p.addRow(p.scratch, next.probability)
		for i, x := range p.scratch {
			mean[i] += next.probability * x
		}
	}
	return nil
}

func (p *plainSearcher[S, A]) Equation(s S, c *Choice[A]) (weights, points []float64, err error) {
	p.clear()
	p.weights, p.points, err = append(p.weights, -1), append(p.points, c.Features...), p.listSuccessors(s, c.Action)
	for k := 0; k < len(p.successors) && err == nil; k++ {
		p.weights = append(p.weights, p.successors[k].probability)
		p.points, err = p.describe(p.points, s, c.Action, p.successors[k].state)
	}
	return p.weights, p.points, err
}

// listSuccessors lists those of a in s, or some draws if they are too many.
func (p *plainSearcher[S, A]) listSuccessors(s S, a A) error {
	p.successors = p.successors[:0]
	total := 0.0
	if p.Enumerable != nil {
		p.Enumerable.Transitions(s, a)(p.collect)
	}
	if p.Enumerable == nil || len(p.successors) > maxSuccessors {
		p.successors = p.successors[:0]
		for k := range maxDraws {
			p.collect(p.Featured.Sample(s, a, p.lattice.At(k)), 1.0/maxDraws)
		}
	}
	for _, next := range p.successors {
		if err := valid.Probability(p.Featured, s, a, next.state, next.probability); err != nil {
			return err
		}
		total += next.probability
	}
	for k := range p.successors {
		p.successors[k].probability /= total
	}
	return valid.Sum(p.Featured, s, a, total)
}

type successor[S any] struct {
	state       S
	probability float64
}

// describe appends the features of a point that a in s leads to, and the derived ones.
func (p *plainSearcher[S, A]) describe(dst []float64, s S, a A, point S) ([]float64, error) {
	at := len(dst)
	dst = p.Featured.Features(dst, point)
	if err := checkFeatures(p.Featured, s, a, point, dst[min(at, len(dst)):], p.own); err != nil {
		return dst, err
	}
	for _, b := range p.layout.Blocks {
		b.First += at
		dst = b.derive(dst)
	}
	for _, f := range p.layout.Floors {
		dst = append(dst, f.nearness(dst[at+f.Feature]))
	}
	p.work += int64(1 + p.own/featuresPerWork)
	return dst, nil
}

func checkFeatures[S comparable, A any](m mdp.Model[S, A], s S, a A, point S, features []float64, want int) error {
	if len(features) != want {
		return valid.Errorf(m, s, a, "state %s has %d features, and others have %d", mdp.DescribeState(m, point), len(features), want)
	}
	if k := slices.IndexFunc(features, unusable); k >= 0 {
		return valid.Errorf(m, s, a, "feature %d of state %s is %v", k, mdp.DescribeState(m, point), features[k])
	}
	return nil
}

// SampledCostError returns the error for a realised cost that is not finite.
func SampledCostError[S comparable, A any](m mdp.Model[S, A], s S, a A, cost float64) error {
	return valid.Errorf(m, s, a, "the sampled cost is %v; it must be finite", cost)
}
