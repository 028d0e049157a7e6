package mpi_test

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"os/exec"
	"runtime/debug"
	"strconv"
	"strings"
	"testing"
	"time"
)

// A usage is what a solve took. Megabytes is the peak of the process's resident
// memory, the model included, or 0 on a system without /proc.
type usage struct {
	gain, seconds, megabytes float64
	stored                   float64 // choices and transitions
}

// watch samples the resident memory of a process until the result is called.
func watch(pid int) (peak func() float64) {
	stop, result := make(chan struct{}), make(chan float64)
	go func() {
		var most float64
		for stopped := false; !stopped; {
			select {
			case <-stop:
				stopped = true
			case <-time.After(10 * time.Millisecond):
			}
			status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
			if _, rest, ok := bytes.Cut(status, []byte("VmRSS:")); ok {
				kilobytes, _ := strconv.ParseFloat(string(bytes.Fields(rest)[0]), 64)
				most = max(most, kilobytes*1024/1e6)
			}
		}
		result <- most
	}()
	return func() float64 {
		close(stop)
		return <-result
	}
}

// measure runs prepare, and times the solve that it returns.
func measure(prepare func() (solve func() (gain float64))) usage {
	debug.FreeOSMemory()
	peak := watch(os.Getpid())
	solve := prepare()
	began := time.Now()
	gain := solve()
	return usage{gain: gain, seconds: time.Since(began).Seconds(), megabytes: peak()}
}

func (u usage) report(b *testing.B) {
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(u.gain, "gain")
	b.ReportMetric(u.seconds, "s")
	b.ReportMetric(u.megabytes, "MB")
}

var peers = []string{"mdpsolver", "scipy"}

// sameGain is how far apart two solvers' gains may be: a few tolerances.
const sameGain = 1e-5

// command returns the words of the command that runs another solver, if any.
func command(name string) []string {
	return strings.Fields(os.Getenv("LONGRUN_" + strings.ToUpper(name)))
}

// compareRelease runs the same benchmark in the test binary that LONGRUN_RELEASE
// names, if it is set. That is "go test -c ./mpi" in a checkout of another version.
func compareRelease(b *testing.B, ours usage) {
	words := command("release")
	if len(words) == 0 {
		return
	}
	pattern := "^" + strings.ReplaceAll(b.Name(), "/", "$/^") + "$"
	cmd := exec.CommandContext(b.Context(), words[0], "-test.run=^$", "-test.benchtime=1x", "-test.bench="+pattern)
	cmd.Env = append(os.Environ(), "LONGRUN_RELEASE=", "LONGRUN_MDPSOLVER=", "LONGRUN_SCIPY=")
	out, err := cmd.CombinedOutput()
	metrics, fields := map[string]float64{}, strings.Fields(string(out))
	for k := 1; k < len(fields); k++ {
		if value, err := strconv.ParseFloat(fields[k-1], 64); err == nil {
			metrics[fields[k]] = value
		}
	}
	// A benchmark prints four digits.
	if err != nil || metrics["s"] == 0 || math.Abs(metrics["gain"]/ours.gain-1) > 1e-3 {
		b.Fatalf("the release printed %q (%v); want a gain of %v", out, err, ours.gain)
	}
	b.ReportMetric(metrics["s"], "release-s")
	b.ReportMetric(metrics["MB"], "release-MB")
	b.ReportMetric(metrics["s"]/ours.seconds, "x-release")
}

// comparePeers runs the commands in LONGRUN_MDPSOLVER and LONGRUN_SCIPY, as far
// as they are set, with an instance's name, size and any file as their last arguments.
// Each must print "gain G seconds S", where S leaves out building the model.
func comparePeers(b *testing.B, ours usage, instance ...string) {
	for _, peer := range peers {
		words := command(peer)
		if len(words) == 0 {
			continue
		}
		var out bytes.Buffer
		cmd := exec.CommandContext(b.Context(), words[0], append(words[1:], instance...)...)
		cmd.Stdout, cmd.Stderr = &out, os.Stderr
		if err := cmd.Start(); err != nil {
			b.Fatal(err)
		}
		peak := watch(cmd.Process.Pid)
		err := cmd.Wait()
		theirs := usage{megabytes: peak()}
		if err == nil {
			_, err = fmt.Sscanf(out.String(), "gain %g seconds %g", &theirs.gain, &theirs.seconds)
		}
		if err != nil || !(math.Abs(theirs.gain-ours.gain) <= sameGain) {
			b.Fatalf("%s printed %q (%v); want a gain of %v", peer, &out, err, ours.gain)
		}
		b.ReportMetric(theirs.seconds, peer+"-s")
		b.ReportMetric(theirs.megabytes, peer+"-MB")
		b.ReportMetric(theirs.seconds/ours.seconds, "x-"+peer)
	}
}
