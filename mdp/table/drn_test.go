package table_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/longrun/longrun/mdp/table"
)

const (
	forkDRN = `// The same model as fork.
@type: MDP
@value_type: double
@parameters

@reward_models
steps fuel 
@nr_states
3
@nr_choices
4
@model
state 0 [1, 1]
//[x=0	& !done]
	action gamble [0, 5]
		1 : 0.25
		2 : 0.75
	action 1 [0, 3]
		0 : 1
state 1 [1, 8] "lost in space"
	action __NOLABEL__ [0, 0]
		1 : 1
state 2 [1, 2] init "lost in space"
	action 0
		2 : 1
`
	// machineDRN is the chain of TestPRISMChains. Its reward model has no name.
	machineDRN = "@type: CTMC\n@parameters\n\n@reward_models\n \n@nr_states\n2\n@model\n" +
		"state 0 !2 [0] init\n\taction 0 [0]\n\t\t1 : 2\nstate 1 !6 [100] down\n\taction 0 [10]\n\t\t0 : 6\n"
)

func TestDRNDecisionProcess(t *testing.T) {
	for name, text := range map[string]string{
		"as exported":     forkDRN,
		"older":           edited(forkDRN, "@nr_choices\n4\n", "", "@value_type: double\n", ""),
		"no blank lines":  edited(forkDRN, "\n\n", "\n", "\t", "  "),
		"exact":           edited(forkDRN, "0.25", "1/4", "double", "rational"),
		"from Windows":    windows(forkDRN),
		"nearly one":      edited(forkDRN, "0 : 1", "0 : 0.99999999996"),
		"no last newline": strings.TrimSpace(forkDRN),
	} {
		t.Run(name, func(t *testing.T) {
			m, err := readDRN(text, table.Options{Reward: "fuel"})
			expectModel(t, m, err, forkModel)
			got := []string{m.StateName(0), m.StateName(1), m.ActionName(0, 0), m.ActionName(0, 1), m.ActionName(1, 0)}
			if m.Start() != 2 || !slices.Equal(got, []string{"[x=0 & !done]", "", "gamble", "", ""}) || !slices.Equal(m.Labels()["lost in space"], []int{1, 2}) {
				t.Errorf("the start is %d, the names %q and the labels %v", m.Start(), got, m.Labels())
			}
		})
	}
	expectGains(t, must(readDRN(forkDRN, table.Options{Reward: "steps"})), 1, 1, 1)
	_, err := readDRN(forkDRN, table.Options{})
	expectError(t, err, `the choices are "steps", "fuel"`)
}

func TestDRNInContinuousTime(t *testing.T) {
	expectGains(t, must(readDRN(machineDRN, table.Options{})), 25+15)
	expectGains(t, must(readDRN(machineDRN, table.Options{Label: "down"})), 0.25)
}

