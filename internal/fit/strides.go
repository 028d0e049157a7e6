package fit

import (
	"math"
	"math/rand/v2"

	"github.com/longrun/longrun/internal/random"
)

// A Stride says how many times over a search makes one of an editor's moves.
type Stride struct {
	// Step follows the spread of the quantity that the move changes. It is at least 1.
	Step int

	// StartsLot and EndsLot say that a fixed cost or a minimum can lie at the move's
	// first stride, or at its last feasible one.
	StartsLot, EndsLot bool
}

const (
	toLimit = 1 << 30 // more strides than any quantity has
	maxStep = toLimit / (2 * largestLot)

	// A step is at most a typical quantity over stepsPerQuantity, and the largest lot
	// that a search leaps to is largestLot steps: about twice that quantity.
	stepsPerQuantity, largestLot = 4, 8

	// lotsPerStep is how many lots a close look tries within a step.
	lotsPerStep = 4

	// resolution is the share of a step that a search halves down to, or else to one
	// move. Near a minimum, the cost of missing by that share is its square.
	resolution = 32
)

func (s Stride) finest() int { return max(s.Step/resolution, 1) }

// draw returns the length of a twin's stride: up to a step, or if far up to two, or
// a whole lot.
func (s Stride) draw(far bool, rng *rand.Rand) int {
	switch {
	case !far:
		return s.Step - rng.IntN(s.Step-s.Step/4)
	case s.EndsLot && rng.IntN(2) == 0:
		return toLimit
	case s.StartsLot:
		return s.Step + rng.IntN((largestLot-1)*s.Step)
	}
	return s.Step + rng.IntN(s.Step+1)
}

// A moveSurvey is what some decisions showed of one move.
type moveSurvey struct {
	Stride

	// These are of the number of times that the move was feasible.
	count, positive, mean, squares float64

	reach float64 // the most times that it takes to change a feature by its spread

	// signature tells which features the move raises and lowers. That of the opposite
	// move is its negative.
	signature uint64
}

// Survey sizes each move by the quantity that it changes. That is the distance to the
// nearer of its two limits, such as an order's from 0: the other may be idle, or absent.
func (e *editedSearcher[S, A]) Survey(states []S, actions []A) []Stride {
	surveys := make([]moveSurvey, len(e.touches))
	var before []float64
	for k, s := range states {
		e.editor.Reset(s, actions[k])
		before = append(before[:0], e.editor.Features()...)
		for _, move := range e.moves {
			e.survey(move, before, &surveys[move])
		}
	}
	bySignature := map[uint64]*moveSurvey{}
	for k := range surveys {
		if m := &surveys[k]; m.signature != 0 && bySignature[m.signature] == nil {
			bySignature[m.signature] = m
		}
	}
	strides := make([]Stride, len(surveys))
	for k := range surveys {
		near, s := &surveys[k], surveys[k].Stride
		if opposite := bySignature[-near.signature]; opposite != nil {
			s.StartsLot, s.EndsLot = s.StartsLot || opposite.EndsLot, s.EndsLot || opposite.StartsLot
			if opposite.typical() < near.typical() {
				near = opposite
			}
		}
		spread := max(math.Sqrt(near.squares/max(near.count, 1)), near.reach/stepsPerQuantity)
		s.Step = int(max(math.Round(min(near.typical()/stepsPerQuantity, spread, maxStep)), 1))
		strides[k] = s
	}
	return strides
}

// typical returns how many times the move was feasible on average, when it was at all.
func (m *moveSurvey) typical() float64 { return m.mean * m.count / max(m.positive, 1) }

// survey adds what the editor's present decision shows of a move.
func (e *editedSearcher[S, A]) survey(move int, before []float64, m *moveSurvey) {
	_, limit := e.editor.Stride(move, toLimit)
	m.count++
	away := float64(limit) - m.mean
	m.mean += away / m.count
	if m.squares += away * (float64(limit) - m.mean); limit == 0 {
		return
	}
	m.positive++
	e.editor.Undo()
	if m.signature == 0 {
		e.editor.Stride(move, 1)
		e.eachChange(move, before, func(i int, change float64) {
			m.reach = max(m.reach, 1/math.Abs(change*e.guide.scales[i]))
			if key := random.Derive(0, "", i); change > 0 {
				m.signature += key
			} else {
				m.signature -= key
			}
		})
		e.editor.Undo()
	}
	if limit >= 3 {
		m.StartsLot = m.StartsLot || e.jumps(move, before, [...]int{0, 1, 2, 3})
		m.EndsLot = m.EndsLot || limit < toLimit && e.jumps(move, before, [...]int{limit, limit - 1, limit - 2, limit - 3})
	}
}

// eachChange calls f for each feature that the move on trial has changed.
func (e *editedSearcher[S, A]) eachChange(move int, before []float64, f func(i int, change float64)) {
	shape, after := e.guide.Function.Shape, e.editor.Features()
	for _, term := range e.touches[move] {
		for i := shape.Features[term]; i < shape.Features[term+1]; i++ {
			if after[i] != before[i] {
				f(i, after[i]-before[i])
			}
		}
	}
}

// jumps reports whether the cost or the features jump between the first two of four
// adjacent strides, and then go on evenly.
func (e *editedSearcher[S, A]) jumps(move int, before []float64, times [4]int) bool {
	var costs, distances [4]float64
	for k, n := range times {
		if n > 0 {
			costs[k], _ = e.editor.Stride(move, n)
			e.eachChange(move, before, func(_ int, change float64) { distances[k] += math.Abs(change) })
			e.editor.Undo()
		}
	}
	// A fixed cost makes the end cheaper than a straight line would, unlike a kink.
	return curvatureJump(costs) < 0 || curvatureJump(distances) != 0
}

// curvatureJump returns the second difference at the start of y if it is many times
// the next, and otherwise 0.
func curvatureJump(y [4]float64) float64 {
	const many, noise = 8, 1e-6
	first, next := y[0]-2*y[1]+y[2], y[1]-2*y[2]+y[3]
	if math.Abs(first) > many*math.Abs(next)+noise*math.Abs(y[3]-y[2])+rounding*(1+math.Abs(y[3])) {
		return first
	}
	return 0
}
