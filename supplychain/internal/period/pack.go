package period

import (
	"encoding/binary"
	"math/bits"
)

// Packed holds a list of small integers in one canonical form: as bit fields if
// they fit, which needs no allocation, and otherwise as varints. A list of
// zeros is the zero value.
type Packed struct {
	low, high uint64
	varints   string
}

// A packing translates between packed and unpacked lists. Numbers without a
// field are always zero.
type packing struct {
	size   int
	fields []bitField
	inLow  int // fields in the low word
	bits   int // the next free bit; the fields do not fit if it is past 128
}

type bitField struct {
	at    int
	bias  int
	mask  uint64
	shift uint
}

// add gives number at a field for the values from low to high.
func (p *packing) add(at, low, high int) {
	width := min(bits.Len(uint(high-low)), bits.UintSize-2)
	if p.bits < 64 && p.bits+width > 64 {
		p.bits = 64
	}
	if p.bits < 64 {
		p.inLow++
	}
	p.fields = append(p.fields, bitField{at, -low, 1<<width - 1, uint(p.bits % 64)})
	p.bits += width
}

func (p *packing) pack(v []int) Packed {
	if p.bits <= 128 {
		low, spill := packWord(p.fields[:p.inLow], v)
		high, more := packWord(p.fields[p.inLow:], v)
		if spill|more == 0 {
			return Packed{low: low, high: high}
		}
	}
	text, end := make([]byte, 0, 512), 0
	for i := range p.fields {
		x := v[p.fields[i].at]
		text = binary.AppendVarint(text, int64(x))
		if x != 0 {
			end = len(text)
		}
	}
	return Packed{varints: string(text[:end])}
}

// packWord returns the fields in one word, and non-zero if any does not fit.
func packWord(fields []bitField, v []int) (word, spill uint64) {
	for i := range fields {
		f := &fields[i]
		x := uint64(v[f.at] + f.bias)
		spill |= x &^ f.mask
		word |= (x ^ uint64(f.bias)) << (f.shift & 63)
	}
	return word, spill
}

// unpack sets every number of v that has a field.
func (p *packing) unpack(v []int, from Packed) {
	if p.bits <= 128 && from.varints == "" {
		unpackWord(p.fields[:p.inLow], v, from.low)
		unpackWord(p.fields[p.inLow:], v, from.high)
		return
	}
	text, next := from.varints, 0
	for i := range p.fields {
		var zigzag uint64
		for shift := uint(0); next < len(text); shift += 7 {
			b := text[next]
			next++
			if zigzag |= uint64(b&0x7f) << (shift & 63); b < 0x80 {
				break
			}
		}
		v[p.fields[i].at] = int(zigzag>>1) ^ -int(zigzag&1)
	}
}

func unpackWord(fields []bitField, v []int, word uint64) {
	for i := range fields {
		f := &fields[i]
		v[f.at] = int(word>>(f.shift&63)&f.mask) ^ f.bias - f.bias
	}
}
