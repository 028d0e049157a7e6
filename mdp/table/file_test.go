package table_test

import (
	"archive/tar"
	"compress/gzip"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/longrun/longrun/mdp/table"
)

// readFiles writes pairs of a name and a text to a new folder, and reads the first.
func readFiles(t *testing.T, o table.Options, pairs ...string) (*table.Model, error) {
	t.Helper()
	folder := t.TempDir()
	for i := 0; i < len(pairs); i += 2 {
		if err := os.WriteFile(filepath.Join(folder, pairs[i]), []byte(pairs[i+1]), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return table.ReadFile(filepath.Join(folder, pairs[0]), o)
}

func readTestdata(name string, o table.Options) (*table.Model, error) {
	return table.ReadFile(filepath.Join("testdata", name), o)
}

func gzipped(text string) string {
	var out strings.Builder
	w := gzip.NewWriter(&out)
	w.Write([]byte(text))
	w.Close()
	return out.String()
}

var combinedFork = strings.Join([]string{fork.tra, fork.sta, fork.lab, fork.srew, fork.trew}, "\n")

func TestCompressedFiles(t *testing.T) {
	for _, files := range [][]string{
		{"x.drn.gz", gzipped(forkDRN)},
		{"X.DRN.GZ", gzipped(windows(forkDRN))},
		{"x.drn", gzipped(forkDRN)},
		{"x.drn.gz", forkDRN}, // as some browsers save it
		{"x.pexp.gz", gzipped(combinedFork)},
		{"x.tra.gz", gzipped(fork.tra), "x.srew.gz", gzipped(fork.srew), "x.srew", "stale", "x.trew", fork.trew},
		{"x.tra", fork.tra, "x1.srew.gz", gzipped(fork.srew), "x1.trew.gz", gzipped(fork.trew)},
	} {
		m, err := readFiles(t, table.Options{Reward: "fuel"}, files...)
		expectModel(t, m, err, forkModel)
	}
	m, err := readCSV(gzipped(cleanCSV), table.Options{})
	expectModel(t, m, err, cleanModel)
	expectGains(t, must(readTestdata("chain.csv.bz2", table.Options{})), 3)
}

func TestACompressedFileThatIsCutShortIsRefused(t *testing.T) {
	for name, text := range map[string]string{
		"x.csv.gz":  cleanCSV + strings.Repeat("1,0,1,0,0\n", 100),
		"x.drn.gz":  machineDRN + strings.Repeat("// padding\n", 100),
		"x.pexp.gz": combinedFork + strings.Repeat("\n", 1000),
	} {
		whole := gzipped(text)
		for _, n := range []int{2, len(whole) / 2, len(whole) - 12, len(whole) - 1} {
			_, err := readFiles(t, table.Options{}, name, whole[:n])
			expectError(t, err, "damaged or cut short")
		}
	}
}

func TestCombinedPRISMFile(t *testing.T) {
	for _, text := range []string{combinedFork, windows(combinedFork), "# by hand\n" + edited(combinedFork, "\n\n", "\n")} {
		m, err := readFiles(t, table.Options{}, "x.pexp", text)
		if expectModel(t, m, err, forkModel); m.Start() != 2 || m.StateName(1) != "(1,true)" {
			t.Errorf("the start is %d and state 1 is %q", m.Start(), m.StateName(1))
		}
	}
	unnamed := func(reward string) string {
		return "\n# Reward structure\n# State rewards\n3 1\n2 " + reward + "\n\n# Reward structure\n# Transition rewards\n3 4 1\n2 0 2 1\n"
	}
	several := combinedFork + unnamed("50") + unnamed("70")
	for o, gains := range map[table.Options][]float64{
		{Reward: "fuel"}: {3.5, 8, 2}, {Reward: "2"}: {0, 0, 51}, {Reward: "3"}: {0, 0, 71}, {Label: "init"}: {0, 0, 1},
	} {
		expectGains(t, must(readFiles(t, o, "x.pexp", several)), gains...)
	}
	for want, text := range map[string]string{
		`the choices are "fuel", "2", "3"`:                  several,
		"x.pexp: line 25: the state is":                     edited(combinedFork, "\n2 2\n", "\n9 2\n"),
		`line 33: a second section "Transitions" starts`:    combinedFork + fork.tra,
		`the reward structure "fuel" comes twice`:           combinedFork + fork.trew,
		"export the model with its headers":                 "1 1\n0 0 1\n",
		`x.pexp: line 1: a model of type "POMDP"`:           edited(combinedFork, "(MDP)", "(POMDP)"),
		"says that there are 3 rewards, but the file has 2": strings.TrimSuffix(combinedFork, "0 1 0 3\n"),
	} {
		_, err := readFiles(t, table.Options{}, "x.pexp", text)
		expectError(t, err, want)
	}
}

func TestOtherFormatsAreNamed(t *testing.T) {
	var archive strings.Builder
	w := tar.NewWriter(&archive)
	w.WriteHeader(&tar.Header{Name: "index.json"})
	w.Close()
	const xz = "\xfd7zXZ\x00\x00\x04"
	for _, c := range []struct {
		want  string
		files []string
	}{
		{`unpack it with "xz -dk"`, []string{"x.drn.xz", xz}},
		{`unpack it with "xz -dk"`, []string{"x.xz", xz}},
		{`unpack it with "xz -dk"`, []string{"x.csv", xz}},
		{"x.trew.xz: the file is compressed with xz", []string{"x.tra", fork.tra, "x.trew.xz", xz}},
		{"Zstandard", []string{"x.tra.zst", "\x28\xb5\x2f\xfd"}},
		{`(UMB) is not read; export the model with PRISM's "-exportmodel x.pexp"`, []string{"x.umb", archive.String()}},
		{"(UMB) is not read", []string{"x.umb.xz", xz}},
		{"a tar archive", []string{"x.drn.gz", gzipped(archive.String())}},
		{"a workbook", []string{"x.xlsx", "PK\x03\x04"}},
		{"a program in the PRISM language", []string{"x.nm", "mdp\n"}},
		{"a program in JANI", []string{"x.jani", "{}"}},
		{"give the .tra file", []string{"x.srew", fork.srew}},
		{"a name that ends in .pexp", []string{"x.tra", combinedFork}},
		{"Storm's explicit input format", []string{"x.tra", "mdp\n0 0 0 1\n", "x.lab", "#DECLARATION\ninit\n#END\n0 init\n"}},
		{"must end in .csv", []string{"x.gz", gzipped(cleanCSV)}},
	} {
		_, err := readFiles(t, table.Options{}, c.files...)
		expectError(t, err, c.want)
	}
	_, err := readTestdata("storm-explicit.tra", table.Options{})
	expectError(t, err, `"--explicit x.tra x.lab --exportbuild x.drn"`)
}

func TestTheStartCanBeChosen(t *testing.T) {
	for start, want := range map[string]int{"": 0, "0": 0, "1": 1} {
		m := must(readTestdata("two-starts.drn", table.Options{Start: start}))
		if initial := m.Labels()["init"]; m.Start() != want || (len(initial) == 2) != (start == "") {
			t.Errorf("with %q the start is %d among %v, want %d", start, m.Start(), initial, want)
		}
		for name, roundTrip := range formats {
			if got := must(roundTrip(m)).Start(); got != want {
				t.Errorf("%s turns the start %d into %d", name, want, got)
			}
		}
	}
	const gaps = "state,next,probability,cost,state_name\n10,20,1,0,low\n20,30,1,0,high\n30,10,1,0,high\n"
	for _, c := range []struct {
		file, text, start string
		want              int
		problem           string
	}{
		{"x.pexp", combinedFork, "(1,true)", 1, ""},
		{"x.pexp", combinedFork, "0", 0, ""},
		{"x.pexp", combinedFork, "3", 0, `there is no state "3"`},
		{"x.pexp", combinedFork, "-1", 0, `there is no state "-1"`},
		{"x.csv", savedCSVs["names"], "bad, very", 1, ""},
		{"x.csv", savedCSVs["names"], "bad, vrey", 0, `did you mean "bad, very"?`},
		{"x.csv", gaps, "30", 2, ""},
		{"x.csv", gaps, "low", 0, ""},
		{"x.csv", gaps, "1", 0, `there is no state "1"`},
		{"x.csv", gaps, "high", 0, "several states"},
	} {
		if m, err := readFiles(t, table.Options{Start: c.start}, c.file, c.text); c.problem != "" {
			expectError(t, err, c.problem)
		} else if err != nil || m.Start() != c.want {
			t.Errorf("%s from %q: got %v, or not state %d", c.file, c.start, err, c.want)
		}
	}
}
