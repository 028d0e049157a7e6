package table

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// WriteDRN writes m as an MDP in Storm's DRN format, with one reward model
// that is named "cost" or "reward". A state's actions are numbered from 0, and
// their names become identifiers.
//
// The format has no durations. A model that has them is written as one in
// discrete time, in which each policy has the same average per step as it has
// per unit of time in m.
func (m *Model) WriteDRN(w io.Writer) error {
	if _, _, err := m.countSteps(); err != nil {
		return err
	}
	return m.write(w, func(out *bufio.Writer) {
		fmt.Fprintf(out, "@type: MDP\n@parameters\n\n@reward_models\n%s\n@nr_states\n%d\n@nr_choices\n%d\n@model\n", m.amountName(), m.States(), len(m.actions))
		labels, byState := m.labelling()
		actions := m.stepIdentifiers(identifier)
		for t := range m.steps() {
			if t.place == 0 {
				fmt.Fprintf(out, "state %d [0]", t.state)
				for _, k := range byState[t.state] {
					if name := labels[k]; name == identifier(name) {
						out.WriteString(" " + name)
					} else {
						out.WriteString(` "` + name + `"`)
					}
				}
				if out.WriteByte('\n'); m.StateName(t.state) != "" {
					out.WriteString("//" + oneLine(m.StateName(t.state)) + "\n")
				}
			}
			fmt.Fprintf(out, "\taction %s [%v]\n", cmp.Or(actions[t.name], strconv.Itoa(t.place)), t.amount)
			for _, o := range t.outcomes {
				fmt.Fprintf(out, "\t\t%d : %v\n", o.next, o.probability)
			}
		}
	})
}

// WritePRISM writes m as an MDP in PRISM's explicit files, leaving out those
// that are nil. All its amounts are transition rewards, and the states' one
// variable is their number. Actions and durations fare as in [Model.WriteDRN].
// The names of actions and labels become identifiers that PRISM accepts: in
// ASCII, and none of its keywords.
func (m *Model) WritePRISM(files PRISMFiles[io.Writer]) error {
	if files.Transitions == nil {
		return errors.New("table: PRISMFiles.Transitions is nil")
	}
	transitions, rewarded, err := m.countSteps()
	structure := fmt.Sprintf("# Reward structure %q\n", m.amountName())
	for i, body := range []func(*bufio.Writer){
		func(out *bufio.Writer) {
			fmt.Fprintf(out, "# Transitions (MDP)\n%d %d %d\n", m.States(), len(m.actions), transitions)
			actions := m.stepIdentifiers(prismIdentifier)
			for t := range m.steps() {
				name := strings.TrimSuffix(" "+actions[t.name], " ")
				for _, o := range t.outcomes {
					fmt.Fprintf(out, "%d %d %d %v%s\n", t.state, t.place, o.next, o.probability, name)
				}
			}
		},
		func(out *bufio.Writer) { fmt.Fprintf(out, "%s# State rewards\n%d 0\n", structure, m.States()) },
		func(out *bufio.Writer) {
			fmt.Fprintf(out, "%s# Transition rewards\n%d %d %d\n", structure, m.States(), len(m.actions), rewarded)
			for t := range m.steps() {
				for k := 0; k < len(t.outcomes) && t.amount != 0; k++ {
					fmt.Fprintf(out, "%d %d %d %v\n", t.state, t.place, t.outcomes[k].next, t.amount)
				}
			}
		},
		m.writePRISMLabels,
		func(out *bufio.Writer) {
			out.WriteString("# States\n(s)\n")
			for s := range m.States() {
				fmt.Fprintf(out, "%d:(%d)\n", s, s)
			}
		},
	} {
		if w := *files.all()[i]; w != nil && err == nil {
			err = m.write(w, body)
		}
	}
	return err
}

func (m *Model) writePRISMLabels(out *bufio.Writer) {
	labels, byState := m.labelling()
	identifiers := distinctIdentifiers(labels, prismIdentifier)
	identifiers[initialLabel] = initialLabel // a keyword, but built in
	for k, name := range labels {
		labels[k] = fmt.Sprintf(`%d="%s"`, k, identifiers[name])
	}
	fmt.Fprintf(out, "# Labels\n%s\n", strings.Join(labels, " "))
	for _, s := range slices.Sorted(maps.Keys(byState)) {
		fmt.Fprintf(out, "%d: %s\n", s, strings.Trim(fmt.Sprint(byState[s]), "[]"))
	}
}
