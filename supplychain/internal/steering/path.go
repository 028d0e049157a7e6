package steering

import (
	"math/rand/v2"

	"github.com/longrun/longrun/supplychain/internal/period"
)

// A Path simulates a network under given outputs, and passes slopes back to them. It has
// the methods of an mdp.Controller. The periods are the model's own, in whole units;
// only the slopes pass through rounding as if it were not there.
type Path struct {
	*Plan
	period *period.Period
	slopes *period.Slopes

	steps  []step // those from length on are spare
	length int

	echelons, due []int
	claims        []float64 // by route: what it wants to ship or make
	weights       []float64
	left          []int // by stock, while claims are rounded
	spans         []period.Span
	short         []shortage
	open          []int
	remainders    []remainder

	gaugeSlopes                                 [][gauges]float32
	echelonSlopes, outstandingSlopes, dueSlopes []float32
	claimSlopes, prices                         []float32
}

// A step holds what it takes to retrace a period.
type step struct {
	gauges  [][gauges]float32 // by stock, and one more that is all 0
	orders  []order           // by route
	rations []ration
	cut     []int32 // the routes of each ration that still get something
	spent   []int32 // and those that get nothing
	record  period.Record
}

// NewPath returns a path in the empty network.
func (p *Plan) NewPath() *Path {
	stocks, routes := len(p.stocks), len(p.controls)
	path := &Path{
		Plan: p, period: p.rules.NewPeriod(), slopes: p.rules.NewSlopes(p.usuallyOwed),
		echelons: make([]int, stocks), due: make([]int, p.slots), left: make([]int, stocks), spans: make([]period.Span, stocks),
		claims: make([]float64, routes), weights: make([]float64, routes), claimSlopes: make([]float32, routes),
		gaugeSlopes: make([][gauges]float32, stocks+1), dueSlopes: make([]float32, p.slots),
		echelonSlopes: make([]float32, stocks), outstandingSlopes: make([]float32, stocks), prices: make([]float32, stocks),
	}
	path.period.Log = p.rules.NewLog()
	return path
}

// usuallyOwed returns about what a stock owes when it runs short: half the deviation of
// its need, as for a normal distribution, and at least a grain.
func (p *Plan) usuallyOwed(stock int) float64 { return max(p.stocks[stock].spread/2, float64(p.grain)) }

// Reset starts the path in a state.
func (p *Path) Reset(state period.Packed) {
	p.period.Load(state)
	p.slopes.Clear()
	p.length = 0
}

// State returns the state that the path has reached.
func (p *Path) State() period.Packed { return p.period.State() }

// begin returns the step that is being taken.
func (p *Path) begin() *step {
	if p.length == len(p.steps) {
		p.steps = append(p.steps, step{gauges: make([][gauges]float32, len(p.stocks)+1), orders: make([]order, len(p.controls))})
	}
	return &p.steps[p.length]
}

// Action returns the action for some outputs.
func (p *Path) Action(outputs []float32) period.Packed {
	p.decide(outputs)
	return p.period.Action()
}

func (p *Path) decide(outputs []float32) {
	now := &p.steps[p.length]
	p.ask(outputs, now)
	p.ration(now)
	p.round()
}

// Step simulates a period under some outputs, and returns its expected cost.
func (p *Path) Step(outputs []float32, rng *rand.Rand, shortfalls []float64) (cost float64) {
	p.decide(outputs)
	p.period.Book()
	cost = p.period.Cost()
	for k, i := range p.targeted {
		shortfalls[k] += p.period.Unmet(i) / p.scales[i].Demand
	}
	p.period.Simulate(rng, p.findSpans(), &p.steps[p.length].record)
	p.length++
	return cost
}

// StepBack sets the slopes in the latest step's outputs.
func (p *Path) StepBack(prices []float64, outputSlopes []float32) {
	for k, i := range p.targeted {
		p.prices[i] = float32(prices[k] / p.scales[i].Demand)
	}
	now := &p.steps[p.length-1]
	p.slopes.Back(&now.record, p.prices)
	clear(outputSlopes)
	p.roundBack()
	p.rationBack(now, outputSlopes)
	p.askBack(now, outputSlopes)
}
