package supplychain_test

import (
	"slices"
	"testing"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/supplychain"
)

// Two boards make two basic units or a deluxe one, and no single unit leads from
// either choice to the other.
func TestNeighboursHandOverPartsInProportion(t *testing.T) {
	m := testbed.Supply(t, "shared-part")
	s, err := m.State([]supplychain.Holding{
		{Site: "plant", Item: "board", Level: 2}, {Site: "plant", Item: "case", Level: 1},
		{Site: "plant", Item: "basic"}, {Site: "plant", Item: "deluxe"},
	})
	if err != nil {
		t.Fatal(err)
	}
	making := func(basic, deluxe int) supplychain.Action {
		a, err := m.Action(s, supplychain.Decision{Order: []int{0, 0, basic, deluxe}, Ship: make([]int, 4)})
		if err != nil {
			t.Fatal(err)
		}
		return a
	}
	basic, deluxe := making(2, 0), making(0, 1)
	if !slices.Contains(slices.Collect(m.Neighbours(s, basic)), deluxe) || !slices.Contains(slices.Collect(m.Neighbours(s, deluxe)), basic) {
		t.Error("two basic units and a deluxe one are not each other's neighbours")
	}
}
