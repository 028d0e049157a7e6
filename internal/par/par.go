// Package par spreads independent tasks over the cores.
package par

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
)

// CacheLine is the padding, in words, that keeps the scratch space of different cores
// off one cache line.
const CacheLine = 16

// Workers returns how many tasks For runs at once.
func Workers() int { return runtime.GOMAXPROCS(0) }

// For calls task(i) for each i in [0, n) and waits for the calls to end.
// It starts no more of them once one fails or ctx is done, and returns the
// error of the lowest i, so that the outcome is the same on any number of
// cores. A panic in a task, which may run a user's code, becomes an error.
func For(ctx context.Context, n int, task func(i int) error) error {
	return ForWorkers(ctx, Workers(), n, func(_, i int) error { return task(i) })
}

// ForWorkers is like For with a given number of workers, and tells each task
// which of them runs it, so that it can use that worker's scratch space.
func ForWorkers(ctx context.Context, workers, n int, task func(worker, i int) error) error {
	var (
		next   atomic.Int64
		mu     sync.Mutex
		failed = n
		first  error
		wg     sync.WaitGroup
	)
	work := func(worker int) {
		for {
			i := int(next.Add(1)) - 1
			if i >= n {
				return
			}
			err := ctx.Err()
			if err == nil {
				err = Guard(func() error { return task(worker, i) })
			}
			if err != nil {
				next.Store(int64(n))
				mu.Lock()
				if i < failed {
					failed, first = i, err
				}
				mu.Unlock()
				return
			}
		}
	}
	for worker := 1; worker < min(workers, n); worker++ {
		wg.Go(func() { work(worker) })
	}
	work(0)
	wg.Wait()
	return first
}

// Guard calls f and turns a panic into an error that carries the stack.
func Guard(f func() error) (err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("panic: %v\n%s", r, debug.Stack())
		}
	}()
	return f()
}
