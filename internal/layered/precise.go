package layered

import (
	"context"
	"math"
	"math/big"
	"slices"

	"github.com/longrun/longrun/internal/sparse"
)

// Where regions of a model hardly communicate, relative values are as large as the
// time that it takes to cross between them, and rates are their small differences.
// No fixed precision is enough for that. The last resort is therefore policy
// iteration in arbitrary precision, with the same bounds.
const (
	// firstBits is about twice what doubled precision holds. Half of the bits go to
	// the discount, and the other half to the differences between values.
	firstBits = 256

	// preciseWork limits the multiplications, which take a few seconds in all. One
	// counts for 1 + (bits/quadraticBits)², as long numbers take quadratic time.
	preciseWork   = 3e7
	quadraticBits = 1024
)

// A preciseSearch goes on from a search's best policy, in numbers of so many bits.
type preciseSearch struct {
	*search
	bits   uint
	work   float64 // that is left
	levels [][]big.Float
}

// resolvePrecisely tries to close the bounds that floating point has left apart. It
// returns ErrPrecision if the model is too large for that.
func (s *search) resolvePrecisely(ctx context.Context) error {
	p := &preciseSearch{search: s, bits: firstBits, work: preciseWork}
	s.choices = s.best.Choices.clone()
	for !s.atResolution() {
		if s.best.Iterations >= s.MaxIterations {
			return ErrIterations
		}
		if err := p.evaluate(ctx); err != nil {
			return err
		}
		improvement, err := p.improve(ctx)
		if err != nil {
			return err
		}
		converged := s.keep()
		if err := s.report(s.best); err != nil || converged {
			return err
		}
		// Once the policy is the best for this discount, the discount binds.
		if improvement <= max(maxRoundingShare*s.Tolerance.At(s.gain()), s.slack) {
			p.bits *= 2
		}
	}
	return ErrPrecision
}

// atResolution reports whether the best bounds are as close as float64 can put them
// and the tolerance asks for more, or whether the costs overflow it.
func (s *search) atResolution() bool {
	bounds := s.best.bounds[0]
	resolution := noiseFactor * Roundoff * bounds.size()
	return math.IsInf(resolution, 0) || max(bounds.width(), s.Tolerance.At(bounds.size())) <= resolution
}

func (p *preciseSearch) number(x float64) *big.Float {
	return new(big.Float).SetPrec(p.bits).SetFloat64(x)
}

// discounted returns x times the rate of discount.
func (p *preciseSearch) discounted(x *big.Float) *big.Float {
	return new(big.Float).SetMantExp(x, -int(p.bits/2))
}

// evaluate sets the states' values to the discounted costs of the policy.
func (p *preciseSearch) evaluate(ctx context.Context) error {
	g, steps := p.graph, p.evaluator.steps
	if err := g.Follow(ctx, p.choices, steps); err != nil {
		return err
	}
	weight := 1 + math.Pow(float64(p.bits)/quadraticBits, 2)
	p.work -= weight * float64(g.Entries())
	room := p.evaluator.room - sparse.ChainBytes(g.States(), g.transitions(steps)) - int64(g.Nodes())*sparse.PreciseBytes(p.bits)
	if p.work < 0 || room < 0 {
		return ErrPrecision
	}
	// Dividing by the durations would round the chain's rates.
	var chain sparse.Chain
	if err := g.Chain(ctx, &Steps{Rows: steps.Rows}, &chain); err != nil {
		return err
	}
	factors, err := sparse.FactorPrecisely(ctx, &chain, func(s int) *big.Float { return p.discounted(p.number(steps.duration(s))) }, p.bits, p.work/weight, room)
	if err != nil {
		return err
	} else if factors == nil {
		return ErrPrecision
	}
	p.work -= weight * factors.Work()
	p.levels = make([][]big.Float, len(g.Layers)+1)
	for k := range p.levels {
		p.levels[k] = make([]big.Float, g.Level(k).Rows())
	}
	for s, cost := range steps.Costs {
		p.levels[0][s].Set(p.number(cost))
	}
	return factors.Solve(ctx, p.levels[0])
}

// improve is [bellman.improve] for the precise values. It returns the most by which
// a state's rate has improved on the policy's.
func (p *preciseSearch) improve(ctx context.Context) (improvement float64, err error) {
	g, h, last := p.graph, p.levels[0], len(p.graph.Layers)
	exponent := math.MinInt32 // of the largest value
	for k := last; k >= 0 && err == nil; k-- {
		err = sparse.Each(ctx, len(p.levels[k]), func(i int) {
			switch k {
			case last:
				p.levels[k][i].Set(p.expect(i))
			case 0:
				p.rates[i], _ = p.least(0, i, &h[i], g.durations(i)).Float64()
				own, _ := p.discounted(&h[i]).Float64()
				improvement = max(improvement, own-p.rates[i])
				value, _ := p.number(0).Sub(&h[i], &h[0]).Float64()
				p.values[0][i] = min(max(value, -math.MaxFloat64), math.MaxFloat64)
			default:
				p.levels[k][i].Set(p.least(k, i, new(big.Float), nil))
			}
			exponent = max(exponent, p.levels[k][i].MantExp(nil))
		})
	}
	// A term of a row is rounded three times, and a choice three times at most.
	roundings := 4 * float64(g.Chance.Longest()+last+2)
	p.span = spanOf(p.rates)
	p.slack = math.Ldexp(roundings/p.shortest, exponent-int(p.bits)) + 4*Roundoff*p.span.size() + math.SmallestNonzeroFloat64
	return improvement, err
}

// expect returns the value of a row of transitions, divided by its exact sum.
func (p *preciseSearch) expect(row int) *big.Float {
	next, probabilities := p.graph.Chance.Row(row)
	value, sum, x := p.number(0), p.number(0), p.number(0)
	for k, j := range next {
		sum.Add(sum, x.SetFloat64(probabilities[k]))
		value.Add(value, x.Mul(x, &p.levels[0][j]))
	}
	return value.Quo(value, sum)
}

// least makes the best choice at a node, and returns its (cost + value − base) / duration.
func (p *preciseSearch) least(level, node int, base *big.Float, durations []float64) *big.Float {
	targets, costs := p.graph.Layers[level].Row(node)
	all := make([]*big.Float, len(targets))
	for c, j := range targets {
		x := p.number(0).Sub(&p.levels[level+1][j], base)
		if all[c] = x.Add(x, big.NewFloat(costs[c])); durations != nil {
			x.Quo(x, big.NewFloat(durations[c]))
		}
	}
	best := slices.MinFunc(all, (*big.Float).Cmp)
	p.choices[level][node] = int32(slices.Index(all, best))
	return best
}
