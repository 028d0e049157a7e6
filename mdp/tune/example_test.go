package tune_test

import (
	"context"
	"fmt"
	"iter"
	"log"
	"math/rand/v2"
	"slices"

	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/mdp/tune"
)

// A bin is emptied at a cost of 24, and each item in it costs 1 a period. An item
// arrives in every other period, on average. The action says whether to empty it.
type bin struct{}

func (bin) Actions(int) iter.Seq[bool] { return slices.Values([]bool{false, true}) }

func (bin) Cost(items int, empty bool) float64 {
	if empty {
		return 24
	}
	return float64(items)
}

func (bin) Sample(items int, empty bool, rng *rand.Rand) int {
	if empty {
		items = 0
	}
	return items + rng.IntN(2)
}

// Emptying at n items costs (n - 1)/2 + 12/n a period, which is least at 5.
func ExampleSearch() {
	family := tune.Family[int, bool]{
		Lower: []int{1}, Upper: []int{100},
		Policy: func(values []int) mdp.Policy[int, bool] {
			return mdp.PolicyFunc[int, bool](func(items int) bool { return items >= values[0] })
		},
	}
	found, err := tune.Search(context.Background(), bin{}, 0, family, tune.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("empty at %d items, for %.1f a period\n", found.Values[0], found.Cost.Mean)
	// Output: empty at 5 items, for 4.4 a period
}
