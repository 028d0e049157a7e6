package pathwise

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/longrun/longrun/internal/wire"
	"github.com/longrun/longrun/mdp"
)

// Kind names a [Policy] in a policy file. Saved policies depend on the encoding here,
// and on the controls that their model had.
const Kind = "pathwise"

// A Policy steers a model's controls by trained networks.
type Policy[S comparable, A any] struct {
	model      mdp.Differentiable[S, A]
	shape      *shape
	parameters []float32

	idle sync.Pool
}

type decider[S comparable, A any] struct {
	controller mdp.Controller[S, A]
	batch      *batch
	features   []float32
	outputs    [][]float32
}

// Action returns the policy's action in s.
func (p *Policy[S, A]) Action(s S) A {
	d, ok := p.idle.Get().(*decider[S, A])
	if shape := p.shape; !ok {
		d = &decider[S, A]{p.model.Controller(), shape.newBatch(1), make([]float32, shape.count*shape.Features), [][]float32{make([]float32, shape.count*shape.Outputs)}}
	}
	defer p.idle.Put(d)
	d.controller.Reset(s)
	if p.shape.enter(d.batch, p.parameters, 0, d.controller.Observe(d.features), d.features) != nil {
		clear(d.outputs[0]) // the model is at fault, and a policy cannot say so
	} else {
		p.shape.forward(d.batch, p.parameters, d.outputs)
	}
	return d.controller.Action(d.outputs[0])
}

// Layer lets a policy file hold p.
func (p *Policy[S, A]) Layer() (kind string, data []byte, inner mdp.Policy[S, A]) {
	for _, n := range slices.Concat(p.shape.outline(), []int{p.shape.signature, len(p.shape.network.Hidden)}, p.shape.network.Hidden) {
		data = wire.AppendInt(data, n)
	}
	numbers := make([]float64, len(p.parameters))
	for k, x := range p.parameters {
		numbers[k] = float64(x)
	}
	return Kind, wire.AppendFloats(data, numbers), nil
}

// outline returns the sizes that a model must have for a policy to fit it.
func (s *shape) outline() []int {
	return slices.Concat([]int{s.Features, s.Outputs, s.Phases, len(s.Groups)}, s.Groups)
}

// The bounds on a network that is read.
const maxLayers, maxWidth = 8, 1 << 10

// ReadPolicy is the inverse of [Policy.Layer].
func ReadPolicy[S comparable, A any](m mdp.Model[S, A], data []byte) (*Policy[S, A], error) {
	model, ok := m.(mdp.Differentiable[S, A])
	if !ok {
		return nil, errors.New("the policy needs a model that is mdp.Differentiable")
	}
	controls, r := model.Controls(), wire.NewReader(data)
	if err := check(controls, len(controls.Serves)); err != nil {
		return nil, err
	}
	for _, want := range (&shape{Controls: controls}).outline() {
		if r.Int() != want {
			return nil, errors.Join(r.Err(), errors.New("the policy was trained for other controls than the model has"))
		}
	}
	signature, layers := r.Int(), r.Int()
	var widths []int
	for range min(layers, maxLayers) {
		widths = append(widths, r.Int())
	}
	if layers < 1 || layers > maxLayers || signature < 0 || signature > maxWidth || slices.Min(widths) < 1 || slices.Max(widths) > maxWidth {
		return nil, fmt.Errorf("a network cannot have %d layers of %v units and signatures of %d", layers, widths, signature)
	}
	p := &Policy[S, A]{model: model, shape: newShape(controls, widths, signature)}
	for _, x := range r.Floats() {
		if !(math.Abs(x) <= math.MaxFloat32) {
			r.Fail(errors.New("a trained number is not finite"))
		}
		p.parameters = append(p.parameters, float32(x))
	}
	if len(p.parameters) != p.shape.size {
		r.Fail(fmt.Errorf("the policy has %d numbers, and its network %d", len(p.parameters), p.shape.size))
	}
	return p, r.End()
}
