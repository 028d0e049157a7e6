package sparse

import (
	"context"
	"errors"
	"math"
	"slices"
)

// A Direct solves the equations of a chain by multifrontal Gaussian elimination
// (Duff and Reid, 1983). Each pivot is the sum of the rates that leave its state
// (Grassmann, Taksar and Heyman, 1985): nothing is subtracted, so the factors
// are accurate however small the discount or the rates between blocks of states.
type Direct struct {
	pattern Chain   // without rates
	order   []int32 // the states, as they are eliminated
	fronts  []front // children first
	work    float64 // the multiplications in a factorisation

	// waves holds runs of fronts. The runs of a wave are independent, and need
	// only the waves before.
	waves [][]run

	// topOfFirstWave marks the fronts of the first wave whose parents are in a later
	// one. Their Schur complements are kept from one factorisation to the next.
	topOfFirstWave []bool

	// factored is what the factors are of. Its rates are nil until they are whole.
	factored struct {
		rates    []float64
		discount float64
	}
}

// A run is the fronts from a number up to, but without, another.
type run struct{ from, to int }

// The memory that planning and solving take besides the factors.
const (
	planStateBytes = 100
	planRateBytes  = 40
	frontBytes     = 250

	// About liveFronts of the widest are alive at once, as Schur complements in
	// buffers of up to twice their size.
	liveFronts = 12
)

// Plan prepares to solve chains with c's pattern. It returns nil if their
// factors would take more than so many multiplications or bytes.
func Plan(ctx context.Context, c *Chain, maxWork float64, maxBytes int64) (*Direct, error) {
	maxBytes -= planStateBytes*int64(c.States()) + planRateBytes*int64(len(c.columns))
	if maxBytes < 0 || len(c.columns) > math.MaxInt32 {
		return nil, nil
	}
	var d *Direct
	cut, err := dissect(ctx, c, maxWork)
	if err == nil {
		d = &Direct{pattern: Chain{ends: slices.Clone(c.ends), columns: slices.Clone(c.columns)}, order: cut.order, fronts: cut.fronts}
		err = d.lay(ctx, cut, maxBytes)
	}
	if errors.Is(err, errCostly) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	return d, nil
}

// Fits reports whether c has the pattern that d was planned for.
func (d *Direct) Fits(c *Chain) bool {
	return slices.Equal(d.pattern.ends, c.ends) && slices.Equal(d.pattern.columns, c.columns)
}

// lay works out the fronts.
func (d *Direct) lay(ctx context.Context, cut *dissection, maxBytes int64) error {
	number := make([]int32, len(d.order))
	for k, v := range d.order {
		number[v] = int32(k)
	}
	var work float64
	var held, widest int64
	var rest []int32
	seen := make([]int32, len(d.order))
	for k := range d.fronts {
		f := &d.fronts[k]
		rest = rest[:0]
		add := func(v int32) {
			if int(v) >= f.first+f.pivots && seen[v] != int32(k+1) {
				seen[v], rest = int32(k+1), append(rest, v)
			}
		}
		for _, v := range d.order[f.first:][:f.pivots] {
			for _, w := range cut.around(v) {
				add(number[w])
			}
		}
		for _, child := range f.children {
			for _, v := range d.fronts[child].rest {
				add(v)
			}
		}
		slices.Sort(rest)
		f.rest = slices.Clone(rest)
		size := int64(f.size())
		work += f.work()
		held += 8*int64(f.pivots)*(size+1+int64(len(rest))) + 16*size + frontBytes
		widest = max(widest, size)
		if work > cut.maxWork || held+8*liveFronts*widest*widest > maxBytes || size*(size+1) > math.MaxInt32 {
			return errCostly
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	d.work = work
	d.schedule(work)
	return d.place(ctx, number)
}

// column returns the place in f of state number v.
func (f *front) column(v int32) int32 {
	if int(v) < f.first+f.pivots {
		return v - int32(f.first)
	}
	k, _ := slices.BinarySearch(f.rest, v)
	return int32(f.pivots + k)
}

// place finds where the rates and the children's results go in each front.
func (d *Direct) place(ctx context.Context, number []int32) error {
	owner := make([]int32, len(number))
	err := Each(ctx, len(d.fronts), func(k int) {
		f := &d.fronts[k]
		for v := range f.pivots {
			owner[f.first+v] = int32(k)
		}
		for _, c := range f.children {
			child := &d.fronts[c]
			child.inParent = make([]int32, 0, len(child.rest)+1)
			for _, v := range child.rest {
				child.inParent = append(child.inParent, f.column(v))
			}
			child.inParent = append(child.inParent, int32(f.size()))
		}
	})
	if err != nil {
		return err
	}
	return Each(ctx, len(number), func(state int) {
		for k := d.pattern.begin(state); k < d.pattern.ends[state]; k++ {
			i, j := number[state], number[d.pattern.columns[k]]
			f := &d.fronts[owner[min(i, j)]]
			f.entries = append(f.entries, entry{int32(k), uint16(f.column(i)), uint16(f.column(j))})
		}
	})
}

// The first wave has about firstWaveRuns, to keep many cores busy and to let a
// change of few rates spare most of them. A run of less than minRunWork is not
// worth waking a core for.
const (
	firstWaveRuns = 64
	minRunWork    = 1e6
)

// schedule makes the first wave of small subtrees, and the others of the single
// fronts above them.
func (d *Direct) schedule(total float64) {
	small := max(total/firstWaveRuns, minRunWork)
	work, wave := make([]float64, len(d.fronts)), make([]int, len(d.fronts))
	d.waves, d.topOfFirstWave = make([][]run, 1), make([]bool, len(d.fronts))
	inRun := make([]bool, len(d.fronts)+1) // its parent is in its run
	for k := range d.fronts {
		f := &d.fronts[k]
		work[k] = f.work()
		for _, c := range f.children {
			work[k] += work[c]
		}
		for _, c := range f.children {
			if inRun[c] = work[k] <= small; !inRun[c] {
				wave[k], d.topOfFirstWave[c] = max(wave[k], wave[c]+1), wave[c] == 0
			}
		}
	}
	from, sum := 0, 0.0
	for k := range d.fronts {
		if inRun[k] {
			continue
		}
		// Neighbouring subtrees share a run while it is small.
		if sum += work[k]; wave[k] == 0 && sum < small && k+1 < len(wave) && wave[k+1] == 0 {
			continue
		}
		for len(d.waves) <= wave[k] {
			d.waves = append(d.waves, nil)
		}
		d.waves[wave[k]] = append(d.waves[wave[k]], run{from, k + 1})
		from, sum = k+1, 0
	}
}
