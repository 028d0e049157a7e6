// Package budget shares out time. A budget is a context's deadline, so work that
// has no time limit gets none from here, and stays repeatable.
package budget

import (
	"context"
	"time"

	"github.com/longrun/longrun/internal/par"
)

// Limit returns a context that ends with ctx, and after limit unless that is zero.
func Limit(ctx context.Context, limit time.Duration) (context.Context, context.CancelFunc) {
	if limit == 0 {
		return context.WithCancel(ctx)
	}
	return context.WithTimeout(ctx, limit)
}

// Left returns the time until ctx's deadline as a limit: zero if it has none, and
// otherwise positive, even if the deadline has passed.
func Left(ctx context.Context) time.Duration {
	end, ok := ctx.Deadline()
	if !ok {
		return 0
	}
	return max(time.Until(end), 1)
}

// Share returns a context that lasts for a share of the time that ctx has left.
// Time that it does not use is left for whatever comes next.
func Share(ctx context.Context, share float64) (context.Context, context.CancelFunc) {
	left := Left(ctx)
	if left == 0 || share >= 1 {
		return context.WithCancel(ctx)
	}
	return context.WithTimeout(ctx, time.Duration(share*float64(left)))
}

// Grace returns a context that outlasts ctx by grace, so that an interrupted run
// can still measure its result. It ends after limit unless that is zero.
func Grace(ctx context.Context, grace, limit time.Duration) (context.Context, context.CancelFunc) {
	extended, cancel := Limit(context.WithoutCancel(ctx), limit)
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(grace, cancel) })
	return extended, func() { stop(); cancel() }
}

// Each calls task once for each weight, at most workers at a time, with a share of
// ctx's time in proportion to the weight. Time that a task leaves goes to later
// ones. Tasks are called even once ctx is done, so that each can give a default
// result. Otherwise it ends as [par.For] does.
func Each(ctx context.Context, workers int, weights []float64, task func(ctx context.Context, i int) error) error {
	workers = max(workers, 1)
	// A worker that takes task i can expect to take every workers-th one after it.
	queued := make([]float64, len(weights)+workers)
	for i := len(weights) - 1; i >= 0; i-- {
		queued[i] = weights[i] + queued[i+workers]
	}
	return par.ForWorkers(context.WithoutCancel(ctx), workers, len(weights), func(_, i int) error {
		limited, cancel := Share(ctx, weights[i]/queued[i])
		defer cancel()
		return task(limited, i)
	})
}
