package solve_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"runtime"
	"testing"
	"testing/synctest"
	"time"

	"github.com/longrun/longrun/internal/solve"
	"github.com/longrun/longrun/mdp"
)

// pipeline costs 4,600 until it has filled, which action 1 does a little sooner. It then
// costs 1,300, less 20 under action 1. The state is ten times the steps taken, plus noise.
var pipeline = model{
	cost: func(s, a int) float64 {
		if s/10 < 25-5*a {
			return 4600
		}
		return float64(1300-20*a) + 10*(float64(s%10)-4.5)
	},
	next: func(s, _ int, rng *rand.Rand) int { return 10*min(s/10+1, 25) + rng.IntN(10) },
}

// The clock is synctest's, so the machine's load plays no part.
func TestDearDecisions(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	const limit = 30 * time.Second
	for decision, settles := range map[time.Duration]bool{time.Millisecond: true, 25 * time.Millisecond: false} {
		synctest.Test(t, func(t *testing.T) {
			method := offer(nil, 0)
			method.Simulation.Confidence = 0.999
			method.Search = func(ctx context.Context, _ task) (*candidate, error) {
				<-ctx.Done()
				return &candidate{Policy: mdp.PolicyFunc[int, int](func(int) int { time.Sleep(decision); return 1 })}, ctx.Err()
			}
			f, began := frame, time.Now()
			f.TimeLimit = limit
			s, err := solve.Search(t.Context(), f, pipeline, 0, always(0), method)
			if took := time.Since(began); took > limit || !errors.Is(err, solve.ErrTimeLimit) {
				t.Errorf("%v a decision: got %v after %v", decision, err, took)
			}
			switch {
			case s.Upper-s.Lower > 0.02*s.Gain:
				t.Errorf("%v a decision: the interval of %+v is wider than ±1%%", decision, s)
			case settles && (s.KeptInitial || !holds(s, 1280)):
				t.Errorf("%v a decision: got %+v, want the candidate at 1280", decision, s)
			case !settles && (s.Reason != mdp.NotSettled || !holds(s, 1300)):
				t.Errorf("%v a decision: got %+v, want the initial policy at 1300", decision, s)
			}
		})
	}
}
