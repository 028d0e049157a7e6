package supplychain

import (
	"io"

	"github.com/longrun/longrun/internal/textfile"
	"github.com/longrun/longrun/supplychain/internal/sales"
)

// A SalesQuery picks one stock's sales out of a sales history. Headings and
// values match whatever their letter case.
type SalesQuery struct {
	// Column is the heading of the units sold. The default is the one heading
	// such as "units", "quantity", "qty sold", "demand" or "sales" whose column
	// does not hold money. A table without one may have a column for each period.
	Column string

	// Where keeps only the rows with these values under these headings.
	Where map[string]string

	// Period is the heading of a column that names each row's period. Rows of
	// one period are then added up, and a period that occurs only in rows that
	// Where leaves out counts as 0. By default each row is a period.
	Period string

	// Per is "day", "week" or "month". It reads the Period column, or else the
	// one column of dates, as dates, and adds the rows up by that unit. Weeks start
	// on Monday. Empty periods between the file's first and last date count as 0.
	Per string

	// Dates is "day-first", "month-first" or "year-first". It is needed only
	// where all the dates could be read in two ways, like 01/02/2025.
	Dates string

	// Sheet names a workbook's sheet. The default is the one that has the headings.
	Sheet string
}

// ReadSalesHistory reads one stock's sales from CSV or, in a program that
// imports package sheets, from an .xlsx workbook.
//
// It reads what tills and spreadsheets export: any usual separator, encoding,
// number format and spelling of dates, titles, empty rows and totals. An empty
// cell, a fraction of a unit and a value that could be read in two ways are
// errors that name the line. Show the history's Warnings to the user.
func ReadSalesHistory(r io.Reader, q SalesQuery) (*SalesHistory, error) {
	found, err := readSales(r, q)
	if err != nil {
		return nil, err
	}
	return newSalesHistory("", q, found), nil
}

// ReadSales is like [ReadSalesHistory], but returns only the units sold in each
// period, for [Empirical] to make a distribution of. Without Per they are in the
// order of the file.
func ReadSales(r io.Reader, q SalesQuery) ([]int, error) {
	found, err := readSales(r, q)
	if err != nil {
		return nil, err
	}
	return found.Units, nil
}

func readSales(r io.Reader, q SalesQuery) (*sales.History, error) {
	if err := sales.Query(q).Check(); err != nil {
		return nil, err
	}
	book, err := textfile.OpenBook(r)
	if err != nil {
		return nil, err
	}
	table, err := sales.Load(book, sales.Query(q))
	if err != nil {
		return nil, err
	}
	return table.History(sales.Query(q))
}
