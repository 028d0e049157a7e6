package sbos

import (
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"github.com/longrun/longrun/internal/solve"
)

const (
	// maxRecords bounds the parameters in all the trials that a search keeps.
	maxRecords = 100_000

	// A brief search follows one in briefStarts of a thorough one's starts.
	briefStarts = 4
)

// A Search looks for the values of least cost in a space, round by round.
type Search struct {
	*Space

	// Best is the answer so far.
	Best []int

	session     *Session
	part, parts int
	starts      [][]int   // for the next round
	strides     []float64 // the shortest in each direction so far
	gains       []float64 // what each direction, and then each probe, saved when last tried
	races       int

	// The state of a round.
	sample
	round     int
	trials    map[string]*trial // nil for values without a policy
	tabu      map[*trial]bool   // former incumbents, which may not come back
	incumbent *trial
}

// Search starts a search in a space, which is one of some parts of a model. The
// space must have a start.
func (t *Session) Search(space *Space, part, parts int) *Search {
	return &Search{
		Space: space, Best: space.Starts[0], session: t, part: part, parts: parts,
		starts: space.Starts, strides: slices.Repeat([]float64{math.Inf(1)}, len(space.Directions)),
		gains: make([]float64, len(space.Directions)+len(space.Probes)),
	}
}

// Restart makes values the answer, and the only start of the next round.
func (s *Search) Restart(values []int) { s.Best, s.starts = values, [][]int{values} }

// RankStarts makes the best start the answer, by a short simulation.
func (s *Search) RankStarts(ctx context.Context) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	s.begin(0)
	defer s.end()
	field, err := s.rank(ctx)
	if err == nil && !s.Thorough && !s.Warm {
		s.Restart(field[0].values)
	}
	return err
}

// Follow takes over the answer and starts of a search in a space like this one.
func (s *Search) Follow(other *Search) { s.Best, s.starts = other.Best, other.starts }

// Round improves the answer with the precision of round r. Whatever ends it, Best
// is the best so far.
func (s *Search) Round(ctx context.Context, r int) error {
	if s.races == s.session.MaxIterations {
		return solve.IterationLimit(s.races)
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if s.Warm && r == 0 || r == Rounds-1 && s.Periods(r) <= s.Periods(r-1) {
		return nil
	}
	if r == Rounds-1 && s.Exact != nil {
		if done, err := s.descendExactly(ctx); done || err != nil {
			return err
		}
	}
	s.begin(r)
	defer s.end()
	field, err := s.rank(ctx)
	if err != nil {
		return err
	}
	follow := 1
	if s.Thorough {
		follow = rounds[r].starts
	}
	if s.Brief {
		follow = (follow + briefStarts - 1) / briefStarts
	}
	s.starts = nil
	for k, start := range field[:min(follow, len(field))] {
		s.incumbent, s.tabu = start, map[*trial]bool{}
		err := s.descend(ctx)
		if s.starts = append(s.starts, s.incumbent.values); k == 0 {
			s.Best = s.incumbent.values
		}
		if err != nil {
			return err
		}
	}
	_, err = s.rank(ctx)
	return err
}

// begin starts a round, on random numbers of its own.
func (s *Search) begin(r int) {
	s.round, s.sample, s.trials = r, s.Simulator.sample(r, s.session.Seed, "round"), map[string]*trial{}
	// Many parameters share the tolerance, as their losses add up.
	s.tolerance = s.session.Tolerance / float64(2*max(1, min(len(s.Lower), len(s.Directions))/Few))
	// Among many parameters most rivals are plainly worse, and shorter batches are
	// rid of them sooner. A win takes as many periods as before.
	for len(s.Lower) > Few && s.length/2 >= s.Memory && 2*s.enough <= s.most {
		s.length, s.enough, s.most = s.wholeCycles(s.length/2), 2*s.enough, 2*s.most
		s.warmUp = s.wholeCycles(max(s.length/2, s.Memory))
	}
	for k, d := range s.Directions {
		s.strides[k] = min(s.strides[k], max(1, math.Round(rounds[r].stride*d.Spread)))
		if r == Rounds-1 && d.Spread > Coarse {
			s.strides[k] = 0
		}
	}
}

// end frees a round's records.
func (s *Search) end() { s.trials, s.tabu, s.incumbent = nil, nil, nil }

// trial returns the record of some values in this round, or nil if they name no policy.
func (s *Search) trial(values []int) *trial {
	if s.incumbent != nil && slices.Equal(values, s.incumbent.values) {
		return s.incumbent
	}
	entry, ok := s.trials[key(values)]
	if !ok {
		if len(s.trials)*(len(values)+8) > maxRecords {
			clear(s.trials)
		}
		entry = s.enter(values)
		s.trials[key(values)] = entry
	}
	return entry
}

func key(values []int) string {
	var text []byte
	for _, x := range values {
		text = binary.AppendVarint(text, int64(x))
	}
	return string(text)
}

// rank returns the distinct trials of the starts, the best first, and makes that
// the answer.
func (s *Search) rank(ctx context.Context) ([]*trial, error) {
	var field []*trial
	for _, values := range s.starts {
		if entry := s.trial(values); entry != nil && !slices.Contains(field, entry) {
			field = append(field, entry)
		}
	}
	if len(field) == 0 {
		return nil, fmt.Errorf("none of %d starting points has a policy; give Initial values that do", len(s.starts))
	}
	if s.trial(s.Best) == nil {
		s.Best = field[0].values
	}
	if len(field) > 1 {
		batches := min(s.most, 8*s.enough)
		if !s.Thorough {
			batches = s.enough
		}
		if err := s.extend(ctx, field, batches); err != nil {
			return nil, err
		}
		slices.SortStableFunc(field, func(a, b *trial) int { return cmp.Compare(a.cost(batches), b.cost(batches)) })
	}
	s.Best = field[0].values
	return field, nil
}

// challenge races some trials against the incumbent, which the best winner
// replaces. It returns that winner's index, or -1, and the saving of each.
func (s *Search) challenge(ctx context.Context, rivals []*trial) (winner int, savings []float64, err error) {
	if err := s.countRace(); err != nil {
		return -1, nil, err
	}
	if winner, savings, err = s.race(ctx, s.incumbent, rivals); err != nil {
		return -1, nil, err
	}
	if winner >= 0 {
		s.accept(rivals[winner])
	}
	s.session.report(s.incumbent.cost(len(s.incumbent.batches)), s.part, s.parts)
	return winner, savings, nil
}

func (s *Search) countRace() error {
	if s.races == s.session.MaxIterations {
		return solve.IterationLimit(s.races)
	}
	s.races++
	s.session.mu.Lock()
	defer s.session.mu.Unlock()
	s.session.races++
	return nil
}

// fresh reports whether a trial is worth adding to some rivals.
func (s *Search) fresh(rival *trial, rivals []*trial) bool {
	return rival != nil && rival != s.incumbent && !s.tabu[rival] && !slices.Contains(rivals, rival)
}

func (s *Search) accept(winner *trial) {
	if len(s.tabu)*(len(winner.values)+8) > maxRecords {
		clear(s.tabu)
	}
	s.tabu[s.incumbent], s.incumbent = true, winner
}
