// Command retailer takes one model from the obvious to the good, and shows what each
// step buys the fitted solver. It is the warehouse with ten stores of Van Roy, Bertsekas,
// Lee and Tsitsiklis (1997), whose best policy costs 1179 a day.
//
//	go run ./examples/retailer [-time 20s] [-seed N]
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/signal"
	"time"

	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/sbmpi/fitted"
)

var (
	retailer = retail{depotDelay: 3, storeDelay: 2, mean: 5, deviation: 14}
	baseline = retailer.orderUpTo([]int{330, 23})
)

// versions lists the same problem, written in four ways.
var versions = []struct {
	name  string
	model mdp.Model[chain, plan]
}{
	{"obvious", retailer},
	{"features", described{retailer}},
	{"moves", steered{described{retailer}}},
	{"editable", edited{retailer}},
}

func main() {
	log.SetFlags(0)
	var solver fitted.Solver[chain, plan]
	flag.DurationVar(&solver.TimeLimit, "time", 20*time.Second, "the solver's budget for each version")
	flag.Uint64Var(&solver.Seed, "seed", 0, "selects the random numbers")
	flag.Parse()

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	if err := run(ctx, os.Stdout, solver); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, out io.Writer, solver fitted.Solver[chain, plan]) error {
	const row = "%-9s %7v %15v %25v\n"
	fmt.Fprintf(out, row, "version", "rounds", "cost a day", "saving on order-up-to")
	for _, v := range versions {
		solution, err := solver.Solve(ctx, v.model, chain{}, baseline)
		if solution == nil || ctx.Err() != nil {
			return err
		}
		fmt.Fprintf(out, row, v.name, solution.Iterations, mdp.Estimate{Mean: solution.Gain, Lower: solution.Lower, Upper: solution.Upper}, solution.Saving)
	}
	return nil
}
