package sbmpi

import (
	"math"
	"slices"
)

// publish makes the table's choices the latest policy, and returns the weight of
// the states whose action that changes.
func (l *learner[S, A]) publish() (changed float64) {
	old, p := l.latest, newPolicy(l.model, l.stateIndex, slices.Clip(l.actions))
	sum := l.totals()
	for i := range p.choices {
		if p.choices[i] = none; i >= len(l.states) {
			continue
		}
		s := &l.states[i]
		// Far from where the policy goes, values may still be moving by more than a typical
		// cost in each sweep. An action chosen by those can lead further away.
		settled := s.weight > 0 || math.Abs(l.qValue(s.best)-l.stateValues[i])*sum.weight <= sum.cost
		if l.model.base == nil || s.searched > 0 && settled {
			p.choices[i], p.values[i] = s.best.action, l.stateValues[i]-l.stateValues[0]
		}
		if old == nil || i >= len(old.choices) || old.choices[i] != p.choices[i] {
			changed += float64(s.weight)
		}
	}
	l.latest = p
	return changed
}

// screenLatest takes the latest policy for the result so far, unless the walk that has
// just followed it shows a setback: a policy that is greedy for unsettled values
// can be much worse than the one before. Estimates can be lucky too, so only a
// few policies in a row are refused.
//
// The gain is estimated from the visited states' corrections instead of their
// costs. Both have the same mean, but the corrections hardly vary.
func (l *learner[S, A]) screenLatest() {
	const maxRefused = 3
	var correction, duration float64
	for i := range l.states {
		if s := &l.states[i]; s.followed > 0 {
			correction += float64(s.followed) * (l.qValue(s.best) - l.stateValues[i])
			duration += float64(s.followed) * s.best.duration
		}
	}
	gain := l.gain + correction/duration
	if l.refused++; l.screened.policy == nil || gain <= l.screened.gain || l.refused > maxRefused {
		l.screened, l.refused = status[S, A]{policy: l.latest, gain: gain}, 0
	}
}
