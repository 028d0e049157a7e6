package sparse

import (
	"context"

	"github.com/longrun/longrun/internal/par"
)

// Each calls f(i) for each i in [0, n), in order, unless ctx ends first.
func Each(ctx context.Context, n int, f func(i int)) error {
	const stretch = 1024
	for from := 0; from < n; from += stretch {
		if err := ctx.Err(); err != nil {
			return err
		}
		for i := from; i < min(from+stretch, n); i++ {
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
