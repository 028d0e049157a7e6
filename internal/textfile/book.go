package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
)

// A Book is a file of tables: a workbook, or CSV, which holds one.
type Book interface {
	// Names lists the visible sheets. CSV has none.
	Names() []string

	// Sheet finds the headings in the named sheet. Without a name it takes the
	// one sheet whose headings score best. CSV can be opened only once.
	Sheet(name string, score Score) (*Sheet, error)
}

var openWorkbook = func(io.Reader) (Book, error) {
	return nil, errors.New(`the file is a workbook; save it as CSV, or import _ "github.com/longrun/longrun/supplychain/sheets" to read it`)
}

// RegisterWorkbooks lets [OpenBook] read workbooks. Package workbook calls it
// when it is imported, as image formats do, so that only the programs that want
// that format compile it.
func RegisterWorkbooks(open func(io.Reader) (Book, error)) { openWorkbook = open }

// OpenBook tells a workbook from CSV by its first bytes.
func OpenBook(r io.Reader) (Book, error) {
	in := bufio.NewReader(r)
	head, err := in.Peek(len(zipMagic))
	switch {
	case err != nil && err != io.EOF:
		return nil, err
	case bytes.Equal(head, []byte(zipMagic)), bytes.Equal(head, []byte(compoundMagic)):
		return openWorkbook(in)
	}
	return csvBook{in}, nil
}

type csvBook struct{ io.Reader }

func (csvBook) Names() []string { return nil }

func (b csvBook) Sheet(name string, score Score) (*Sheet, error) {
	if name != "" {
		return nil, fmt.Errorf("the file is not a workbook, so it has no sheet %s", Quote(name))
	}
	return OpenSheet(b, score)
}
