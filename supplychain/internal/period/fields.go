package period

// A Field is one number of a state as a period opens.
type Field struct {
	Kind FieldKind

	// Route is the number of the route, which for a level is that of the stock.
	// Age counts the periods since an order or shipment, from 1.
	Route, Age int

	Least, Most int
	at          int
}

// A FieldKind says what a field holds.
type FieldKind int

// The kinds of field.
const (
	PhaseField FieldKind = iota
	LevelField
	OwedField
	OrderField
	ShipmentField
)

// Fields lists the numbers of a state: the phase if there is a cycle, and then for
// each stock its level and its routes' numbers.
func (n *Network) Fields() []Field {
	var fields []Field
	if n.Cycle > 1 {
		fields = append(fields, Field{Kind: PhaseField, Most: n.Cycle - 1, at: n.phaseAt})
	}
	for i := range n.Stocks {
		fields = append(fields, Field{LevelField, i, 0, n.Stocks[i].Lowest(), MaxCount, i})
		for _, r := range n.Stocks[i].Routes {
			route := &n.Routes[r]
			if route.Kind == Inner {
				fields = append(fields, Field{OwedField, r, 0, 0, MaxCount, route.owedAt})
			}
			for at := route.ordersAt; at < route.shipsAt; at++ {
				fields = append(fields, Field{OrderField, r, at - route.ordersAt + 1, 0, MaxCount, at})
			}
			for at := route.shipsAt; at < route.endAt; at++ {
				fields = append(fields, Field{ShipmentField, r, at - route.shipsAt + 1, 0, MaxCount, at})
			}
		}
	}
	return fields
}

// Get returns a field's number.
func (p *Period) Get(f Field) int { return p.v[f.at] }

// Set sets a field's number. The state must be packed and loaded before it is used.
func (p *Period) Set(f Field, x int) { p.v[f.at] = x }

// An Embedding says where a component's numbers stand among those of the whole network.
type Embedding struct{ state, action []int }

// Embed returns the embedding of a component, given the numbers that its routes have
// in n. As everywhere, the first of them are those of its stocks.
func (n *Network) Embed(component *Network, routes []int) Embedding {
	e := Embedding{make([]int, component.states.size), make([]int, component.actions.size)}
	e.state[component.phaseAt], e.state[component.zeroAt] = n.phaseAt, n.zeroAt
	for k, r := range routes {
		if k < len(component.Stocks) {
			e.state[k], e.state[component.owingAt+k], e.state[component.plannedAt+k] = r, n.owingAt+r, n.plannedAt+r
		}
		for block := range 3 {
			e.state[component.owedAt+block*len(routes)+k] = n.owedAt + block*len(n.Routes) + r
		}
		inner, outer := &component.Routes[k], &n.Routes[r]
		for at := inner.ordersAt; at < inner.endAt; at++ {
			e.state[at] = outer.ordersAt + at - inner.ordersAt
		}
		e.action[k], e.action[len(routes)+k] = r, len(n.Routes)+r
	}
	return e
}

// TakeState sets a component's state to its share of the whole's.
func (e Embedding) TakeState(component, whole *Period) { gather(component.v, whole.v, e.state) }

// GiveState is the inverse of TakeState. The whole keeps its phase if that is the later.
func (e Embedding) GiveState(component, whole *Period) {
	phase := max(whole.v[whole.phaseAt], component.phase)
	scatter(component.v, whole.v, e.state)
	whole.v[whole.phaseAt] = phase
}

// TakeAction sets a component's decision to its share of the whole's.
func (e Embedding) TakeAction(component, whole *Period) {
	gather(component.quantities, whole.quantities, e.action)
}

// GiveAction is the inverse of TakeAction.
func (e Embedding) GiveAction(component, whole *Period) {
	scatter(component.quantities, whole.quantities, e.action)
}

func gather(inner, outer, places []int) {
	for k, at := range places {
		inner[k] = outer[at]
	}
}

func scatter(inner, outer, places []int) {
	for k, at := range places {
		outer[at] = inner[k]
	}
}
