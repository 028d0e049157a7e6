package sbmpi

import (
	"math"
	"slices"
)

// How far the walkers explore. The shares are those of the group that does so most.
const (
	// The walkers are in explorationLevels equal groups, of which the first only follows the policy.
	walkers, explorationLevels = 64, 4

	// tailShare of the draws take all of a row's states as equally likely. It is
	// in the rare states that the base policy does most harm.
	tailShare = 0.6

	// trialShare of the decisions consider an alternative at random, in states
	// with trialVisits or more.
	trialShare  = 0.4
	trialVisits = 8.0

	// A trial pays for listing actionsPerTrial alternatives. A walker keeps the room
	// for a list of up to maxKeptList.
	actionsPerTrial, maxKeptList = 64, 256

	// An exploring walker turns back after maxExcursion steps in states that the policy
	// does not visit. Where states are endless it could otherwise drift off for good.
	maxExcursion = 64

	// tournamentSize is the most alternatives among which a trial is chosen.
	tournamentSize = 16

	// A loss of lossShare of the typical one is taken half of the time.
	lossShare = 0.3

	// penaltyShare of the value spread is added to the value of each rollout.
	penaltyShare = 0.2

	// The temperature rises, up to maxTemperature, while a step adds fewer than discovery
	// entries to the table.
	discovery      = 0.5
	maxTemperature = 32.0

	// A round changes the temperature by a factor from maxCooling to maxWarming.
	maxCooling, maxWarming = 0.7, 1.4

	// A weight halves in each round, and counts as 0 below leastWeight.
	leastWeight = 1e-6

	// maxVisits keeps a count, with a round's visits added, within 32 bits.
	maxVisits = 1 << 30
)

// recordVisits adds a walk's visits to the states' totals.
func (t *table[S, A]) recordVisits() {
	for i := range t.states {
		s := &t.states[i]
		if s.weight = s.weight/2 + float32(s.followed); s.weight < leastWeight {
			s.weight = 0
		}
		s.visits = min(s.visits+s.followed+s.explored, maxVisits)
		s.followed, s.explored = 0, 0
	}
}

// measureScales takes the model's scales from a walk of so many steps a walker.
func (l *learner[S, A]) measureScales(steps int) {
	var losses, spreads []float64
	for k := range l.walkers {
		w := &l.walkers[k]
		if w.exploration == 0 {
			spreads = append(spreads, w.valueSpread/float64(steps))
		}
		for _, loss := range w.losses {
			if loss > 0 && w.exploration < 0.5 {
				losses = append(losses, loss)
			}
		}
	}
	l.valueSpread, l.typicalLoss = median(spreads), median(losses)
	l.frontierPenalty = penaltyShare * l.valueSpread
}

// adjustTemperature makes the walkers explore further when they find little that is new,
// which is how the search leaves a local optimum, and less when they find much,
// which keeps the frontier from swamping the table.
func (l *learner[S, A]) adjustTemperature(found float64) {
	if !l.full {
		factor := min(max(math.Sqrt(discovery/found), maxCooling), maxWarming)
		l.temperature = min(max(l.temperature*factor, 1), maxTemperature)
	}
}

// median returns the middle value, or 0 if there is none. It sorts the values.
func median(values []float64) float64 {
	if slices.Sort(values); len(values) == 0 {
		return 0
	}
	return values[len(values)/2]
}
