package sbmpi

import (
	"context"
	"iter"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/longrun/longrun/internal/random"
	"github.com/longrun/longrun/internal/valid"
)

const (
	// maxListed is the most actions that are read from one list.
	maxListed = 1 << 16

	// A state with no more than few actions has all their posts expanded.
	few = 6

	// maxClimb is the most moves from neighbour to neighbour in one search.
	maxClimb = 48

	// A search tries about effortShare actions for the root of the state's visits.
	effortShare = 6

	// Without a neighbourhood it tries twice as many, and leastEffort more.
	leastEffort = 64

	// maxPromising is the most winners of races that a search puts forward.
	maxPromising = 8
)

// A candidate is an action with its Q-value. Its post is none if it has no row.
type candidate[A any] struct {
	move[A]
	qValue float64
	post   int32
}

// A search looks for the best actions in one state. It only reads the table.
type search[S comparable, A any] struct {
	*learner[S, A]
	number int32
	state  S
	rng    *rand.Rand

	// Best first: the actions whose posts have rows, and others that deserve one.
	known, promising []candidate[A]

	raced  int64
	list   []A
	opened []int32 // the posts of the actions whose neighbours were tried
	points *random.Lattice
	paired []float64 // the values that the best arc leads to on the lattice
}

func (s *search[S, A]) run(ctx context.Context, number int32) error {
	s.number, s.state = number, s.stateIndex.Key(number)
	s.known, s.promising, s.paired = s.known[:0], s.promising[:0], s.paired[:0]
	own := &s.states[number]
	for _, a := range s.arcsOf(own) {
		if a.post != none {
			s.known = rank(s.known, candidate[A]{move[A]{stepCost: a.stepCost, action: s.actions[a.action]}, s.qValue(a), a.post}, 1+maxRunnersUp)
		}
	}
	if s.model.initial != nil && own.searched > 0 {
		if err := s.try(ctx, s.model.initial.Action(s.state), false); err != nil {
			return err
		}
	}

	// The more a state is visited, the more actions it is worth trying.
	effort := int(effortShare * math.Sqrt(float64(own.visits)))
	if s.model.has.Neighbourhood == nil {
		return s.tryAll(ctx, leastEffort+2*effort)
	}
	if s.model.has.Unlisted == nil && s.listActions(s.model.Actions(s.state), min(max(effort, few), maxListed)) {
		return s.tryListed(ctx)
	}
	return s.climb(ctx, effort)
}

// climb tries the neighbours of the best action whose neighbours it has not tried
// yet. It goes on while that is the best of all, or until it has tried so many.
func (s *search[S, A]) climb(ctx context.Context, effort int) error {
	s.opened = s.opened[:0]
	for range maxClimb {
		k := slices.IndexFunc(s.known, func(c candidate[A]) bool { return !slices.Contains(s.opened, c.post) })
		if k < 0 || k > 0 && effort <= 0 {
			break
		}
		s.opened = append(s.opened, s.known[k].post)
		s.listActions(s.model.has.Neighbourhood.Neighbours(s.state, s.known[k].action), maxListed)
		for _, a := range s.list {
			if err := s.try(ctx, a, false); err != nil {
				return err
			}
		}
		effort -= len(s.list)
	}
	return nil
}

// listActions reads up to most actions into the list, and reports whether that was all.
func (s *search[S, A]) listActions(actions iter.Seq[A], most int) (all bool) {
	s.list, all = collect(s.list, actions, most)
	return all
}

// winsOf returns how many searches have found an action best.
func (t *table[S, A]) winsOf(a A) int32 {
	if i := t.actionIndex.Find(identify(a).fingerprint); i != none {
		return t.wins[i]
	}
	return 0
}

// tryAll tries every action. If there are more than most, it tries about so many
// at random, and those that have proven good in other states.
func (s *search[S, A]) tryAll(ctx context.Context, most int) error {
	if !s.listActions(s.model.Actions(s.state), maxListed) {
		s.unlisted.Store(true)
	}
	if len(s.list) > most {
		all := len(s.list)
		s.list = slices.DeleteFunc(s.list, func(a A) bool { return s.rng.IntN(all) >= most && s.winsOf(a) == 0 })
	}
	return s.tryListed(ctx)
}

func (s *search[S, A]) tryListed(ctx context.Context) error {
	if len(s.list) == 0 {
		return valid.NoAction(s.model.Model, s.state)
	}
	for _, a := range s.list {
		if err := s.try(ctx, a, len(s.list) <= few); err != nil {
			return err
		}
	}
	return nil
}
