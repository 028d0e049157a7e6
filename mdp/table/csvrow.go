package table

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/longrun/longrun/internal/textfile"
)

// row adds one row of a transition list.
func (r *csvReader) row(cells []string) error {
	for i := range r.extra {
		r.extra[i].see(r.sheet, cells)
	}
	c := &cellReader{csvReader: r, cells: cells}
	state := r.states.word(c.word(stateColumn), true)
	if name := c.word(stateNameColumn); name != "" && r.described[state] == "" {
		r.described[state] = strings.Clone(name)
	}
	action := "0"
	if r.places[actionColumn] >= 0 {
		action = c.word(actionColumn)
	}
	r.choice(r.sheet.Line, state, r.actions.word(action, true), c.word(actionNameColumn))

	// What cannot happen needs no other cells: dense tables have anything there.
	if c.isInfinitelyBad(amountColumn) {
		if p, err := r.sheet.Number(cells[r.places[probabilityColumn]]); p != 0 || err != nil {
			r.runs[len(r.runs)-1].forbidden = true
		}
		return c.err
	}
	probability := c.number(probabilityColumn)
	if probability == 0 {
		return c.err
	}
	next, x := c.word(nextColumn), means{probability, c.number(amountColumn), c.number(durationColumn)}
	switch {
	case c.err != nil:
		return c.err
	case x.duration < 0:
		return fmt.Errorf("the duration is %v; it must not be negative", x.duration)
	}
	return r.transition(r.states.word(next, false), x)
}

// A cellReader reads the cells of one row by their columns, and keeps the first error.
type cellReader struct {
	*csvReader
	cells []string
	err   error
}

func (c *cellReader) fail(column int, err error) {
	if c.err == nil {
		c.err = fmt.Errorf("%s: %w", textfile.Quote(c.sheet.Headings[c.places[column]]), err)
	}
}

// text returns a cell, which is empty if the file has no such column.
func (c *cellReader) text(column int) string {
	if c.places[column] < 0 {
		return ""
	}
	cell := c.cells[c.places[column]]
	if !utf8.ValidString(cell) {
		c.fail(column, textfile.ErrEncoding)
	} else if cell == "" && column < stateNameColumn {
		c.fail(column, errors.New("the cell is empty; every row needs its own value, even where it repeats the one above"))
	}
	return cell
}

func (c *cellReader) word(column int) string {
	return strings.TrimPrefix(textfile.Composed(c.text(column)), "'") // an apostrophe keeps it text in a spreadsheet
}

func (c *cellReader) number(column int) float64 {
	cell := c.text(column)
	if cell == "" {
		return 0
	}
	x, err := c.sheet.Number(cell)
	if err != nil {
		if column == amountColumn && infinitySign(cell) != 0 {
			err = fmt.Errorf("%w; only a cost of inf or a reward of -inf marks an action as infeasible", err)
		}
		c.fail(column, err)
	}
	return x
}

// isInfinitelyBad reports whether a cell holds a cost of +∞ or a reward of −∞.
func (c *cellReader) isInfinitelyBad(column int) bool {
	sign := infinitySign(c.cells[c.places[column]])
	return sign != 0 && (sign < 0) == c.rewards
}

// infinitySign returns 1 or -1 if a cell holds an infinity, and otherwise 0.
func infinitySign(cell string) int {
	if cell == "" || cell[len(cell)-1] <= '9' {
		return 0 // most cells end in a digit
	}
	cell = strings.TrimPrefix(cell, "'")
	word := strings.TrimLeft(cell, "+-\u2212 ")
	switch {
	case !slices.Contains([]string{"inf", "infinity", "∞"}, strings.ToLower(word)):
		return 0
	case strings.ContainsAny(cell, "-\u2212"):
		return -1
	}
	return 1
}

// An extraColumn is one that is no part of the model.
type extraColumn struct {
	place int
	last  string  // the last filled cell
	value float64 // of all filled cells, or NaN
}

func (e *extraColumn) see(sheet *textfile.Sheet, cells []string) {
	cell := cells[e.place]
	if cell == "" || cell == e.last || math.IsNaN(e.value) {
		return
	}
	x, err := sheet.Number(cell)
	if err != nil || e.last != "" && x != e.value {
		x = math.NaN()
	}
	e.last, e.value = strings.Clone(cell), x
}
