package textfile

import (
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"
	"unicode"
)

// HeadRows is the number of rows that are searched for the headings.
const HeadRows = 50

// A Sheet is a table as spreadsheets keep or export it, with titles above the
// headings, empty rows among the data and notes below.
type Sheet struct {
	Name     string // in its workbook; empty for CSV
	Headings []string
	Line     int // of the row last read
	Gap      int // the number of empty lines just above that row

	next      func() (cells []string, line int, err error) // ends with io.EOF
	head      iter.Seq[[]string]                           // the first rows, to look ahead
	decimal   byte                                         // the decimal mark, or 0 if it is not known
	separator rune                                         // 0 in a workbook
}

// A Score says how many of the wanted headings a row has. The best row is taken
// for the headings, and of equals the widest, so that a title is not mistaken
// for it. If no row scores, the first wide one is still taken, for the caller to
// say what it lacks.
type Score = func(headings []string) int

// A headingRank orders the candidates for the row of headings.
type headingRank []int

// improve reports whether cells are better headings than any so far.
func (best *headingRank) improve(cells []string, score Score) bool {
	rank := headingRank{score(cells), filled(cells), len(cells)}
	if rank[1] == 0 || slices.Compare(rank, *best) <= 0 || rank[0] == 0 && *best != nil && (*best)[1] >= 2 {
		return false
	}
	*best = rank
	return true
}

// NewSheet finds the headings among the rows of a workbook's sheet, whose
// numbers have a decimal point. It trims the cells in place.
func NewSheet(name string, rows [][]string, score Score) (*Sheet, error) {
	s := &Sheet{Name: name, decimal: '.'}
	var best headingRank
	for i, seen := 0, 0; i < len(rows) && seen < HeadRows; i++ {
		if trimCells(rows[i]); best.improve(rows[i], score) {
			s.Headings, s.Line = rows[i], i+1
		}
		seen += min(1, filled(rows[i]))
	}
	if best == nil {
		return nil, fmt.Errorf("sheet %s is empty", Quote(name))
	}
	line := s.Line
	s.head = slices.Values(rows[line:])
	s.next = func() ([]string, int, error) {
		if line == len(rows) {
			return nil, 0, io.EOF
		}
		line++
		return slices.Clone(rows[line-1]), line, nil
	}
	return s, nil
}

// Place names a line of the file, or a row of the workbook's sheet.
func (s *Sheet) Place(line int) string {
	if s.Name != "" {
		return fmt.Sprintf("sheet %s, row %d", Quote(s.Name), line)
	}
	return fmt.Sprintf("line %d", line)
}

// Errorf returns an error about the row last read.
func (s *Sheet) Errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %w", s.Place(s.Line), fmt.Errorf(format, args...))
}

// Text returns a cell that holds a name, without the apostrophe that keeps it
// text in CSV.
func (s *Sheet) Text(cell string) string {
	if s.Name == "" {
		cell = strings.TrimPrefix(cell, "'")
	}
	return cell
}

// Rows yields the rows of data, trimmed and as long as the headings. A row is
// valid until the next is read. An error ends the rows.
func (s *Sheet) Rows() iter.Seq2[[]string, error] {
	return func(yield func([]string, error) bool) {
		width, several := len(s.Headings), filled(s.Headings) > 1
		for s.Headings[width-1] == "" {
			width--
		}
		var note error // a lone text, which is a fault only if data follows
		for underHeadings, lastFilled := s.Line+1, s.Line; ; {
			cells, line, err := s.next()
			if err != nil {
				if err != io.EOF {
					yield(nil, err)
				}
				return
			}
			s.Line = line
			trimCells(cells)
			for len(cells) < len(s.Headings) {
				cells = append(cells, "")
			}
			n := filled(cells)
			if n > 0 {
				s.Gap, lastFilled = line-lastFilled-1, line
			}
			switch {
			case n == 0, slices.Equal(cells, s.Headings), n == 1 && strings.HasPrefix(cells[0], "# "):
			case (several || line == underHeadings) && isRuledLine(cells):
			case s.separator != 0 && s.swallowsRows(cells):
				yield(nil, s.Errorf("a quotation mark is not closed"))
				return
			case n == 1 && several && strings.Contains(cells[0], " ") && strings.ContainsFunc(cells[0], unicode.IsLetter):
				if note == nil {
					note = s.Errorf("the row holds only %s", Quote(cells[0]))
				}
			case note != nil:
				yield(nil, note)
				return
			case s.separator != 0 && filled(cells[width:]) > 0:
				yield(nil, s.Errorf("the row has more cells than the %d headings; put a value that holds %q in quotation marks", width, s.separator))
				return
			case filled(cells[:width]) == 0: // a remark beside a workbook's table
			case !yield(cells[:len(s.Headings)], nil):
				return
			}
		}
	}
}

// isRuledLine reports whether a row is only dashes, as database tools print
// under their headings.
func isRuledLine(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return strings.Trim(cell, "-=+: ") != "" }) &&
		slices.ContainsFunc(cells, func(cell string) bool { return len(cell) >= 3 })
}

func trimCells(cells []string) {
	for i, cell := range cells {
		cells[i] = Trim(cell)
	}
}

func filled(cells []string) (n int) {
	for _, cell := range cells {
		if cell != "" {
			n++
		}
	}
	return n
}
