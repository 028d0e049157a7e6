package supplychain_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/supplychain"
)

// A model answers from memory for a state that agrees with an earlier one in all that a
// stage concerns. A copy of it has no memory, and must give the same answer.
func TestListsDoNotDependOnEarlierOnes(t *testing.T) {
	type entry struct {
		state supplychain.State
		value float64
	}
	list := func(m *supplychain.Model, stage int, from supplychain.State) (entries []entry) {
		all := m.Outcomes(from)
		if stage < m.Stages() {
			all = m.Choices(stage, from)
		}
		for state, value := range all {
			entries = append(entries, entry{state, value})
		}
		return entries
	}
	for seed := range uint64(150) {
		rng := rand.New(rand.NewPCG(seed, 7))
		m := testbed.Build(t, testbed.MixedNetwork(rng, 2+rng.IntN(4), 3))
		s := m.Start()
		for step := range 80 * (m.Stages() + 1) {
			stage := step % (m.Stages() + 1)
			got, want := list(m, stage, s), list(m.Priced(nil).(*supplychain.Model), stage, s)
			if !slices.Equal(got, want) {
				t.Fatalf("seed %d, stage %d: got %v, want %v", seed, stage, got, want)
			}
			s = got[rng.IntN(len(got))].state
		}
	}
}

func TestPricedCopyForgetsCosts(t *testing.T) {
	network := testbed.Network(t, "two-shops")
	for _, site := range network.Sites {
		for _, stock := range site.Stocks {
			if stock.Demand != nil {
				stock.Demand.FillRate = 0.9
			}
		}
	}
	m := testbed.Build(t, network)
	costs := func(m *supplychain.Model) (total float64) {
		s := m.Start()
		for stage := range m.Stages() {
			for _, cost := range m.Choices(stage, s) {
				total += cost
			}
			for s = range m.Choices(stage, s) {
				break
			}
		}
		return total
	}
	if before, after := costs(m), costs(m.Priced([]float64{100, 100}).(*supplychain.Model)); !(after > before+100) {
		t.Errorf("an empty network's choices cost %v, and %v at a price", before, after)
	}
}
