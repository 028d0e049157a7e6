// Network finds and compares policies for a supply network. It tunes the pull
// policies, improves on the best with the solvers that suit the network's size,
// and prints each policy's cost per period, its interval and its saving.
//
// Usage:
//
//	go run ./examples/network [flags] [FILE]
//
// FILE is a network in YAML or JSON, a workbook or a folder of CSV tables, or the
// name of a sample in examples/networks. With no arguments at all, the program runs
// the sample grocer for 20 seconds. Ctrl-C ends the search and keeps the best so far.
//
// To solve once, and then ask each day what to order, make and ship:
//
//	go run ./examples/network -save shops.policy -report shops.html shops.yaml
//	go run ./examples/network -load shops.policy -stock today.csv -orders orders.csv shops.yaml
//
// The flag -help lists the others, and docs/network-tool.md explains them.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/longrun/longrun/pullpolicy/study"
	"github.com/longrun/longrun/supplychain/sheets"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the program at once
	os.Exit(run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

// demonstration stands in for an empty command line.
var demonstration = []string{"-time", "20s", "grocer"}

// run returns the exit status.
func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	if len(args) == 0 {
		args = demonstration
		fmt.Fprintf(stdout, "Running: network %s\n", strings.Join(args, " "))
	}
	o, err := parseFlags(args, stderr)
	if errors.Is(err, flag.ErrHelp) {
		return 0
	} else if err != nil {
		return 2
	}
	switch err := o.execute(ctx, stdout, stderr); {
	case err != nil:
		fmt.Fprintln(stderr, "network:", err)
		return 1
	case ctx.Err() != nil:
		fmt.Fprintln(stderr, "network: interrupted; these are the best results so far")
		return 130
	}
	return 0
}

func (o *options) execute(ctx context.Context, stdout, stderr io.Writer) error {
	// All that can be refused is read and checked before the long work.
	in, err := o.readInputs()
	if err != nil {
		return err
	}
	for _, warning := range in.warnings {
		fmt.Fprintln(stderr, "warning:", warning)
	}
	if err := o.checkOutputs(in); err != nil {
		return err
	}
	if o.tables != "" {
		return sheets.WriteNetwork(o.tables, in.model.Network())
	}
	out := &outcome{inputs: in, named: len(o.settings.Policies) > 0}
	if in.loaded != nil {
		o.settings.Given, out.policy, out.name, out.cost = in.loaded.Policy, in.loaded.Policy, study.Given, in.loaded.Cost
	}
	var problems []error
	if !o.onlyUsesLoaded() || in.loaded.Changes != nil {
		status := newStatusLine(stderr)
		o.settings.Replay, o.settings.Progress = in.heldOut, status.show
		out.study, err = study.Run(ctx, in.model, o.settings)
		status.clear()
		if out.study == nil {
			return err
		}
		problems = append(problems, err)
		best := out.study.Best()
		out.policy, out.name, out.cost = best.Policy, best.Name, best.Cost.Mean
	}
	if out.todayIsUnlisted() {
		const warning = "the policy's table does not list today's stock, so the policy that it started from decides"
		out.warnings = append(out.warnings, warning)
		fmt.Fprintln(stderr, "warning:", warning)
	}

	// No failure here may cost the user another result.
	problems = append(problems, o.savePolicy(out))
	if o.json {
		problems = append(problems, out.writeJSON(stdout))
	} else {
		problems = append(problems, out.writeText(stdout))
	}
	return errors.Join(append(problems, o.writeOrders(out), o.exportTable(out), o.writeReport(ctx, out))...)
}
