package sbos

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/longrun/longrun/internal/random"
)

// A Space is a box of integer parameters, with the ways to move about in it.
type Space struct {
	Lower, Upper []int
	Starts       [][]int
	moves        []Move
	Run          runner

	// Warm says that the starts are already well tuned.
	Warm bool

	// Memory is about how many periods a policy takes to forget its start.
	Memory int
}

// A Move changes some parameters together.
type Move []Shift

// A Shift changes the parameter with index At.
type Shift struct{ At, By int }

// apply returns the values after a number of steps, kept within the box.
func (s *Space) apply(values []int, m Move, steps int) []int {
	values = slices.Clone(values)
	for _, shift := range m {
		values[shift.At] += steps * shift.By
	}
	return s.Clamp(values)
}

func (s *Space) Clamp(values []int) []int {
	for at, x := range values {
		values[at] = min(max(x, s.Lower[at]), s.Upper[at])
	}
	return values
}

// Scatter adds starts along the box's diagonal, and n more at random.
func (s *Space) Scatter(seed uint64, n int) {
	add := func(share func() float64) {
		values := make([]int, len(s.Lower))
		for at := range values {
			values[at] = s.Lower[at] + int(share()*float64(s.Upper[at]-s.Lower[at]+1))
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

// Few is the number of parameters up to which the search can afford to be thorough.
const Few = 16

// SetMoves gives the space moves both ways along each parameter and each group
// and, if the parameters are few, along each pair. A move comes in strides of 1,
// 3, 9 and so on, up to the scale of the parameters in it.
func (s *Space) SetMoves(groups []Move, scales []int) {
	var directions []Move
	for at := range s.Lower {
		directions = append(directions, Move{{at, 1}})
	}
	directions = append(directions, groups...)
	if len(s.Lower) <= Few {
		for a := range s.Lower {
			for b := range a {
				directions = append(directions, Move{{b, 1}, {a, 1}}, Move{{b, 1}, {a, -1}})
			}
		}
	}
	seen := map[string]bool{}
	for _, direction := range directions {
		if len(direction) == 0 {
			continue
		}
		slices.SortStableFunc(direction, func(a, b Shift) int { return a.At - b.At })
		scale := math.MaxInt32
		for _, shift := range direction {
			scale = min(scale, max(scales[shift.At], 1))
		}
		for stride := 1; stride <= scale; stride *= 3 {
			for _, steps := range []int{-stride, stride} {
				m := slices.Clone(direction)
				var key []byte
				for k := range m {
					m[k].By *= steps
					key = binary.AppendVarint(binary.AppendVarint(key, int64(m[k].At)), int64(m[k].By))
				}
				if !seen[string(key)] {
					seen[string(key)], s.moves = true, append(s.moves, m)
				}
			}
		}
	}
}
