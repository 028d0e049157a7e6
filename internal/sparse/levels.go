package sparse

import (
	"context"

	"gonum.org/v1/gonum/floats"
)

// levels lets the sum of a Krylov method's unknowns in each group stand for a
// constant that is added there. Such constants all but solve the equations, and
// the method could not find them otherwise.
type levels struct {
	*aggregation
	direct         *Direct // nil for one group, whose constant does not matter
	discount, pace float64
	constants      []float64 // by group
}

// newLevels takes the number that each state has among the unknowns, and a
// typical rate.
func newLevels(ctx context.Context, a *aggregation, number []int32, discount, pace float64) (l *levels, err error) {
	group := make([]int32, len(number))
	for v, i := range number {
		group[i] = a.group[v]
	}
	for k, e := range a.exits {
		a.exits[k] = exit{number[e.from], number[e.to], e.rate}
	}
	a.group = group
	l = &levels{aggregation: a, discount: discount, pace: pace, constants: make([]float64, len(a.sizes))}
	if len(a.sizes) == 1 {
		return l, nil
	}
	coarse := a.coarse(func(i int32) float64 { return 1 / a.sizes[a.group[i]] })
	if l.direct, err = Plan(ctx, coarse, unlimitedWork, unlimitedBytes); err != nil {
		return nil, err
	}
	return l, l.direct.Factor(ctx, coarse, discount)
}

// find sets the constants that z stands for, and returns the part of their
// product with the matrix that is the same in all states.
func (l *levels) find(ctx context.Context, z []float64) (common float64, err error) {
	if l.direct == nil {
		return l.pace * floats.Sum(z) / l.sizes[0], nil
	}
	clear(l.constants)
	for i, g := range l.group {
		l.constants[g] += z[i]
	}
	for g, size := range l.sizes {
		l.constants[g] *= l.pace / size
	}
	common = l.constants[0]
	for g := range l.constants {
		l.constants[g] -= common
	}
	return common, l.direct.Solve(ctx, l.constants)
}

// addProduct adds to y the matrix times the constants that z stands for.
func (l *levels) addProduct(ctx context.Context, y, z []float64) error {
	common, err := l.find(ctx, z)
	if l.direct == nil {
		floats.AddConst(common, y)
		return nil
	}
	for i, g := range l.group {
		y[i] += common + l.discount*l.constants[g]
	}
	for _, e := range l.exits {
		y[e.from] += e.rate * (l.constants[l.group[e.from]] - l.constants[l.group[e.to]])
	}
	return err
}
