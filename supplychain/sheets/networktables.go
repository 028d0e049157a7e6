package sheets

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/longrun/longrun/internal/textfile"
	"github.com/longrun/longrun/internal/workbook"
)

// A tableLayout names a table of a network and its columns. Most columns are
// keys of a network file.
type tableLayout struct {
	name     string
	columns  []string
	required int // how many of the first columns every row must fill
}

var (
	networkTable  = tableLayout{"network", []string{"key", "value"}, 1}
	stocksTable   = tableLayout{"stocks", []string{"site", "item", "capacity", "holding_cost", "backorder_cost", "shortage_cost"}, 2}
	suppliesTable = tableLayout{"supplies", []string{"site", "item", "lead_time", "from", "name", "transit_time", "transit_cost",
		"order_cost", "unit_cost", "delivery_cost", "multiple", "minimum", "maximum", "order_phases"}, 3}
	linesTable  = tableLayout{"lines", []string{"site", "item", "output", "lead_time", "unit_cost", "setup_cost", "multiple", "minimum", "maximum"}, 2}
	partsTable  = tableLayout{"parts", []string{"site", "item", "part", "units"}, 4}
	demandTable = tableLayout{"demand", slices.Concat([]string{"site", "item", "phase", "distribution", "mean", "sd", "max"}, customerColumns, salesColumns), 2}
	listsTable  = tableLayout{"distributions", []string{"name", "value", "probability"}, 2}
	salesTable  = tableLayout{name: "sales"} // an export, with any columns

	customerColumns = []string{"max_backlog", "lost_sale_cost", "correlation", "fill_rate"}
	salesColumns    = []string{"per", "dates", "column"}

	// numberColumns show whether a table has a decimal point or a decimal comma.
	numberColumns = []string{"holding_cost", "backorder_cost", "shortage_cost", "transit_cost", "order_cost", "unit_cost",
		"delivery_cost", "setup_cost", "lost_sale_cost", "mean", "sd", "correlation", "fill_rate", "probability"}

	// remarkColumns are passed over, as are headings that start with "x-". Any other
	// unknown heading is an error, since it may be a cost that is misspelt.
	remarkColumns = []string{"description", "note", "notes", "comment", "comments"}
)

// The words in the demand table for a distribution that the sales table gives.
const fromSales, fromSalesByPhase = "sales", "sales by phase"

// The most that one table may hold, as for a network file.
const limitTableBytes, limitTableRows = 16 << 20, 500_000

// IsNetwork reports whether path is for [ReadNetwork]: a folder, or a name that
// ends as a workbook's does.
func IsNetwork(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir() || namesWorkbook(path)
}

func namesWorkbook(path string) bool {
	return slices.Contains([]string{".xlsx", ".xlsm", ".xls", ".ods"}, strings.ToLower(filepath.Ext(path)))
}

// A tableSource is a workbook, or a folder of CSV files.
type tableSource struct {
	path  string
	book  *workbook.Book // nil for a folder
	names []string       // of the sheets, or the files
}

