package mdptest_test

import (
	"iter"
	"math"
	"math/rand/v2"
	"slices"
	"sync/atomic"

	"github.com/longrun/longrun/mdp"
)

// bins offers every optional interface but SemiMarkov, and has the faults that it
// is told to. Each of its one or two bins holds up to 4 units, is topped up by
// the action, and then loses a unit with probability 1/4.
type bins struct {
	n      int
	faults []string
	calls  *atomic.Int64
	buffer []int
}

type levels = [2]int

func newBins(faults ...string) bins { return bins{2, faults, new(atomic.Int64), make([]int, 2)} }

func (m bins) has(fault string) bool { return slices.Contains(m.faults, fault) }

// slip returns 1 if the model has the fault, and else 0.
func (m bins) slip(fault string) int {
	if m.has(fault) {
		return 1
	}
	return 0
}

func (m bins) room(s levels, bin int) int {
	if bin >= m.n {
		return 0
	}
	return 4 - s[bin]
}

func (m bins) Actions(s levels) iter.Seq[[]int] {
	return func(yield func([]int) bool) {
		if m.has("no action") && s == (levels{4, 4}) {
			return
		}
		flip := m.has("action order") && m.calls.Add(1)%2 == 0
		for i := range m.room(s, 0) + 1 {
			for j := range m.room(s, 1) + 1 {
				a := []int{i, j}
				if flip {
					a[0] = m.room(s, 0) - i
				}
				if m.has("reuse") {
					a = append(m.buffer[:0], a...)
				}
				if !yield(a) {
					return
				}
			}
		}
	}
}

func (m bins) Cost(s levels, a []int) float64 {
	switch {
	case m.has("NaN cost") && s == levels{3, 2} && a[1] == 2:
		return math.NaN()
	case m.has("panic") && s == levels{1, 3}:
		return float64(a[2])
	case m.has("drifting cost"):
		return float64(m.calls.Add(1))
	}
	return float64(s[0] + s[1] + 2*(a[0]+a[1]) + m.slip("coupled cost")*s[0]*s[1])
}

func (m bins) After(s levels, a []int) levels {
	return levels{s[0] + a[0], (s[1] + a[1]) * (1 - m.slip("after"))}
}

func (m bins) Outcomes(after levels) iter.Seq2[levels, float64] {
	return m.lose(after, 0.25+0.01*float64(m.slip("outcomes")))
}

func (m bins) lose(s levels, p float64) iter.Seq2[levels, float64] {
	return func(yield func(levels, float64) bool) {
		for lost, q := range []float64{(1 - p) * (1 - p), p * (1 - p), p * (1 - p), p * p} {
			if m.has("correlated") { // which is no fault
				q = []float64{1 - p, 0, 0, p}[lost]
			} else if m.has("coupled chance") {
				q = []float64{1 - 2*p, 0, p, p}[lost]
			}
			if !yield(levels{max(s[0]-lost&1, 0), max(s[1]-lost>>1, 0)}, q) {
				return
			}
		}
	}
}

func (m bins) Transitions(s levels, a []int) iter.Seq2[levels, float64] {
	return func(yield func(levels, float64) bool) {
		switch rare := s == (levels{4, 1}) && a[1] == 3; {
		case rare && m.has("sum") && !yield(s, 0.001):
		case rare && m.has("negative") && !(yield(s, -0.5) && yield(s, 0.5)):
		default:
			m.lose(levels{s[0] + a[0], s[1] + a[1]}, 0.25)(yield)
		}
	}
}

func (m bins) Sample(s levels, a []int, rng *rand.Rand) levels {
	switch {
	case m.has("own generator"):
		rng = rand.New(rand.NewPCG(uint64(m.calls.Add(1)), 0))
	case m.has("support") && s == levels{2, 2} && a[0] == 2:
		return levels{}
	}
	return mdp.Draw(m.lose(levels{s[0] + a[0], s[1] + a[1]}, 0.25+0.04*float64(m.slip("biased"))+0.15*float64(m.slip("skewed"))), rng)
}

func (m bins) Neighbours(s levels, a []int) iter.Seq[[]int] {
	return slices.Values([][]int{{0, a[1]}, {m.room(s, 0) + m.slip("neighbour"), a[1]}})
}

func (m bins) Stages() int { return 2 }

func (m bins) Choices(stage int, partial levels) iter.Seq2[levels, float64] {
	return func(yield func(levels, float64) bool) {
		for k := range max(m.room(partial, stage)-m.slip("missing choice"), 0) + 1 {
			next := partial
			if next[stage] += k; !yield(next, float64(partial[stage]+2*k+m.slip("choice cost"))) {
				return
			}
		}
	}
}

func (m bins) Compose(_ levels, picks []int) []int {
	if m.has("keeps picks") {
		return picks
	}
	return slices.Clone(picks)
}

func (m bins) Parts() []mdp.Model[levels, []int] {
	part := bins{n: 1}
	if m.has("part") {
		part.faults = []string{"neighbour"}
	}
	return []mdp.Model[levels, []int]{bins{n: 1}, part}[:m.n]
}

func (m bins) SplitState(s levels) []levels   { return []levels{{s[0]}, {s[1]}} }
func (m bins) JoinState(p []levels) levels    { return levels{p[0][0], p[1-m.slip("join")][0]} }
func (m bins) SplitAction(a []int) [][]int    { return [][]int{{a[0], 0}, {a[1], 0}} }
func (m bins) JoinAction(parts [][]int) []int { return []int{parts[0][0], parts[1][0]} }

func (m bins) Stepper(s levels, p mdp.Policy[levels, []int]) mdp.Stepper {
	return func(rng *rand.Rand) (cost, duration float64, err error) {
		if m.has("stepper") {
			rng.Uint64()
		}
		a := p.Action(s)
		cost, s = m.Cost(s, a), m.Sample(s, a, rng)
		return cost, 1, nil
	}
}

func (m bins) Fingerprint() string { return "bins" }

func (m bins) StateCode() mdp.Code[levels] {
	return mdp.Code[levels]{
		Fields: []string{"left", "right"},
		Append: func(dst []int, s levels) []int { return append(dst, s[:]...) },
		Parse:  func(f []int) (levels, error) { return levels{f[0], f[1-m.slip("parse")]}, nil },
	}
}

func (m bins) ActionCode() mdp.Code[[]int] {
	return mdp.Code[[]int]{
		Fields: []string{"add left", "add right"},
		Append: func(dst, a []int) []int { return append(dst, a...) },
		Parse: func(f []int) ([]int, error) {
			if m.has("keeps fields") {
				return f, nil
			}
			return slices.Clone(f), nil
		},
	}
}
