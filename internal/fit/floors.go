package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// A Floor is a least value at which a feature often rests, such as that of an empty
// queue. The relative value curves sharply within a few units of it, which may be a
// small share of the feature's spread. Nearness to it is therefore a feature too.
type Floor struct {
	Feature     int
	Least, Unit float64
}

const (
	// Floors are derived only for a model with at most floorFeatures features, since
	// they could double the inputs.
	floorFeatures = 16

	// floorShare is the least share of the time that a feature must spend at a floor.
	floorShare = 0.01

	// A floor's unit is the step up from it, but at least leastUnit standard deviations.
	leastUnit = 1.0 / 16

	// floorSpread is the least spread of a nearness, such that all of its range from 0 to
	// 1 is familiar.
	floorSpread = 1 / familiar
)

// findFloors returns the floors that each feature's values show.
func findFloors(columns [][]float64) (floors []Floor) {
	if len(columns) > floorFeatures {
		return nil
	}
	for i, column := range columns {
		least, step, resting := slices.Min(column), math.Inf(1), 0.0
		for _, x := range column {
			if x == least {
				resting++
			} else {
				step = min(step, x-least)
			}
		}
		if resting >= floorShare*float64(len(column)) && slices.Max(column)-least > 2*step {
			floors = append(floors, Floor{i, least, max(step, leastUnit*stat.StdDev(column, nil))})
		}
	}
	return floors
}

// nearness is 1 at the floor, 1/2 a unit above it, and falls towards 0.
func (f Floor) nearness(x float64) float64 {
	if x <= f.Least {
		return 1
	}
	return f.Unit / (f.Unit + x - f.Least)
}
