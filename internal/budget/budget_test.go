package budget

import (
	"context"
	"slices"
	"testing"
	"testing/synctest"
	"time"
)

// The clock in these tests is synctest's, so the machine's load plays no part.

func lasts(ctx context.Context) time.Duration {
	began := time.Now()
	<-ctx.Done()
	return time.Since(began)
}

func TestNoLimitStaysNone(t *testing.T) {
	limited, cancel := Limit(t.Context(), 0)
	defer cancel()
	shared, cancel := Share(limited, 0.5)
	defer cancel()
	if left := Left(shared); left != 0 {
		t.Errorf("%v is left", left)
	}
}

func TestGrace(t *testing.T) {
	for limit, want := range map[time.Duration]time.Duration{0: 7 * time.Second, time.Minute: 7 * time.Second, 3 * time.Second: 3 * time.Second} {
		synctest.Test(t, func(t *testing.T) {
			ctx, cancel := Limit(t.Context(), 5*time.Second)
			defer cancel()
			extended, cancel := Grace(ctx, 2*time.Second, limit)
			defer cancel()
			if got := lasts(extended); got != want {
				t.Errorf("with the limit %v it lasts %v, want %v", limit, got, want)
			}
		})
	}
}

func TestEachSharesByWeightAndPassesOnWhatIsLeft(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := Limit(t.Context(), 8*time.Second)
		defer cancel()
		var got []time.Duration
		err := Each(ctx, 1, []float64{5, 1, 3}, func(ctx context.Context, i int) error {
			if i > 0 {
				got = append(got, lasts(ctx))
			}
			return nil
		})
		if want := []time.Duration{2 * time.Second, 6 * time.Second}; err != nil || !slices.Equal(got, want) {
			t.Errorf("got %v and %v, want %v", got, err, want)
		}
	})
}
