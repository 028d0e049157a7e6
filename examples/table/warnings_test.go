package main

import (
	"math"
	"path/filepath"
	"strings"
	"testing"
)

func TestSeveralStartsAreNamed(t *testing.T) {
	const name = "testdata/two-starts.drn"
	expectText(t, output(t, name), "2 initial states (0, 1)", "-start", "from state 0 is 2.")
	expectText(t, output(t, name, "-convert", filepath.Join(t.TempDir(), "x.csv")), "2 initial states")
	if r := solved(t, name, "-start", "1"); math.Abs(float64(r.Gain)-10) > 1e-6 || r.Warnings != nil {
		t.Errorf("got %+v, want 10 and no warning", r)
	}
}

func TestADiscountColumnPointsToTheFlag(t *testing.T) {
	const name = "testdata/discount-column.csv"
	expectText(t, output(t, name), `the column "discount" is ignored, so the objective is the long-run average; -discount 0.5`, "average reward from state a is 1.")
	if r := solved(t, name, "-discount", "0.5"); math.Abs(float64(*r.Value)-10) > 1e-5 || r.Policy[0].Action != "cash" || r.Warnings != nil {
		t.Errorf("got %+v, want 10 for cash and no warning", r)
	}
	expectText(t, output(t, name, "-discount", "0.95"), "every step is discounted by 0.95", "a wait 20")
	other := csvFile(t, "state,next,probability,cost,Gamma,done\na,b,1,1,0.9,no\nb,a,1,1,0.8,yes\n")
	expectText(t, output(t, other), `"Gamma" is ignored, so the objective is the long-run average; -discount takes one factor`, `"done" is ignored`)
}

func TestAProcessThatEndsIsExplained(t *testing.T) {
	const name = "testdata/game-that-ends.csv"
	expectText(t, output(t, name), "can end (in state out)", "not the total", "-discount", "average reward from state in is 0.")
	// Staying earns 4 a round for three rounds on average, and quitting earns 10.
	if r := solved(t, name, "-discount", "0.9999"); math.Abs(float64(*r.Value)-12) > 0.02 || r.Policy[0].Action != "stay" || r.Warnings != nil {
		t.Errorf("got %+v, want about 12 for staying and no warning", r)
	}
	for rows, want := range map[string]string{
		"a,go,b,1,5\nb,go,c,1,0\nc,go,b,1,0\n": "can end (in state b, c)",
		"a,go,a,1,0\nb,go,a,1,7\n":             "all policies are alike",
		"a,go,b,1,5\nb,go,a,1,-5\n":            "", // 0 is a true average here
		"a,go,a,1,-1\na,end,b,1,0\nb,go,b,1,0": "", // and here the best policy never ends
	} {
		got := strings.Join(solved(t, csvFile(t, "state,action,next,probability,cost\n"+rows)).Warnings, "\n")
		if !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%q: got the warnings %q, want %q", rows, got, want)
		}
	}
}

func TestDiscountingDurationsSaysWhatItAssumes(t *testing.T) {
	name := csvFile(t, "state,next,probability,cost,duration\na,a,1,3,2\n")
	expectText(t, output(t, name, "-discount", "0.5"), "each duration as certain", "discounted cost from state a is 4.") // 3 / (1 - 0.5²)
}