var badDRNs = map[string]string{
	"line 1: the file ends before @model":                         "",
	"line 3: the model has intervals":                             edited(forkDRN, "double", "double-interval"),
	"line 16: the model has intervals":                            edited(forkDRN, "0.25", "[0.2, 0.3]"),
	"line 5: the model has parameters":                            edited(forkDRN, "@parameters\n", "@parameters\np q"),
	`line 2: a model of type "Markov Automaton" is not supported`: edited(forkDRN, "MDP", "Markov Automaton"),
	`line 8: unknown section "@nr_state"; did you mean`:           edited(forkDRN, "@nr_states", "@nr_state"),
	"@nr_states must come before @model":                          edited(forkDRN, "@nr_states\n3\n", ""),
	"there are 4 states, but the file has 3":                      edited(forkDRN, "\n3\n", "\n4\n"),
	"there are 5 choices, but the file has 4":                     edited(forkDRN, "\n4\n", "\n5\n"),
	"line 20: state 2 comes where state 1 should":                 edited(forkDRN, "state 1", "state 2"),
	"line 13: expected 2 rewards in brackets":                     edited(forkDRN, "[1, 1]", "[1]"),
	"line 15: expected an action's name and rewards":              edited(forkDRN, "gamble [0, 5]", "gamble[0,5]"),
	"line 23: expected a state's exit rate, rewards and labels":   edited(forkDRN, `[1, 2] init "lost in space"`, "init [1, 2]"),
	"line 18: a state of a DTMC has only one action":              edited(forkDRN, "MDP", "DTMC"),
	`line 17: the next state is "3"`:                              edited(forkDRN, "2 : 0.75", "3 : 0.75"),
	"line 24: state 2, action 0: probabilities sum to 0":          edited(forkDRN, "\t\t2 : 1\n", ""),
	`line 21: expected "state", "action" or`:                      edited(forkDRN, "\taction __NOLABEL__ [0, 0]\n", ""),
	"line 20: a quotation mark is not closed":                     edited(forkDRN, `space"`, "space"),
	"line 13: the rates of state 1 sum to 5, but its exit rate":   edited(machineDRN, "0 : 6", "0 : 5", "\n \n", "\nfuel\n"),
	"line 1: the line is longer than the limit":                   strings.Repeat("x", 2<<20),
}

func TestDRNFaultsAreNamed(t *testing.T) {
	for want, text := range badDRNs {
		_, err := readDRN(text, table.Options{Reward: "fuel"})
		expectError(t, err, want)
	}
}

func TestMemoryDoesNotFollowTheHeader(t *testing.T) {
	const huge = "2000000000"
	for name, read := range map[string]func() (*table.Model, error){
		"CSV": func() (*table.Model, error) {
			return readCSV("state,action,next,probability,cost\n"+huge+","+huge+",1999999999,1,0\n", table.Options{})
		},
		"PRISM counts": func() (*table.Model, error) {
			return prism{tra: huge + " " + huge + " " + huge + "\n0 0 0 1\n", trew: huge + " " + huge + " " + huge + "\n"}.read(table.Options{})
		},
		"PRISM states": func() (*table.Model, error) {
			return prism{tra: huge + " 1\n1999999999 0 1\n", srew: huge + " 1\n1999999999 1\n", lab: "0=\"init\"\n1999999999: 0\n"}.read(table.Options{})
		},
		"DRN": func() (*table.Model, error) {
			return readDRN("@type: MDP\n@nr_states\n"+huge+"\n@nr_choices\n"+huge+"\n@model\nstate 0\naction 0\n1999999999 : 1\n", table.Options{})
		},
	} {
		var err error
		if bytes := allocated(func() { _, err = read() }); err == nil || bytes > 2<<20 {
			t.Errorf("%s: allocated %d bytes and returned %v", name, bytes, err)
		}
	}
}

func TestDRNRewardsWithoutNames(t *testing.T) {
	for reward, gain := range map[string]float64{"r": 3, "s": 0.5, "1": 9} {
		expectGains(t, must(readTestdata("unnamed-reward.drn", table.Options{Reward: reward})), gain)
	}
	read := func(names, reward string) (*table.Model, error) {
		return readDRN("@type: DTMC\n@reward_models\n"+names+"\n@nr_states\n1\n@model\nstate 0 [1, 2, 3]\naction 0 [0, 0, 0]\n0 : 1\n", table.Options{Reward: reward})
	}
	for names, want := range map[string]float64{
		" s r": 3, "s  r": 3, "s r ": 2, "r  ": 1, " r ": 2, // as PRISM writes them
		" s r ": 3, "s  r ": 3, "s r  ": 2, // as Storm does
		"  q   r s": 2, // as people do
	} {
		expectGains(t, must(read(names, "r")), want)
	}
	expectGains(t, must(read("  ", "2")), 2)
	_, err := read(" s r", "")
	expectError(t, err, `the choices are "1", "s", "r"`)
	_, err = read("s r", "r") // an editor has trimmed the line
	expectError(t, err, "line 7: there are 3 rewards in brackets, but @reward_models has 2 names")
}
