package sparse

import (
	"context"
	"math/bits"
	"sync"

	"github.com/longrun/longrun/internal/par"
)

// buffers holds spare dense matrices by the logarithm of their capacity.
var buffers [bits.UintSize]sync.Pool

func zeros(n int) *[]float64 {
	class := bits.Len(uint(n - 1))
	b, ok := buffers[class].Get().(*[]float64)
	if !ok {
		return new(make([]float64, n, 1<<class))
	}
	*b = (*b)[:n]
	clear(*b)
	return b
}

func (f *front) release() {
	buffers[bits.Len(uint(cap(*f.dense)-1))].Put(f.dense)
	f.dense = nil
}

// Factor factorises σI − Q for a chain that [Direct.Fits] and the discount σ.
func (d *Direct) Factor(ctx context.Context, c *Chain, discount float64) error {
	for _, wave := range d.waves {
		err := par.For(ctx, len(wave), func(i int) error {
			for k := wave[i][0]; k < wave[i][1]; k++ {
				f := &d.fronts[k]
				d.assemble(f, c, discount)
				if err := f.eliminate(ctx); err != nil {
					return err
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// assemble adds up the chain's rates and what the children have left.
func (d *Direct) assemble(f *front, c *Chain, discount float64) {
	width := f.size() + 1
	f.dense = zeros(f.size() * width)
	a := *f.dense
	for i := range f.pivots {
		a[(i+1)*width-1] = discount
	}
	for _, e := range f.entries {
		a[e.place] += c.rates[e.rate]
	}
	for _, k := range f.children {
		child := &d.fronts[k]
		if child.dense == nil {
			continue
		}
		places := child.inParent
		for i := range child.rest {
			from := (*child.dense)[(child.pivots+i)*(child.size()+1)+child.pivots:][:len(places)]
			to := a[int(places[i])*width:][:width]
			for j, place := range places {
				to[place] += from[j]
			}
		}
		child.release()
	}
}

// eliminate goes through the rows, and sends each one's rates into the pivots
// before it on to where those lead.
func (f *front) eliminate(ctx context.Context) error {
	a, width := *f.dense, f.size()+1
	for i := range f.size() {
		if i%4 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		row := a[i*width:][:width]
		reduce(row, a, min(i, f.pivots))
		if i < f.pivots {
			var out float64
			for _, rate := range row[i+1:] {
				out += rate
			}
			row[i] = 1 / out
		}
	}
	if f.upper == nil {
		space := make([]float64, f.pivots*(width+len(f.rest)))
		f.upper, f.lower = space[:f.pivots*width], space[f.pivots*width:]
	}
	copy(f.upper, a)
	for i := range f.rest {
		copy(f.lower[i*f.pivots:][:f.pivots], a[(f.pivots+i)*width:])
	}
	if len(f.rest) == 0 {
		f.release()
	}
	return nil
}

// reduce applies the first n rows of a to row, four at a time, and leaves their
// multipliers in its first n places.
func reduce(row, a []float64, n int) {
	width, k := len(row), 0
	for ; k+4 <= n; k += 4 {
		r := row[k:]
		if r[0]+r[1]+r[2]+r[3] == 0 {
			continue
		}
		u0, u1, u2, u3 := a[k*width+k:], a[(k+1)*width+k:], a[(k+2)*width+k:], a[(k+3)*width+k:]
		r[0] *= u0[0]
		r[1] = (r[1] + r[0]*u0[1]) * u1[1]
		r[2] = (r[2] + r[0]*u0[2] + r[1]*u1[2]) * u2[2]
		r[3] = (r[3] + r[0]*u0[3] + r[1]*u1[3] + r[2]*u2[3]) * u3[3]
		addFour(r[4:], u0[4:], u1[4:], u2[4:], u3[4:], r[0], r[1], r[2], r[3])
	}
	for ; k < n; k++ {
		if row[k] != 0 {
			row[k] *= a[k*width+k]
			addScaled(row[k+1:], row[k], a[k*width+k+1:])
		}
	}
}

func addFour(y, x0, x1, x2, x3 []float64, m0, m1, m2, m3 float64) {
	x0, x1, x2, x3 = x0[:len(y)], x1[:len(y)], x2[:len(y)], x3[:len(y)]
	for j := range y {
		y[j] += (m0*x0[j] + m1*x1[j]) + (m2*x2[j] + m3*x3[j])
	}
}

// addScaled adds m times the beginning of x to y.
func addScaled(y []float64, m float64, x []float64) {
	x = x[:len(y)]
	for j := range y {
		y[j] += m * x[j]
	}
}

// inner returns the product of x and the beginning of y.
func inner(x, y []float64) (sum float64) {
	y = y[:len(x)]
	for j := range x {
		sum += x[j] * y[j]
	}
	return sum
}

// Solve replaces b by the solution of (σI − Q)x = b, with the last factors.
func (d *Direct) Solve(ctx context.Context, b []float64) error {
	return d.substitute(ctx, b, func(f *front, x []float64) {
		for i := range f.pivots {
			x[i] += inner(x[:i], f.upper[i*(len(x)+1):])
		}
		for i := range f.rest {
			x[f.pivots+i] += inner(x[:f.pivots], f.lower[i*f.pivots:])
		}
	}, func(f *front, x []float64) {
		for i := f.pivots - 1; i >= 0; i-- {
			row := f.upper[i*(len(x)+1)+i:]
			x[i] = (x[i] + inner(x[i+1:], row[1:])) * row[0]
		}
	})
}

// solveTransposed is like Solve for x(σI − Q) = b.
func (d *Direct) solveTransposed(ctx context.Context, b []float64) error {
	return d.substitute(ctx, b, func(f *front, x []float64) {
		for i := range f.pivots {
			row := f.upper[i*(len(x)+1)+i:]
			x[i] *= row[0]
			addScaled(x[i+1:], x[i], row[1:])
		}
	}, func(f *front, x []float64) {
		for i := range f.rest {
			addScaled(x[:f.pivots], x[f.pivots+i], f.lower[i*f.pivots:])
		}
		for i := f.pivots - 1; i >= 0; i-- {
			addScaled(x[:i], x[i], f.upper[i*(len(x)+1):])
		}
	})
}

// substitute applies forward to each front's part of b, and then backward, in
// the opposite order.
func (d *Direct) substitute(ctx context.Context, b []float64, forward, backward func(f *front, x []float64)) error {
	all := d.scratch
	for k, v := range d.order {
		all[k] = b[v]
	}
	n := len(d.fronts)
	err := Each(ctx, 2*n, func(k int) {
		step := forward
		if k >= n {
			k, step = 2*n-1-k, backward
		}
		f := &d.fronts[k]
		x := d.gathered[:f.size()]
		copy(x[:f.pivots], all[f.first:])
		for i, v := range f.rest {
			x[f.pivots+i] = all[v]
		}
		step(f, x)
		copy(all[f.first:], x[:f.pivots])
		for i, v := range f.rest {
			all[v] = x[f.pivots+i]
		}
	})
	for k, v := range d.order {
		b[v] = all[k]
	}
	return err
}
