package sheets

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/longrun/longrun/internal/textfile"
	"github.com/longrun/longrun/internal/workbook"
)

var orderSheetNames = []string{"open orders", "orders", "on order", "purchase orders", "open purchase orders", "open POs", "POs", "PO", "inbound", "incoming", "Bestellungen"}

// openOrders opens the list of open orders, or returns nil if there is none.
func (s *stocktake) openOrders(book textfile.Book, stockSheet string) (l *stockList, err error) {
	name := s.options.OrdersSheet
	if s.options.Orders != nil {
		if book, err = textfile.OpenBook(s.options.Orders); err != nil {
			return nil, err
		}
	} else if name == "" {
		if name, err = orderSheet(book, stockSheet); name == "" {
			return nil, err
		}
		s.notes.add("open orders are read from the sheet "+textfile.Quote(name), "")
	}
	if l, err = s.openList(book, name, orderColumns); err != nil {
		return nil, err
	}
	if !l.has(roleOnOrder, roleOrdered, roleQuantity) {
		return nil, l.Errorf(`there is no column "quantity"%w`, l.HeadingList())
	}
	return l, nil
}

// orderSheet returns the name of the workbook's sheet of open orders, or "".
func orderSheet(book textfile.Book, stockSheet string) (string, error) {
	// Customers' orders have due dates too.
	others := slices.DeleteFunc(slices.Clone(book.Names()), func(name string) bool { return name == stockSheet || mentions(name, "sales customer customers") })
	var found []string
	for _, i := range textfile.Find(others, orderSheetNames...) {
		found = append(found, others[i])
	}
	if book, ok := book.(*workbook.Book); ok && found == nil {
		for _, name := range others {
			if sheet, err := book.Head(name, orderColumns.score); err == nil && hasRole(sheet.Headings, roleDue, roleDueIn) && !hasRole(sheet.Headings, roleLevel) &&
				hasRole(sheet.Headings, roleOnOrder, roleOrdered, roleQuantity) {
				found = append(found, name)
			}
		}
	}
	if len(found) > 1 {
		return "", fmt.Errorf("the sheets %s and %s could both hold them; keep one", textfile.Quote(found[0]), textfile.Quote(found[1]))
	}
	return cmp.Or(found...), nil
}

func (s *stocktake) readOrders(l *stockList) error {
	if i := slices.IndexFunc(l.others, l.holdsDates); i >= 0 && !l.has(roleDue, roleDueIn, rolePlaced) {
		s.warnings.add(`the open orders' dates are passed over; write "due date" or "order date" for the column`, textfile.Quote(l.Headings[l.others[i]]))
	}
	foreign, err := s.eachRow(l, func(stock int, row listRow) error { return s.readOrder(l, stock, row) })
	if err != nil || foreign == nil {
		return err
	}
	all := make([]int, len(s.stocks))
	for i := range all {
		all[i] = i
	}
	if row, ok := s.names.misspelt(l, foreign, all); ok || len(foreign) == len(l.rows) {
		if !ok {
			row = foreign[0]
		}
		s.warnings.add(fmt.Sprintf("an open order is passed over: %v", s.names.unknown(l, row)), "")
	}
	for _, row := range foreign {
		s.notes.add(passedOver, "the orders for "+rowName(l, row))
	}
	return nil
}

// readOrder enters a row that is one open order.
func (s *stocktake) readOrder(l *stockList, stock int, row listRow) error {
	status := l.cell(row, roleStatus)
	if mentions(status, "closed cancelled canceled complete completed done received delivered void deleted rejected draft erledigt storniert") &&
		!mentions(status, "not un partial partially partly part to be") {
		s.notes.add(passedOver, "the orders that are "+textfile.Quote(status))
		return nil
	}
	units, err := l.openUnits(row)
	if err != nil || units == 0 {
		return err
	}
	route, err := s.route(l, stock, row)
	if err != nil {
		return err
	}
	p := &s.pipelines[route]
	switch {
	case hasDigit(l.cell(row, roleDue)) && l.isDateColumn(l.places[roleDue]):
		due, err := s.date(l, row, roleDue)
		if err != nil {
			return err
		}
		return s.addDue(p, s.periodsUntil(due), units)
	case hasDigit(l.cell(row, roleDue)), hasDigit(l.cell(row, roleDueIn)):
		place, ok := l.places[roleDueIn]
		if !ok || !hasDigit(row.cells[place]) {
			place = l.places[roleDue]
		}
		periods, err := l.units(row, place)
		if err != nil {
			return err
		}
		if mentions(l.Headings[place], "day days") {
			periods = s.periodsUntil(s.today.AddDate(0, 0, min(periods, maxDays)))
		} else {
			s.notes.add("read as a number of periods from today: the column "+textfile.Quote(l.Headings[place]), "")
		}
		return s.addDue(p, periods, units)
	case hasDigit(l.cell(row, rolePlaced)):
		placed, err := s.date(l, row, rolePlaced)
		if err != nil {
			return err
		}
		return s.addDue(p, p.usualLeadTime()+min(s.periodsUntil(placed), -1), units)
	}
	return addUnits(&p.undated, units)
}

// maxDays is beyond any lead time, and keeps dates in the calendar.
const maxDays = 50_000

// openUnits returns the part of a row's order that has not arrived.
func (l *stockList) openUnits(row listRow) (int, error) {
	for _, r := range []role{roleOnOrder, roleOrdered, roleQuantity} {
		place, ok := l.places[r]
		if !ok {
			continue
		}
		if row.cells[place] == "" && l.isOrder(row) && !l.has(roleLevel) {
			return 0, l.inColumn(place, errors.New("the cell is empty; write 0 for none"))
		}
		units, err := l.count(row, place)
		if err != nil || r == roleOnOrder || !hasDigit(l.cell(row, roleReceived)) {
			return units, err
		}
		received, err := l.countOf(row, roleReceived)
		return max(units-received, 0), err
	}
	return 0, nil
}

// route returns the link or line that a row's open orders are on. Of several
// links, the default is the slowest, which can hold any due date.
func (s *stocktake) route(l *stockList, stock int, row listRow) (int, error) {
	node := &s.model.Nodes()[stock]
	name := l.Text(l.cell(row, roleLink))
	if len(node.Routes) == 1 {
		return stock, nil
	} else if name == "" {
		r := slices.MaxFunc(node.Routes, func(a, b int) int { return s.pipelines[a].LeadTime - s.pipelines[b].LeadTime })
		s.notes.add(`open orders with no "link" are put on the slowest link of`, node.Name())
		return r, nil
	}
	var names []string
	var fromThere []int
	for _, r := range node.Routes {
		p := &s.pipelines[r]
		if names = append(names, p.Name); nameKey(p.Name) == nameKey(name) {
			return r, nil
		} else if nameKey(p.Supply.From) == nameKey(name) {
			fromThere = append(fromThere, r)
		}
	}
	if len(fromThere) != 1 {
		return 0, fmt.Errorf("%s has no link %s%s", node.Name(), textfile.Quote(name), textfile.Hint(name, names))
	}
	return fromThere[0], nil
}
