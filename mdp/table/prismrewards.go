package table

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/longrun/longrun/internal/textfile"
)

type transition struct{ state, action, next int32 }

func (t transition) compare(u transition) int {
	return cmp.Or(cmp.Compare(t.state, u.state), cmp.Compare(t.action, u.action), cmp.Compare(t.next, u.next))
}

type transitionReward struct {
	transition
	uses   int32 // how often the transition has come; kept in its first reward
	line   int
	amount float64
}

// rewardStructureName reads a comment such as `Reward structure: "fuel"`.
func rewardStructureName(comment string) (name string, ok bool) {
	rest, ok := strings.CutPrefix(comment, "Reward structure")
	return strings.Trim(rest, ": \t\""), ok
}

// startRewards moves to the first line of a file of rewards, and returns the name
// that the comments above it give them, if any.
func startRewards(r *lineReader) (name string) {
	r.comment = func(text string) {
		if found, ok := rewardStructureName(text); ok {
			name = found
		}
	}
	if !r.next() {
		r.fail("the file is empty")
	}
	return name
}

// readRewardHeader checks that the header has the same first counts as that of the
// transitions, and returns its last count, which is that of the rewards.
func (p *prismReader) readRewardHeader(r *lineReader, counts ...int) int {
	name := startRewards(r)
	if p.rewardName = cmp.Or(p.rewardName, name); name != "" && name != p.rewardName {
		r.fail("these rewards are %s, but the state rewards are %s", textfile.Quote(name), textfile.Quote(p.rewardName))
	}
	if len(r.fields) != len(counts)+1 {
		r.unexpected([]string{"the numbers of states and rewards", "the numbers of states, choices and rewards"}[len(counts)-1])
		return 0
	}
	for i, want := range counts {
		what := []string{"states", "choices"}[i]
		if n := r.whole("the number of "+what, r.fields[i], math.MaxInt); n != want {
			r.fail("the rewards are for %d %s, but the model has %d", n, what, want)
		}
	}
	return r.whole("the number of rewards", r.fields[len(counts)], math.MaxInt)
}

func (p *prismReader) readStateRewards(r *lineReader) {
	claimed := p.readRewardHeader(r, p.states)
	p.perTime = map[int]float64{}
	for r.next() {
		if len(r.fields) != 2 {
			r.unexpected("a state and its reward")
			return
		}
		s := r.whole("the state", r.fields[0], p.states-1)
		if _, repeated := p.perTime[s]; repeated {
			r.fail("state %d has a reward already", s)
		}
		p.perTime[s] = r.real(r.fields[1])
	}
	r.expectCount("rewards", claimed, len(p.perTime))
}

func (p *prismReader) readTransitionRewards(r *lineReader) {
	counts := []int{p.states, p.choices}
	if p.chain {
		counts = counts[:1]
	}
	claimed := p.readRewardHeader(r, counts...)
	var all []transitionReward
	for r.next() {
		t, amount, _ := p.readTransition(r)
		all = append(all, transitionReward{transition: t, line: r.number, amount: amount})
	}
	r.expectCount("rewards", claimed, len(all))
	slices.SortFunc(all, func(a, b transitionReward) int { return cmp.Or(a.compare(b.transition), cmp.Compare(a.line, b.line)) })
	p.transitionRewards = all
}

// rewardOf returns the reward for the next line that has t. Parallel lines take
// their rewards in order, and any further ones share the first.
func (p *prismReader) rewardOf(t transition) float64 {
	all := p.transitionRewards
	first, ok := slices.BinarySearchFunc(all, t, func(r transitionReward, t transition) int { return r.compare(t) })
	if !ok {
		return 0
	}
	own := first + int(all[first].uses)
	if all[first].uses++; own < len(all) && all[own].transition == t {
		return all[own].amount
	}
	return all[first].amount
}

// checkTransitionRewards checks, once the transitions are read, that there was no
// doubt about any reward's line.
func (p *prismReader) checkTransitionRewards() error {
	for all := p.transitionRewards; len(all) > 0; {
		first, lines, rewards := all[0], int(all[0].uses), 1
		for rewards < len(all) && all[rewards].transition == first.transition {
			rewards++
		}
		switch {
		case lines == 0:
			return atLine(first.line, errors.New("the model has no such transition"))
		case rewards > lines:
			return atLine(all[lines].line, fmt.Errorf("the transition has a reward on line %d already", all[lines-1].line))
		case rewards < lines && (p.chain || rewards > 1):
			// PRISM leaves out rewards of 0. In an MDP there is no doubt, as the lines belong to one action.
			return atLine(first.line, fmt.Errorf("%d parallel transitions lead from state %d to state %d, and the file does not say which of them earn; "+
				"give each a reward in the order of the .tra file, with 0 for none", lines, first.state, first.next))
		}
		all = all[rewards:]
	}
	p.transitionRewards = nil
	return nil
}
