package table_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/longrun/longrun/mdp/table"
)

// checkRead checks that what a reader accepted is a sound model, which every
// format can carry.
func checkRead(t *testing.T, m *table.Model, err error) {
	if err != nil {
		if m != nil || !strings.HasPrefix(err.Error(), "table: ") || len(err.Error()) > 4000 {
			t.Fatalf("got %v with the error %v", m, err)
		}
		return
	}
	if m.Start() < 0 || m.Start() >= m.States() {
		t.Fatalf("the start is %d of %d states", m.Start(), m.States())
	}
	for s := range m.States() {
		for a := range m.Actions(s) {
			sum := 0.0
			for next, p := range m.Transitions(s, a) {
				if sum += p; next < 0 || next >= m.States() || !(p > 0) {
					t.Fatalf("a bad transition in\n%s", dump(m))
				}
			}
			if math.Abs(sum-1) > 1e-9 || math.IsNaN(m.Cost(s, a)*0) || !(m.Duration(s, a) > 0) {
				t.Fatalf("a bad choice in\n%s", dump(m))
			}
		}
	}
	for name, roundTrip := range formats {
		got, err := roundTrip(m)
		if err != nil && m.Timed() && strings.Contains(err.Error(), "too extreme") {
			continue
		}
		if err != nil || got.States() != m.States() || got.Start() != m.Start() || got.Rewards() != m.Rewards() {
			t.Fatalf("%s changes the model or gives %v for\n%s", name, err, dump(m))
		}
		for s := range m.States() {
			before, after := slices.Collect(m.Actions(s)), slices.Collect(got.Actions(s))
			if !slices.EqualFunc(before, after, func(a, b int) bool { return m.Cost(s, a)/m.Duration(s, a) == got.Cost(s, b)/got.Duration(s, b) }) {
				t.Fatalf("%s turns\n%sinto\n%s", name, dump(m), dump(got))
			}
		}
	}
}

func FuzzCSV(f *testing.F) {
	for _, texts := range []map[string]string{savedCSVs, badCSVs} {
		for _, text := range texts {
			f.Add(text)
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		m, err := readCSV(text, table.Options{})
		checkRead(t, m, err)
	})
}

func FuzzDRN(f *testing.F) {
	f.Add(forkDRN, "fuel", "")
	f.Add(forkDRN, "", "init")
	f.Add(machineDRN, "", "")
	f.Fuzz(func(t *testing.T, text, reward, label string) {
		m, err := readDRN(text, table.Options{Reward: reward, Label: label})
		checkRead(t, m, err)
	})
}

func FuzzPRISM(f *testing.F) {
	f.Add(fork.tra, fork.srew, fork.trew, fork.lab, fork.sta, false)
	f.Add("2 2\n0 1 2\n1 0 6\n", "2 1\n1 100\n", "2 1\n1 0 10\n", "", "", true)
	f.Fuzz(func(t *testing.T, tra, srew, trew, lab, sta string, rates bool) {
		m, err := prism{tra, srew, trew, lab, sta}.read(table.Options{Rates: rates})
		checkRead(t, m, err)
	})
}

func FuzzCombinedPRISM(f *testing.F) {
	f.Add(combinedFork, "fuel", "1")
	f.Fuzz(func(t *testing.T, text, reward, start string) {
		m, err := readFiles(t, table.Options{Reward: reward, Start: start}, "x.pexp", text)
		checkRead(t, m, err)
	})
}
