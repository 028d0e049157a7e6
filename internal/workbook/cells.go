package workbook

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
)

// UncalculatedFormula stands in a cell whose formula has no saved value, as in
// files that a program wrote and no spreadsheet has opened. It is not left
// empty, since an empty cell may mean a default.
const UncalculatedFormula = "=(formula with no saved value)"

// values returns the stored values of a sheet's first rows.
func (b *Book) values(name string, most int) (rows [][]string, err error) {
	in, err := b.file.Rows(name)
	if err != nil {
		return nil, err
	}
	for len(rows) < most && in.Next() {
		cells, err := in.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return nil, err
		}
		rows = append(rows, cells)
	}
	return rows, in.Close()
}

// cells returns the text of each cell of the sheet with the given index.
func (b *Book) cells(index int) ([][]string, error) {
	marks, err := b.scan(index)
	if err != nil {
		return nil, err
	}
	rows, err := b.values(b.file.GetSheetName(index), excelize.TotalRows)
	if err != nil {
		return nil, err
	}
	properties, err := b.file.GetWorkbookProps()
	if err != nil {
		return nil, err
	}
	from1904 := properties.Date1904 != nil && *properties.Date1904
	formats := map[int32]numberFormat{}
	for _, c := range marks.cells {
		if int(c.row) >= len(rows) || int(c.column) >= len(rows[c.row]) {
			continue
		}
		cell := &rows[c.row][c.column]
		if c.style == styleUncalculated {
			*cell = UncalculatedFormula
			continue
		}
		format, known := formats[c.style]
		if !known {
			format = b.numberFormat(int(c.style))
			formats[c.style] = format
		}
		*cell = format.text(*cell, from1904)
	}
	return rows, fillDown(rows, marks.merged)
}

// fillDown repeats a label that is merged over several rows of one column, such
// as a site beside its items. Wider merges are titles. A number is not repeated,
// lest a quantity count twice.
func fillDown(rows [][]string, merged []string) error {
	budget := limitCells
	for _, ref := range merged {
		from, to, _ := strings.Cut(ref, ":")
		left, top, err := excelize.CellNameToCoordinates(from)
		right, bottom, _ := excelize.CellNameToCoordinates(to)
		if err != nil || left != right || top > len(rows) || left > len(rows[top-1]) {
			continue
		}
		label := rows[top-1][left-1]
		if _, err := strconv.ParseFloat(label, 64); err == nil {
			continue
		}
		for r := top; r < min(bottom, len(rows)); r++ {
			if budget--; budget < 0 {
				return errTooManyCells
			}
			if left <= len(rows[r]) {
				rows[r][left-1] = label
			}
		}
	}
	return nil
}

// A numberFormat is what matters of a cell's format to a reader.
type numberFormat struct {
	date   bool
	digits int // to which a code such as 00123 is filled with zeros
}

// literals matches the parts of a format that show no part of the value.
var literals = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].|(?i:general|standard)`)

func (b *Book) numberFormat(style int) numberFormat {
	styles := b.file.Styles
	if styles == nil || styles.CellXfs == nil || style < 0 || style >= len(styles.CellXfs.Xf) || styles.CellXfs.Xf[style].NumFmtID == nil {
		return numberFormat{}
	}
	id := *styles.CellXfs.Xf[style].NumFmtID
	if styles.NumFmts != nil {
		for _, custom := range styles.NumFmts.NumFmt {
			if custom.NumFmtID != id {
				continue
			}
			code := strings.ToLower(literals.ReplaceAllString(custom.FormatCode, ""))
			if strings.Trim(code, "0") == "" {
				return numberFormat{digits: len(code)}
			}
			return numberFormat{date: strings.ContainsAny(code, "yd") || strings.Contains(code, "mmm")}
		}
	}
	// The built-in formats of ECMA-376 part 1, 18.8.30, less those for a time alone.
	return numberFormat{date: id >= 14 && id <= 17 || id == 22 || id >= 27 && id <= 31 || id == 36 || id >= 50 && id <= 58}
}

// lastSerial is the day after 31 December 9999, where a spreadsheet's dates end.
const lastSerial = 2_958_466

// text spells a stored number.
func (f numberFormat) text(stored string, from1904 bool) string {
	x, err := strconv.ParseFloat(stored, 64)
	if err != nil {
		return stored
	}
	if f.date && x >= 1 && x < lastSerial {
		days, fraction := math.Modf(x)
		if date, err := excelize.ExcelDateToTime(days, from1904); err == nil {
			date = date.Add(time.Duration(math.Round(fraction*24*60*60)) * time.Second)
			return strings.TrimSuffix(date.Format(time.DateTime), " 00:00:00")
		}
	}
	// A formula may save 3 as 3.0000000000000004, and a code as 4.0123E+12.
	if whole := math.Round(x); math.Abs(whole) < 1e15 && math.Abs(x-whole) <= 1e-15*math.Abs(x) {
		stored = strconv.FormatFloat(whole, 'f', 0, 64)
		if whole >= 0 {
			stored = strings.Repeat("0", max(f.digits-len(stored), 0)) + stored
		}
	}
	return stored
}
