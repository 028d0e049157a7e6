// Package textfile reads text as editors and spreadsheets save it. Every file
// that the library reads from a person passes through here, so that all accept
// the same encodings, line endings and spellings of numbers.
package textfile

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"unicode/utf16"
	"unicode/utf8"
)

// ErrEncoding is the error for text in a legacy code page. Which one cannot be
// told from the bytes, so it is never guessed.
var ErrEncoding = errors.New("the text is neither UTF-8 nor UTF-16; save the file as UTF-8")

// The first bytes of an .xlsx workbook, and of an .xls or an encrypted one.
const zipMagic, compoundMagic = "PK\x03\x04", "\xd0\xcf\x11\xe0"

// NewReader returns the text of r as UTF-8 with "\n" line endings and no
// byte-order mark. UTF-16 and UTF-32 are recognised by their mark or their zero
// bytes. Other bytes pass unchanged, so that a legacy code page matters only in
// the parts that the caller uses, which it checks with [utf8.ValidString].
func NewReader(r io.Reader) io.Reader { return &reader{in: bufio.NewReaderSize(r, 64<<10)} }

type reader struct {
	in      *bufio.Reader
	started bool
	width   int // bytes in a code unit
	order   binary.ByteOrder
	afterCR bool
	buffer  []byte
	pending []byte // the part of buffer not yet read
	err     error
}

func (r *reader) Read(p []byte) (int, error) {
	if !r.started {
		r.started, r.err = true, r.detect()
	}
	for len(r.pending) == 0 {
		if r.err != nil {
			return 0, r.err
		}
		r.fill()
	}
	n := copy(p, r.pending)
	r.pending = r.pending[n:]
	return n, nil
}

// detect sets the encoding from the start of the file, and skips the mark.
func (r *reader) detect() error {
	head, err := r.in.Peek(512)
	if err != nil && err != io.EOF {
		return err
	}
	for _, kind := range []struct{ magic, name string }{
		{zipMagic, "a workbook or a zip archive"},
		{compoundMagic, "an Excel workbook"},
		{"\x1f\x8b", "compressed with gzip"},
	} {
		if bytes.HasPrefix(head, []byte(kind.magic)) {
			return fmt.Errorf("the file is %s; save or unpack it as plain text", kind.name)
		}
	}
	var zeros [4]int // by offset within four bytes
	for i, b := range head {
		if b == 0 {
			zeros[i%4]++
		}
	}
	has := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	quads := len(head) / 4
	even, odd := zeros[0]+zeros[2], zeros[1]+zeros[3]
	mark := "\xef\xbb\xbf"
	switch {
	case has("\xff\xfe\x00\x00"), quads > 0 && zeros[3] >= quads && zeros[2] > quads/2:
		r.width, r.order, mark = 4, binary.LittleEndian, "\xff\xfe\x00\x00"
	case has("\x00\x00\xfe\xff"), quads > 0 && zeros[0] >= quads && zeros[1] > quads/2:
		r.width, r.order, mark = 4, binary.BigEndian, "\x00\x00\xfe\xff"
	case has("\xff\xfe"), !has("\xfe\xff") && odd > 4*even+quads/2:
		r.width, r.order, mark = 2, binary.LittleEndian, "\xff\xfe"
	case has("\xfe\xff"), even > 4*odd+quads/2:
		r.width, r.order, mark = 2, binary.BigEndian, "\xfe\xff"
	default:
		r.width = 1
	}
	skip := 0
	for bytes.HasPrefix(head[skip:], []byte(mark)) { // some tools add one at each save
		skip += len(mark)
	}
	_, err = r.in.Discard(skip)
	return err
}

// fill decodes the next stretch of the file into pending.
func (r *reader) fill() {
	raw, err := r.in.Peek(r.in.Size())
	text, used := append(r.buffer[:0], raw...), len(raw)
	if r.width > 1 {
		var ok bool
		if text, used, ok = r.narrow(text[:0], raw); !ok || err == io.EOF && used < len(raw) {
			err = fmt.Errorf("the UTF-%d text is damaged or cut short", 8*r.width)
		}
	}
	r.in.Discard(used) // cannot fail: these bytes are buffered
	r.buffer, r.pending, r.err = text, r.unifyLineEndings(text), err
}

// narrow appends to text the whole characters at the start of raw.
func (r *reader) narrow(text, raw []byte) (_ []byte, used int, ok bool) {
	for used+r.width <= len(raw) {
		var c rune
		size := r.width
		if r.width == 4 {
			c = rune(r.order.Uint32(raw[used:]))
		} else if c = rune(r.order.Uint16(raw[used:])); utf16.IsSurrogate(c) {
			if size = 4; used+size > len(raw) {
				break
			}
			if c = utf16.DecodeRune(c, rune(r.order.Uint16(raw[used+2:]))); c == utf8.RuneError {
				return text, used, false
			}
		}
		if !utf8.ValidRune(c) {
			return text, used, false
		}
		text, used = utf8.AppendRune(text, c), used+size
	}
	return text, used, true
}

// unifyLineEndings turns "\r\n" and "\r" into "\n", in place.
func (r *reader) unifyLineEndings(text []byte) []byte {
	if !r.afterCR && bytes.IndexByte(text, '\r') < 0 {
		return text
	}
	out := text[:0]
	for _, b := range text {
		switch {
		case b == '\r':
			out = append(out, '\n')
		case b != '\n' || !r.afterCR:
			out = append(out, b)
		}
		r.afterCR = b == '\r'
	}
	return out
}

// ReadAll returns the text of r, which must be valid and at most limit bytes
// once decoded.
func ReadAll(r io.Reader, limit int) ([]byte, error) {
	text, err := io.ReadAll(io.LimitReader(NewReader(r), int64(limit)+1))
	if err != nil {
		return nil, err
	}
	if len(text) > limit {
		return nil, fmt.Errorf("the file is larger than the limit of %d MiB", limit>>20)
	}
	number := 0
	for line := range bytes.Lines(text) {
		if number++; !utf8.Valid(line) {
			return nil, fmt.Errorf("line %d: %w", number, ErrEncoding)
		}
	}
	return text, nil
}
