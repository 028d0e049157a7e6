package table_test

import (
	"math"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/longrun/longrun/mdp/table"
)

const (
	cleanCSV = `state,action,next,probability,cost
0,0,0,0.25,1.5
0,0,1,0.75,1.5
0,1,1,1,1200
1,0,0,1,-2
`
	cleanModel = "0 0: cost 1.5 0=0.25 1=0.75\n0 1: cost 1200 1=1\n1 0: cost -2 0=1\n"
)

// windows returns text as Notepad's "Unicode" saves it.
func windows(text string) string {
	var out []byte
	for _, unit := range utf16.Encode([]rune("\ufeff" + strings.ReplaceAll(text, "\n", "\r\n"))) {
		out = append(out, byte(unit), byte(unit>>8))
	}
	return string(out)
}

func edited(text string, oldNew ...string) string {
	return strings.NewReplacer(oldNew...).Replace(text)
}

var savedCSVs = map[string]string{
	"clean":             cleanCSV,
	"mark":              "\ufeff" + cleanCSV,
	"UTF-16 with tabs":  windows(edited(cleanCSV, ",", "\t")),
	"decimal commas":    edited(cleanCSV, ",", ";", ".", ",", "1200", "1.200,00"),
	"title and blanks":  "Machine model, March\n\n" + edited(cleanCSV, "1.5\n", "1.5\n,,,,\n\n") + "\nExported by the planning office\n",
	"other headings":    edited(cleanCSV, "state,action,next,probability,cost", "From State, ACTION ,Next state,Prob.,Cost (EUR)"),
	"formatted numbers": edited(cleanCSV, "0.25", "25%", "0.75", "3/4", "1200", `"$1,200"`, "-2", "(2)"),
	"floats for states": edited(cleanCSV, "0,1,1,1,", "0.0,1.0,1.00,1.0,"),
	"from 1":            "state,action,next,probability,cost\n2,0,1,1,-2\n1,0,1,0.25,1.5\n1,0,2,0.75,1.5\n1,1,2,1,1200\n",
	"any order":         "note,cost,probability,next,action,state\nx,1.5,0.75,1,0,0\n,-2,1,0,0,1\n,1200,1,1,1,0\n,1.5,0.25,0,0,0\n",
	"costs by next":     edited(cleanCSV, "0.25,1.5", "0.25,6", "0.75,1.5", "0.75,0\n0,0,1,0,99"),
	"names":             "state,action,next,probability,cost\n良い,wait,良い,0.25,1.5\n良い,wait,\"bad, very\",0.75,1.5\n良い,mend,\"bad, very\",1,1200\n\"bad, very\",wait,良い,1,-2\n",
	"accents two ways":  "state,action,next,probability,cost\né,a,e\u0301,０．２５,1.5\ne\u0301,a,x,0.75,1.5\né,b,x,1,1200\nx,a,é,1,-2\n",
	"names like bits":   "state,action,next,probability,cost\n1,0,1,0.25,1.5\n1,0,01,0.75,1.5\n1,1,01,1,1200\n01,0,1,1,-2\n",
}

func TestCSVAsPeopleSaveIt(t *testing.T) {
	for name, text := range savedCSVs {
		t.Run(name, func(t *testing.T) {
			m, err := readCSV(text, table.Options{})
			expectModel(t, m, err, cleanModel)
		})
	}
}

func TestCSVKeepsTheFilesNames(t *testing.T) {
	m := must(readCSV(savedCSVs["names"], table.Options{}))
	if m.StateName(0) != "良い" || m.StateName(1) != "bad, very" || m.ActionName(0, 1) != "mend" || m.ActionName(1, 0) != "wait" {
		t.Errorf("the names are %q, %q, %q and %q", m.StateName(0), m.StateName(1), m.ActionName(0, 1), m.ActionName(1, 0))
	}
	if m = must(readCSV(savedCSVs["from 1"], table.Options{})); m.Start() != 1 || m.StateName(1) != "2" {
		t.Errorf("the start is %d, named %q; want the first row's state", m.Start(), m.StateName(m.Start()))
	}
}

func TestGoalFollowsTheHeadingUnlessGiven(t *testing.T) {
	for _, c := range []struct {
		heading string
		options table.Options
		cost    float64
	}{
		{"cost,x", table.Options{}, 3},
		{"Reward,x", table.Options{}, -3},
		{"Profit ($),x", table.Options{}, -3},
		{"reward,x", table.Options{Goal: table.Minimise}, 3},
		{"cost,x", table.Options{Goal: table.Maximise}, -3},
		{"cost,reward", table.Options{Reward: "reward"}, -7},
		{"cost,energy", table.Options{Reward: "Energy"}, 7},
	} {
		m := must(readCSV("state,next,probability,"+c.heading+"\n0,0,1,3,7\n", c.options))
		if m.Cost(0, 0) != c.cost || m.Rewards() != (c.cost < 0) {
			t.Errorf("%s with %+v: the cost is %v, want %v", c.heading, c.options, m.Cost(0, 0), c.cost)
		}
	}
}

func TestOnlyRoundingMayKeepARowFromOne(t *testing.T) {
	for row, ok := range map[string]bool{
		"0.333 0.333 0.333": true, "0.3333 0.3333 0.3333": true, "0.333333 0.333333 0.333333": true, "0.7 0.2 0.0999": true,
		"0.667 0.167 0.167": true, "0.5 0.50000000004": true,
		"0.33 0.33 0.33": false, "0.999": false, "0.4995 0.4995": false, "0.12345678 0.87644321": false,
	} {
		text := "state,next,probability,cost\n"
		for p := range strings.FieldsSeq(row) {
			text += "0,0," + p + ",5\n"
		}
		if m, err := readCSV(text, table.Options{}); ok {
			expectModel(t, m, err, "0 0: cost 5 0=1\n")
		} else {
			expectError(t, err, "line 2: state 0, action 0: probabilities sum to 0.99")
		}
	}
}

