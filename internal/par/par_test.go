package par

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
)

func TestEachTaskRunsOnceAndEachWorkerAlone(t *testing.T) {
	for _, workers := range []int{1, 3, 200} {
		calls, busy := make([]int, 100), make([]atomic.Bool, workers)
		err := ForWorkers(t.Context(), workers, len(calls), func(worker, i int) error {
			if busy[worker].Swap(true) {
				return fmt.Errorf("worker %d has two tasks", worker)
			}
			defer busy[worker].Store(false)
			calls[i]++
			return nil
		})
		if err != nil || slices.Min(calls) != 1 || slices.Max(calls) != 1 {
			t.Errorf("%d workers: got the calls %v and %v", workers, calls, err)
		}
	}
}

func TestTheLowestFailureWinsEvenIfItComesLast(t *testing.T) {
	second := make(chan struct{})
	err := ForWorkers(t.Context(), 2, 50, func(_, i int) error {
		if i == 0 {
			<-second
		} else {
			defer close(second)
		}
		return fmt.Errorf("task %d", i)
	})
	if err == nil || err.Error() != "task 0" {
		t.Errorf("got %v", err)
	}
}

func TestNoTaskStartsOnceTheContextIsDone(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	calls := 0
	err := ForWorkers(ctx, 1, 10, func(_, i int) error {
		if calls++; i == 2 {
			cancel()
		}
		return nil
	})
	if !errors.Is(err, context.Canceled) || calls != 3 {
		t.Errorf("got %v after %d calls", err, calls)
	}
}

func TestAPanicBecomesAnErrorWithItsStack(t *testing.T) {
	err := For(t.Context(), 8, func(int) error { panic("boom") })
	if err == nil || !strings.Contains(err.Error(), "boom") || !strings.Contains(err.Error(), "par_test.go") {
		t.Errorf("got %v", err)
	}
}
