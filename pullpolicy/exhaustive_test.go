package pullpolicy

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/supplychain"
)

// Random networks have fixed order costs, overloaded lines and prices that make
// no sense, and so have local optima that the sample networks lack.
func TestTuningMatchesExhaustiveSearch(t *testing.T) {
	testbed.Slow(t)
	for seed := range uint64(30) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			m := testbed.Build(t, testbed.RandomNetwork(rand.New(rand.NewPCG(seed, 7)), 3, 5))
			for _, kind := range []Kind{Kanban, BaseStock, CONWIP} {
				// A policy may mix so slowly that its cost's interval is not vouched for.
				result, err := SBOS{}.Tune(t.Context(), m, kind)
				if err != nil && !errors.Is(err, mdp.ErrNotConverged) {
					t.Fatal(err)
				}
				best, least := exhaust(t, m, kind)
				if got := exactly(t, m, result.Policy); got > 1.001*least+1e-5 {
					t.Errorf("%v\ncosts %v, and\n%v\nonly %v", result.Policy.Plan(), got, best.Plan(), least)
				}
			}
		})
	}
}

// exhaust evaluates every policy of a kind exactly, and returns the best with its cost.
func exhaust(t *testing.T, m *supplychain.Model, kind Kind) (best *Policy, least float64) {
	s := newShape(m)
	l, sharing := newLayout(kind, s, s.outlooks(), 0, effort{}), newSharing(s, nil, nil, m.Grain())
	box, least := l.space, math.Inf(1)
	for point, at := slices.Clone(box.Lower), 0; at < len(point); {
		p := l.policy(sharing, point)
		if cost := exactly(t, m, p); cost < least {
			best, least = p, cost
		}
		for at = 0; at < len(point) && point[at] == box.Upper[at]; at++ {
			point[at] = box.Lower[at]
		}
		if at < len(point) {
			point[at]++
		}
	}
	return best, least
}
