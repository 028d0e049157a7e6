package table

import (
	"bufio"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/longrun/longrun/internal/atomicfile"
	"github.com/longrun/longrun/internal/wire"
)

const writeBufferBytes = 64 << 10

// WriteFile writes m in the format that the name's extension stands for: .csv,
// .drn or .tra. With x.tra it writes x.srew, x.trew, x.lab and x.sta too. No
// file is replaced before it is complete, and on Unix each is replaced atomically.
func (m *Model) WriteFile(name string) error {
	switch _, format := cutExtension(name); format {
	case ".csv":
		return atomicfile.Write(name, m.WriteCSV)
	case ".drn":
		return atomicfile.Write(name, m.WriteDRN)
	case ".tra":
		return m.writePRISMFiles(name, PRISMFiles[io.Writer]{}, len(prismExtensions)-1)
	}
	return fmt.Errorf("table: %s: the name must end in .csv, .drn or .tra, which tells the format", name)
}

// writePRISMFiles opens the files up to number last, and writes all once all are
// open, so that a failure to write one leaves the others as they were.
func (m *Model) writePRISMFiles(name string, files PRISMFiles[io.Writer], last int) error {
	if last < 0 {
		return m.WritePRISM(files)
	}
	path := name
	if stem, _ := cutExtension(name); last != transitionsFile {
		path = stem + prismExtensions[last]
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		*files.all()[last] = w
		return m.writePRISMFiles(name, files, last-1)
	})
}

// write runs body on a buffer, which keeps the first error for the end.
func (m *Model) write(w io.Writer, body func(*bufio.Writer)) error {
	if m.States() == 0 {
		return errors.New("table: the model has no states")
	}
	out := bufio.NewWriterSize(w, writeBufferBytes)
	body(out)
	if err := out.Flush(); err != nil {
		return fmt.Errorf("table: %w", err)
	}
	return nil
}

// amountName returns the name under which [ByName] reads the amounts back.
func (m *Model) amountName() string {
	if m.rewards {
		return "reward"
	}
	return "cost"
}

// amount returns the cost of a in s, or its reward if m was given in rewards.
func (m *Model) amount(s, a int) float64 {
	if m.rewards {
		return 0 - m.Cost(s, a)
	}
	return m.Cost(s, a)
}

// WriteCSV writes m as a transition list, with numbers for states and actions and
// further columns for any names. [ReadCSV] gives back all of m but its labels.
func (m *Model) WriteCSV(w io.Writer) error {
	return m.write(w, func(buffer *bufio.Writer) {
		row := []string{"state", "action", "next", "probability", m.amountName()}
		if m.Timed() {
			row = append(row, "duration")
		}
		named := len(m.stateNames)+len(m.names) > 0
		if named {
			row = append(row, "state_name", "action_name")
		}
		if slices.ContainsFunc(m.stateNames, beyondASCII) || slices.ContainsFunc(m.names, beyondASCII) {
			buffer.WriteString("\ufeff") // or Excel takes it for a legacy code page
		}
		out := csv.NewWriter(buffer)
		out.Write(row)
		for k := range m.States() {
			s := (m.start + k) % m.States() // the first row tells the start
			stateName := wire.AsText(oneLine(m.StateName(s)))
			for a := range m.Actions(s) {
				row[0], row[1], row[4] = strconv.Itoa(s), strconv.Itoa(a), number(m.amount(s, a))
				if m.Timed() {
					row[5] = number(m.Duration(s, a))
				}
				actionName := wire.AsText(oneLine(m.ActionName(s, a)))
				for next, p := range m.Transitions(s, a) {
					if row[2], row[3] = strconv.Itoa(next), number(p); named {
						row[len(row)-2], row[len(row)-1], stateName, actionName = stateName, actionName, "", ""
					}
					out.Write(row)
				}
			}
		}
		out.Flush()
	})
}

func number(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }

func beyondASCII(text string) bool {
	return strings.ContainsFunc(text, func(c rune) bool { return c > unicode.MaxASCII })
}

// oneLine returns a name as valid text without line breaks.
func oneLine(name string) string {
	return strings.Join(strings.Fields(strings.Map(func(c rune) rune {
		if unicode.IsControl(c) {
			return ' '
		}
		return c
	}, name)), " ")
}
