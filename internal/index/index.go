// Package index numbers comparable values in the order in which they are met.
package index

import (
	"hash/maphash"
	"math/bits"
)

// An Index holds each value once, plus 5 to 11 bytes: a quarter or less of what
// a map and a slice would take. The zero value is empty and ready to use. Any
// number of goroutines may read it while none adds to it.
type Index[K comparable] struct {
	store[K]

	// slots is an open-addressed table of 2ⁿ entries. An entry has the key's number
	// plus one in its low n bits, and more of the key's hash in the others.
	slots []uint32
}

// New returns an empty index that is ready for [Index.Hash] too.
func New[K comparable]() *Index[K] {
	x := new(Index[K])
	x.grow()
	return x
}

// Numbers never depend on the seed, only the time to find them does.
var seed = maphash.MakeSeed()

// A Hash is what a search for a key needs. Computing it ahead lets several cores share
// the work of one that adds.
type Hash struct {
	sum  uint64
	word uint64 // the key's first
	only bool   // that word is all of the key
}

// Sum returns the hash's bits.
func (h Hash) Sum() uint64 { return h.sum }

// Hash returns the hash of a key, in an index that came from [New].
func (x *Index[K]) Hash(key *K) Hash {
	if word, ok := x.word(key); ok {
		return Hash{mix(word), word, true}
	}
	return Hash{sum: maphash.Comparable(seed, *key)}
}

// mix folds two wide products with arbitrary odd constants, as wyhash does.
func mix(word uint64) uint64 {
	high, low := bits.Mul64(word^0x2d358dccaa6c78a5, 0x9e3779b97f4a7c15)
	high, low = bits.Mul64(high^low, 0x8bb84b93962eacc9)
	return high ^ low
}

// Bytes returns the memory held, but for what the values point to.
func (x *Index[K]) Bytes() int64 { return x.bytes + 4*int64(len(x.slots)) }

// Find returns the number of key, or -1.
func (x *Index[K]) Find(key K) int32 {
	if x.slots == nil {
		return -1
	}
	i, _ := x.probe(&key, x.Hash(&key))
	return i
}

// prefetched is how many keys wait for memory together.
const prefetched = 64

// A Miss is a key that FindAll did not find.
type Miss struct {
	Place int32 // among the keys
	hash  Hash
}

// FindAll sets each key's number, or -1 and appends it to misses. The index must come from [New].
func (x *Index[K]) FindAll(keys []K, numbers []int32, misses []Miss) []Miss {
	var hashes [prefetched]Hash
	var sums [prefetched]uint64
	for first := 0; first < len(keys); first += prefetched {
		some := keys[first:min(first+prefetched, len(keys))]
		for k := range some {
			hashes[k] = x.Hash(&some[k])
			sums[k] = hashes[k].sum
		}
		x.prefetch(sums[:len(some)])
		for k := range some {
			if numbers[first+k], _ = x.probe(&some[k], hashes[k]); numbers[first+k] < 0 {
				misses = append(misses, Miss{int32(first + k), hashes[k]})
			}
		}
	}
	return misses
}

// AddAll numbers the keys that FindAll missed, in order. It keeps only the misses at
// which a new key first occurs.
func (x *Index[K]) AddAll(keys []K, numbers []int32, misses []Miss) []Miss {
	var sums [prefetched]uint64
	firsts := misses[:0]
	for len(misses) > 0 {
		some := misses[:min(prefetched, len(misses))]
		for k := range some {
			sums[k] = some[k].hash.sum
		}
		x.prefetch(sums[:len(some)])
		for _, m := range some {
			var added bool
			if numbers[m.Place], added = x.add(&keys[m.Place], m.hash); added {
				firsts = append(firsts, m)
			}
		}
		misses = misses[len(some):]
	}
	return firsts
}

// cachedSlots is the size of a table that stays in a core's cache.
const cachedSlots = 1 << 15

// prefetch reads where the search for each hash begins, so that the waits for
// memory overlap. Its result only keeps the compiler from dropping the reads.
//
//go:noinline
func (x *Index[K]) prefetch(hashes []uint64) (junk uint32) {
	if len(x.slots) > cachedSlots {
		mask := uint64(len(x.slots) - 1)
		for _, hash := range hashes {
			junk += x.slots[hash&mask]
		}
	}
	return junk
}

// Add returns the number of key, and whether it is new.
func (x *Index[K]) Add(key K) (i int32, added bool) {
	if x.slots == nil {
		x.grow()
	}
	return x.add(&key, x.Hash(&key))
}

func (x *Index[K]) add(key *K, hash Hash) (i int32, added bool) {
	if x.count >= len(x.slots)/4*3 {
		x.grow()
	}
	i, at := x.probe(key, hash)
	if i >= 0 {
		return i, false
	}
	x.append(key, hash)
	x.slots[at] = x.tag(hash.sum) | uint32(x.count)
	return int32(x.count - 1), true
}

// tag returns the part of a hash that a slot holds.
func (x *Index[K]) tag(hash uint64) uint32 { return uint32(hash>>32) &^ uint32(len(x.slots)-1) }

// probe returns the number of key, or -1 and the free slot where it belongs.
func (x *Index[K]) probe(key *K, hash Hash) (i int32, at uint32) {
	mask, tag := uint32(len(x.slots)-1), x.tag(hash.sum)
	for at = uint32(hash.sum) & mask; ; at = (at + 1) & mask {
		slot := x.slots[at]
		if i = int32(slot&mask) - 1; slot == 0 {
			return i, at
		}
		if slot&^mask != tag {
			continue
		}
		if p := &x.pages[i>>pageBits]; p.keys == nil {
			if hash.only && p.words[i&(pageSize-1)] == hash.word {
				return i, at
			}
		} else if p.keys[i&(pageSize-1)] == *key {
			return i, at
		}
	}
}

// grow doubles the table.
func (x *Index[K]) grow() {
	if x.slots == nil {
		x.hasWord = beginsWithWord[K]()
	}
	x.slots = make([]uint32, max(16, 2*len(x.slots)))
	mask := uint32(len(x.slots) - 1)
	var space [256]uint64 // hashes that wait for memory together
	for first := 0; first < x.count; first += len(space) {
		hashes := space[:min(len(space), x.count-first)]
		for k := range hashes {
			if p := &x.pages[first>>pageBits]; p.keys == nil {
				hashes[k] = mix(p.words[(first+k)%pageSize])
			} else {
				hashes[k] = x.Hash(&p.keys[(first+k)%pageSize]).sum
			}
		}
		x.prefetch(hashes)
		for k, hash := range hashes {
			at := uint32(hash) & mask
			for x.slots[at] != 0 {
				at = (at + 1) & mask
			}
			x.slots[at] = x.tag(hash) | uint32(first+k+1)
		}
	}
}
