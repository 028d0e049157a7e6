//go:build unix

package pathwise_test

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/mdp"
)

func cpuSeconds() float64 {
	var usage syscall.Rusage
	syscall.Getrusage(syscall.RUSAGE_SELF, &usage)
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano()).Seconds()
}

// BenchmarkAgainstNumPy runs the baseline in testdata, and then trains afresh for twice the
// rounds each time until the cost is no higher than the baseline's. It needs NumPy and PyYAML
// in the Python that LONGRUN_PYTHON names, or else in python3.
func BenchmarkAgainstNumPy(b *testing.B) {
	for _, name := range []string{"stores-3", "stores-10", "stores-50"} {
		b.Run(name, func(b *testing.B) {
			out, err := exec.CommandContext(b.Context(), cmp.Or(os.Getenv("LONGRUN_PYTHON"), "python3"),
				"testdata/stores_baseline.py", "../../examples/networks/"+name+".yaml").Output()
			if err != nil {
				b.Skip("the baseline did not run: ", err)
			}
			var peerCost, peerSeconds, seconds float64
			for line := range strings.Lines(string(out)) {
				var stage string
				if _, err := fmt.Sscanf(line, "%s cost %f seconds %f", &stage, &peerCost, &seconds); err != nil {
					b.Fatal(err)
				}
				peerSeconds += seconds
			}
			m := testbed.Supply(b, name)
			cost := mdp.Estimate{Mean: 2 * peerCost}
			for rounds := 32; cost.Mean > peerCost && rounds <= 4096; rounds *= 2 {
				began := cpuSeconds()
				p := train(b, m, rounds, 0).Policy
				seconds = cpuSeconds() - began
				if cost, err = mdp.Simulate(b.Context(), m, m.Start(), p, mdp.Simulation{Periods: 600_000, Seed: 1}); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(peerCost, "peer-cost")
			b.ReportMetric(peerSeconds, "peer-CPU-s")
			b.ReportMetric(cost.Mean, "cost")
			b.ReportMetric(seconds/peerSeconds, "share-of-peer's-CPU")
		})
	}
}
