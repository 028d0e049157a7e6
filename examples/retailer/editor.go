package main

import "github.com/longrun/longrun/mdp"

// An edited retailer has a term for each store and one for the warehouse. A move then
// costs the same however many stores there are, and the stores need not be alike.
//
// Move 2i raises component i of the plan, and move 2i+1 lowers it.
type edited struct{ retail }

func (m edited) Terms() (sizes []int) {
	for range stores {
		sizes = append(sizes, m.storeDelay+1)
	}
	return append(sizes, m.depotDelay+2)
}

func (edited) Moves() int { return 2 * len(plan{}) }

func (edited) Touches(move int) []int {
	if move/2 == stores {
		return []int{stores}
	}
	return []int{move / 2, stores}
}

func (m edited) Editor() mdp.Editor[chain, plan] { return &editor{retail: m.retail} }

// An editor's features are the stock that will have arrived by each day, for each store
// and for the warehouse, and last that of all stores together. It is an mdp.Strider.
type editor struct {
	retail
	state    chain
	plan     plan
	shipped  int
	features []float64

	component, by int // the last change
}

func (e *editor) Reset(s chain, a plan) float64 {
	e.state, e.plan, e.shipped, e.features = s, a, sum(a[:stores]), e.features[:0]
	after, total := e.ship(s, a), 0
	for i := range after.Stores {
		for day := range e.storeDelay + 1 {
			e.features = append(e.features, float64(sum(after.Stores[i][:day+1])))
		}
		total += sum(after.Stores[i][:])
	}
	for day := range e.depotDelay + 1 {
		e.features = append(e.features, float64(sum(after.Depot[:day+1])))
	}
	e.features = append(e.features, float64(total))
	return e.Cost(s, a)
}

func (e *editor) Strides(int) bool { return true }

// Stride finds the limits in closed form. No move changes the day's cost.
func (e *editor) Stride(move, times int) (extra float64, made int) {
	i, depot := move/2, &e.state.Depot
	room := depotRoom - sum(depot[:]) + e.shipped - int(e.plan[stores])
	switch lower := move%2 == 1; {
	case i == stores && lower:
		made = int(e.plan[i])
	case i == stores:
		made = min(production-int(e.plan[i]), room)
	case lower:
		made = min(int(e.plan[i]), room)
	default:
		made = min(int(depot[0])-e.shipped, storeRoom-sum(e.state.Stores[i][:])-int(e.plan[i]))
	}
	if made = min(made, times); made > 0 {
		e.change(i, made*(1-move%2*2))
	}
	return 0, made
}

func (e *editor) change(i, by int) {
	e.component, e.by = i, by
	e.plan[i] += int16(by)
	warehouse := e.features[stores*(e.storeDelay+1):]
	if i == stores {
		warehouse[e.depotDelay] += float64(by)
		return
	}
	e.shipped += by
	e.features[i*(e.storeDelay+1)+e.storeDelay] += float64(by)
	for day := range e.depotDelay + 1 {
		warehouse[day] -= float64(by)
	}
	warehouse[e.depotDelay+1] += float64(by)
}

func (e *editor) Try(move int) (float64, bool) {
	extra, made := e.Stride(move, 1)
	return extra, made == 1
}

func (e *editor) Undo()               { e.change(e.component, -e.by) }
func (e *editor) Features() []float64 { return e.features }
func (e *editor) Action() plan        { return e.plan }
