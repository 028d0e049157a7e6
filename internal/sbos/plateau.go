package sbos

import (
	"context"
	"math"
	"slices"
)

// A plateau is a range of a parameter over which the policy acts the same, because
// something else holds it back first. On common random numbers it shows as costs
// that are equal to the last bit, and no small move leads off it.

// lowerToEffective lowers each parameter to its effective value: the least at which
// the incumbent still acts the same.
func (s *Search) lowerToEffective(ctx context.Context) error {
	for _, at := range s.Plateaus {
		down := Direction{Shifts: []Shift{{at, -1}}}
		room := float64(s.incumbent.values[at]) - float64(s.Lower[at])
		flat, err := s.plateau(ctx, down, room, min(s.most, 4*s.enough))
		if err != nil {
			return err
		}
		if flat > 0 {
			s.accept(s.trial(s.Along(s.incumbent.values, down, flat)))
		}
	}
	return nil
}

// offPlateau returns the trial a stride away from the incumbent. A unit step up in a
// single parameter is carried on until it makes a difference.
func (s *Search) offPlateau(ctx context.Context, d Direction, stride float64) (*trial, error) {
	if first := d.Shifts[0]; stride == 1 && len(d.Shifts) == 1 && first.By == 1 && slices.Contains(s.Plateaus, first.At) {
		room := float64(s.Upper[first.At]) - float64(s.incumbent.values[first.At])
		flat, err := s.plateau(ctx, d, room, s.enough)
		if err != nil {
			return nil, err
		}
		if flat < room {
			stride += flat
		}
	}
	return s.trial(s.Along(s.incumbent.values, d, stride)), nil
}

// plateau returns the longest stride, up to room, that leaves the incumbent's first
// n batches the same. It tries one step and all the room, then doubles and bisects.
func (s *Search) plateau(ctx context.Context, d Direction, room float64, n int) (float64, error) {
	same, different := 0.0, room+1
	for stride := 1.0; same+1 < different; {
		tie := false
		if other := s.trial(s.Along(s.incumbent.values, d, stride)); other != nil {
			var err error
			if tie, err = s.ties(ctx, s.incumbent, other, n); err != nil {
				return 0, err
			}
		}
		if tie {
			same = stride
		} else {
			different = stride
		}
		if stride = min(4*same, math.Floor((same+different)/2)); different > room {
			stride = room
		}
	}
	return same, nil
}
