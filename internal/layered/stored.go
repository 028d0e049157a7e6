package layered

import "reflect"

// Stored is embedded by a model that keeps itself as a graph, so that the solver
// can work on it in place. It adds nothing to the model's exported API.
type Stored struct {
	owner reflect.Type
	graph *Graph
}

// Store returns the value for a model to embed.
func Store(model any, g *Graph) Stored { return Stored{reflect.TypeOf(model), g} }

func (s Stored) stored() Stored { return s }

// Of returns the graph in which a model is stored, or nil. A type that embeds
// such a model may override its methods, and so has none.
func Of(model any) *Graph {
	if m, ok := model.(interface{ stored() Stored }); ok && m.stored().owner == reflect.TypeOf(model) {
		return m.stored().graph
	}
	return nil
}