func openTableSource(path string) (*tableSource, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	source := &tableSource{path: path}
	if info, statErr := f.Stat(); statErr == nil && info.IsDir() {
		source.names, err = f.Readdirnames(0)
		source.names = slices.DeleteFunc(source.names, func(name string) bool { return !strings.EqualFold(filepath.Ext(name), ".csv") })
		slices.Sort(source.names)
	} else if source.book, err = workbook.Open(f); err == nil {
		source.names = source.book.Names()
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return source, nil
}

// find returns the name of the sheet or file that holds a table, or "". A name
// may gain or lose a final s, or the table would be passed over in silence.
func (s *tableSource) find(t tableLayout) (found string) {
	for _, name := range s.names {
		stem := name
		if s.book == nil {
			stem = strings.TrimSuffix(name, filepath.Ext(name))
		}
		if stem = textfile.Fold(stem); stem == t.name {
			return name
		} else if stem+"s" == t.name || stem == t.name+"s" {
			found = name
		}
	}
	return found
}

// describe names a table, whether or not it is there.
func (s *tableSource) describe(t tableLayout) string {
	if s.book == nil {
		return t.name + ".csv"
	}
	return "sheet " + textfile.Quote(t.name)
}

// file returns the path of the file that holds a table.
func (s *tableSource) file(t tableLayout) string {
	if s.book == nil {
		return filepath.Join(s.path, s.find(t))
	}
	return s.path
}

// with opens a table that is there, finding its headings by the given names.
// Of the sales, which may be long, only the headings can be used.
func (s *tableSource) with(t tableLayout, headings []string, use func(*textfile.Sheet) error) (err error) {
	score := func(cells []string) int { return len(textfile.Find(cells, headings...)) }
	var sheet *textfile.Sheet
	switch {
	case s.book != nil && t.columns == nil:
		sheet, err = s.book.Head(s.find(t), score)
	case s.book != nil:
		sheet, err = s.book.Sheet(s.find(t), score)
	default:
		var f *os.File
		if f, err = os.Open(s.file(t)); err != nil {
			return err
		}
		defer f.Close()
		if info, statErr := f.Stat(); statErr == nil && t.columns != nil && info.Size() > limitTableBytes {
			err = fmt.Errorf("the file is larger than the limit of %d MiB", limitTableBytes>>20)
		} else {
			sheet, err = textfile.OpenSheet(f, score)
		}
	}
	if err == nil {
		err = use(sheet)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", s.file(t), err)
	}
	return nil
}

// rows reads a table, which has none if it is not there.
func (s *tableSource) rows(t tableLayout) (rows []*tableRow, err error) {
	if s.find(t) == "" {
		return nil, nil
	}
	err = s.with(t, t.columns, func(sheet *textfile.Sheet) error {
		columns, err := t.match(sheet)
		if err != nil {
			return err
		}
		table := &openTable{s.file(t), sheet, columns}
		for cells, err := range sheet.Rows() {
			if err != nil {
				return err
			}
			if rows = append(rows, &tableRow{table, sheet.Line, slices.Clone(cells)}); len(rows) > limitTableRows {
				return sheet.Errorf("the table has more than the limit of %d rows", limitTableRows)
			}
		}
		return nil
	})
	return rows, err
}

// match returns the place of each column that the sheet has.
func (t tableLayout) match(sheet *textfile.Sheet) (map[string]int, error) {
	columns, known := map[string]int{}, textfile.Find(sheet.Headings, remarkColumns...)
	var numbers []int
	for k, name := range t.columns {
		place, err := sheet.Column(k < t.required, name)
		if err != nil {
			return nil, err
		}
		if place >= 0 {
			columns[name], known = place, append(known, place)
		}
		if slices.Contains(numberColumns, name) {
			numbers = append(numbers, place)
		}
	}
	for place, heading := range sheet.Headings {
		if heading != "" && !slices.Contains(known, place) && !strings.HasPrefix(strings.ToLower(heading), "x-") {
			return nil, sheet.Errorf(`unknown column %s; the columns are %s. To keep a column of your own, start its heading with "x-"`,
				textfile.Quote(heading), strings.Join(t.columns, ", "))
		}
	}
	sheet.LearnDecimalMark(numbers...)
	return columns, nil
}

// Open opens a sales history, which must be beside the tables or below them.
func (s *tableSource) Open(name string) (fs.File, error) {
	switch {
	case !filepath.IsLocal(name):
		return nil, errors.New("it is not in the tables' folder or below it")
	case s.book == nil:
		return os.OpenInRoot(s.path, name)
	case name == filepath.Base(s.path):
		return os.Open(s.path)
	}
	return os.OpenInRoot(filepath.Dir(s.path), name)
}

type openTable struct {
	file    string
	sheet   *textfile.Sheet
	columns map[string]int
}

type tableRow struct {
	*openTable
	line  int
	cells []string
}

// text returns the cell in a column, which is empty if the table lacks the column.
func (r *tableRow) text(column string) string {
	place, ok := r.columns[column]
	if !ok {
		return ""
	}
	return r.sheet.Text(r.cells[place])
}

// A cellPlace is a cell of a table, or a whole row if it has no column.
type cellPlace struct {
	row    *tableRow
	column string
}

func (p cellPlace) String() string {
	text := p.row.file + ", " + p.row.sheet.Place(p.row.line)
	if place, ok := p.row.columns[p.column]; ok {
		return text + ", column " + textfile.Quote(p.row.sheet.Headings[place])
	} else if p.column != "" {
		return text + ", column " + textfile.Quote(p.column)
	}
	return text
}
