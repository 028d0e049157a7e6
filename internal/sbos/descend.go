package sbos

import (
	"context"
	"math"
)

const (
	rivalsPerRace = 8
	maxPasses     = 100 // over all moves, in one round

	// strideRatio is the factor between the strides that are tried in a direction.
	strideRatio = 3
)

// A move is a stride, forwards or backwards, in the direction with some index.
type move struct {
	direction int
	stride    float64
}

// descend tries all moves, again and again, until they gain next to nothing.
func (s *Search) descend(ctx context.Context) error {
	enough := s.session.Tolerance
	if (!s.Thorough || s.Brief) && s.round < Rounds-1 {
		// What is left after a pass is small beside what the pass gained.
		enough *= rounds[s.round].sharp / 2
	}
	for pass := range maxPasses {
		if err := s.lowerToEffective(ctx); err != nil {
			return err
		}
		saved, err := s.raceMoves(ctx, pass)
		if err != nil {
			return err
		}
		for k := range s.Probes {
			saving, err := s.probe(ctx, k, pass)
			if err != nil {
				return err
			}
			saved, s.gains[len(s.Directions)+k] = saved+saving, saving
		}
		if saved <= enough {
			break
		}
	}
	return nil
}

// tries reports whether direction d, which has index k in gains, has a turn in a pass.
func (s *Search) tries(d Direction, k, pass int) bool {
	gain := s.gains[k]
	if s.gains[k] = 0; d.Late && s.round < roughRounds {
		return false
	}
	return !d.Minor || pass == 0 && s.round > 0 || gain > s.session.Tolerance
}

// triesLongStrides reports whether this round looks past the nearest minimum in a
// direction. In a smooth space, doubling a stride that pays goes far enough.
func (s *Search) triesLongStrides(d Direction) bool {
	switch {
	case s.Smooth:
		return false
	case s.Brief:
		return s.round == 0
	}
	return s.round < roughRounds || d.Spread <= Coarse
}

// moves lists both ways along each direction, in strides from its shortest up.
func (s *Search) moves(pass int) []move {
	var moves []move
	for k, d := range s.Directions {
		if !s.tries(d, k, pass) {
			continue
		}
		longest := s.strides[k]
		if s.triesLongStrides(d) {
			longest = max(longest, d.Reach)
		}
		for stride := s.strides[k]; stride > 0 && stride <= longest; stride *= strideRatio {
			moves = append(moves, move{k, -stride}, move{k, stride})
		}
	}
	return moves
}

// raceMoves makes one pass over all moves, and returns the share of the cost saved.
func (s *Search) raceMoves(ctx context.Context, pass int) (saved float64, err error) {
	for queue := s.moves(pass); len(queue) > 0; {
		field := queue[:min(rivalsPerRace, len(queue))]
		saving, again, err := s.tryMoves(ctx, field)
		if err != nil {
			return 0, err
		}
		saved, queue = saved+saving, append(again, queue[len(field):]...)
	}
	return saved, nil
}

// tryMoves races some moves. It takes the winner, if there is one, goes on in that
// direction for as long as it pays, and returns the share of the cost saved. It also
// returns the moves to try next: after a win those that looked good, and otherwise
// shorter ones for those that were too long.
func (s *Search) tryMoves(ctx context.Context, moves []move) (saved float64, again []move, err error) {
	for {
		var rivals []*trial
		var entered []move
		for _, m := range moves {
			rival, err := s.offPlateau(ctx, s.Directions[m.direction], m.stride)
			if err != nil {
				return 0, nil, err
			}
			if s.fresh(rival, rivals) {
				rivals, entered = append(rivals, rival), append(entered, m)
			}
		}
		if rivals == nil {
			return saved, again, ctx.Err()
		}
		winner, savings, err := s.challenge(ctx, rivals)
		switch {
		case err != nil:
			return 0, nil, err
		case winner < 0 && saved == 0:
			return 0, s.shorten(entered, savings), nil
		case winner < 0:
			return saved, again, nil
		case saved == 0:
			for k, m := range entered {
				if savings[k] > 0 {
					again = append(again, m)
				}
			}
		}
		s.gains[entered[winner].direction] += savings[winner]
		saved, moves = saved+savings[winner], []move{{entered[winner].direction, 2 * entered[winner].stride}}
	}
}

// shorten halves the stride of each direction in which even the shortest loses so
// much that a better point may lie nearer. It returns the new moves.
func (s *Search) shorten(moves []move, savings []float64) (shorter []move) {
	for k, m := range moves {
		stride := &s.strides[m.direction]
		if *stride > 1 && math.Abs(m.stride) == *stride && -savings[k] > rounds[s.round].sharp*s.session.Tolerance {
			*stride = math.Round(*stride / 2)
			shorter = append(shorter, move{m.direction, -*stride}, move{m.direction, *stride})
		}
	}
	return shorter
}