var badCSVs = map[string]string{
	"no row of headings": "",
	"no transitions":     "state,next,probability,cost\n",
	`line 1: there is no column "probability"; did you mean`:   edited(cleanCSV, "probability", "probabilty"),
	`line 1: the columns "cost" and "reward" could both be`:    edited(cleanCSV, "cost", "cost,reward"),
	`line 1: unknown column "duraton"; did you mean`:           edited(cleanCSV, "cost", "cost,duraton"),
	`line 3: "cost": the cell is empty`:                        edited(cleanCSV, "0.75,1.5", "0.75,"),
	`line 3: "state": the cell is empty`:                       edited(cleanCSV, "0,0,1,", ",0,1,"),
	`line 4: "cost": "NaN" is not a finite number`:             edited(cleanCSV, "1200", "NaN"),
	"line 4: the row has more cells":                           edited(cleanCSV, "1200", "1,200"),
	`line 4: "cost": "1.200" could be 1.2 or 1200`:             "state;next;probability;cost\n\n\n0;0;1;1.200\n",
	"line 2: the probability is -0.25":                         edited(cleanCSV, "0.25", "-0.25"),
	"line 2: state 0, action 0: probabilities sum to 1.25":     cleanCSV + "0,0,0,0.25,1.5\n",
	`the action on line 5 leads to state 2 ("7"): no action`:   edited(cleanCSV, "1,0,0,1", "1,0,7,1"),
	`leads to state 1 ("Up"): no action is feasible; did you`:  "state,next,probability,cost\nup,Up,1,0\n",
	`line 2: "state": the text is neither UTF-8 nor UTF-16`:    "state,next,probability,cost\nK\xf6ln,K\xf6ln,1,0\n",
	"line 2: state 0, action 0: duration is 0":                 "state,next,probability,cost,duration\n0,0,1,1,0\n",
	"line 3: the duration is -1":                               "state,next,probability,cost,duration\n0,0,.5,1,3\n0,0,.5,1,-1\n",
	"only a cost of inf or a reward of -inf marks an action":   edited(cleanCSV, "1200", "-inf"),
	"line 6: state 1: no action is feasible, as each has only": edited(cleanCSV, "1,0,0,1,-2", "1,0,0,0,-2\n1,1,0,1,inf"),
	"a workbook": "PK\x03\x04",
}

func TestCSVFaultsAreNamed(t *testing.T) {
	for want, text := range badCSVs {
		_, err := readCSV(text, table.Options{})
		expectError(t, err, want)
	}
}

func TestMarksOfInfeasibleActions(t *testing.T) {
	// Puterman's two states: whatever is done, the second is reached and earns -1.
	m, err := readTestdata("minus-infinity.csv", table.Options{})
	expectModel(t, m, err, "0 0: cost -5 0=0.5 1=0.5\n0 1: cost -10 1=1\n1 0: cost 1 1=1\n")
	expectGains(t, m, 1, 1)

	// The best cycle earns 1 in state 2, and takes 1/0.9 steps to return from state 3.
	m, err = readTestdata("zero-rows.csv", table.Options{})
	expectModel(t, m, err, "0 0: cost 0 0=0.2 1=0.8\n0 1: cost 0 0=0.2 3=0.8\n0 3: cost 0 0=0.8 3=0.2\n"+
		"1 1: cost 0 1=0.2 2=0.8\n1 2: cost 0 0=0.8 1=0.2\n2 2: cost -1 3=1\n2 3: cost -1 1=1\n3 0: cost 0 2=0.9 3=0.1\n")
	expectGains(t, m, -1/(1+1/0.9))

	for _, rows := range []string{
		"1,1,0,1,inf\n", "1,1,0,1,+Infinity\n", "1,1,0,1,∞\n", "1,1,0,0,Inf\n1,1,1,0,Inf\n", "1,1,0,NaN,inf\n", "1,1,,,inf\n",
		"1,1,0,0.5,3\n0,0,0,0,1.5\n1,1,1,0.5,inf\n", // one outcome is enough
		"1,1,0,0,NA\n1,1,7,0.0,\n",
		"1,0,1,0,inf\n", // an outcome that cannot happen forbids nothing
	} {
		m, err := readCSV(cleanCSV+rows, table.Options{})
		expectModel(t, m, err, cleanModel)
	}

	for _, a := range []table.Action{{Costs: []float64{math.Inf(1)}}, {Rewards: []float64{math.Inf(-1)}}} {
		a.Triplets = []table.Triplet{{Probability: 1}}
		free := table.Action{Triplets: a.Triplets, Costs: []float64{0}}
		if a.Rewards != nil {
			free.Costs, free.Rewards = nil, free.Costs
		}
		m, err := table.New(a, free)
		expectModel(t, m, err, "0 1: cost 0 0=1\n")
	}
}

func TestIgnoredColumnsAreReported(t *testing.T) {
	m := must(readCSV(";state;next;probability;cost;Gamma;once;done;step;blank\n0;a;b;1;1,5;0,90;3;False;1;\n1;b;a;1;2;90%;;True;2;\n", table.Options{}))
	want := map[string]float64{"Gamma": 0.9, "once": 3, "done": math.NaN(), "step": math.NaN()}
	if diff := cmp.Diff(want, m.IgnoredColumns(), cmpopts.EquateNaNs()); diff != "" {
		t.Error(diff)
	}
}
