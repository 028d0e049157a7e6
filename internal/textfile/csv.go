package textfile

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"slices"
	"strings"
)

// headBytes is the part of a CSV file that is searched for the headings and the
// decimal mark.
const headBytes = 256 << 10

// OpenSheet finds the row of headings in CSV that is separated by commas,
// semicolons, tabs or bars.
func OpenSheet(r io.Reader, score Score) (*Sheet, error) {
	in := bufio.NewReaderSize(NewReader(r), headBytes)
	head, err := in.Peek(headBytes)
	if err != nil && err != io.EOF {
		return nil, err
	}
	if err == nil {
		head = head[:bytes.LastIndexByte(head, '\n')+1]
	}
	s := &Sheet{}
	var best headingRank
	start, offset, number, rows := 0, 0, 0, 0
	for line := range bytes.Lines(head) {
		if number++; line[0] != '\n' {
			for _, separator := range "\t;,|" {
				// A heading may hold a line break, so a row may go on past its line.
				cells, _ := newCSVReader(bytes.NewReader(head[offset:]), separator).Read()
				if trimCells(cells); best.improve(cells, score) {
					start, s.Line, s.separator, s.Headings = offset, number, separator, cells
				}
			}
			rows++
		}
		if offset += len(line); rows == HeadRows || number == 20*HeadRows {
			break
		}
	}
	if best == nil {
		return nil, errors.New("the file has no row of headings")
	}
	s.head = rowsBelowHeadings(bytes.Clone(head[start:]), s.separator)
	in.Discard(start) // cannot fail: these bytes are buffered
	records, skipped := newCSVReader(in, s.separator), s.Line-1
	records.ReuseRecord = true
	s.next = func() ([]string, int, error) {
		cells, err := records.Read()
		if err != nil {
			return nil, 0, err
		}
		line, _ := records.FieldPos(0)
		return cells, skipped + line, nil
	}
	_, _, err = s.next()
	return s, err
}

func rowsBelowHeadings(text []byte, separator rune) func(yield func([]string) bool) {
	return func(yield func([]string) bool) {
		in := newCSVReader(bytes.NewReader(text), separator)
		in.Read() // the headings, which have been read once without an error
		for cells, err := in.Read(); err == nil && yield(cells); cells, err = in.Read() {
		}
	}
}

func newCSVReader(r io.Reader, separator rune) *csv.Reader {
	in := csv.NewReader(r)
	in.Comma, in.FieldsPerRecord, in.LazyQuotes, in.TrimLeadingSpace = separator, -1, true, separator != '\t'
	return in
}

// swallowsRows reports whether a cell holds what look like further rows.
func (s *Sheet) swallowsRows(cells []string) bool {
	return slices.ContainsFunc(cells, func(cell string) bool {
		_, rest, broken := strings.Cut(cell, "\n")
		line, _, _ := strings.Cut(rest, "\n")
		return broken && strings.Count(line, string(s.separator)) >= len(s.Headings)-1 && strings.ContainsAny(line, "0123456789")
	})
}
