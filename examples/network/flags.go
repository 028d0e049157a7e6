package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/longrun/longrun/pullpolicy/study"
	"github.com/longrun/longrun/supplychain/sheets"
)

type options struct {
	settings study.Settings
	json     bool
	holdOut  int
	today    sheets.StockOptions

	// These name files to read,
	network, load, stock, open string

	// and these files to write.
	save, csv, report, orders, tables string
}

// parseFlags explains any error on stderr.
func parseFlags(args []string, stderr io.Writer) (*options, error) {
	o := &options{}
	o.settings.Flags = map[string]string{"Policies": "-policies", "Time": "-time", "MaxIterations": "-iterations"}
	flags := flag.NewFlagSet("network", flag.ContinueOnError)
	flags.SetOutput(stderr)
	flags.Usage = func() {
		fmt.Fprint(stderr, "Usage: network [flags] [FILE]\n\nFILE is a network in YAML or JSON, a workbook or a folder of CSV tables, or a sample's name.\nThe default is two-shops, but with no arguments at all, grocer runs for 20 seconds.\n\n")
		flags.PrintDefaults()
	}
	flags.Func("policies", "a `list` drawn from "+strings.Join(study.Names(), ",")+" (default: what suits the network's size)", func(list string) (err error) {
		o.settings.Policies, err = study.ParseNames(list)
		return err
	})
	flags.Func("allocation", "the pull policies' `rule` for scarce stock: largest-claim, proportional, fixed-priority or least-cost (default: the best of them)", func(name string) (err error) {
		o.settings.Allocation, err = study.ParseAllocation(name)
		return err
	})
	flags.DurationVar(&o.settings.Time, "time", 0, "the budget of the whole run, such as 60s, or of each policy that -policies names (default: by the network's size)")
	flags.IntVar(&o.settings.MaxIterations, "iterations", 0, "a limit for each policy that, unlike -time, gives the same result on any machine")
	flags.Uint64Var(&o.settings.Seed, "seed", 0, "selects the random numbers")
	flags.BoolVar(&o.json, "json", false, "print the results as JSON")
	flags.StringVar(&o.save, "save", "", "save the best policy to this `file`")
	flags.StringVar(&o.load, "load", "", "take the baseline from this `file`: a saved policy, a checkpoint, or a pull policy's parameters in JSON")
	flags.StringVar(&o.stock, "stock", "", "read today's stock from this CSV `file` or workbook, and print what to order, make and ship")
	flags.StringVar(&o.open, "open", "", "with -stock, read open orders with their due dates from this CSV `file` or workbook")
	flags.Func("date", "with -stock, today's `date`, such as 2025-01-31 (default: the stock list's, or else the computer's)", func(date string) (err error) {
		if o.today.Date, err = time.Parse(time.DateOnly, date); err != nil {
			return errors.New("write it as year-month-day, such as 2025-01-31")
		}
		return nil
	})
	flags.StringVar(&o.today.Dates, "dates", "", "with -stock, the `order` in dates like 01/02/2025: day-first or month-first")
	flags.Func("phase", "with -stock, today's `phase` of the network's cycle, from 0 (default: by the date)", func(text string) error {
		phase, err := strconv.Atoi(text)
		o.today.Phase = &phase
		return errors.Unwrap(err)
	})
	flags.StringVar(&o.orders, "orders", "", "with -stock, write today's orders to this `file`: a workbook if it ends in .xlsx, or else CSV")
	flags.StringVar(&o.tables, "tables", "", "only write the network as tables, to this `path`: a workbook if it ends in .xlsx, or else a folder")
	flags.IntVar(&o.holdOut, "holdout", 0, "fit on all but the last `N` periods of the sales histories, and replay those")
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
	o.network = strings.Join(files, "")
	err := o.check(files)
	if err != nil {
		fmt.Fprintln(stderr, "network:", err)
	}
	return o, err
}

// check refuses flags that do not go together.
func (o *options) check(files []string) error {
	switch {
	case len(files) > 1:
		return fmt.Errorf("got the files %q, but takes one at most", files)
	case o.stock == "" && (o.orders+o.open != "" || o.today != sheets.StockOptions{}):
		return errors.New("-orders, -open, -date, -dates and -phase need today's stock: add -stock")
	case o.tables != "" && (o.load+o.stock+o.save+o.csv+o.report != "" || o.settings.Policies != nil):
		return errors.New("-tables only converts the network, so run it by itself")
	}
	return nil
}

// onlyUsesLoaded reports that nothing that is asked for needs a simulation.
func (o *options) onlyUsesLoaded() bool {
	return o.load != "" && len(o.settings.Policies) == 0 && o.report == "" && o.holdOut == 0 && o.stock+o.csv+o.save != ""
}
