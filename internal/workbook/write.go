package workbook

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"unicode/utf8"

	"github.com/xuri/excelize/v2"

	"github.com/longrun/longrun/internal/textfile"
)

const (
	textFormat = 49 // the built-in format "@", under which an edited 007 stays 007

	// Columns are as wide as their longest text, in characters, within these.
	narrowest, widest = 10, 50
)

// Write writes a workbook with a sheet for each table. The headings are bold
// and stay in view.
func Write(w io.Writer, tables ...textfile.Table) error {
	if len(tables) == 0 {
		return errors.New("a workbook needs a sheet")
	}
	file := excelize.NewFile()
	defer file.Close()
	if err := file.SetSheetName(file.GetSheetName(0), tables[0].Name); err != nil {
		return err
	}
	for _, table := range tables {
		if err := writeSheet(file, table); err != nil {
			return fmt.Errorf("sheet %s: %w", textfile.Quote(table.Name), err)
		}
	}
	return file.Write(w)
}

func writeSheet(file *excelize.File, table textfile.Table) error {
	_, sheetErr := file.NewSheet(table.Name)
	bold, boldErr := file.NewStyle(&excelize.Style{NumFmt: textFormat, Font: &excelize.Font{Bold: true}})
	text, textErr := file.NewStyle(&excelize.Style{NumFmt: textFormat})
	if err := errors.Join(sheetErr, boldErr, textErr); err != nil {
		return err
	}
	out := sheetWriter{file, table.Name, map[int]int{}}
	for i, heading := range table.Headings {
		if err := out.set(i+1, 1, heading, bold); err != nil {
			return err
		}
	}
	for r, row := range table.Rows {
		for i, cell := range row {
			if err := out.set(i+1, r+2, cell, text); err != nil {
				return fmt.Errorf("row %d: %w", r+2, err)
			}
		}
	}
	for column := 1; column <= len(table.Headings); column++ {
		name, _ := excelize.ColumnNumberToName(column) // cannot fail: its heading is set
		if err := file.SetColWidth(table.Name, name, name, float64(min(max(out.widths[column]+2, narrowest), widest))); err != nil {
			return err
		}
	}
	return file.SetPanes(table.Name, &excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"})
}

type sheetWriter struct {
	file   *excelize.File
	sheet  string
	widths map[int]int // by column
}

// set writes one cell, with the style if it is text. Columns and rows count from 1.
func (w sheetWriter) set(column, row int, value any, textStyle int) error {
	cell, err := excelize.CoordinatesToCellName(column, row)
	if err != nil || value == nil || value == "" {
		return err
	}
	switch value := value.(type) {
	case string:
		length := utf8.RuneCountInString(value)
		if length > excelize.TotalCellChars {
			return excelize.ErrCellCharsLength
		}
		w.widths[column] = max(w.widths[column], length)
		return errors.Join(w.file.SetCellStr(w.sheet, cell, value), w.file.SetCellStyle(w.sheet, cell, cell, textStyle))
	case float64: // SetCellFloat keeps 15 digits, and a probability must read back bit for bit
		return w.file.SetCellDefault(w.sheet, cell, strconv.FormatFloat(value, 'f', -1, 64))
	}
	return w.file.SetCellValue(w.sheet, cell, value)
}
