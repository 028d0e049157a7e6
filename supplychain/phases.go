package supplychain

import "encoding/json"

// Phases is a set of phases of a network's cycle. The zero value stands for all.
type Phases struct {
	bits    [(limitCycle + 63) / 64]uint64
	listed  bool
	outside int // a phase that no cycle has, if one was listed
}

// InPhases returns the set of the given phases, which count from 0.
func InPhases(phases ...int) Phases {
	p := Phases{listed: true}
	for _, phase := range phases {
		if phase < 0 || phase >= limitCycle {
			p.outside = phase
			continue
		}
		p.bits[phase/64] |= 1 << (phase % 64)
	}
	return p
}

// Has reports whether the set holds a phase.
func (p Phases) Has(phase int) bool {
	return !p.listed || uint(phase) < limitCycle && p.bits[phase/64]>>(phase%64)&1 == 1
}

// list returns the phases that were given, in order.
func (p Phases) list() []int {
	phases := []int{}
	for phase := range limitCycle {
		if p.Has(phase) {
			phases = append(phases, phase)
		}
	}
	if p.outside != 0 {
		phases = append(phases, p.outside)
	}
	return phases
}

// MarshalJSON writes the phases as a list, or the zero value as null.
func (p Phases) MarshalJSON() ([]byte, error) {
	if !p.listed {
		return []byte("null"), nil
	}
	return json.Marshal(p.list())
}

// UnmarshalJSON reads what MarshalJSON writes.
func (p *Phases) UnmarshalJSON(text []byte) error {
	var phases []int
	err := json.Unmarshal(text, &phases)
	if err == nil && phases != nil {
		*p = InPhases(phases...)
	}
	return err
}
