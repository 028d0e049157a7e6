package index

import (
	"reflect"
	"unsafe"
)

// A store holds values by number, in pages so that growing never copies many.
//
// A type that can hold a state of any size usually holds a small one in its first
// word, and leaves the rest zero. A page of such values keeps only those words.
type store[K comparable] struct {
	pages   []page[K]
	count   int
	bytes   int64
	hasWord bool // K begins with a 64-bit integer
}

// A page has words until it is given a value that needs more.
type page[K comparable] struct {
	words []uint64
	keys  []K
}

const (
	pageBits = 12
	pageSize = 1 << pageBits
	wordSize = 8
)

func beginsWithWord[K comparable]() bool {
	for t := reflect.TypeFor[K](); ; {
		switch kind := t.Kind(); {
		case kind == reflect.Struct && t.NumField() > 0 && t.Field(0).Name != "_":
			t = t.Field(0).Type
		case kind == reflect.Array && t.Len() > 0:
			t = t.Elem()
		default:
			return kind >= reflect.Int && kind <= reflect.Uint64 && t.Size() == wordSize
		}
	}
}

// fromWord returns the value that is zero but for its first word.
func fromWord[K comparable](word uint64) (key K) {
	*(*uint64)(unsafe.Pointer(&key)) = word
	return key
}

// word returns the first word of key, and reports whether that is all there is to it.
func (s *store[K]) word(key *K) (word uint64, ok bool) {
	if !s.hasWord {
		return 0, false
	}
	var rest uintptr
	for at := uintptr(wordSize); at < unsafe.Sizeof(*key); at += unsafe.Sizeof(rest) {
		rest |= *(*uintptr)(unsafe.Add(unsafe.Pointer(key), at))
	}
	word = *(*uint64)(unsafe.Pointer(key))
	return word, rest == 0 || fromWord[K](word) == *key // an empty string may have a pointer
}

// Len returns the number of values.
func (s *store[K]) Len() int { return s.count }

// Key returns value number i.
func (s *store[K]) Key(i int32) K {
	p := &s.pages[i>>pageBits]
	if p.keys == nil {
		return fromWord[K](p.words[i&(pageSize-1)])
	}
	return p.keys[i&(pageSize-1)]
}

// Keys returns a copy of the values, by number.
func (s *store[K]) Keys() []K {
	keys := make([]K, s.count)
	for i := range keys {
		keys[i] = s.Key(int32(i))
	}
	return keys
}

func (s *store[K]) append(key *K, hash Hash) {
	room := min(s.count, pageSize) // the first page grows as it fills
	if s.count%pageSize == 0 {
		s.pages = append(s.pages, page[K]{})
	}
	s.count++
	p, size := &s.pages[len(s.pages)-1], int64(unsafe.Sizeof(*key))
	if p.keys == nil {
		if hash.only {
			if p.words == nil {
				p.words = make([]uint64, 0, room)
			}
			p.words, s.bytes = append(p.words, hash.word), s.bytes+wordSize
			return
		}
		p.keys = make([]K, 0, room)
		for _, word := range p.words {
			p.keys, s.bytes = append(p.keys, fromWord[K](word)), s.bytes+size-wordSize
		}
		p.words = nil
	}
	p.keys, s.bytes = append(p.keys, *key), s.bytes+size
}
