package sparse

import (
	"context"
	"math/bits"
	"slices"
	"sync"

	"github.com/longrun/longrun/internal/par"
	"github.com/longrun/longrun/internal/simd"
)

// buffers holds spare Schur complements by the logarithm of their capacity.
var buffers [bits.UintSize]sync.Pool

func zeros(n int) *[]float64 {
	class := bits.Len(uint(max(n, 1) - 1))
	b, ok := buffers[class].Get().(*[]float64)
	if !ok {
		return new(make([]float64, n, 1<<class))
	}
	*b = (*b)[:n]
	clear(*b)
	return b
}

func (f *front) release() {
	if f.schur != nil {
		buffers[bits.Len(uint(cap(*f.schur)-1))].Put(f.schur)
		f.schur = nil
	}
}

// Factor factorises σI − Q for a chain that [Direct.Fits] and the discount σ. Late
// policies differ in few states, so it keeps the factors of each run of the first
// wave whose rates are those of the last call.
func (d *Direct) Factor(ctx context.Context, c *Chain, discount float64) error {
	last := d.factored
	if d.factored.rates = nil; discount != last.discount {
		last.rates = nil
	}
	for number, wave := range d.waves {
		err := par.For(ctx, len(wave), func(i int) error {
			fronts := d.fronts[wave[i].from:wave[i].to]
			if number == 0 && last.rates != nil && sameRates(fronts, last.rates, c.rates) {
				return nil
			}
			for k := range fronts {
				d.assemble(&fronts[k], c, discount)
				if err := fronts[k].eliminate(ctx); err != nil {
					return err
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	d.factored.rates, d.factored.discount = append(last.rates[:0], c.rates...), discount
	return nil
}

func sameRates(fronts []front, old, rates []float64) bool {
	for k := range fronts {
		if slices.ContainsFunc(fronts[k].entries, func(e entry) bool { return old[e.rate] != rates[e.rate] }) {
			return false
		}
	}
	return true
}

// assemble adds up the chain's rates and what the children have left.
func (d *Direct) assemble(f *front, c *Chain, discount float64) {
	rest, width := len(f.rest), f.size()+1
	if f.x == nil {
		space := make([]float64, f.pivots*(width+rest)+f.size())
		f.upper = simd.Block64{Data: space[:f.pivots*width], Stride: width}
		f.lower = simd.Block64{Data: space[f.pivots*width:][:f.pivots*rest], Stride: f.pivots}
		f.x = space[f.pivots*(width+rest):]
	} else {
		clear(f.upper.Data)
		clear(f.lower.Data)
	}
	f.release()
	f.schur = zeros(rest * (rest + 1))
	for i := range f.pivots {
		f.upper.Data[(i+1)*width-1] = discount
	}
	for _, e := range f.entries {
		if i, j := int(e.row), int(e.column); i < f.pivots {
			f.upper.Data[i*width+j] += c.rates[e.rate]
		} else {
			f.lower.Data[(i-f.pivots)*f.pivots+j] += c.rates[e.rate]
		}
	}
	for _, k := range f.children {
		child := &d.fronts[k]
		f.extendAdd(child)
		if !d.topOfFirstWave[k] {
			child.release()
		}
	}
}

// extendAdd adds a child's Schur complement to f.
func (f *front) extendAdd(child *front) {
	places := child.inParent
	split, _ := slices.BinarySearch(places, int32(f.pivots))
	for i := range child.rest {
		from := (*child.schur)[i*len(places):][:len(places)]
		left, right := f.row(int(places[i]))
		addAt(left, places[:split], 0, from)
		addAt(right, places[split:], int32(f.pivots), from[split:])
	}
}

// addAt adds x[k] to y[places[k] − first].
func addAt(y []float64, places []int32, first int32, x []float64) {
	x = x[:len(places)]
	for k, place := range places {
		y[place-first] += x[k]
	}
}

// Solve replaces b by the solution of (σI − Q)x = b, with the last factors.
func (d *Direct) Solve(ctx context.Context, b []float64) error {
	return d.substitute(ctx, b, (*front).forward, (*front).backward)
}

// solveTransposed is like Solve for x(σI − Q) = b.
func (d *Direct) solveTransposed(ctx context.Context, b []float64) error {
	return d.substitute(ctx, b, (*front).forwardTransposed, (*front).backwardTransposed)
}

// substitute applies forward to each front after its children, which pass up their
// sums, and then backward to each front before them.
func (d *Direct) substitute(ctx context.Context, b []float64, forward, backward func(*front)) error {
	each := func(wave []run, do func(fronts []front)) error {
		return Blocks(ctx, len(wave), 1, func(_, i, _ int) { do(d.fronts[wave[i].from:wave[i].to]) })
	}
	for _, wave := range d.waves {
		err := each(wave, func(fronts []front) {
			for k := range fronts {
				f := &fronts[k]
				for i, state := range d.order[f.first:][:f.pivots] {
					f.x[i] = b[state]
				}
				clear(f.x[f.pivots:])
				for _, number := range f.children {
					child := &d.fronts[number]
					addAt(f.x, child.inParent[:len(child.rest)], 0, child.x[child.pivots:])
				}
				forward(f)
			}
		})
		if err != nil {
			return err
		}
	}
	for _, wave := range slices.Backward(d.waves) {
		err := each(wave, func(fronts []front) {
			for k := len(fronts) - 1; k >= 0; k-- {
				f := &fronts[k]
				for i, v := range f.rest {
					f.x[f.pivots+i] = b[d.order[v]]
				}
				backward(f)
				for i, state := range d.order[f.first:][:f.pivots] {
					b[state] = f.x[i]
				}
			}
		})
		if err != nil {
			return err
		}
	}
	return nil
}
