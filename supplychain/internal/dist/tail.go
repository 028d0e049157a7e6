package dist

import "math/bits"

// denseLimit is the most values that get an entry each in a table. It keeps a
// distribution under about 100 kB, so that thousands fit in memory.
const denseLimit = 2048

// A tail holds Pr(X > x) and, with x taken as at least 0, E[X - x]⁺.
type tail struct{ chance, excess float64 }

// tails finds the tail beyond any level.
type tails struct {
	dense []tail // dense[x+1] for -1 <= x <= max; nil if max is above denseLimit

	// Otherwise each piece covers the levels above the last one's. The first
	// covers all below the first value, and the last ends at max.
	pieces []piece
	first  int // the least value that can be drawn

	// index[(x-first+1)>>indexShift] is the first piece that may cover x.
	index      []int32
	indexShift uint8
}

// A piece covers levels up to last, where the tail is given. The value r below
// last has probability top + r × step. Between listed values both are 0.
type piece struct {
	last int
	tail
	top, step float64
}

func (p *piece) prob(x int) float64 { return p.top + float64(p.last-x)*p.step }

// at returns the tail at a level that p covers.
func (p *piece) at(x int) tail {
	r := float64(p.last - x)
	return tail{
		p.chance + r*(p.top+p.step*(r-1)/2),
		p.excess + r*(p.chance+(r+1)*(p.top/2+p.step*(r-1)*(1.0/6))),
	}
}

// Tail returns Pr(X > x) and E[X - max(x, 0)]⁺.
func (d *Dist) Tail(x int) (chance, excess float64) {
	if d.dense == nil {
		return d.tailOfPieces(x)
	}
	// Clamp by sign bits, as min and max of an index compile to branches, which
	// random levels would defeat.
	const sign = bits.UintSize - 1
	x = (x | x>>sign) - d.max
	t := &d.dense[x&(x>>sign)+d.max+1]
	return t.chance, t.excess
}

func (d *Dist) tailOfPieces(x int) (chance, excess float64) {
	switch {
	case x >= d.max:
		return 0, 0
	case x < d.first:
		p := &d.pieces[0]
		return 1, p.excess + float64(p.last-max(x, 0))
	}
	cell := (x - d.first + 1) >> (d.indexShift & 31)
	lo, hi := d.index[cell], d.index[cell+1]
	for lo < hi {
		if mid := (lo + hi) >> 1; d.pieces[mid].last < x {
			lo = mid + 1
		} else {
			hi = mid
		}
	}
	t := d.pieces[lo].at(x)
	return t.chance, t.excess
}

func (d *Dist) tabulateList() {
	d.first = d.values[0]
	if d.max <= denseLimit {
		d.tabulateLevels()
		return
	}
	d.pieces = make([]piece, len(d.values)+1)
	d.pieces[len(d.values)].last = d.max
	for k := len(d.values) - 1; k >= 0; k-- {
		t := d.pieces[k+1].at(d.values[k])
		t.chance += d.probs[k]
		t.excess += t.chance
		d.pieces[k] = piece{last: d.values[k] - 1, tail: t}
	}
	d.indexPieces()
}

func (d *Dist) tabulateLevels() {
	d.dense = make([]tail, d.max+2)
	k, t := len(d.values)-1, tail{}
	for x := d.max - 1; x >= 0; x-- {
		if k >= 0 && d.values[k] == x+1 {
			t.chance += d.probs[k]
			k--
		}
		t.excess += t.chance
		d.dense[x+1] = t
	}
	d.dense[0] = tail{1, t.excess}
}

// indexPieces gives the index two to four cells for each piece, so that most
// cells lie within one.
func (d *Dist) indexPieces() {
	span := d.max - d.first + 1
	d.indexShift = uint8(bits.Len(uint(span / (4 * len(d.pieces)))))
	d.index = make([]int32, span>>d.indexShift+2)
	k := 0
	for cell := range d.index {
		for k < len(d.pieces)-1 && d.pieces[k].last < d.first-1+cell<<d.indexShift {
			k++
		}
		d.index[cell] = int32(k)
	}
}
