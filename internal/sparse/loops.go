package sparse

import (
	"context"

	"github.com/longrun/longrun/internal/par"
)

// CheckEvery short steps of a loop take long enough to hide a look at its context.
const CheckEvery = 1024

// Each calls f(i) for each i in [0, n), in order, unless ctx ends first.
func Each(ctx context.Context, n int, f func(i int)) error {
	for from := 0; from < n; from += CheckEvery {
		if err := ctx.Err(); err != nil {
			return err
		}
		for i := from; i < min(from+CheckEvery, n); i++ {
			f(i)
		}
	}
	return nil
}

// Blocks cuts [0, n) into blocks of a size, and calls f for each on all cores,
// unless ctx ends first.
func Blocks(ctx context.Context, n, size int, f func(block, from, to int)) error {
	if n <= size {
		if n > 0 {
			f(0, 0, n)
		}
		return ctx.Err()
	}
	return par.For(ctx, (n+size-1)/size, func(block int) error {
		f(block, block*size, min(n, (block+1)*size))
		return nil
	})
}
