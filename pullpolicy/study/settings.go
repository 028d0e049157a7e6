package study

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/pullpolicy"
)

// Settings holds the settings of [Run]. The zero value is ready to use.
type Settings struct {
	// Policies lists what to find, from among [Names]. If it is empty and nothing is
	// Given, the study tunes every kind of pull policy and picks the solvers.
	Policies []string

	// Brief makes a study that picks its own policies tune only the kinds that are
	// usually best, and stop at a certified optimum. It leaves out the measures, the
	// warnings and the backtest.
	Brief bool

	// Allocation is the pull policies' rule for scarce stock. Nil means the best of
	// the built-in rules.
	Allocation pullpolicy.Allocation

	// Given is a policy to use as the baseline in place of the best pull policy.
	Given Policy

	// Time is the budget of the whole study or, if Policies names some, of each of
	// those. It covers the comparison. If it and MaxIterations are zero, the budget
	// follows the network's size, but a tabular solver that is named has none.
	Time time.Duration

	// MaxIterations limits each tuning and solver. Unlike Time, it gives the same
	// result on any machine.
	MaxIterations int

	// Seed selects the random numbers.
	Seed uint64

	// Replay holds the periods that the backtest replays, as [HoldOut] gives them.
	// Nil means the sales histories from which the network's demand was read.
	Replay *Sales

	// Checkpoint's path names a folder, with a file for each policy.
	Checkpoint mdp.Checkpoint

	// Progress, if set, is told what the study is working on. It is called from one
	// goroutine at a time.
	Progress func(name string, p mdp.Progress)

	// Flags says what the user calls the fields Policies, Time and MaxIterations, so
	// that messages can name a program's own flags.
	Flags map[string]string
}

// flag returns the user's name for a field.
func (s *Settings) flag(field string) string { return cmp.Or(s.Flags[field], field) }

// budgetFlag returns the user's name for the limit that the study runs under.
func (s *Settings) budgetFlag() string {
	if s.Time == 0 && s.MaxIterations > 0 {
		return s.flag("MaxIterations")
	}
	return s.flag("Time")
}

func (s *Settings) check() error {
	switch {
	case s.Time < 0:
		return fmt.Errorf("%s is %v; it must not be negative", s.flag("Time"), s.Time)
	case s.MaxIterations < 0:
		return fmt.Errorf("%s is %d; it must not be negative", s.flag("MaxIterations"), s.MaxIterations)
	}
	return checkNames(s.Policies)
}

// picking reports whether the study chooses the policies.
func (s *Settings) picking() bool { return len(s.Policies) == 0 && s.Given == nil }

// named returns those of some names that were asked for.
func named[T ~string](s *Settings, names []T) []T {
	return slices.DeleteFunc(slices.Clone(names), func(name T) bool { return !slices.Contains(s.Policies, string(name)) })
}
