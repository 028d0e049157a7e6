package fitv1

import (
	"math"

	"github.com/longrun/longrun/internal/random"
)

// An evaluator computes a function's terms and remembers recent results. A term
// has few features, so the same ones come up again and again even where whole
// states never do.
type evaluator struct {
	function *Function
	salt     uint64 // changes with the function, which empties the memory
	memory   []memo
	factors  []uint64 // of the hash, which is a weighted sum of the features' bits
	pass     pass
}

// A memo is known by a 64-bit hash alone: a false match is far rarer than a
// fault in the hardware.
type memo struct {
	hash  uint64
	value float64
}

const memoryBits = 15

func (e *evaluator) use(f *Function) {
	if e.memory == nil {
		e.memory = make([]memo, 1<<memoryBits)
		rng := random.New(0, "fit: hash")
		for range f.Centre {
			e.factors = append(e.factors, rng.Uint64()|1)
		}
	}
	if f != e.function {
		e.function = f
		e.salt++
	}
}

// term returns one term's value. The features are those of all terms.
func (e *evaluator) term(term int, features []float64) float64 {
	x := Of(e.function.Shape, term, features)
	hash, factors := (e.salt<<24+uint64(term))*0x9e3779b97f4a7c15, e.factors[:len(x)]
	for i, v := range x {
		b := math.Float64bits(v)
		hash += (b ^ b>>32) * factors[i]
	}
	m := &e.memory[hash>>(64-memoryBits)]
	if m.hash != hash {
		*m = memo{hash, forward(e.function, term, x, &e.pass)}
	}
	return m.value
}
