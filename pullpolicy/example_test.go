package pullpolicy_test

import (
	"context"
	"encoding/json"
	"fmt"
	"log"

	"github.com/longrun/longrun/examples/networks"
	"github.com/longrun/longrun/mpi"
	"github.com/longrun/longrun/pullpolicy"
	"github.com/longrun/longrun/supplychain"
)

// sample returns the model of one of the sample networks.
func sample(name string) *supplychain.Model {
	network, err := supplychain.ReadFS(networks.FS, name+".yaml")
	if err != nil {
		log.Fatal(err)
	}
	model, err := supplychain.New(network)
	if err != nil {
		log.Fatal(err)
	}
	return model
}

func ExampleSBOS_Tune() {
	model := sample("one-stage")
	result, err := pullpolicy.SBOS{Tolerance: 0.005}.Tune(context.Background(), model, pullpolicy.BaseStock)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Policy.Plan())
	fmt.Printf("cost %.1f\n", result.Cost.Mean)
	// Output:
	// base-stock with largest-claim allocation
	// site   item    level
	// plant  part    9
	// plant  widget  5
	// cost 12.7
}

// The same base-stock levels under each allocation rule, evaluated exactly.
func ExampleNew() {
	model := sample("two-shops")
	for _, rule := range pullpolicy.Allocations() {
		policy, err := pullpolicy.New(model, pullpolicy.Parameters{
			Kind: pullpolicy.BaseStock, Levels: []int{10, 8, 7, 2, 2}, Allocation: rule,
		})
		if err != nil {
			log.Fatal(err)
		}
		exact, err := mpi.Solver[supplychain.State, supplychain.Action]{}.Evaluate(context.Background(), model, model.Start(), policy)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%.2f %s\n", exact.Gain, rule.Name())
	}
	// Output:
	// 34.74 largest-claim
	// 36.07 proportional
	// 34.48 fixed-priority
	// 34.20 least-cost
}

// A planner's kanban cards, and what they call for today.
func ExamplePlan_Policy() {
	var plan pullpolicy.Plan
	err := json.Unmarshal([]byte(`{"kind": "kanban", "stocks": [
		{"site": "plant", "item": "part", "cards": 8},
		{"site": "plant", "item": "widget", "cards": 4}]}`), &plan)
	if err != nil {
		log.Fatal(err)
	}
	model := sample("one-stage")
	policy, err := plan.Policy(model)
	if err != nil {
		log.Fatal(err)
	}
	today, err := model.State([]supplychain.Holding{
		{Site: "plant", Item: "part", Level: 3, Orders: []int{2}},
		{Site: "plant", Item: "widget", Level: 2},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, do := range model.Instructions(policy.Action(today)) {
		fmt.Printf("%s: order %d, make %d\n", do.Item, do.Order, do.Make)
	}
	// Output:
	// part: order 3, make 0
	// widget: order 0, make 2
}

// emptiestFirst sends each unit to the stock that has the least to go on.
type emptiestFirst struct{}

func (emptiestFirst) Name() string { return "emptiest-first" }

func (emptiestFirst) Urgency(*supplychain.Model) pullpolicy.Urgency {
	return func(_ *supplychain.Position, c pullpolicy.Claim) float64 { return -float64(c.Cover + c.Granted) }
}

// Each unit makes a claim less urgent, so large quantities can be divided in blocks.
func (emptiestFirst) Diminishing() {}

func ExampleAllocation() {
	model := sample("two-shops")
	policy, err := pullpolicy.New(model, pullpolicy.Parameters{
		Kind: pullpolicy.Kanban, Cards: []int{5, 3, 4, 3, 1}, Allocation: emptiestFirst{},
	})
	if err != nil {
		log.Fatal(err)
	}
	// North asks for 2 and south for 1, and there is only one unit.
	today, err := model.State([]supplychain.Holding{
		{Site: "dc", Item: "widget", Level: 1},
		{Site: "north", Item: "widget", Level: 1},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, do := range model.Instructions(policy.Action(today)) {
		if do.From == "dc" {
			fmt.Printf("%s orders %d and gets %d\n", do.Site, do.Order, do.Ship)
		}
	}
	// Output:
	// north orders 2 and gets 0
	// south orders 1 and gets 1
}

// A cost for each order makes the planner's min-max rule the best kind.
func ExampleSBOS_Best() {
	results, err := pullpolicy.SBOS{}.Best(context.Background(), sample("lumpy"), nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(results[0].Policy.Plan())
	fmt.Printf("cost %.0f\n", results[0].Cost.Mean)
	// Output:
	// min-max with largest-claim allocation
	// site  item    min  max
	// shop  widget  6    28
	// cost 25
}
