package table

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/longrun/longrun/internal/textfile"
)

const maxLineBytes = 1 << 20

var errIntervals = errors.New("the model has intervals in place of numbers, which are not supported")

// A lineReader reads the lines of PRISM's and Storm's files. It keeps the first
// error and reads no further, so a parser need only look when the lines end.
type lineReader struct {
	text   string   // the current line, trimmed
	fields []string // of text
	number int
	err    error

	in      *bufio.Scanner
	mark    string // that starts a comment
	comment func(text string)
}

func newLineReader(r io.Reader, mark string) *lineReader {
	lines := &lineReader{mark: mark, comment: func(string) {}}
	if s, ok := r.(*sectionReader); ok {
		lines.number = s.linesAbove
	}
	if r, lines.err = decompress(r); lines.err == nil {
		lines.in = bufio.NewScanner(textfile.NewReader(r))
		lines.in.Buffer(nil, maxLineBytes)
	}
	return lines
}

// next moves to the next line that is neither blank nor a comment.
func (r *lineReader) next() bool {
	if r.err != nil {
		return false
	}
	for r.err == nil && r.in.Scan() && r.in.Err() == nil { // a failed read leaves half a line
		r.number++
		r.text = strings.TrimSpace(strings.TrimSuffix(r.in.Text(), "\x1a"))
		if text, ok := strings.CutPrefix(r.text, r.mark); ok {
			r.comment(strings.ToValidUTF8(strings.TrimSpace(text), "\ufffd"))
			continue
		}
		r.fields = r.fields[:0]
		for field := range strings.FieldsSeq(r.text) {
			r.fields = append(r.fields, field)
		}
		if !utf8.ValidString(r.text) {
			r.fail("%w", textfile.ErrEncoding)
		} else if len(r.fields) > 0 {
			return true
		}
	}
	if err := r.in.Err(); errors.Is(err, bufio.ErrTooLong) {
		r.number++
		r.fail("the line is longer than the limit of %d MiB", maxLineBytes>>20)
	} else if r.err == nil {
		r.err = err
	}
	return false
}

// fail records a problem with the current line.
func (r *lineReader) fail(format string, args ...any) {
	if r.err == nil {
		r.err = atLine(max(1, r.number), fmt.Errorf(format, args...))
	}
}

// untrimmed returns the current line with the spaces at its ends.
func (r *lineReader) untrimmed() string { return r.in.Text() }

func atLine(line int, err error) error { return fmt.Errorf("line %d: %w", line, err) }

// unexpected records that the current line does not have the form that it should.
func (r *lineReader) unexpected(form string) {
	r.fail("expected %s, not %s", form, textfile.Quote(r.text))
}

// whole parses a whole number from 0 to last.
func (r *lineReader) whole(what, text string, last int) int {
	n, err := strconv.Atoi(text)
	if err != nil || n < 0 || n > last {
		r.fail("%s is %s; it must be a whole number from 0 to %d", what, textfile.Quote(text), last)
		return 0
	}
	return n
}

func (r *lineReader) real(text string) float64 {
	x, err := textfile.Number(text)
	switch {
	case err == nil:
	case strings.HasPrefix(text, "["):
		r.fail("%w", errIntervals)
	case strings.Contains(text, ","):
		r.fail("%w; write decimals with a point", err)
	default:
		r.fail("%w", err)
	}
	return x
}

// expectCount checks a count that the header gave, once the lines have ended.
func (r *lineReader) expectCount(what string, claimed, found int) {
	if r.err == nil && found != claimed {
		r.err = fmt.Errorf("the header says that there are %d %s, but the file has %d", claimed, what, found)
	}
}
