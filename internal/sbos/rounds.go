package sbos

import (
	"math"

	"github.com/longrun/longrun/internal/random"
)

// Rounds is the number of rounds in a search.
const Rounds = len(rounds)

// A round is one level of precision.
//
// Near a smooth minimum, a stride of t spreads costs about t²/2 of the whole, and
// the noise of a paired run of n periods is about 3t/√n. So a round that halves
// the stride needs four times the periods. A search on n
// periods ends about 6/n above the least cost.
type round struct {
	length int // periods in a batch
	most   int // batches in the longest race
	smooth int // periods in the longest race of a smooth space
	starts int // how many a thorough search follows

	// stride is the shortest stride, as a share of a direction's spread. It is
	// halved further while it loses more than sharp times the tolerance.
	stride, sharp float64
}

// rounds runs from rough to fine. The last only tells whole numbers apart.
var rounds = [...]round{
	{length: 32, most: 32, smooth: 1024, starts: 8, stride: 1.0 / 2, sharp: 400},
	{length: 128, most: 64, smooth: 4096, starts: 3, stride: 1.0 / 4, sharp: 60},
	{length: 512, most: 128, smooth: 16384, starts: 1, stride: 1.0 / 8, sharp: 6},
	{length: 1024, most: 1024, smooth: 16384, starts: 1, stride: 0, sharp: math.Inf(1)},
}

const (
	smoothBatches = 64

	// roughRounds is the number of rounds that find the neighbourhood of the answer.
	roughRounds = 2

	// maxWork bounds the longest race, in periods times the simulator's width: a
	// second or two for each rival. Wide models average out their noise sooner.
	maxWork = 20_000_000

	// maxEarlyWork is the same for the rounds before the last.
	maxEarlyWork = maxWork / 5

	// leastMemories is how many times the memory a race may last, however wide the model.
	leastMemories = 12
)

// sample returns the random numbers of round r for one purpose.
func (s Simulator) sample(r int, seed uint64, purpose string) sample {
	work := maxEarlyWork
	if r == Rounds-1 {
		work = maxWork
	}
	length, periods := rounds[r].length, min(rounds[r].length*rounds[r].most, max(work/max(s.Width, 1), leastMemories*s.Memory))
	if s.Smooth || s.Brief && s.Width > Few && r < Rounds-1 {
		length, periods = rounds[r].smooth/smoothBatches, min(periods, rounds[r].smooth)
	}
	if s.Brief && r == Rounds-1 {
		length, periods = length/2, periods/4
	}
	length = max(length, s.Memory/2)
	most := periods / length
	return sample{
		start: s.Run, seed: random.Derive(seed, purpose, r),
		length: s.wholeCycles(length), warmUp: s.wholeCycles(max(length/2, s.Memory)),
		enough: fewest, most: max(most-most%replications, fewest),
	}
}

// wholeCycles rounds periods up, so that every batch sees the same seasons.
func (s Simulator) wholeCycles(periods int) int {
	cycle := max(s.Cycle, 1)
	return (periods + cycle - 1) / cycle * cycle
}

// Periods returns the length of the longest race in round r.
func (s Simulator) Periods(r int) int {
	sample := s.sample(r, 0, "")
	return sample.most * sample.length
}
