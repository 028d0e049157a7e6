package fitted

import (
	"math"
	"math/rand/v2"

	"github.com/longrun/longrun/internal/neural"
)

// Where expectations are exact, the function is also fitted to Bellman's equation itself.
// A long return adds up the function's errors over hundreds of steps, which drowns the fine
// differences that decisions turn on. An equation shows those without noise. It says little
// of the function's broad shape, which is left to the returns.
const (
	// Equations are kept until they have pointsPerSample points for each of a block's samples.
	pointsPerSample = 4

	// A step takes equations with batchPoints points in all, but at least leastEquations,
	// from which it must tell the gain too.
	batchPoints, leastEquations = 96, 8

	// An equation's loss grows with the square of its residual up to outlier times the mean.
	// Rare states far out would otherwise take all the weight.
	outlier = 2
)

// An equation says that a decision's cost, less the gain for its duration, plus the weighted
// values of some points is 0. The points are the state and then its successors.
type equation struct {
	from, to       int32 // a range of the points
	cost, duration float32
}

// Equations holds those that one chain gathers in one round.
type equations struct {
	list            []equation
	weights, points []float32
	residuals       float64 // the sum of their sizes, under the chains' function
}

func (e *equations) reset() { *e = equations{e.list[:0], e.weights[:0], e.points[:0], 0} }

// noteEquation adds the equation of the twin's choice in a state, if there is room.
func (s *simulator[S, A]) noteEquation(state S, out *block) error {
	e, twin := &out.equations, &s.twin
	if len(e.weights) > pointsPerSample*len(out.samples) {
		return nil
	}
	weights, points, err := s.searcher.Equation(state, twin)
	if err != nil {
		return err
	}
	from := len(e.weights)
	e.weights, e.points = appendNarrow(e.weights, weights), appendNarrow(e.points, points)
	e.list = append(e.list, equation{int32(from), int32(len(e.weights)), float32(twin.Cost), float32(twin.Duration)})
	e.residuals += math.Abs(twin.Score - twin.Value)
	return nil
}

// An equationBatch holds the equations of one step. The function has one term.
type equationBatch struct {
	list                               []equation
	inputs, weights, residuals, slopes []float32
	pass                               neural.Pass
}

func (b *equationBatch) draw(from *lesson, rng *rand.Rand) {
	b.list, b.inputs, b.weights = b.list[:0], b.inputs[:0], b.weights[:0]
	n := len(from.centre)
	for tries := batchPoints; tries > 0 && (len(b.weights) < batchPoints || len(b.list) < leastEquations); tries-- {
		all := &from.blocks[rng.IntN(len(from.blocks))].equations
		if len(all.list) == 0 {
			continue
		}
		e, at, first := all.list[rng.IntN(len(all.list))], len(b.inputs), int32(len(b.weights))
		b.inputs, b.weights = append(b.inputs, all.points[int(e.from)*n:int(e.to)*n]...), append(b.weights, all.weights[e.from:e.to]...)
		for ; at < len(b.inputs); at += n {
			x := b.inputs[at:][:n]
			for i, centre := range from.centre {
				x[i] = (x[i] - centre) * from.scale[i]
			}
		}
		e.from, e.to = first, int32(len(b.weights))
		b.list = append(b.list, e)
	}
}

// accumulate adds the batch's gradient to a learner's. The gain is whatever fits best.
func (b *equationBatch) accumulate(from *lesson, l *learner) {
	if len(b.list) == 0 {
		return
	}
	network, size, typical := from.function.Networks[0], float32(from.function.Size[0]), from.equationResidual
	values := network.Forward(&b.pass, l.weights, b.inputs)
	b.residuals, b.slopes = b.residuals[:0], b.slopes[:0]
	for _, e := range b.list {
		var change float32
		for k := e.from + 1; k < e.to; k++ {
			change += b.weights[k] * (values[k] - values[e.from])
		}
		b.residuals = append(b.residuals, e.cost+size*change)
	}
	b.takeOffGain()
	for i, residual := range b.residuals {
		b.residuals[i] = clamp(residual/typical, outlier)
	}
	b.takeOffGain()
	for i, e := range b.list {
		for _, weight := range b.weights[e.from:e.to] {
			b.slopes = append(b.slopes, size/typical*b.residuals[i]*weight)
		}
	}
	l.backward.Use(network, l.weights)
	l.backward.Run(&b.pass, b.slopes, l.gradient, nil)
}

// takeOffGain takes from the residuals their part that is in proportion to the durations.
func (b *equationBatch) takeOffGain() {
	var along, squares float32
	for i, e := range b.list {
		along, squares = along+b.residuals[i]*e.duration, squares+e.duration*e.duration
	}
	for i, e := range b.list {
		b.residuals[i] -= along / squares * e.duration
	}
}
