package supplychain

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
