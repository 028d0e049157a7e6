// Beam solves a catalogue of supply networks on Apache Beam. It splits each
// network into its independent components, tunes and solves each as one element,
// and writes each network's joined policy and one table of costs and savings.
//
// Usage, in this folder:
//
//	go run -exec ./isolate . [flags] [FILE or PATTERN ...]
//
// Without files it solves a few samples. A second run skips what is written.
//
// The default runner is the embedded Prism, whose job server listens on every
// network interface without authentication. The script isolate gives it a network
// namespace with nothing but loopback. Beam's own flags, such as -runner, send the
// pipeline elsewhere. The repository's docs/beam.md is the manual.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/log"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/options/jobopts"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/x/beamx"

	"github.com/longrun/longrun/pullpolicy/study"
)

var (
	output     = flag.String("output", "out", "the `folder` for the results, which every worker must be able to reach")
	policies   = flag.String("policies", "", "a `list` drawn from "+strings.Join(study.Names(), ",")+" (default: what suits each component)")
	iterations = flag.Int("iterations", 1000, "the limit for each tuning and solver")
	timeLimit  = flag.Duration("time", 0, "the budget for each component, or for each of -policies on it; results then depend on the machine (default: none)")
	seed       = flag.Uint64("seed", 0, "selects the random numbers")
)

// interruptedStatus is what shells report for a program that Ctrl-C ended.
const interruptedStatus = 130

var samples = []string{"../networks/one-stage.yaml", "../networks/lost-sales.yaml", "../networks/shared-part.yaml", "../networks/two-products.yaml"}

func main() {
	flag.StringVar(&log.LogLevel, "log_level", "warn", "the least `level` of what Beam logs: debug, info, warn or error")
	flag.Parse()
	beam.Init() // in a worker, this does not return

	interrupts := make(chan os.Signal, 1)
	signal.Notify(interrupts, os.Interrupt, syscall.SIGTERM)
	go func() {
		<-interrupts
		fmt.Fprintf(os.Stderr, "beam: interrupted; finished components are kept in %s, and the same command goes on from them\n", *output)
		os.Exit(interruptedStatus)
	}()
	if err := run(context.Background(), flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "beam:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, patterns []string) error {
	names, err := study.ParseNames(*policies)
	switch {
	case err != nil:
		return err
	case *iterations < 0 || *timeLimit < 0 || *iterations == 0 && *timeLimit == 0:
		return errors.New("-iterations or -time must be positive, and neither may be negative")
	case len(patterns) == 0:
		patterns = samples
	}
	sources, err := findSources(ctx, patterns)
	if err != nil {
		return err
	}
	out, err := prepareFolder(ctx, *output)
	if err != nil {
		return err
	}
	if startsPrism() && !isolated() {
		fmt.Fprintln(os.Stderr, exposureWarning)
	}
	p, scope := beam.NewPipelineWithRoot()
	catalogue(scope, sources, budget{names, *iterations, *timeLimit}, *seed, out)
	if err := beamx.Run(ctx, p); err != nil || *jobopts.Async {
		return err
	}
	return summarise(ctx, os.Stdout, out)
}
