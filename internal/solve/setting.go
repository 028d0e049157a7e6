package solve

import (
	"cmp"
	"fmt"

	"golang.org/x/exp/constraints"
)

// Setting gives a setting its default if it is zero, and else checks its range.
func Setting[T constraints.Integer | constraints.Float](name string, value *T, standard, least, most T) error {
	switch {
	case *value == 0:
		*value = standard
	case *value > most:
		return fmt.Errorf("the setting %s is %v; it must be at most %v", name, *value, most)
	case !(*value >= least):
		return fmt.Errorf("the setting %s is %v; it must be at least %v, or 0 for the default", name, *value, least)
	}
	return nil
}

const defaultConfidence = 0.95

// Confidence is [Setting] for the level of a confidence interval.
func Confidence(level *float64) error {
	if *level = cmp.Or(*level, defaultConfidence); !(*level > 0 && *level < 1) {
		return fmt.Errorf("the setting Confidence is %v; it must lie between 0 and 1", *level)
	}
	return nil
}
