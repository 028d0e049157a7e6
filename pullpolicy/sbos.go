package pullpolicy

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/mdp/tune"
)

// SBOS (simulation-based optimal setting) tunes integer parameters. Its fields
// are its settings, and the zero value is ready to use.
//
// It is a local search from newsvendor levels, in rounds of growing precision. In
// each, the best setting so far races its neighbours on common random numbers, and a
// race is prolonged only for rivals that are still close. A neighbour differs in one
// parameter, a group or a whole tier, by a share of the spread of demand. Many stocks
// that hardly interact are tried in the same runs.
//
// The same seed gives the same result on any number of cores, unless a time
// limit ends the search.
type SBOS struct {
	// Tolerance is the share of the cost that is not worth searching for. The
	// default is 0.0005.
	Tolerance float64

	// Seed selects the random numbers.
	Seed uint64

	// MaxIterations limits the races in one search; there is a search for each
	// kind, component and allocation rule. The default is a million.
	MaxIterations int

	// TimeLimit limits the whole call, the final estimate included. Zero means
	// no limit.
	TimeLimit time.Duration

	// Confidence is the level of the cost's interval. The default is 0.95.
	Confidence float64

	// Allocations lists the rules to choose from. For [SBOS.Tune] the default is
	// [LargestClaim] alone, which is the fastest to simulate. For [SBOS.Best] it is
	// all built-in rules.
	Allocations []Allocation

	// Progress, if set, is called after each race, by one goroutine at a time.
	Progress func(mdp.Progress)
}

// search returns the settings that do not concern pull policies, once the others are checked.
func (s SBOS) search() (tune.Settings, error) {
	settings := tune.Settings{
		Tolerance: s.Tolerance, Seed: s.Seed, MaxIterations: s.MaxIterations,
		TimeLimit: s.TimeLimit, Confidence: s.Confidence, Progress: s.Progress,
	}
	if k := slices.Index(s.Allocations, nil); k >= 0 {
		return settings, fmt.Errorf("the rule Allocations[%d] is nil", k)
	}
	return settings, nil
}

// An Outcome says how a tuning ended. [tune.Outcome] describes its fields.
type Outcome tune.Outcome

// A Family is a set of policies that differ in some integer parameters.
// [tune.Family] describes its fields.
type Family[S comparable, A any] tune.Family[S, A]

// Found is the best policy that [Search] found in a family.
type Found[S comparable, A any] struct {
	Values []int
	Policy mdp.Policy[S, A]
	Outcome
}

// Search is [tune.Search] with the settings of SBOS. A program that has no supply
// network should call that instead.
func Search[S comparable, A any](ctx context.Context, m mdp.Model[S, A], start S, family Family[S, A], settings SBOS) (*Found[S, A], error) {
	general, err := settings.search()
	if err != nil {
		return nil, named(err)
	}
	found, err := tune.Search(ctx, m, start, tune.Family[S, A](family), general)
	if found == nil {
		return nil, named(err)
	}
	return &Found[S, A]{found.Values, found.Policy, Outcome(found.Outcome)}, named(err)
}

func named(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("pullpolicy: %w", err)
}
