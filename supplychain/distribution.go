package supplychain

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"slices"
	"sort"

	"github.com/longrun/longrun/supplychain/internal/dist"
)

// A Distribution is a random number of units. A constructor that is given bad
// arguments returns one that [New] refuses, naming the stock that it belongs to.
//
// The methods of one made by [ByPhase] describe a period picked at random.
type Distribution struct {
	// One of these is set, unless the Distribution is zero.
	table  *dist.Dist
	phases []Distribution
	err    error

	formula string // the JSON of a named family
	fromLaw bool   // the formula, not the list of values, identifies it
	cut     bool   // the family has no largest value

	history []int         // the samples, in their order
	sales   *SalesHistory // where they were read, if from a file
}

func badDistribution(format string, args ...any) Distribution {
	return Distribution{err: fmt.Errorf(format, args...)}
}

// IsZero reports whether d is the zero Distribution, which stands for none.
func (d Distribution) IsZero() bool {
	return d.table == nil && d.phases == nil && d.err == nil
}

// problem returns what is wrong with d, or nil.
func (d Distribution) problem() error {
	if d.IsZero() {
		return errors.New("a distribution is required")
	}
	return d.err
}

// endless reports whether a tail of d was cut.
func (d Distribution) endless() bool {
	return d.cut || slices.ContainsFunc(d.phases, Distribution.endless)
}

// InPhase returns the distribution of the periods in a phase. It is d itself
// unless d was made by [ByPhase].
func (d Distribution) InPhase(phase int) Distribution {
	if n := len(d.phases); n > 0 {
		return d.phases[(phase%n+n)%n]
	}
	return d
}

// inPhase returns the tables for a phase, or nil if d is zero or bad.
func (d Distribution) inPhase(phase int) *dist.Dist { return d.InPhase(phase).table }

// tables yields the tables of each phase, with its share of the periods.
func (d Distribution) tables(yield func(*dist.Dist, float64) bool) {
	n := max(len(d.phases), 1)
	for phase := range n {
		if t := d.inPhase(phase); t == nil || !yield(t, 1/float64(n)) {
			return
		}
	}
}

// All yields the possible values, in ascending order, with their probabilities.
// Tails that were cut, with a chance below 1e-11, are left out.
func (d Distribution) All() iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		if d.phases != nil {
			d.mergePhases(yield)
		} else if d.table != nil {
			d.table.All()(yield)
		}
	}
}

func (d Distribution) mergePhases(yield func(int, float64) bool) {
	type cursor struct {
		next  func() (int, float64, bool)
		value int
		p     float64
	}
	var open []*cursor
	for t := range d.tables {
		next, stop := iter.Pull2(t.All())
		defer stop()
		value, p, _ := next()
		open = append(open, &cursor{next, value, p})
	}
	for len(open) > 0 {
		least, sum := slices.MinFunc(open, func(a, b *cursor) int { return a.value - b.value }).value, 0.0
		open = slices.DeleteFunc(open, func(c *cursor) bool {
			more := true
			if c.value == least {
				sum += c.p
				c.value, c.p, more = c.next()
			}
			return !more
		})
		if !yield(least, sum/float64(len(d.phases))) {
			return
		}
	}
}

// Mean returns the expected value.
func (d Distribution) Mean() float64 {
	mean := 0.0
	for t, share := range d.tables {
		mean += share * t.Mean()
	}
	return mean
}

// SD returns the standard deviation.
func (d Distribution) SD() float64 {
	mean, variance := d.Mean(), 0.0
	for t, share := range d.tables {
		variance += share * (t.SD()*t.SD() + (t.Mean()-mean)*(t.Mean()-mean))
	}
	return math.Sqrt(variance)
}

// Min returns the smallest possible value, however rare it is.
func (d Distribution) Min() int {
	least := d.Max()
	for t := range d.tables {
		least = min(least, t.Min())
	}
	return least
}

// Max returns the largest possible value: for an endless tail, where it is cut.
func (d Distribution) Max() int {
	most := 0
	for t := range d.tables {
		most = max(most, t.Max())
	}
	return most
}

// Tail returns the chance that the value exceeds x, and the expected number of
// units by which it exceeds x or, if x is negative, 0.
func (d Distribution) Tail(x int) (chance, excess float64) {
	for t, share := range d.tables {
		c, e := t.Tail(x)
		chance, excess = chance+share*c, excess+share*e
	}
	return chance, excess
}

// Quantile returns the least value that is enough with a chance of at least p.
func (d Distribution) Quantile(p float64) int {
	const rounding = 1e-14
	lo, hi := d.Max(), 0
	for t := range d.tables {
		x := t.Quantile(p)
		lo, hi = min(lo, x), max(hi, x)
	}
	return lo + sort.Search(hi-lo, func(k int) bool {
		chance, _ := d.Tail(lo + k)
		return p < 1 && 1-chance >= p-rounding
	})
}

// History returns the samples in their order, if d was made by [Empirical] or
// from a sales history, and otherwise nil.
func (d Distribution) History() []int { return slices.Clone(d.history) }

// fingerprint writes what identifies d. Saved policies depend on this text.
func (d Distribution) fingerprint(w io.Writer) {
	switch {
	case d.phases != nil:
		for phase, in := range d.phases {
			fmt.Fprintf(w, " phase %d", phase)
			in.fingerprint(w)
		}
	case d.fromLaw:
		fmt.Fprint(w, " ", d.formula)
	case d.table != nil:
		for value, p := range d.All() {
			if p >= 1e-9 { // a far tail's digits depend on the processor
				fmt.Fprintf(w, " %d:%.6g", value, p)
			}
		}
		fmt.Fprintf(w, " from %d to %d", d.Min(), d.Max())
	}
}
