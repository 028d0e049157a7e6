package index

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
)

func againstMap[K comparable](t *testing.T, draw func(rng *rand.Rand) K) *Index[K] {
	t.Helper()
	var x Index[K]
	var keys []K
	numbers, rng := map[K]int32{}, rand.New(rand.NewPCG(1, 2))
	for range 5 * pageSize {
		key := draw(rng)
		want, known := numbers[key]
		if found := x.Find(key); known != (found >= 0) || known && found != want {
			t.Fatalf("%v is found at %d", key, found)
		}
		if !known {
			want, numbers[key], keys = int32(len(keys)), int32(len(keys)), append(keys, key)
		}
		if i, added := x.Add(key); i != want || added == known {
			t.Fatalf("%v gets the number %d, want %d", key, i, want)
		}
	}
	if !slices.Equal(x.Keys(), keys) {
		t.Errorf("the keys of type %T come back changed", keys[0])
	}
	return &x
}

func TestAgainstMap(t *testing.T) {
	type packed struct {
		word uint64
		text string
	}
	againstMap(t, func(rng *rand.Rand) int { return rng.IntN(20_000) - 10_000 })
	againstMap(t, func(rng *rand.Rand) int8 { return int8(rng.Int32()) })
	againstMap(t, func(rng *rand.Rand) string { return strconv.Itoa(rng.IntN(20_000)) })
	againstMap(t, func(rng *rand.Rand) [2]int64 { return [2]int64{rng.Int64N(9000), rng.Int64N(2)} })
	againstMap(t, func(rng *rand.Rand) packed { // a few need more than a word
		return packed{rng.Uint64N(20_000), "xy"[1:][:rng.IntN(6000)/5999]}
	})
	small := againstMap(t, func(rng *rand.Rand) packed { return packed{word: rng.Uint64N(20_000) << 40} })
	if each := small.Bytes() / int64(small.Len()); each > wordSize+11 {
		t.Errorf("a value of one word takes %d bytes", each)
	}
}
