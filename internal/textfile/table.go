package textfile

import (
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/longrun/longrun/internal/wire"
)

// A Table is a sheet to be written. A cell is nil, an int, a float64, or a
// string, which stays text whatever it looks like.
type Table struct {
	Name     string
	Headings []string
	Rows     [][]any
}

// WriteCSV writes t as UTF-8. A string that a spreadsheet would take for a
// number, a date or a formula gets an apostrophe, which [Sheet.Text] removes.
func (t Table) WriteCSV(w io.Writer) error {
	records, wide := [][]string{t.Headings}, slices.ContainsFunc(t.Headings, beyondASCII)
	for _, row := range t.Rows {
		record := make([]string, max(len(row), len(t.Headings)))
		for i, cell := range row {
			switch cell := cell.(type) {
			case nil:
			case string:
				record[i], wide = wire.AsText(cell), wide || beyondASCII(cell)
			default:
				record[i] = fmt.Sprint(cell)
			}
		}
		records = append(records, record)
	}
	if wide { // without the mark, Excel reads a legacy code page
		if _, err := io.WriteString(w, "\ufeff"); err != nil {
			return err
		}
	}
	return csv.NewWriter(w).WriteAll(records)
}

func beyondASCII(s string) bool {
	return strings.ContainsFunc(s, func(c rune) bool { return c >= utf8.RuneSelf })
}
