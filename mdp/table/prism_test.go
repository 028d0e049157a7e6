package table_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/longrun/longrun/mdp/table"
)

// fork chooses between a gamble on two absorbing states and a safe loop.
var fork = prism{
	tra:  "# Transitions (MDP)\n3 4 5\n0 0 1 1/4 gamble\n0 0 2 3/4 gamble\n0 1 0 1 stay\n1 0 1 1\n2 0 2 1\n",
	srew: "# Reward structure \"fuel\"\n# State rewards\n3 3\n0 1\n1 8\n2 2\n",
	trew: "# Reward structure: \"fuel\"\n# Transition rewards\n3 4 3\n0 0 1 5\n0 0 2 5\n0 1 0 3\n",
	lab:  "# Labels\n0=\"init\" 1=\"deadlock\" 2=\"lost in space\"\n1: 2\n2: 0 2\n",
	sta:  "# States\n(x,done)\n0:(0,false)\n1:(1,true)\n2:(2,true)\n",
}

const forkModel = "0 0: cost 6 1=0.25 2=0.75\n0 1: cost 4 0=1\n1 0: cost 8 1=1\n2 0: cost 2 2=1\n"

// edited returns the files with the same replacements in each.
func (p prism) edited(oldNew ...string) prism {
	return prism{edited(p.tra, oldNew...), edited(p.srew, oldNew...), edited(p.trew, oldNew...), edited(p.lab, oldNew...), edited(p.sta, oldNew...)}
}

func TestPRISMDecisionProcess(t *testing.T) {
	for name, files := range map[string]prism{
		"as exported":      fork,
		"without comments": fork.edited("# Transitions (MDP)\n", "", "# Reward structure", "#"),
		"from Windows":     {windows(fork.tra), windows(fork.srew), windows(fork.trew), windows(fork.lab), windows(fork.sta)},
		"out of order":     fork.edited("0 0 1 1/4 gamble\n", "", "2 0 2 1\n", "2 0 2 1\n\n 0\t0 1  .25 gamble"),
		"reward by next":   fork.edited("3 4 3\n0 0 1 5\n0 0 2 5", "3 4 2\n0 0 1 20"),
	} {
		t.Run(name, func(t *testing.T) {
			m, err := files.read(table.Options{})
			expectModel(t, m, err, forkModel)
			got := []any{m.Start(), m.StateName(1), m.ActionName(0, 0), m.ActionName(1, 0), m.Labels()}
			want := []any{2, "(1,true)", "gamble", "", map[string][]int{"init": {2}, "deadlock": nil, "lost in space": {1, 2}}}
			if diff := cmp.Diff(want, got); diff != "" {
				t.Error(diff)
			}
		})
	}
	expectGains(t, must(fork.read(table.Options{})), 3.5, 8, 2)
	expectGains(t, must(fork.read(table.Options{Goal: table.Maximise})), -4, -8, -2)
	expectGains(t, must(fork.read(table.Options{Label: "init", Goal: table.Maximise})), -0.75, 0, -1)
}

// A machine fails at rate 2 and is mended at rate 6, so it is down a quarter of
// the time, and is mended 1.5 times in a unit of it.
func TestPRISMChains(t *testing.T) {
	machine := prism{tra: "2 2\n0 1 2 fail\n1 0 6\n", srew: "2 1\n1 100\n", trew: "2 1\n1 0 10\n", lab: "0=\"down\"\n1: 0\n"}
	_, err := machine.read(table.Options{})
	expectError(t, err, "probabilities sum to 2, not 1; if they are rates")
	expectGains(t, must(machine.read(table.Options{Rates: true})), 25+15)
	machine.tra = "# Transitions (CTMC)\n" + machine.tra
	expectGains(t, must(machine.read(table.Options{})), 25+15)
	expectGains(t, must(machine.read(table.Options{Label: "down"})), 0.25)

	machine.tra = "# Transitions (DTMC)\n2 3\n0 0 2/3\n0 1 1/3\n1 0 1\n"
	expectGains(t, must(machine.read(table.Options{})), 110.0/4)
	_, err = machine.read(table.Options{Rates: true})
	expectError(t, err, "discrete time")
}

