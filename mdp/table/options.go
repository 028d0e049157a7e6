package table

import (
	"errors"
	"fmt"
	"slices"

	"github.com/longrun/longrun/internal/textfile"
)

// Options say how to read a file. The zero value suits most.
type Options struct {
	// Goal says whether the file's amounts are costs or rewards.
	Goal Goal

	// Reward names the amounts to use, where a file has several kinds: a column
	// of a CSV file, a reward model of Storm's or a reward structure of PRISM's.
	// One that has no name goes by its number, counting from 1.
	Reward string

	// Label replaces the amounts by 1 for each unit of time spent in a state
	// with this label. A policy's average is then its share of time in them.
	Label string

	// Rates says that a chain in PRISM's format runs in continuous time. It is
	// needed only for a file that does not say so in a comment at its top.
	Rates bool

	// Start is the state to start in, by its number or its name in the file. It
	// becomes the only one labelled "init". The default is that of [Model.Start].
	Start string
}

// A Goal is the direction in which to optimise.
type Goal int

const (
	// ByName maximises amounts that the file calls "reward", "rewards" or
	// "profit", and minimises all others.
	ByName Goal = iota

	// Minimise takes the amounts as costs.
	Minimise

	// Maximise takes the amounts as rewards.
	Maximise
)

var rewardNames = []string{"reward", "rewards", "profit"}

// maximises reports whether amounts of the given name are rewards.
func (o Options) maximises(name string) bool {
	return o.Goal == Maximise || o.Goal == ByName && o.Label == "" && textfile.Find([]string{name}, rewardNames...) != nil
}

func (o Options) check() error {
	switch {
	case o.Goal < ByName || o.Goal > Maximise:
		return fmt.Errorf("Options.Goal is %d, which is no goal", o.Goal)
	case o.Reward != "" && o.Label != "":
		return errors.New("a reward and a label are both chosen; choose one")
	}
	return nil
}

// choose returns the place among names of the amounts to use, or -1 for none.
func (o Options) choose(names []string) (int, error) {
	switch place := slices.Index(names, o.Reward); {
	case o.Label != "":
		return -1, nil
	case o.Reward == "" && len(names) <= 1:
		return len(names) - 1, nil
	case o.Reward == "":
		return -1, fmt.Errorf("there are %d kinds of reward, so one must be chosen%s", len(names), textfile.Hint("", names))
	case place < 0:
		return -1, fmt.Errorf("there is no reward %s%s", textfile.Quote(o.Reward), textfile.Hint(o.Reward, names))
	default:
		return place, nil
	}
}
