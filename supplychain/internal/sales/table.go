package sales

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/longrun/longrun/internal/textfile"
)

// A Table holds a sheet's rows in memory, to answer many queries.
type Table struct {
	sheet   *textfile.Sheet
	columns []*column
	lines   []int32 // by row
	gapRow  int32   // the first row under an empty line that may be a lost cell, or 0
	Remarks

	groupings map[string]*grouping
	long      *Table // the same sales with a row for each period, if this table is wide
	blanks    int    // the empty cells of a wide table, in its long form
	work      int64  // cells visited since Work was last called
}

// A column stores each distinct text once, so that it is also parsed once.
type column struct {
	heading string
	texts   []string // in order of appearance
	cells   []int32  // by row, an index into texts
	index   map[string]int32

	quantities *quantities // once it is read as units
	dated      *bool       // once it is asked
}

func (c *column) add(text string) {
	i, known := c.index[text]
	if !known {
		if c.index == nil {
			c.index = map[string]int32{}
		}
		text, i = strings.Clone(text), int32(len(c.texts)) // a cell shares its row's memory
		c.index[text], c.texts = i, append(c.texts, text)
	}
	c.cells = append(c.cells, i)
}

func (c *column) at(row int32) string { return c.texts[c.cells[row]] }

func (c *column) quoted() string { return textfile.Quote(c.heading) }

// limitCells bounds a table, whose short rows count as filled up with empty cells.
const limitCells = 150_000_000

// Load reads the sheet that q names, under the headings that suit q best.
func Load(book textfile.Book, q Query) (*Table, error) {
	sheet, err := book.Sheet(q.Sheet, func(headings []string) int { score, _ := q.match(headings); return score })
	if err != nil {
		return nil, err
	}
	t := &Table{sheet: sheet}
	if q.Sheet == "" && len(book.Names()) > 1 {
		t.note("the sheet %s is read", textfile.Quote(sheet.Name))
	}
	for _, heading := range sheet.Headings {
		t.columns = append(t.columns, &column{heading: heading})
	}
	headingLine, doubleSpaced := sheet.Line, true
	for cells, err := range sheet.Rows() {
		if err != nil {
			return nil, err
		}
		if len(t.lines) >= limitCells/len(cells) {
			return nil, errTooManyCells
		}
		if doubleSpaced = doubleSpaced && sheet.Gap == 1; sheet.Gap > 0 && t.gapRow == 0 {
			t.gapRow = int32(len(t.lines))
		}
		t.lines = append(t.lines, int32(sheet.Line))
		for i, cell := range cells {
			t.columns[i].add(cell)
		}
	}
	t.work = int64(len(t.lines)) * int64(len(t.columns))
	if sheet.Line = headingLine; doubleSpaced { // for errors about the headings
		t.gapRow = 0
	}
	return t, nil
}

// Serves reports whether the table has all the columns that q asks for.
func (t *Table) Serves(q Query) bool {
	_, complete := q.match(t.sheet.Headings)
	return complete
}

// Work returns the number of cells visited since it was last called.
func (t *Table) Work() int64 {
	work := t.work
	if t.work = 0; t.long != nil {
		work += t.long.Work()
	}
	return work
}

// column returns the one column with a heading.
func (t *Table) column(heading string) (*column, error) {
	i, err := t.sheet.Column(true, heading)
	if err != nil {
		return nil, err
	}
	return t.columns[i], nil
}

// columnsWhere returns the columns that pass a test.
func (t *Table) columnsWhere(test func(*column) bool) []*column {
	return slices.DeleteFunc(slices.Clone(t.columns), func(c *column) bool { return !test(c) })
}

func (t *Table) rows() int32 { return int32(len(t.lines)) }

func (t *Table) place(row int32) string { return t.sheet.Place(int(t.lines[row])) }

func (t *Table) errorf(row int32, format string, args ...any) error {
	return fmt.Errorf("%s: %w", t.place(row), fmt.Errorf(format, args...))
}

var (
	errNoRows       = errors.New("there are no rows below the headings")
	errTooManyCells = fmt.Errorf("the table has more than the limit of %d cells", limitCells)
)
