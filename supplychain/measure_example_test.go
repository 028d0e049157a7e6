package supplychain_test

import (
	"context"
	"fmt"
	"log"

	"github.com/longrun/longrun/examples/networks"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/pullpolicy"
	"github.com/longrun/longrun/supplychain"
)

func ExampleModel_Measure() {
	network, err := supplychain.ReadFS(networks.FS, "two-shops.yaml")
	if err != nil {
		log.Fatal(err)
	}
	model, err := supplychain.New(network)
	if err != nil {
		log.Fatal(err)
	}
	policy, err := pullpolicy.New(model, pullpolicy.Parameters{Kind: pullpolicy.BaseStock, Levels: []int{10, 8, 7, 2, 2}})
	if err != nil {
		log.Fatal(err)
	}
	measures, err := model.Measure(context.Background(), policy, mdp.Simulation{Periods: 50_000})
	if err != nil {
		log.Fatal(err)
	}
	for _, site := range measures.Sites {
		fmt.Printf("%s holds %.1f at a cost of %.0f\n", site.Site, site.MeanStock, site.Costs.Holding)
	}
	fmt.Printf("fill rate %.0f%%\n", 100*measures.FillRate)
	// Output:
	// factory holds 2.6 at a cost of 3
	// dc holds 0.7 at a cost of 2
	// north holds 1.0 at a cost of 6
	// south holds 1.0 at a cost of 6
	// fill rate 91%
}
