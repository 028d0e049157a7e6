package period

import (
	"math/bits"
	"slices"
	"sync"
	"sync/atomic"
)

// A stage concerns a few of a state's numbers, and does the same to them whatever the
// others are. So does the draw. The exact solver asks for millions of states that agree in
// those few, and a recall answers without unpacking them.
type recall struct {
	mask  words // the bits of the numbers concerned; none, if too few are left for states to agree
	slots atomic.Pointer[[]atomic.Pointer[known]]

	adding sync.Mutex
	held   atomic.Int32 // steps in all slots
	count  int          // slots in use
}

// Words are the bit fields of a packed state.
type words struct{ low, high uint64 }

func (w words) count() int { return bits.OnesCount64(w.low) + bits.OnesCount64(w.high) }

// A known is what follows from some values of the numbers concerned.
type known struct {
	key   words
	steps []Step
}

// A Step flips some bits of a state, at a cost or with a probability.
type Step struct {
	flips words
	Value float64
}

// From returns where the step leads from a state.
func (s Step) From(p Packed) Packed {
	return Packed{low: p.low ^ s.flips.low, high: p.high ^ s.flips.high}
}

const (
	// A recall holds up to maxSteps, of which maxStepsEach for one key.
	maxSteps, maxStepsEach = 1 << 17, 256

	// It is used only if it leaves out spareBits of a state.
	spareBits = 4
)

// planRecalls finds the numbers that each stage and the draw read or change.
func (n *Network) planRecalls() {
	if n.recalls = nil; n.states.bits > 128 {
		return
	}
	places := make([]words, n.states.size)
	for k, f := range n.states.fields {
		if k < n.states.inLow {
			places[f.at].low = f.mask << f.shift
		} else {
			places[f.at].high = f.mask << f.shift
		}
	}
	var mask words
	width := 0
	for _, place := range places {
		width += place.count()
	}
	concern := func(from, to int) {
		for _, place := range places[from:to] {
			mask = words{mask.low | place.low, mask.high | place.high}
		}
	}
	one := func(at int) { concern(at, at+1) }
	route := func(r *Route, end int) {
		one(r.owedAt)
		one(r.pendingAt)
		one(r.sentAt)
		concern(r.ordersAt, end)
	}
	source := func(i int) {
		one(i)
		for _, line := range n.Stocks[i].Lines {
			one(n.Routes[line.Stock].pendingAt)
		}
	}
	stock := func(i int) {
		one(i)
		for _, r := range n.Stocks[i].Routes {
			route(&n.Routes[r], n.Routes[r].endAt)
		}
		for _, r := range n.Stocks[i].Links {
			route(&n.Routes[r], n.Routes[r].shipsAt)
		}
	}
	sources := func(r *Route) {
		if r.Kind == Inner {
			source(r.Source)
		}
		for _, part := range r.Parts {
			source(part.Stock)
		}
	}
	finish := func(r *recall) {
		one(n.phaseAt)
		if mask.count()+spareBits <= width {
			r.mask = mask
		}
		mask = words{}
	}

	n.recalls = make([]recall, len(n.stages)+1)
	for k, st := range n.stages {
		stock(n.Routes[st.route].Stock)
		sources(&n.Routes[st.route])
		for _, i := range slices.Concat(st.notes, st.settles) {
			stock(i)
		}
		finish(&n.recalls[k])
	}
	for _, i := range n.random {
		one(i)
		for _, r := range n.Stocks[i].Routes {
			if r := &n.Routes[r]; r.Kind == Line || r.late != nil {
				route(r, r.endAt)
				sources(r)
			}
		}
	}
	finish(&n.recalls[len(n.stages)])
}

// recallFor returns the recall of a stage, or of the draw after the last, if it can
// serve for a state.
func (n *Network) recallFor(stage int, from Packed) (r *recall, key words) {
	if n.recalls == nil || n.recalls[stage].mask == (words{}) || from.varints != "" {
		return nil, key
	}
	r = &n.recalls[stage]
	return r, words{from.low & r.mask.low, from.high & r.mask.high}
}

// find returns the slot that holds a key or is free for it, and what it holds.
func find(slots []atomic.Pointer[known], key words) (*atomic.Pointer[known], *known) {
	high, low := bits.Mul64(key.low^0x2d358dccaa6c78a5, key.high^0x9e3779b97f4a7c15)
	for at := high ^ low; ; at++ {
		slot := &slots[at&uint64(len(slots)-1)]
		if k := slot.Load(); k == nil || k.key == key {
			return slot, k
		}
	}
}

// Recall returns the steps to what List would yield, or nil if they are not known.
func (n *Network) Recall(stage int, from Packed) []Step {
	if r, key := n.recallFor(stage, from); r != nil && r.slots.Load() != nil {
		if _, k := find(*r.slots.Load(), key); k != nil {
			return k.steps
		}
	}
	return nil
}

// List yields the result and cost of each quantity in a stage, from 0 up. After the last
// stage it yields the next states and their probabilities.
func (p *Period) List(stage int, from Packed, yield func(Packed, float64) bool) {
	p.Load(from)
	r, key := p.recallFor(stage, from)
	whole, steps := r != nil && r.held.Load() < maxSteps, p.steps[:0]
	note := func(to Packed, value float64) bool {
		more := yield(to, value)
		if whole = whole && more && to.varints == "" && len(steps) < maxStepsEach; whole {
			steps = append(steps, Step{words{from.low ^ to.low, from.high ^ to.high}, value})
		}
		return more
	}
	if stage < len(p.stages) {
		p.choices(&p.stages[stage], note)
	} else {
		p.Outcomes(note)
	}
	if p.steps = steps; whole {
		r.add(&known{key, slices.Clone(steps)})
	}
}

// add keeps the table at most half full. Readers go on with the old one while it grows.
func (r *recall) add(k *known) {
	r.adding.Lock()
	defer r.adding.Unlock()
	var slots []atomic.Pointer[known]
	if old := r.slots.Load(); old != nil {
		slots = *old
	}
	if r.count++; 2*r.count > len(slots) {
		wider := make([]atomic.Pointer[known], max(16, 2*len(slots)))
		for i := range slots {
			if old := slots[i].Load(); old != nil {
				slot, _ := find(wider, old.key)
				slot.Store(old)
			}
		}
		slots = wider
		r.slots.Store(&wider)
	}
	slot, _ := find(slots, k.key)
	slot.Store(k)
	r.held.Add(int32(len(k.steps)))
}
