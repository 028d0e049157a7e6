package study_test

import (
	"context"
	"fmt"
	"log"

	"github.com/longrun/longrun/examples/networks"
	"github.com/longrun/longrun/pullpolicy/study"
	"github.com/longrun/longrun/supplychain"
)

func Example() {
	network, err := supplychain.ReadFS(networks.FS, "one-stage.yaml")
	if err != nil {
		log.Fatal(err)
	}
	model, err := supplychain.New(network)
	if err != nil {
		log.Fatal(err)
	}
	found, err := study.Run(context.Background(), model, study.Settings{Policies: []string{"kanban", study.Exact}})
	if err != nil {
		log.Fatal(err)
	}
	best := found.Best()
	fmt.Printf("%s costs %.3f a period, and saves %.1f on %s\n", best.Name, best.Cost.Mean, best.Saving.Mean, found.Baseline.Name)
	// Output: mpi costs 12.679 a period, and saves 1.3 on kanban
}
