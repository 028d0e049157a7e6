package main

import (
	"slices"

	"github.com/longrun/longrun/mdp"
)

// fill raises the stores to level, the lowest first if the warehouse runs out.
func (retail) fill(s *chain, level int) (a plan) {
	var position [stores]int
	for i := range stores {
		position[i] = sum(s.Stores[i][:])
	}
	for left, line := s.Depot[0], slices.Min(position[:]); left > 0 && line < level; line++ {
		for i := 0; i < stores && left > 0; i++ {
			if position[i] <= line {
				a[i], left = a[i]+1, left-1
			}
		}
	}
	return a
}

// orderUpTo has the level v[0] at the warehouse and v[1] at the stores.
func (m retail) orderUpTo(v []int) mdp.PolicyFunc[chain, plan] {
	return func(s chain) plan {
		a := m.fill(&s, v[1])
		a[stores] = int16(clamp(v[0]-sum(s.Depot[:])+sum(a[:]), 0, production))
		return a
	}
}
