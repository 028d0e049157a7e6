// Table solves a model from a file: a transition list in CSV, PRISM's explicit
// files or Storm's DRN. It prints the best long-run average, or with -discount the
// best discounted values, with certified bounds and the policy. docs/formats.md
// describes the formats.
//
// Usage:
//
//	go run ./examples/table [flags] [FILE [FILE...]]
//
// Without a file it solves machine.csv, the maintenance problem of Tijms (2003),
// example 6.1.1. After a .tra file come those of PRISM's other files that are to
// be read with it; by default they are the ones beside it that share its name.
package main

import (
	"cmp"
	"context"
	_ "embed"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/longrun/longrun/mdp/table"
	"github.com/longrun/longrun/mpi"
)

//go:embed machine.csv
var machine string

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	context.AfterFunc(ctx, stop) // so that a second Ctrl-C ends the program
	if err := run(ctx, os.Args[1:], os.Stdout, os.Stderr); err != nil && !errors.Is(err, flag.ErrHelp) {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	var (
		options  table.Options
		solver   mpi.Solver[int, int]
		discount *float64
	)
	flags := flag.NewFlagSet("table", flag.ContinueOnError)
	flags.SetOutput(stderr)
	maximise := flags.Bool("max", false, `maximise (the default for amounts that the file calls "reward" or "profit")`)
	minimise := flags.Bool("min", false, "minimise (the default for all others)")
	flags.StringVar(&options.Reward, "reward", "", "the `name` of the column or reward structure to use")
	flags.StringVar(&options.Label, "label", "", "count the share of time in states with this `label` instead")
	flags.BoolVar(&options.Rates, "rates", false, "a PRISM chain without a heading runs in continuous time")
	flags.StringVar(&options.Start, "start", "", "the `state` to start in, by name or number (default: the file's)")
	flags.Func("discount", "discount each step or unit of time by this `factor`, such as 0.9 (default: the long-run average)", func(text string) error {
		factor, err := strconv.ParseFloat(text, 64)
		if discount = &factor; err != nil || !(factor >= 0 && factor < 1) {
			return errors.New("it must be a number that is at least 0 and less than 1")
		}
		return nil
	})
	flags.Float64Var(&solver.Tolerance, "tolerance", 0, "the greatest `gap` between the bounds (default 1e-6, divided by 1 - the discount factor)")
	flags.DurationVar(&solver.TimeLimit, "time", 0, "the solver's time limit (default none)")
	rows := flags.Int("rows", 20, "the `number` of states to print")
	asJSON := flags.Bool("json", false, "print the result, with every state, as JSON")
	convert := flags.String("convert", "", "write the model to this .csv, .drn or .tra `file` instead of solving it")
	var files []string
	for err := flags.Parse(args); err != nil || flags.NArg() > 0; err = flags.Parse(flags.Args()[1:]) {
		if err != nil {
			return err
		}
		files = append(files, flags.Arg(0)) // flags may follow the files
	}
	switch {
	case *maximise && *minimise:
		return errors.New("give -max or -min, not both")
	case discount != nil && *convert != "":
		return errors.New("give -discount or -convert, not both: no format holds a discount factor")
	case *maximise:
		options.Goal = table.Maximise
	case *minimise:
		options.Goal = table.Minimise
	}

	model, err := read(files, options)
	if err != nil {
		return err
	}
	warn := func(warnings []string) []string {
		for _, warning := range warnings {
			fmt.Fprintln(stderr, "warning:", warning)
		}
		return warnings
	}
	warnings := warn(fileWarnings(model, discount))
	if *convert != "" {
		return model.WriteFile(*convert)
	}
	r, err := solve(ctx, solver, model, discount, options.Label)
	if r == nil {
		return err
	}
	r.Warnings = append(warnings, warn(resultWarnings(model, r))...)
	if *asJSON {
		return cmp.Or(r.writeJSON(stdout), err)
	}
	return cmp.Or(r.writeText(stdout, *rows), err)
}

func read(names []string, options table.Options) (*table.Model, error) {
	switch len(names) {
	case 0:
		return table.ReadCSV(strings.NewReader(machine), options)
	case 1:
		return table.ReadFile(names[0], options)
	}
	var files table.PRISMFiles[io.Reader]
	places := map[string]*io.Reader{
		".tra": &files.Transitions, ".srew": &files.StateRewards, ".trew": &files.TransitionRewards,
		".lab": &files.Labels, ".sta": &files.States,
	}
	const rule = "several files must be a .tra and at most one each of .srew, .trew, .lab and .sta"
	for _, name := range names {
		uncompressed := strings.TrimSuffix(strings.TrimSuffix(strings.ToLower(name), ".gz"), ".bz2")
		place := places[filepath.Ext(uncompressed)]
		if place == nil || *place != nil {
			return nil, fmt.Errorf("%s: %s", name, rule)
		}
		f, err := os.Open(name)
		if err != nil {
			return nil, err
		}
		defer f.Close()
		*place = f
	}
	if files.Transitions == nil {
		return nil, errors.New(rule)
	}
	return table.ReadPRISM(files, options)
}
