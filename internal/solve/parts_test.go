package solve_test

import (
	"context"
	"errors"
	"iter"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/longrun/longrun/internal/solve"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/sbmpi"
)

func TestABadPartDoesNotSpoilTheOthers(t *testing.T) {
	m := product{shop{9}, shop{9}}
	method := offer(nil, 4096)
	method.Search = func(_ context.Context, task task) (*candidate, error) {
		return &candidate{Policy: []policy{orderUpTo(0), orderUpTo(3)}[task.Part]}, nil
	}
	s, err := solve.Search(t.Context(), frame, m, 0, mdp.Join(m, []policy{orderUpTo(2), orderUpTo(2)}), method)
	if err != nil || !slices.Equal(s.Policy.(mdp.SeparablePolicy[int, int]).Parts(), []policy{orderUpTo(2), orderUpTo(3)}) {
		t.Errorf("got %+v and %v", s, err)
	}
}

// twins is a product whose parts meet the same demand.
type twins struct{ product }

func (m twins) Sample(s, a int, rng *rand.Rand) int {
	d := rng.IntN(demands)
	return m.JoinState([]int{max(s%base+a%base-d, 0), max(s/base+a/base-d, 0)})
}

func TestIntervalsAllowForPartsThatMoveTogether(t *testing.T) {
	seldom := mdp.PolicyFunc[int, int](func(s int) int { return 5 * (1 - min(s, 1)) })
	width := func(m mdp.Model[int, int]) float64 {
		method := offer(seldom, 1<<17)
		method.Simulation.Batches = 400
		s, err := solve.Search(t.Context(), frame, m, 0, nil, method)
		if err != nil {
			t.Fatal(err)
		}
		return s.Upper - s.Lower
	}
	apart := product{shop{9}, shop{9}}
	if ratio := width(twins{apart}) / width(apart); ratio < 1.2 || ratio > 1.65 {
		t.Errorf("the interval is %v times as wide as for independent parts, want √2", ratio)
	}
}

func TestPartsGiveTheSameResultOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	m := product{shop{2}, shop{9}, shop{30}}
	var results []mdp.Solution[int, int]
	for _, cores := range []int{1, 5} {
		runtime.GOMAXPROCS(cores)
		s, err := sbmpi.Solver[int, int]{MaxIterations: 2, BatchLength: 256}.Solve(t.Context(), m, 0, mdp.Join(m, []policy{always(0), always(0), always(0)}))
		if s == nil || s.KeptInitial {
			t.Fatal(s, err)
		}
		s.Gain, s.Policy, s.Saving = s.Saving.Upper, nil, nil
		results = append(results, *s)
	}
	if results[0] != results[1] {
		t.Errorf("got %+v", results)
	}
}

// crowd has so many parts that all stay in state 0. It can be solved but not simulated.
type crowd struct {
	shop
	parts int
}

func (m crowd) Parts() []mdp.Model[int, int] {
	return slices.Repeat([]mdp.Model[int, int]{m.shop}, m.parts)
}
func (m crowd) SplitState(int) []int  { return make([]int, m.parts) }
func (m crowd) SplitAction(int) []int { return make([]int, m.parts) }
func (crowd) JoinState([]int) int     { return 0 }
func (crowd) JoinAction([]int) int    { return 0 }

// The clock is synctest's, so the machine's load plays no part.
func TestManyPartsShareATimeLimit(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	const parts, limit = 2000, 10 * time.Second
	for _, overrun := range []time.Duration{0, time.Second} {
		synctest.Test(t, func(t *testing.T) {
			var mu sync.Mutex
			var shares []time.Duration
			f, began := frame, time.Now()
			f.TimeLimit = limit
			s, err := solve.Run(t.Context(), f, crowd{parts: parts}, 0, nil, func(ctx context.Context, task task) (*mdp.Solution[int, int], error) {
				mu.Lock()
				shares = append(shares, time.Until(task.Deadline))
				mu.Unlock()
				<-ctx.Done()
				time.Sleep(overrun)
				return solve.Unknown[int, int](always(1)), ctx.Err()
			})
			if took := time.Since(began); took < limit || took > limit+overrun {
				t.Errorf("the run took %v", took)
			}
			if fair := 4 * limit / parts; overrun == 0 && (len(shares) != parts || slices.Min(shares) < fair*9/10 || slices.Max(shares) > fair*11/10) {
				t.Errorf("%d parts had from %v to %v, want %v each", len(shares), slices.Min(shares), slices.Max(shares), fair)
			}
			if policies := s.Policy.(mdp.SeparablePolicy[int, int]).Parts(); len(policies) != parts || slices.Contains(policies, nil) {
				t.Error("a part has no policy")
			}
			if limit, ok := errors.AsType[*mdp.LimitError](err); !ok || limit.Setting != "TimeLimit" || strings.Contains(err.Error(), "\n") {
				t.Errorf("the error is %.300v", err)
			}
		})
	}
}

func TestAPartThatFailsEndsTheOthers(t *testing.T) {
	broken := errors.New("broken")
	s, err := solve.Run(t.Context(), frame, crowd{parts: 9}, 0, nil, func(ctx context.Context, task task) (*mdp.Solution[int, int], error) {
		if task.Part == 0 {
			return nil, broken
		}
		<-ctx.Done()
		return nil, ctx.Err()
	})
	if s != nil || !errors.Is(err, broken) || !strings.Contains(err.Error(), "part 1 of 9") {
		t.Errorf("got %v and %v", s, err)
	}
}

func TestAFailedCheckpointLeavesTheBestSoFar(t *testing.T) {
	vanished := errors.New("no such folder")
	method := offer(nil, 4096)
	method.Search = func(context.Context, task) (*candidate, error) {
		return &candidate{Policy: orderUpTo(3)}, errors.Join(context.DeadlineExceeded, vanished)
	}
	s, err := solve.Search(t.Context(), frame, shop{9}, 0, orderUpTo(1), method)
	if s == nil || s.Policy != orderUpTo(3) || !errors.Is(err, vanished) || !errors.Is(err, solve.ErrTimeLimit) {
		t.Errorf("got %+v and %v", s, err)
	}
}

// timedCrowd has parts, which a semi-Markov model's solver cannot use.
type timedCrowd struct{ crowd }

func (timedCrowd) Duration(int, int) float64 { return 2 }
func (timedCrowd) Actions(int) iter.Seq[int] { return upTo(1) }

func TestAnInterfaceThatIsNotUsedGetsANote(t *testing.T) {
	s, err := solve.Search(t.Context(), frame, timedCrowd{crowd{parts: 2}}, 0, nil, offer(always(0), 1024))
	if err != nil || s.Notes != "mdp.Separable is not used, because the model has a Duration method" {
		t.Errorf("got %+v and %v", s, err)
	}
}
