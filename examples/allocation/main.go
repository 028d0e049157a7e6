// Allocation measures how far tuned pull policies and the usual allocation rules
// are from optimal, on networks that are small enough to solve exactly.
//
// Usage:
//
//	go run ./examples/allocation [-ordering KIND] [-seed N] [FILE...]
//
// A FILE is a network in YAML or JSON, or the name of a sample in examples/networks.
// The default is shared-part and two-shops.
//
// It prints two tables in Markdown. The first has each kind of pull policy, tuned
// under its best allocation rule. The second keeps the ordering of one of those
// fixed, and has each rule and optimal shipping. All costs are exact.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/signal"
	"slices"

	"github.com/longrun/longrun/examples/networks"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/pullpolicy"
	"github.com/longrun/longrun/supplychain"
)

func main() {
	ordering := flag.String("ordering", "base-stock", "the `kind` that orders in the second table: kanban, base-stock, extended-kanban or min-max")
	seed := flag.Uint64("seed", 0, "the tuner's seed")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	if err := run(ctx, os.Stdout, flag.Args(), pullpolicy.Kind(*ordering), *seed); err != nil {
		fmt.Fprintln(os.Stderr, "allocation:", err)
		os.Exit(1)
	}
}

// run prints the tables for the networks that it gets through, whatever ends it.
func run(ctx context.Context, w io.Writer, files []string, ordering pullpolicy.Kind, seed uint64) error {
	// Under CONWIP and hybrid the allocation rule also shapes the orders.
	if !slices.Contains([]pullpolicy.Kind{pullpolicy.Kanban, pullpolicy.BaseStock, pullpolicy.ExtendedKanban, pullpolicy.MinMax}, ordering) {
		return fmt.Errorf("-ordering is %q; it must be kanban, base-stock, extended-kanban or min-max", ordering)
	}
	if len(files) == 0 {
		files = []string{"shared-part", "two-shops"}
	}
	models := make([]*supplychain.Model, len(files))
	for k, file := range files {
		var err error
		if models[k], err = load(file); err != nil {
			return err
		}
	}
	var studies []*study
	var problems []error
	for k, m := range models {
		s, err := examine(ctx, m, ordering, seed)
		if errors.Is(err, mdp.ErrTooLarge) {
			err = fmt.Errorf("%w (examples/network compares policies on networks of any size)", err)
		}
		if err == nil {
			s.name, studies = files[k], append(studies, s)
		} else if problems = append(problems, fmt.Errorf("%s: %w", files[k], err)); ctx.Err() != nil {
			break
		}
	}
	return errors.Join(append(problems, printTables(w, studies, ordering))...)
}

// load reads a file or, if there is none, the sample of that name.
func load(file string) (*supplychain.Model, error) {
	network, err := supplychain.ReadFile(file)
	if errors.Is(err, fs.ErrNotExist) {
		if sample, missing := supplychain.ReadFS(networks.FS, file+".yaml"); missing == nil {
			network, err = sample, nil
		}
	}
	if err != nil {
		return nil, err
	}
	return supplychain.New(network)
}
