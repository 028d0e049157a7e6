package sbos

import (
	"context"
	"encoding/binary"
	"math"
	"slices"

	"github.com/longrun/longrun/internal/random"
	"github.com/longrun/longrun/mdp"
)

const (
	// Few is the number of parameters up to which a search can afford several
	// starts, and moves along every pair.
	Few = 16

	// Coarse is the spread up to which a single unit changes the cost noticeably,
	// so that the best whole number must be told from its neighbours.
	Coarse = 16
)

// A Simulator runs the policies that a search compares.
type Simulator struct {
	// Run starts a run of the policy with the given values, or returns nil if
	// there is no such policy.
	Run func(values []int, seed uint64) *mdp.Run

	// Memory is about how many periods a policy takes to forget its start.
	Memory int

	// Cycle is the number of periods after which the model's seasons repeat, and
	// Width the work of one period, in stocks or the like. Zero means 1.
	Cycle, Width int

	// Smooth says that single units hardly matter, so that shorter races will do.
	Smooth bool

	// Brief trades a little of the result for much of the time.
	Brief bool
}

// A Space is a box of integer parameters, with the ways to move about in it.
type Space struct {
	Simulator
	Lower, Upper []int
	Starts       [][]int

	// Warm says that the starts are already well tuned.
	Warm bool

	// Thorough says that the space is small, so that several starts are followed and
	// every round goes on until next to nothing is gained.
	Thorough bool

	// Exact, if set, returns the exact cost of some values, or +Inf if that is too much
	// work. It takes the place of the last round's races, and is called concurrently.
	Exact func(ctx context.Context, values []int) float64

	// Directions are raced one by one.
	Directions []Direction

	// Plateaus lists the parameters that are kept at their effective values.
	Plateaus []int

	// Probes lists sets of directions that are all tried in the same runs.
	Probes [][]Local

	// Meter returns the average cost of each of the model's Width places over some
	// periods of a run. Only Probes need it.
	Meter func(ctx context.Context, values []int, seed uint64, periods int) ([]float64, error)
}

// A Direction changes some parameters together.
type Direction struct {
	// Shifts holds the changes for a stride of one.
	Shifts []Shift

	// Spread is the stride over which the cost changes by about its own size, such
	// as a standard deviation of demand. Strides are fractions of it.
	Spread float64

	// Reach is the longest stride worth trying.
	Reach float64

	// Minor says that little is expected of the direction. It is tried once in each
	// round but the first, and again only for as long as it pays.
	Minor bool

	// Late says that it is not tried in the rough rounds.
	Late bool
}

// A Shift changes the parameter with index At.
type Shift struct {
	At int
	By float64
}

// A Local direction changes the cost mainly at some places.
type Local struct {
	Direction
	Places []int
}

// Moved returns the values after a stride along each of some directions, kept
// within the box.
func (s *Space) Moved(values []int, directions []Direction, strides []float64) []int {
	sums := make([]float64, len(values))
	for k, d := range directions {
		for _, shift := range d.Shifts {
			sums[shift.At] += strides[k] * shift.By
		}
	}
	moved := make([]int, len(values))
	for at, x := range values {
		moved[at] = int(min(max(float64(x)+math.Round(sums[at]), float64(s.Lower[at])), float64(s.Upper[at])))
	}
	return moved
}

// Along is [Space.Moved] for one direction.
func (s *Space) Along(values []int, d Direction, stride float64) []int {
	return s.Moved(values, []Direction{d}, []float64{stride})
}

// Clamp moves values into the box, and returns them.
func (s *Space) Clamp(values []int) []int {
	for at, x := range values {
		values[at] = min(max(x, s.Lower[at]), s.Upper[at])
	}
	return values
}

// Scatter adds starts along the diagonal of a box, and n more at random within it.
func (s *Space) Scatter(lower, upper []int, seed uint64, n int) {
	add := func(share func() float64) {
		values := make([]int, len(lower))
		for at := range values {
			least, most := float64(lower[at]), float64(upper[at])
			values[at] = int(min(least+math.Floor(share()*(most-least+1)), most))
		}
		s.Starts = append(s.Starts, s.Clamp(values))
	}
	for _, share := range []float64{0.5, 0.25, 0.75, 0.05, 0, 1} {
		add(func() float64 { return share })
	}
	rng := random.New(seed, "starts")
	for range n {
		add(rng.Float64)
	}
}

// Pairs returns the sum and the difference of every two of some directions.
func Pairs(directions []Direction) []Direction {
	var pairs []Direction
	for k, a := range directions {
		for _, b := range directions[:k] {
			for _, sign := range []float64{1, -1} {
				pair := Direction{Shifts: slices.Clone(b.Shifts), Spread: min(a.Spread, b.Spread), Reach: min(a.Reach, b.Reach)}
				for _, shift := range a.Shifts {
					pair.Shifts = append(pair.Shifts, Shift{shift.At, sign * shift.By})
				}
				pairs = append(pairs, pair)
			}
		}
	}
	return pairs
}

// Distinct removes empty directions, and those that an earlier one repeats.
func Distinct(directions []Direction) []Direction {
	seen := map[string]bool{"": true}
	return slices.DeleteFunc(directions, func(d Direction) bool {
		slices.SortStableFunc(d.Shifts, func(a, b Shift) int { return a.At - b.At })
		var key []byte
		for _, shift := range d.Shifts {
			key = binary.AppendUvarint(binary.AppendUvarint(key, uint64(shift.At)), math.Float64bits(shift.By))
		}
		repeated := seen[string(key)]
		seen[string(key)] = true
		return repeated
	})
}
