package table

import (
	"cmp"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/longrun/longrun/internal/textfile"
)

// ReadDRN reads an MDP, a DTMC or a CTMC in Storm's DRN format. A state's
// actions are numbered from 0 as they come. A CTMC becomes a semi-Markov model,
// whose state rewards are earned for each unit of time.
func ReadDRN(r io.Reader, o Options) (*Model, error) {
	m, err := readDRN(r, o)
	return m, inFile(r, "DRN", err)
}

// exitRateSlack is the relative error that rates of six significant digits can
// leave between their sum and an exit rate that is rounded likewise, with a margin.
const exitRateSlack = 4 * sixDigitSlack

type drnReader struct {
	*lineReader
	listing
	drnHeader
	options Options

	// These are set at the first list of rewards, which tells how many there are.
	rewardCount int
	reward      int // the place of the chosen one, or -1

	state, action int     // the current ones, or -1
	amount        float64 // of the current action
	exitRate      float64 // of the current state, or NaN if it is not given
}

func readDRN(in io.Reader, o Options) (*Model, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	r := &drnReader{lineReader: newLineReader(in, "//"), options: o, state: -1, action: -1}
	if r.drnHeader = readDRNHeader(r.lineReader); r.err != nil {
		return nil, r.err
	}
	r.states, r.rates = r.claimedStates, r.kind == "CTMC"
	r.perTime, r.labels = map[int]float64{}, map[string][]int{}
	r.comment = func(text string) {
		if r.action < 0 && r.state >= len(r.stateNames) { // Storm puts a state's variables here
			r.stateNames = append(r.stateNames, make([]string, r.state-len(r.stateNames))...)
			r.stateNames = append(r.stateNames, strings.Join(strings.Fields(text), " "))
		}
	}
	for r.lineReader.next() {
		switch word := r.fields[0]; {
		case word == "state" && len(r.fields) > 1:
			r.readState()
		case word == "action" && len(r.fields) > 1 && r.state >= 0:
			r.readAction()
		default:
			r.readTransition()
		}
	}
	if r.rewardCount == 0 {
		r.chooseReward(0)
	}
	r.checkExitRate()
	r.expectCount("states", r.states, r.state+1)
	if r.claimedChoices >= 0 {
		r.expectCount("choices", r.claimedChoices, len(r.runs))
	}
	if r.err != nil {
		return nil, r.err
	}
	return r.model(o)
}

// rest returns the line after its first two fields.
func (r *drnReader) rest() string {
	return strings.TrimSpace(strings.TrimSpace(r.text[len(r.fields[0]):])[len(r.fields[1]):])
}

// readState reads "state 3 !0.5 [1, 0] label "another label"".
func (r *drnReader) readState() {
	r.checkExitRate()
	if s := r.whole("the state", r.fields[1], r.states-1); s != r.state+1 {
		r.fail("state %d comes where state %d should", s, r.state+1)
	}
	r.state, r.action, r.exitRate = r.state+1, -1, math.NaN()
	rest := r.rest()
	if strings.HasPrefix(rest, "!") {
		r.exitRate, rest = r.real(r.fields[2][1:]), strings.TrimSpace(rest[len(r.fields[2]):])
	}
	amount, rest := r.readRewards(rest)
	if amount != 0 {
		r.perTime[r.state] = amount
	}
	for i, part := range strings.Split(rest, `"`) {
		names := []string{part}
		if i%2 == 0 {
			names = strings.Fields(part)
		}
		for _, name := range names {
			r.labels[name] = append(r.labels[name], r.state)
		}
	}
	if strings.Count(rest, `"`)%2 != 0 {
		r.fail("a quotation mark is not closed")
	} else if strings.HasPrefix(rest, "!") || strings.Contains(rest, "[") && !strings.Contains(rest, `"`) {
		r.unexpected("a state's exit rate, rewards and labels in that order")
	}
}

// readAction reads "action name [1, 0]".
func (r *drnReader) readAction() {
	if r.action++; r.action > 0 && r.kind != "MDP" {
		r.fail("a state of a %s has only one action", r.kind)
	}
	name, rest := r.fields[1], r.rest()
	if name == strconv.Itoa(r.action) || name == "__NOLABEL__" {
		name = ""
	}
	if r.amount, rest = r.readRewards(rest); rest != "" || strings.Contains(name, "[") {
		r.unexpected("an action's name and rewards")
	}
	r.choice(r.number, r.state, r.action, name)
}

// readRewards returns the chosen reward from the list that text may start with.
func (r *drnReader) readRewards(text string) (amount float64, rest string) {
	list, ok := strings.CutPrefix(text, "[")
	if !ok {
		return 0, text
	}
	list, rest, closed := strings.Cut(list, "]")
	values := strings.Split(list, ",")
	if strings.Contains(list, "[") {
		r.fail("%w", errIntervals)
	} else if r.rewardCount == 0 {
		r.chooseReward(len(values))
	}
	switch {
	case r.err != nil:
	case !closed || len(values) != r.rewardCount:
		r.fail("expected %d rewards in brackets, one for each reward model, not %s", r.rewardCount, textfile.Quote(text))
	case r.reward >= 0:
		amount = r.real(strings.TrimSpace(values[r.reward]))
	}
	return amount, strings.TrimSpace(rest)
}

// chooseReward settles which reward to read from lists that hold count of them.
func (r *drnReader) chooseReward(count int) {
	names := r.rewardNames(count)
	if r.rewardCount = len(names); len(names) < count {
		r.fail("there are %d rewards in brackets, but @reward_models has %d names; give each reward model a name there", count, len(names))
	}
	var err error
	r.reward, err = r.options.choose(names)
	name := ""
	if r.reward >= 0 {
		name = names[r.reward]
	}
	r.rewards, r.err = r.options.maximises(name), cmp.Or(r.err, err)
}

// readTransition reads "4 : 0.5".
func (r *drnReader) readTransition() {
	next, weight, ok := strings.Cut(r.text, ":")
	if !ok || r.action < 0 {
		r.unexpected(`"state", "action" or, after an action, a transition such as "4 : 0.5"`)
		return
	}
	if err := r.transition(r.whole("the next state", strings.TrimSpace(next), r.states-1), means{weight: r.real(strings.TrimSpace(weight)), amount: r.amount}); err != nil {
		r.fail("%w", err)
	}
}

// checkExitRate compares the rates of the state just read with their stated sum,
// which is all that would show one of them to be missing.
func (r *drnReader) checkExitRate() {
	if r.err != nil || !r.rates || r.action < 0 {
		return
	}
	if last := r.runs[len(r.runs)-1]; math.Abs(last.weight-r.exitRate) > exitRateSlack*r.exitRate {
		r.number = last.line
		r.fail("the rates of state %d sum to %.10g, but its exit rate is %v", r.state, last.weight, r.exitRate)
	}
}
