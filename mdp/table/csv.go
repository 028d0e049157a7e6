package table

import (
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/longrun/longrun/internal/textfile"
)

// The columns of a transition list.
const (
	stateColumn = iota
	nextColumn
	probabilityColumn
	amountColumn
	actionColumn // this and those after it are optional
	durationColumn
	stateNameColumn
	actionNameColumn
	columns
)

var headings = [columns][]string{
	stateColumn:       {"state", "from", "from state", "state from", "source", "current state", "idstatefrom"},
	nextColumn:        {"next", "to", "next state", "to state", "state to", "target", "successor", "idstateto"},
	probabilityColumn: {"probability", "prob", "p"},
	amountColumn:      append([]string{"cost", "costs"}, rewardNames...),
	actionColumn:      {"action", "choice", "decision", "idaction"},
	durationColumn:    {"duration", "time", "sojourn time", "holding time"},
	stateNameColumn:   {"state name"},
	actionNameColumn:  {"action name"},
}

// ReadCSV reads a transition list, as a program or a spreadsheet saves it. It has
// a row for each transition, in any order, under the headings state, action,
// next, probability, and cost or reward. A chain needs no action, and a
// semi-Markov model has a duration too.
//
// An action's cost and duration are the means over its rows, weighted by their
// probabilities, so a cost that does not depend on the next state stands in
// every row. States and actions are whole numbers or names. Named ones are
// numbered as they come, and so are states whose numbers have gaps or start at 1:
// [Model.StateName] and [Model.ActionName] give what the file calls them.
//
// An action is infeasible where all its probabilities are 0, or where it can
// have a cost of inf or a reward of -inf.
func ReadCSV(r io.Reader, o Options) (*Model, error) {
	m, err := readCSV(r, o)
	return m, inFile(r, "CSV", err)
}

type csvReader struct {
	listing
	sheet           *textfile.Sheet
	places          [columns]int
	states, actions vocabulary
	described       map[int]string // the column of state names, by word
	extra           []extraColumn
}

func readCSV(in io.Reader, o Options) (*Model, error) {
	if o.Label != "" || o.Rates {
		return nil, errors.New("a transition list has neither labels nor rates")
	}
	r := &csvReader{described: map[int]string{}}
	if err := r.open(in, o); err != nil {
		return nil, err
	}
	for cells, err := range r.sheet.Rows() {
		if err != nil {
			return nil, err
		}
		if err := r.row(cells); err != nil {
			return nil, r.sheet.Errorf("%w", err)
		}
	}
	r.renumber()
	r.noteExtraColumns()
	if err := r.dropInfeasible(); err != nil {
		return nil, err
	}
	return r.model(o)
}

func (r *csvReader) open(in io.Reader, o Options) (err error) {
	if err := o.check(); err != nil {
		return err
	}
	if in, err = decompress(in); err != nil {
		return err
	}
	wanted := headings
	if o.Reward != "" {
		wanted[amountColumn] = []string{o.Reward}
	}
	r.sheet, err = textfile.OpenSheet(in, func(row []string) (score int) {
		for _, names := range wanted {
			score += min(1, len(textfile.Find(row, names...)))
		}
		return score
	})
	for column := 0; column < columns && err == nil; column++ {
		r.places[column], err = r.sheet.Column(column < actionColumn, wanted[column]...)
	}
	if err != nil {
		return err
	}
	for place, heading := range r.sheet.Headings {
		if slices.Contains(r.places[:], place) {
			continue
		}
		// Other columns are passed over, but a misspelt duration would change the result.
		if r.places[durationColumn] < 0 && textfile.Nearest(heading, []string{"duration"}) != "" {
			return r.sheet.Errorf("unknown column %s; did you mean \"duration\"?", textfile.Quote(heading))
		}
		r.extra = append(r.extra, extraColumn{place: place})
	}
	r.sheet.LearnDecimalMark(r.places[probabilityColumn], r.places[amountColumn], r.places[durationColumn])
	r.timed, r.rewards = r.places[durationColumn] >= 0, o.maximises(r.sheet.Headings[r.places[amountColumn]])
	return nil
}

func (r *csvReader) noteExtraColumns() {
	r.ignored = map[string]float64{}
	for _, e := range r.extra {
		// A column without a heading is a data frame's index.
		if heading := r.sheet.Headings[e.place]; heading != "" && e.last != "" {
			r.ignored[strings.ToValidUTF8(heading, "\ufffd")] = e.value
		}
	}
}

// renumber replaces the words in the listing by states and actions.
func (r *csvReader) renumber() {
	states, names := r.states.consecutive()
	actions, numbered := r.actions.numbers()
	for i := range r.runs {
		run := &r.runs[i]
		if run.state = states[run.state]; numbered {
			run.action = actions[run.action]
		} else {
			run.call(r.actions.words.Key(run.action))
		}
	}
	for i, word := range r.next {
		r.next[i] = states[word]
	}
	for word, s := range states {
		if name := r.described[word]; name != "" {
			names[s] = name
		}
	}
	r.stateWritten = func(text string) int {
		if word := r.states.words.Find(text); word >= 0 {
			return int(states[word])
		}
		return -1
	}
	if r.listing.states = len(names); len(r.runs) > 0 {
		r.start = int(r.runs[0].state)
	}
	if slices.ContainsFunc(names, func(name string) bool { return name != "" }) {
		r.stateNames = names
	}
}
