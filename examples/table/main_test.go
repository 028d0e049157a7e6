package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/longrun/longrun/internal/testbed"
)

func output(t *testing.T, args ...string) string {
	t.Helper()
	var out strings.Builder
	if err := run(t.Context(), args, &out, &out); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func solved(t *testing.T, args ...string) (r result) {
	t.Helper()
	var out bytes.Buffer
	if err := run(t.Context(), append(args, "-json"), &out, io.Discard); err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal(out.Bytes(), &r); err != nil {
		t.Fatal(err)
	}
	return r
}

func csvFile(t *testing.T, text string) string {
	t.Helper()
	name := filepath.Join(t.TempDir(), "model.csv")
	if err := os.WriteFile(name, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return name
}

func expectText(t *testing.T, text string, phrases ...string) {
	t.Helper()
	for _, want := range phrases {
		if !strings.Contains(strings.Join(strings.Fields(text), " "), want) {
			t.Errorf("the output lacks %q:\n%s", want, text)
		}
	}
}

func TestDefaultIsTheMaintenanceProblem(t *testing.T) {
	expectText(t, output(t), "least average cost per unit of time from state new is 0.43379.", "worn run", "poor repair")
}

func TestEveryFormatGivesTheSameGain(t *testing.T) {
	base := filepath.Join(t.TempDir(), "machine")
	for _, files := range [][]string{{base + ".csv"}, {base + ".drn"}, {base + ".tra"}, {base + ".tra", base + ".trew"}} {
		output(t, "-convert", files[0])
		if r := solved(t, files...); !r.Converged || r.Lower > testbed.MaintenanceGain || r.Upper < testbed.MaintenanceGain || len(r.Policy) != 5 {
			t.Errorf("%v: got %+v, want a gain of %v", files, r, testbed.MaintenanceGain)
		}
	}
}

func TestRewardsAreReportedAsRewards(t *testing.T) {
	name := csvFile(t, "state,action,next,probability,reward\na,low,a,1,2\na,high,a,1,5\n")
	for _, c := range []struct {
		args   []string
		action string
		gain   float64
	}{{[]string{name}, "high", 5}, {[]string{"-max", name}, "high", 5}, {[]string{name, "-min"}, "low", 2}} {
		r := solved(t, c.args...)
		if d := r.Policy[0]; d.Action != c.action || math.Abs(float64(d.Gain)-c.gain) > 1e-6 || r.Lower > figure(c.gain) || r.Upper < figure(c.gain) {
			t.Errorf("%v: got %+v, want %s and %v", c.args, r, c.action, c.gain)
		}
	}
}

func TestMistakesAreErrors(t *testing.T) {
	for args, want := range map[string]string{
		"-max -min": "not both", "absent.csv": "absent.csv", "model.xlsx": ".csv, .drn or .tra",
		"a.csv b.csv": "several files", "-convert out.txt": ".csv, .drn or .tra", "-label up": "neither labels",
		"-discount 1": "less than 1", "-discount NaN": "less than 1", "-discount 0.5 -convert x.csv": "not both", "-start god": `did you mean "good"`,
	} {
		if err := run(t.Context(), strings.Fields(args), io.Discard, io.Discard); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", args, err, want)
		}
	}
}

func TestStoppedRunDoesNotLookSolved(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for flag, want := range map[string]string{"-json": `"converged": false`, "-rows=3": "was not reached"} {
		var out strings.Builder
		if err := run(ctx, []string{flag}, &out, io.Discard); !errors.Is(err, context.Canceled) || !strings.Contains(out.String(), want) {
			t.Errorf("%s: got %v and %s", flag, err, &out)
		}
	}
}
