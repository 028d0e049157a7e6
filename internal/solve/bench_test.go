package solve_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/mpi"
	"github.com/longrun/longrun/pullpolicy"
	"github.com/longrun/longrun/sbmpi"
	"github.com/longrun/longrun/sbmpi/fitted"
	"github.com/longrun/longrun/supplychain"
)

// BenchmarkManyParts solves copies of one product under a time limit. It reports the
// share of the limit that is used, and the cost of a product: 6.09 at best, and 6.32
// under the initial policy.
func BenchmarkManyParts(b *testing.B) {
	type (
		state  = supplychain.State
		action = supplychain.Action
	)
	for _, c := range []struct {
		parts int
		limit time.Duration
	}{{500, 4 * time.Second}, {500, time.Minute}, {2000, time.Minute}} {
		network := testbed.Network(b, "lost-sales")
		site := &network.Sites[0]
		site.Stocks = slices.Repeat(site.Stocks, c.parts)
		for k := range site.Stocks {
			site.Stocks[k].Item = fmt.Sprint("item ", k)
		}
		m := testbed.Build(b, network)
		initial, err := pullpolicy.New(m, pullpolicy.Parameters{Kind: pullpolicy.BaseStock, Levels: slices.Repeat([]int{19}, c.parts)})
		if err != nil {
			b.Fatal(err)
		}
		for name, solver := range map[string]mdp.Solver[state, action]{
			"mpi":    mpi.Solver[state, action]{TimeLimit: c.limit},
			"sbmpi":  sbmpi.Solver[state, action]{TimeLimit: c.limit},
			"fitted": fitted.Solver[state, action]{TimeLimit: c.limit},
		} {
			b.Run(fmt.Sprintf("%d/%v/%s", c.parts, c.limit, name), func(b *testing.B) {
				for b.Loop() {
					began := time.Now()
					solution, err := solver.Solve(b.Context(), m, m.Start(), initial)
					if solution == nil {
						b.Fatal(err)
					}
					b.ReportMetric(float64(time.Since(began))/float64(c.limit), "of-limit")
					b.ReportMetric(solution.Gain/float64(c.parts), "cost")
					b.Logf("± %.2g, %q: %.300v", (solution.Upper-solution.Gain)/float64(c.parts), solution.Reason, err)
				}
			})
		}
	}
}
