// Package pathwise trains a policy for an [mdp.Differentiable] model by the gradient of
// simulated paths' costs: infinitesimal perturbation analysis (Glasserman and Tayur, 1995)
// through a network that like controls share (Alvo, Russo, Kanoria and Lee, 2023).
// Package fitted runs it as a first stage, and package store saves its policies.
package pathwise

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/longrun/longrun/internal/neural"
	"github.com/longrun/longrun/mdp"
)

// A shape is the layout of a policy's parameters, which are one flat slice: each group's
// network, then each control's signature, then its constant outputs for each phase.
type shape struct {
	mdp.Controls
	network *neural.Network

	// A signature is a few learned inputs that tell a control from the others of its group.
	signature int

	count                     int // of the controls
	signaturesAt, constantsAt int
	size                      int
}

// signatureSize lets a control differ from its group in a few ways, and no more, so that
// most of what one learns serves all.
const signatureSize = 4

// hidden holds the widths of the hidden layers.
var hidden = []int{32, 16}

// countOf returns the number of controls in all groups.
func countOf(c mdp.Controls) (count int) {
	for _, n := range c.Groups {
		count += n
	}
	return count
}

// check says what is wrong with a model's controls.
func check(c mdp.Controls, targets int) error {
	count := countOf(c)
	switch {
	case len(c.Groups) == 0 || slices.Min(c.Groups) < 1:
		return errors.New("the model's controls have no groups, or an empty one")
	case min(c.Features, c.Outputs, c.Phases, c.Horizon) < 1:
		return fmt.Errorf("the model's controls have %d features, %d outputs, %d phases and a horizon of %d; each must be at least 1", c.Features, c.Outputs, c.Phases, c.Horizon)
	case len(c.Serves) != targets || slices.ContainsFunc(c.Serves, func(k int) bool { return k < 0 || k >= count }):
		return fmt.Errorf("the model has %d controls and %d targets, which Serves gives to controls %v", count, targets, c.Serves)
	}
	return nil
}

func newShape(c mdp.Controls, hidden []int, signature int) *shape {
	s := &shape{Controls: c, signature: signature, count: countOf(c)}
	s.network = neural.New(neural.Shape{Inputs: c.Features + signature, Hidden: hidden, Outputs: c.Outputs, Shortcut: true})
	s.signaturesAt = len(c.Groups) * s.network.Size()
	s.constantsAt = s.signaturesAt + s.count*signature
	s.size = s.constantsAt + s.count*c.Phases*c.Outputs
	return s
}

func (s *shape) weights(parameters []float32, group int) []float32 {
	return parameters[group*s.network.Size():][:s.network.Size()]
}

func (s *shape) signatureOf(parameters []float32, control int) []float32 {
	return parameters[s.signaturesAt+control*s.signature:][:s.signature]
}

// constants returns all controls' constant outputs in a phase.
func (s *shape) constants(parameters []float32, phase int) []float32 {
	return parameters[s.constantsAt+phase*s.count*s.Outputs:][:s.count*s.Outputs]
}

// initial returns parameters under which every output is 0.
func (s *shape) initial(rng *rand.Rand) []float32 {
	parameters := make([]float32, s.size)
	for group := range s.Groups {
		s.network.Initialise(s.weights(parameters, group), rng)
	}
	return parameters
}

// A batch works out the outputs of some paths at one step, and keeps what it takes to pass
// slopes back through them. Each group's rows are those of one path after another's.
type batch struct {
	inputs [][]float32 // by group
	passes []neural.Pass
	phases []int // by path
}

func (s *shape) newBatch(paths int) *batch {
	b := &batch{passes: make([]neural.Pass, len(s.Groups)), phases: make([]int, paths)}
	for _, n := range s.Groups {
		b.inputs = append(b.inputs, make([]float32, paths*n*s.network.Inputs))
	}
	return b
}

// enter takes in one path's features.
func (s *shape) enter(b *batch, parameters []float32, path, phase int, features []float32) error {
	if uint(phase) >= uint(s.Phases) {
		return fmt.Errorf("the controller's phase is %d, and there are %d", phase, s.Phases)
	}
	b.phases[path] = phase
	control, width := 0, s.network.Inputs
	for group, n := range s.Groups {
		for rows := b.inputs[group][path*n*width:][:n*width]; len(rows) > 0; rows = rows[width:] {
			copy(rows, features[control*s.Features:][:s.Features])
			copy(rows[s.Features:], s.signatureOf(parameters, control))
			control++
		}
	}
	return nil
}

// forward sets each path's outputs.
func (s *shape) forward(b *batch, parameters []float32, outputs [][]float32) {
	first := 0
	for group, n := range s.Groups {
		rows, size := s.network.Forward(&b.passes[group], s.weights(parameters, group), b.inputs[group]), n*s.Outputs
		for path, phase := range b.phases {
			to, constants := outputs[path][first:][:size], s.constants(parameters, phase)[first:][:size]
			for k, x := range rows[path*size:][:size] {
				to[k] = x + constants[k]
			}
		}
		first += size
	}
}
