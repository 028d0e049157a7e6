package sbmpi

import (
	"context"

	"github.com/longrun/longrun/internal/par"
)

// Work goes to the cores in chunks that take tens of microseconds, so that handing one
// out costs little. They are fixed, since sums and random numbers follow them.
const (
	valueChunk  = 8192 // values updated
	rowChunk    = 1024 // rows averaged
	moveChunk   = 32   // calls of the model
	searchChunk = 8    // states searched
)

// The table takes in new work in batches. Within one, no item sees what another adds,
// so they are only as large as it takes to keep the cores busy.
const (
	rowBatch, searchBatch, closureBatch = 128, 512, 256
)

// inChunks calls task on all cores for consecutive ranges that cover [0, n).
func inChunks(ctx context.Context, n, length int, task func(from, to int) error) error {
	return par.For(ctx, (n+length-1)/length, func(k int) error { return task(k*length, min(n, (k+1)*length)) })
}
