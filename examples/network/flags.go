package main

import (
	"flag"
	"fmt"
	"io"
	"strings"

	"github.com/longrun/longrun/pullpolicy/study"
)

type options struct {
	settings study.Settings
	json     bool

	// These name files.
	network, load, stock string
	save, csv, report    string
}

// parseFlags explains any error on stderr.
func parseFlags(args []string, stderr io.Writer) (*options, error) {
	o := &options{}
	flags := flag.NewFlagSet("network", flag.ContinueOnError)
	flags.SetOutput(stderr)
	flags.Usage = func() {
		fmt.Fprint(stderr, "Usage: network [flags] [FILE]\n\nFILE is a network in YAML or JSON, or a sample's name. The default is two-shops.\n\n")
		flags.PrintDefaults()
	}
	flags.Func("policies", "a `list` drawn from "+strings.Join(study.Names(), ",")+" (default: what suits the network's size)", func(list string) (err error) {
		o.settings.Policies, err = study.ParseNames(list)
		return err
	})
	flags.Func("allocation", "the pull policies' `rule` for scarce stock: largest-claim (the default), proportional, fixed-priority or least-cost", func(name string) (err error) {
		o.settings.Allocation, err = study.ParseAllocation(name)
		return err
	})
	flags.DurationVar(&o.settings.Time, "time", 0, "each policy's budget, such as 30s (default: by the network's size, or none for policies that are named)")
	flags.IntVar(&o.settings.MaxIterations, "iterations", 0, "a limit for each policy that, unlike -time, gives the same result on any machine")
	flags.Uint64Var(&o.settings.Seed, "seed", 0, "selects the random numbers")
	flags.BoolVar(&o.json, "json", false, "print the results as JSON")
	flags.StringVar(&o.save, "save", "", "save the best policy to this `file`")
	flags.StringVar(&o.load, "load", "", "take the baseline from this `file`: a saved policy, a checkpoint, or a pull policy's parameters in JSON")
	flags.StringVar(&o.stock, "stock", "", "read today's stock from this CSV `file`, and print what to order, make and ship")
	flags.StringVar(&o.csv, "csv", "", "export the best tabular policy to this `file`")
	flags.StringVar(&o.report, "report", "", "write a report to this HTML `file`")
	flags.StringVar(&o.settings.Checkpoint.Path, "checkpoint", "", "keep the work in this `folder`, and go on from what is there")

	var files []string
	for { // flags may follow the file too
		if err := flags.Parse(args); err != nil {
			return nil, err
		}
		if flags.NArg() == 0 {
			break
		}
		files, args = append(files, flags.Arg(0)), flags.Args()[1:]
	}
	if len(files) > 1 {
		err := fmt.Errorf("network: got the files %q, but takes one at most", files)
		fmt.Fprintln(stderr, err)
		return nil, err
	}
	o.network = strings.Join(files, "")
	return o, nil
}

// onlyUsesLoaded reports that nothing that is asked for needs a simulation.
func (o *options) onlyUsesLoaded() bool {
	return o.load != "" && len(o.settings.Policies) == 0 && o.report == "" && o.stock+o.csv+o.save != ""
}
