package tune

import (
	"time"

	"github.com/longrun/longrun/mdp"
)

// Settings holds the settings of [Search]. The zero value is ready to use.
type Settings struct {
	// Tolerance is the share of the cost that is not worth searching for. The
	// default is 0.0005.
	Tolerance float64

	// Seed selects the random numbers. The same seed gives the same result on any
	// number of cores, unless a time limit ends the search.
	Seed uint64

	// MaxIterations limits the races between neighbouring values. The default is
	// a million.
	MaxIterations int

	// TimeLimit limits the whole call, the final estimate included. Zero means
	// no limit.
	TimeLimit time.Duration

	// Confidence is the level of the cost's interval. The default is 0.95.
	Confidence float64

	// Progress, if set, is called after each race.
	Progress func(mdp.Progress)
}

// An Outcome says how a tuning ended.
type Outcome struct {
	// Cost is the policy's long-run average cost, from random numbers that
	// played no part in choosing it. They are the same for all tunings on one
	// seed. Its interval is infinite if there was no time to simulate.
	Cost mdp.Estimate

	// Converged reports that no limit ended the tuning, which is when there is
	// no error.
	Converged bool

	// Iterations counts the races.
	Iterations int
}