var badPRISMs = map[string]prism{
	".tra: line 1: the file is empty":                              {},
	".tra: line 1: expected the numbers of states":                 {tra: "mdp\n0 0 0 1\n"},
	`.tra: line 1: a model of type "POMDP"`:                        fork.edited("(MDP)", "(POMDP)"),
	".tra: line 2: the header has 3 numbers":                       fork.edited("(MDP)", "(CTMC)"),
	"there are 5 transitions, but the file has 4":                  fork.edited("2 0 2 1\n", ""),
	"there are 9 choices, but the file has 4":                      fork.edited("3 4 ", "3 9 "),
	"the action on line 2 leads to state 1: no action is feasible": {tra: "3 2 2\n0 0 1 1\n2 0 2 1\n"},
	`.tra: line 6: the next state is "3"; it must be`:              fork.edited("1 0 1 1", "1 0 3 1"),
	`.tra: line 3: state 0 ("(0,false)"), action 0 ("gamble"): pr`: fork.edited("3/4", "1/2"),
	".tra: line 3: the probability is -0.25":                       fork.edited("1/4", "-1/4"),
	".tra: line 3: the model has intervals":                        fork.edited("1/4", "[0.2, 0.3]"),
	`line 3: "0,25" is not a finite number; write decimals with a`: fork.edited("1/4", "0,25"),
	".tra: line 2: the file is in PRISM's row form":                {tra: "1 1 1\n0 1:0 go\n"},
	".tra: line 2: expected a state, a next state and a number":    {tra: "1 1\n0 0 0 1\n"},
	"rates sum to 0": {tra: "# Transitions (CTMC)\n1 1\n0 0 0\n"},
	".srew: line 3: the rewards are for 4 states":                  fork.edited("\n3 3\n", "\n4 3\n"),
	".srew: line 6: state 1 has a reward already":                  fork.edited("\n2 2\n", "\n1 2\n"),
	".srew: the header says that there are 3 rewards":              fork.edited("\n2 2\n", "\n"),
	`.trew: line 3: these rewards are "time", but the state`:       fork.edited(`: "fuel"`, `: "time"`),
	".trew: line 5: the transition has a reward on line 4 already": fork.edited("0 0 2 5", "0 0 1 5"),
	".trew: line 6: the model has no such transition":              fork.edited("0 1 0 3", "0 1 1 3"),
	`.lab: line 3: label "7" is not declared`:                      fork.edited("1: 2", "1: 7"),
	".lab: line 2: expected the labels with their numbers":         fork.edited(`0="init"`, "init"),
	".sta: line 4: the file ends after 2 states":                   fork.edited("2:(2,true)\n", ""),
}

func TestPRISMFaultsAreNamed(t *testing.T) {
	for want, files := range badPRISMs {
		_, err := files.read(table.Options{})
		expectError(t, err, want)
	}
	for want, o := range map[string]table.Options{
		`no reward "feul"; did you mean "fuel"?`: {Reward: "feul"},
		`no label "inti"; did you mean "init"?`:  {Label: "inti"},
		"choose one":                             {Reward: "fuel", Label: "init"},
		"Goal is 7":                              {Goal: 7},
	} {
		_, err := fork.read(o)
		expectError(t, err, want)
	}
}

func TestReadFileFindsPRISMsOtherFiles(t *testing.T) {
	folder := t.TempDir()
	put := func(name, text string) string {
		name = filepath.Join(folder, name)
		if err := os.WriteFile(name, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
		return name
	}
	name := put("fork.tra", fork.tra)
	put("fork.lab", fork.lab)
	put("fork1.srew", fork.srew)
	put("fork1.trew", fork.trew)
	put("fork7.tra", "1 1\n0 0 1\n") // another model, with rewards of its own
	put("fork7.srew", "1 0\n")
	m, err := table.ReadFile(name, table.Options{})
	if expectModel(t, m, err, forkModel); m.Start() != 2 {
		t.Errorf("the start is %d, want 2", m.Start())
	}

	put("fork2.srew", "3 1\n2 50\n")
	_, err = table.ReadFile(name, table.Options{})
	expectError(t, err, `one must be chosen; the choices are "fuel", "2"`)
	expectGains(t, must(table.ReadFile(name, table.Options{Reward: "fuel"})), 3.5)
	expectGains(t, must(table.ReadFile(name, table.Options{Reward: "2"})), 0, 0, 50)
	expectGains(t, must(table.ReadFile(name, table.Options{Label: "init"})), 0, 0, 1)

	put("fork.srew", "3 1\n2 x\n")
	_, err = table.ReadFile(name, table.Options{})
	expectError(t, err, "fork.srew: line 2")
}

// The values are those of PRISM 4.10 on the models that these files come from.
func TestParallelTransitions(t *testing.T) {
	expectGains(t, must(readTestdata("parallel-both.tra", table.Options{})), 11.5)
	for name, gain := range map[string]float64{"parallel-ctmc": 10, "parallel-dtmc": 2.5} {
		_, err := readTestdata(name+".tra", table.Options{})
		expectError(t, err, ".trew: line 4: 2 parallel transitions lead from state 0 to state 1, and the file does not say which of them earn")

		tra, err := os.ReadFile(filepath.Join("testdata", name+".tra"))
		if err != nil {
			t.Fatal(err)
		}
		expectGains(t, must(prism{tra: string(tra), trew: "2 2\n0 1 10\n0 1 0\n"}.read(table.Options{})), gain) // as the message advises
		expectGains(t, must(prism{tra: string(tra), trew: "2 1\n1 0 0\n"}.read(table.Options{})), 0)
	}

	// In an MDP the lines belong to one action, and so does a single reward.
	const tra = "1 1 3\n0 0 0 0.5\n0 0 0 0.25\n0 0 0 0.25\n"
	expectGains(t, must(prism{tra: tra, trew: "1 1 1\n0 0 0 8\n"}.read(table.Options{})), 8)
	expectGains(t, must(prism{tra: tra, trew: "1 1 3\n0 0 0 8\n0 0 0 4\n0 0 0 0\n"}.read(table.Options{})), 5)
	_, err := prism{tra: tra, trew: "1 1 2\n0 0 0 8\n0 0 0 4\n"}.read(table.Options{})
	expectError(t, err, "3 parallel transitions")
}
