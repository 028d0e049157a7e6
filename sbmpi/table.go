package sbmpi

import (
	"context"
	"hash/maphash"
	"unsafe"

	"github.com/longrun/longrun/internal/index"
)

// A table is the part of the model that has been met, as a graph. Arcs lead from
// states to post-decision states, or posts, and rows from posts back to states.
// If the model names no post-decision states, each pair of state and action is
// one. A post without a row is on the frontier, and has a rollout instead.
//
// Work on the table alternates between steps that only read its shape, on all
// cores, and steps that add to it, in a fixed order. Results therefore do not
// depend on the number of cores.
type table[S comparable, A any] struct {
	model *model[S, A]
	room  func(states int, bytes int64) bool
	full  bool // something was left out for lack of room

	stateIndex *index.Index[S]
	states     []state
	runnersUp  [][maxRunnersUp]arc

	postIndex index.Index[uint64]
	posts     []post
	rows      []row
	entries   int // in all rows

	actionIndex index.Index[uint64]
	actions     []A
	wins        []int32 // by action: the searches that found it best

	indirect int64 // bytes that states and actions point to

	// The relative values of states and posts, and the gain.
	stateValues, postValues []float64
	gain                    float64

	// rolloutGain follows the gain slowly. Rollouts span many decisions, so that
	// with the gain itself they would make the sweeps overshoot.
	rolloutGain float64

	// frontierPenalty is added to each rollout, so that luck in one is not taken for merit.
	frontierPenalty float64
}

// maxRunnersUp is how many arcs a state keeps besides its best.
const maxRunnersUp = 3

type state struct {
	best      arc
	runnersUp int32   // a place in the table's runnersUp, or none
	visits    uint32  // visits in earlier rounds
	searched  uint32  // visits at the time of the last search
	weight    float32 // visits under the policy, with older ones counting for less

	// Visits in this round, by walkers that follow the policy and by the others.
	followed, explored uint32
}

type arc struct {
	stepCost
	action, post int32
}

type post struct {
	state, action int32 // one pair that leads here
	row           int32 // a place in the table's rows, or none

	// The rollout is one simulated run of the base policy from here back into the table.
	// It ends at a state, or else at a post that has a row.
	rollout         stepCost
	toState, toPost int32
}

type row struct {
	entries  []entry
	scale    float64 // makes the rounded probabilities sum to 1
	incurred float64 // the mean cost that a Realised model incurs
	post     int32
	samples  int32  // 0 if the row is exact
	draws    uint32 // by walkers, if it is not
}

type entry struct {
	state       int32
	probability float32
}

// key returns the fingerprint of the post that a leads to from state i.
func (t *table[S, A]) key(i int32, a A) uint64 {
	if t.model.has.PostDecision != nil {
		return t.sharedKey(t.stateIndex.Key(i), a)
	}
	return combine(uint64(i), identify(a).fingerprint)
}

func (t *table[S, A]) sharedKey(s S, a A) uint64 {
	return maphash.Comparable(fingerprintSeed, t.model.has.PostDecision.After(s, a))
}

// expanded reports whether y is a post with a row.
func (t *table[S, A]) expanded(y int32) bool { return y != none && t.posts[y].row != none }

// qValue returns the Q-value of an arc: the relative value of taking it.
func (t *table[S, A]) qValue(a arc) float64 { return a.excess(t.gain) + t.postValues[a.post] }

// A move is an action in a state, ready to be made an arc.
type move[A any] struct {
	stepCost
	state  int32
	action A
	id     identity
	key    uint64
}

func (t *table[S, A]) newMove(ctx context.Context, i int32, a A) (move[A], error) {
	p, err := t.model.stepCost(ctx, t.stateIndex.Key(i), a)
	if err != nil {
		return move[A]{}, err
	}
	return move[A]{p, i, a, identify(a), t.key(i, a)}, nil
}

// addAction returns the number of an action.
func (t *table[S, A]) addAction(a A, id identity) int32 {
	i, added := t.actionIndex.Add(id.fingerprint)
	if added {
		t.actions, t.wins = append(t.actions, a), append(t.wins, 0)
		t.indirect += id.bytes
	}
	return i
}

// addArc returns the arc for a move. If its post is new, the caller must give
// that a rollout.
func (t *table[S, A]) addArc(m move[A]) arc {
	action := t.addAction(m.action, m.id)
	y, added := t.postIndex.Add(m.key)
	if added {
		t.posts = append(t.posts, post{state: m.state, action: action, row: none})
		t.postValues = append(t.postValues, 0)
	}
	return arc{m.stepCost, action, y}
}

// hasRoom reports whether so many more states and bytes fit. Once something does
// not, nothing does.
func (t *table[S, A]) hasRoom(states int, bytes int64) bool {
	const perState = 3*12 + 8 // three policies, and lists of states
	bytes += t.stateIndex.Bytes() + t.postIndex.Bytes() + t.actionIndex.Bytes() + t.indirect +
		size(t.states) + size(t.runnersUp) + size(t.posts) + size(t.rows) + size(t.actions) + size(t.wins) +
		size(t.stateValues) + size(t.postValues) + 9*int64(t.entries) + perState*int64(len(t.states))
	t.full = t.full || !t.room(t.stateIndex.Len()+states, bytes)
	return !t.full
}

func size[T any](values []T) int64 {
	var v T
	return int64(cap(values)) * int64(unsafe.Sizeof(v))
}
