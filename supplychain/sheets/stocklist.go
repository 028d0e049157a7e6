package sheets

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/longrun/longrun/internal/textfile"
)

// limitListCells bounds a list, which is held in memory.
const limitListCells = 20_000_000

// A stockList is a sheet of stock or of open orders, with the role of each column.
type stockList struct {
	*textfile.Sheet
	rows   []listRow
	places map[role]int
	aged   []agedColumn
	others []int // the columns with no role

	quantities map[int]textfile.Quantities // by place, once the column is read
	dates      map[int]textfile.Dates
}

type listRow struct {
	index, line int
	cells       []string
}

func (s *stocktake) openList(book textfile.Book, name string, kind listKind) (*stockList, error) {
	sheet, err := book.Sheet(name, kind.score)
	if err != nil {
		return nil, err
	}
	l := &stockList{Sheet: sheet, places: map[role]int{}, quantities: map[int]textfile.Quantities{}, dates: map[int]textfile.Dates{}}
	headingLine := sheet.Line
	for cells, err := range sheet.Rows() {
		if err != nil {
			return nil, err
		}
		if len(l.rows) >= limitListCells/len(cells) {
			return nil, fmt.Errorf("the list has more than the limit of %d cells", limitListCells)
		}
		l.rows = append(l.rows, listRow{len(l.rows), sheet.Line, slices.Clone(cells)})
	}
	sheet.Line = headingLine // for errors about the headings
	if err := l.assignRoles(kind.roles); err != nil {
		return nil, err
	}
	if err := s.names.findColumns(l); err != nil {
		return nil, err
	}
	for place := range l.Headings {
		if !l.isTaken(place) {
			l.others = append(l.others, place)
		}
	}
	return l, nil
}

func (l *stockList) assignRoles(roles []role) error {
	for _, r := range roles {
		places := headingPlaces(l.Headings, r)
		if slices.Contains([]role{roleOnOrder, roleInTransit, roleOrdered, roleReceived}, r) {
			places = slices.DeleteFunc(places, l.holdsDates) // as "Received" may
		}
		if len(places) > 1 && r != roleLink && r != roleStatus && r != roleAsOf && slices.ContainsFunc(places, l.hasFigures) {
			// Those with no figure at all are remarks.
			if places = slices.DeleteFunc(places, func(place int) bool { return !l.hasFigures(place) }); len(places) > 1 {
				return l.sameMeaning(places[0], places[1])
			}
		}
		if len(places) > 0 {
			l.places[r] = places[0]
		}
	}
	for place, heading := range l.Headings {
		if c, ok := parseAged(place, heading); ok {
			if twin := slices.IndexFunc(l.aged, func(other agedColumn) bool { return other.ago == c.ago && other.shipped == c.shipped }); twin >= 0 {
				return l.sameMeaning(l.aged[twin].place, place)
			}
			l.aged = append(l.aged, c)
		}
	}
	return nil
}

func (l *stockList) sameMeaning(a, b int) error {
	return l.Errorf("the columns %s and %s mean the same; remove or rename one", textfile.Quote(l.Headings[a]), textfile.Quote(l.Headings[b]))
}

func (l *stockList) isTaken(place int) bool {
	for _, taken := range l.places {
		if taken == place {
			return true
		}
	}
	return slices.ContainsFunc(l.aged, func(c agedColumn) bool { return c.place == place })
}

func (l *stockList) has(roles ...role) bool {
	return slices.ContainsFunc(roles, func(r role) bool { _, ok := l.places[r]; return ok })
}

func (l *stockList) hasOrders() bool {
	return l.aged != nil || l.has(roleOwed, roleOnOrder, roleInTransit, roleOrdered, roleDue, roleDueIn)
}

func hasDigit(cell string) bool { return strings.ContainsFunc(cell, unicode.IsDigit) }

func (l *stockList) hasFigures(place int) bool {
	return slices.ContainsFunc(l.rows, func(row listRow) bool { return hasDigit(row.cells[place]) })
}

func (l *stockList) holdsDates(place int) bool {
	i := slices.IndexFunc(l.rows, func(row listRow) bool { return hasDigit(row.cells[place]) })
	if i < 0 {
		return false
	}
	_, err := l.Number(l.rows[i].cells[place])
	return err != nil && !textfile.ReadDates(l.rows[i].cells[place:place+1], "").Values[0].IsZero()
}

// cell returns a row's cell in the column with a role, or "" if there is none.
func (l *stockList) cell(row listRow, r role) string {
	if place, ok := l.places[r]; ok {
		return row.cells[place]
	}
	return ""
}

func (l *stockList) column(place int) []string {
	cells := make([]string, len(l.rows))
	for i, row := range l.rows {
		cells[i] = row.cells[place]
	}
	return cells
}

// units reads a cell as a whole number.
func (l *stockList) units(row listRow, place int) (int, error) {
	q, known := l.quantities[place]
	if !known {
		q = l.Quantities(l.column(place))
		l.quantities[place] = q
	}
	units, err := q.Parse(row.cells[place])
	return units, l.inColumn(place, err)
}

// count reads a cell that may be empty and cannot be negative.
func (l *stockList) count(row listRow, place int) (int, error) {
	if row.cells[place] == "" {
		return 0, nil
	}
	units, err := l.units(row, place)
	if err == nil && units < 0 {
		err = l.inColumn(place, fmt.Errorf("%d is negative", units))
	}
	return units, err
}

// countOf is count for the column with a role, or 0 if there is none.
func (l *stockList) countOf(row listRow, r role) (int, error) {
	if place, ok := l.places[r]; ok {
		return l.count(row, place)
	}
	return 0, nil
}

func (l *stockList) inColumn(place int, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("column %s: %w", textfile.Quote(l.Headings[place]), err)
}

// eachRow calls read for each row of a stock of the network, and returns the others.
func (s *stocktake) eachRow(l *stockList, read func(stock int, row listRow) error) (foreign []listRow, err error) {
	var problems rowProblems
	for _, row := range l.rows {
		stock, err := s.names.find(l, row)
		if err == nil && stock < 0 {
			foreign = append(foreign, row)
		} else if err == nil {
			err = read(stock, row)
		}
		if err != nil && problems.add(fmt.Errorf("%s: %w", l.Place(row.line), err)) {
			break
		}
	}
	for place := range l.Headings {
		if cell := l.quantities[place].Thousands; cell != "" {
			s.notes.add("read as thousands, since units are whole", textfile.Quote(cell))
		}
	}
	return foreign, errors.Join(problems...)
}
