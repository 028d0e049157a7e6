// Package workbook reads and writes Excel's .xlsx files as the sheets and tables
// of package textfile. Importing it lets [textfile.OpenBook] read them.
package workbook

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/longrun/longrun/internal/textfile"
)

const (
	// limitBytes bounds a workbook, packed or unpacked. It admits a sheet of a
	// million short rows, which is the most that Excel keeps.
	limitBytes = 256 << 20

	// limitCells bounds a sheet's cells, with the empty ones to the left of a
	// filled one: those take memory, and no room in the file.
	limitCells = 20_000_000
)

var errTooLarge = fmt.Errorf("the workbook is larger than the limit of %d MiB when unpacked; save the sheet as CSV", limitBytes>>20)

func init() {
	textfile.RegisterWorkbooks(func(r io.Reader) (textfile.Book, error) { return Open(r) })
}

// A Book is a workbook in memory. It needs no closing.
type Book struct {
	file  *excelize.File
	names []string // of the visible sheets
}

// Open reads a workbook. One that would unpack to more than 256 MiB is refused
// before any of it is unpacked.
func Open(r io.Reader) (b *Book, err error) {
	defer recoverAsError(&err)
	packed, err := io.ReadAll(io.LimitReader(r, limitBytes+1))
	if err != nil {
		return nil, err
	}
	if err := checkArchive(packed); err != nil {
		return nil, err
	}
	// With equal limits, nothing is unpacked into temporary files.
	file, err := excelize.OpenReader(bytes.NewReader(packed), excelize.Options{UnzipSizeLimit: limitBytes, UnzipXMLSizeLimit: limitBytes, RawCellValue: true})
	if err != nil {
		return nil, damaged(err)
	}
	b = &Book{file: file}
	for i, name := range file.GetSheetList() {
		if !strings.Contains(strings.ToLower(file.WorkBook.Sheets.Sheet[i].State), "hidden") {
			b.names = append(b.names, name)
		}
	}
	if b.names == nil {
		return nil, errors.New("the file is a zip archive with no sheets; unpack it, or save it as an .xlsx workbook")
	}
	return b, nil
}

// checkArchive refuses what is too large, and names the formats that resemble .xlsx.
func checkArchive(packed []byte) error {
	switch {
	case len(packed) > limitBytes:
		return errTooLarge
	case !bytes.HasPrefix(packed, []byte("PK")):
		return errors.New("the file is not an .xlsx workbook; if it is an .xls or has a password, save it as a plain .xlsx or as CSV")
	}
	archive, err := zip.NewReader(bytes.NewReader(packed), int64(len(packed)))
	if err != nil {
		return damaged(err)
	}
	var size uint64 // package zip fails a part that outgrows its stated size
	for _, part := range archive.File {
		if size += min(part.UncompressedSize64, limitBytes+1); size > limitBytes {
			return errTooLarge
		}
		if format := map[string]string{"content.xml": ".ods", "xl/workbook.bin": ".xlsb", "Index/Document.iwa": ".numbers"}[part.Name]; format != "" {
			return fmt.Errorf("the workbook is in the format %s; save it as .xlsx or as CSV", format)
		}
	}
	return nil
}

func damaged(cause any) error { return fmt.Errorf("the workbook is damaged or cut short: %v", cause) }

// recoverAsError is deferred around excelize, which panics on some damaged files.
func recoverAsError(err *error) {
	if cause := recover(); cause != nil {
		*err = damaged(cause)
	}
}

// Names lists the visible sheets in their order.
func (b *Book) Names() []string { return b.names }

// Sheet finds the headings in the named sheet, whatever the name's letter case.
// Without a name it takes the one visible sheet whose headings score best.
//
// Numbers have a decimal point and no format. Dates are written as 2006-01-02,
// with 15:04:05 if they have a time. Formulas give their saved values, and a
// text that is merged over several rows stands in each of them.
func (b *Book) Sheet(name string, score textfile.Score) (_ *textfile.Sheet, err error) {
	defer recoverAsError(&err)
	if name == "" {
		if name, err = b.bestSheet(score); err != nil {
			return nil, err
		}
	}
	all := b.file.GetSheetList()
	i := slices.IndexFunc(all, func(known string) bool { return textfile.Key(known) == textfile.Key(name) })
	if i < 0 {
		return nil, fmt.Errorf("the workbook has no sheet %s%s", textfile.Quote(name), textfile.Hint(name, b.names))
	}
	rows, err := b.cells(i)
	if err != nil {
		return nil, fmt.Errorf("sheet %s: %w", textfile.Quote(all[i]), err)
	}
	return textfile.NewSheet(all[i], rows, score)
}

func (b *Book) bestSheet(score textfile.Score) (string, error) {
	var best []string
	most := 0
	for _, name := range b.names {
		sheet, err := b.Head(name, score)
		if err != nil {
			continue // a chart, or a fault that matters only if the sheet is named
		}
		if points := score(sheet.Headings); points > most {
			best, most = []string{name}, points
		} else if points == most {
			best = append(best, name)
		}
	}
	switch {
	case best == nil:
		return b.names[0], nil
	case len(best) > 1 && most > 0:
		return "", fmt.Errorf("the sheets %s and %s both have the headings; name the sheet to read", textfile.Quote(best[0]), textfile.Quote(best[1]))
	}
	return best[0], nil
}
