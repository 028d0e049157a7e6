package sparse

import (
	"context"
	"math/big"
)

// Precise holds the factors of a [Direct] in numbers of any precision, with
// exponents that neither overflow nor underflow. It is a hundred times as slow.
type Precise struct {
	plan  *Direct
	bits  uint
	dense [][]big.Float // by front, laid out as [front] describes
	term  big.Float
}

// PreciseBytes returns the memory that a number of so many bits takes.
func PreciseBytes(bits uint) int64 { return 100 + int64(bits)/4 }

// FactorPrecisely factorises σ − Q, with a positive discount σ for each state. It
// returns nil if that would take more than so many multiplications or bytes.
func FactorPrecisely(ctx context.Context, c *Chain, discount func(state int) *big.Float, bits uint, maxWork float64, maxBytes int64) (*Precise, error) {
	d, err := Plan(ctx, c, maxWork, maxBytes)
	if d == nil {
		return nil, err
	}
	for k := range d.fronts {
		size := int64(d.fronts[k].size())
		if maxBytes -= size * (size + 1) * PreciseBytes(bits); maxBytes < 0 {
			return nil, nil
		}
	}
	p := &Precise{plan: d, bits: bits, dense: make([][]big.Float, len(d.fronts))}
	p.term.SetPrec(bits)
	for k := range d.fronts {
		p.assemble(k, c, discount)
		if err := p.eliminate(ctx, k); err != nil {
			return nil, err
		}
	}
	return p, nil
}

// Work returns the number of multiplications that factorising took.
func (p *Precise) Work() float64 { return p.plan.work }

// add adds x to z. It leaves out a term that is too small to show, for which
// package big would allocate as many bits as the exponents differ by.
func (p *Precise) add(z, x *big.Float) {
	switch gap := int64(x.MantExp(nil)) - int64(z.MantExp(nil)); {
	case x.Sign() == 0:
	case z.Sign() == 0 || gap > int64(p.bits)+2:
		z.SetPrec(p.bits).Set(x)
	case gap >= -int64(p.bits)-2:
		z.Add(z, x)
	}
}

// addProduct adds x times y to z.
func (p *Precise) addProduct(z, x, y *big.Float) {
	if x.Sign() != 0 && y.Sign() != 0 {
		p.add(z, p.term.Mul(x, y))
	}
}

func (p *Precise) assemble(k int, c *Chain, discount func(state int) *big.Float) {
	f := &p.plan.fronts[k]
	width := f.size() + 1
	a := make([]big.Float, f.size()*width)
	for i, state := range p.plan.order[f.first:][:f.pivots] {
		p.add(&a[(i+1)*width-1], discount(int(state)))
	}
	for _, e := range f.entries {
		p.add(&a[int(e.row)*width+int(e.column)], big.NewFloat(c.rates[e.rate]))
	}
	for _, number := range f.children {
		child := &p.plan.fronts[number]
		for i := range child.rest {
			from := p.dense[number][(child.pivots+i)*(child.size()+1)+child.pivots:]
			for j, place := range child.inParent {
				p.add(&a[int(child.inParent[i])*width+int(place)], &from[j])
			}
		}
	}
	p.dense[k] = a
}

// eliminate leaves each pivot on the diagonal, and the multipliers below it.
func (p *Precise) eliminate(ctx context.Context, k int) error {
	f, a := &p.plan.fronts[k], p.dense[k]
	width := f.size() + 1
	for i := range f.pivots {
		row := a[i*width:][:width]
		row[i].SetInt64(0)
		for j := i + 1; j < width; j++ {
			p.add(&row[i], &row[j])
		}
		for below := i + 1; below < f.size(); below++ {
			if other := a[below*width:]; other[i].Sign() != 0 {
				other[i].Quo(&other[i], &row[i])
				for j := i + 1; j < width; j++ {
					p.addProduct(&other[j], &other[i], &row[j])
				}
			}
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

// Solve replaces b by the solution of (σ − Q)x = b.
func (p *Precise) Solve(ctx context.Context, b []big.Float) error { return p.substitute(ctx, b, false) }

// substitute solves (σ − Q)x = b, or x(σ − Q) = b if transposed is set.
func (p *Precise) substitute(ctx context.Context, b []big.Float, transposed bool) error {
	d := p.plan
	var f *front
	var a []big.Float
	x := func(i int) *big.Float {
		if i < f.pivots {
			return &b[d.order[f.first+i]]
		}
		return &b[d.order[f.rest[i-f.pivots]]]
	}
	at := func(i, j int) *big.Float {
		if transposed {
			i, j = j, i
		}
		return &a[i*(f.size()+1)+j]
	}
	err := Each(ctx, len(d.fronts), func(k int) {
		f, a = &d.fronts[k], p.dense[k]
		for i := range f.pivots {
			if transposed {
				x(i).Quo(x(i), at(i, i))
			}
			for j := i + 1; j < f.size(); j++ {
				p.addProduct(x(j), at(j, i), x(i))
			}
		}
	})
	if err != nil {
		return err
	}
	return Each(ctx, len(d.fronts), func(k int) {
		f, a = &d.fronts[len(d.fronts)-1-k], p.dense[len(d.fronts)-1-k]
		for i := f.pivots - 1; i >= 0; i-- {
			for j := i + 1; j < f.size(); j++ {
				p.addProduct(x(i), at(i, j), x(j))
			}
			if !transposed {
				x(i).Quo(x(i), at(i, i))
			}
		}
	})
}
