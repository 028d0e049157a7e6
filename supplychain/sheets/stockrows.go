package sheets

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"unicode"
	"unicode/utf8"

	"github.com/longrun/longrun/internal/textfile"
)

// A stockCount is what the rows of one stock have said so far.
type stockCount struct {
	line     int // of its first row, or 0
	level    int
	bins     map[string]binCount
	repeated map[[2]int]int // the first figure in each column and for each link, other than the level
}

type binCount struct{ line, level int }

// passedOver heads the one note of what a stock list holds besides the network's stock.
const passedOver = "passed over"

const textPassedOver = "text that may mean open orders is passed over in the column"

func isRemark(cell string) bool {
	first, _ := utf8.DecodeRuneInString(cell)
	return unicode.IsLetter(first)
}

func (s *stocktake) readStock(l *stockList) error {
	if !l.has(roleLevel, roleQuantity) {
		return l.Errorf(`there is no column "level"%w`, l.HeadingList())
	} else if l.rows == nil {
		return errors.New("there is no row below the headings")
	}
	if place, ok := l.places[roleLevel]; ok && mentions(l.Headings[place], "available") {
		s.notes.add(fmt.Sprintf("the column %s is read as the units on hand", textfile.Quote(l.Headings[place])), "")
	}
	if place, ok := l.places[roleQuantity]; ok && l.has(roleLevel) && !l.has(roleDue, roleDueIn) {
		delete(l.places, roleQuantity)
		l.others = append(l.others, place)
	}
	foreign, err := s.eachRow(l, func(stock int, row listRow) error {
		if s.stocks[stock].line == 0 {
			s.stocks[stock] = stockCount{line: row.line, bins: map[string]binCount{}, repeated: map[[2]int]int{}}
		}
		if err := s.readLevel(l, stock, row); err != nil {
			return err
		}
		if err := s.readCounts(l, stock, row); err != nil {
			return err
		}
		return s.checkOthers(l, row)
	})
	if err != nil {
		return err
	}
	var missing []int
	for i, count := range s.stocks {
		if count.line == 0 {
			missing = append(missing, i)
		} else if len(count.bins) == 0 {
			return fmt.Errorf("%s: %s has open orders, and no row with its level", l.Place(count.line), s.model.Nodes()[i].Name())
		}
	}
	if len(foreign) == len(l.rows) {
		return s.names.unknown(l, foreign[0])
	} else if row, ok := s.names.misspelt(l, foreign, missing); ok {
		return fmt.Errorf("%w (if it is something else, give the network's stock a row too)", s.names.unknown(l, row))
	}
	folded := map[[2]string]bool{}
	for _, n := range s.model.Nodes() {
		folded[[2]string{textfile.Fold(n.Site), textfile.Fold(n.Item)}] = true
	}
	for _, row := range foreign {
		if folded[[2]string{textfile.Fold(l.cell(row, roleSite)), textfile.Fold(l.cell(row, roleItem))}] {
			s.warnings.add("these rows are passed over, though they differ from a stock's name only in punctuation", rowName(l, row))
		} else {
			s.notes.add(passedOver, "the row "+rowName(l, row))
		}
	}
	return nil
}

// isOrder reports whether a row of a stock list is about one open order.
func (l *stockList) isOrder(row listRow) bool {
	return hasDigit(l.cell(row, roleDue)) || hasDigit(l.cell(row, roleDueIn))
}

// readLevel adds a row's level to its stock's. A stock may have a row for each
// bin, and a row for each order or link, which may repeat the level.
func (s *stocktake) readLevel(l *stockList, stock int, row listRow) error {
	count, name := &s.stocks[stock], s.model.Nodes()[stock].Name()
	place, ok := l.places[roleLevel]
	if !ok {
		place = l.places[roleQuantity]
	}
	severalRows := l.has(roleDue, roleDueIn) || l.has(roleLink) && len(s.model.Nodes()[stock].Routes) > 1
	if !ok && l.isOrder(row) || row.cells[place] == "" && severalRows && (l.isOrder(row) || len(count.bins) > 0) {
		return nil
	}
	level, err := l.units(row, place)
	if err != nil {
		return err
	}
	if backlog, _ := l.countOf(row, roleBacklog); level < 0 && backlog > 0 {
		return l.inColumn(l.places[roleBacklog], errors.New("the level is negative too, which would count the backlog twice"))
	}
	bin := ""
	for _, other := range l.others {
		if namesAPlace(l.Headings[other]) {
			bin += row.cells[other] + "\n"
		}
	}
	switch first, seen := count.bins[bin]; {
	case !seen:
		if count.bins[bin] = (binCount{row.line, level}); len(count.bins) > 1 {
			s.notes.add("the levels of several rows are added up for", name)
		}
		return addUnits(&count.level, level)
	case severalRows && (level == first.level || level == 0):
		return nil
	default:
		return fmt.Errorf(`%s is on %s already; to add rows up, tell them apart in a column "bin" or "lot"`, name, l.Place(first.line))
	}
}

func addUnits(sum *int, units int) error {
	total := int64(*sum) + int64(units)
	if total > math.MaxInt32 || total < -math.MaxInt32 {
		return fmt.Errorf("the rows add up to %d units, which is too many", total)
	}
	*sum = int(total)
	return nil
}

// readCounts enters a row's backlog and open orders.
func (s *stocktake) readCounts(l *stockList, stock int, row listRow) error {
	// enter adds the figure in a column to the sum that it belongs to.
	enter := func(place int, add func(p *pipeline, units int) error) error {
		units, err := l.count(row, place)
		if err != nil || units == 0 {
			return err
		}
		route := stock
		if !l.has(roleBacklog) || place != l.places[roleBacklog] {
			if route, err = s.route(l, stock, row); err != nil {
				return err
			}
		}
		if s.isRepeat(l, stock, [2]int{place, route}, units) {
			return nil
		}
		return l.inColumn(place, add(&s.pipelines[route], units))
	}
	var problems []error
	for _, c := range l.aged {
		problems = append(problems, enter(c.place, func(p *pipeline, units int) error { return p.addAged(c, units) }))
	}
	isOrder := l.isOrder(row) && !s.listed
	for _, r := range []role{roleBacklog, roleOwed, roleInTransit, roleOnOrder, roleOrdered} {
		place, ok := l.places[r]
		switch isTotal := r == roleOnOrder || r == roleOrdered; {
		case !ok, isTotal && isOrder:
		case r == roleOrdered && (l.has(roleOnOrder) || l.aged != nil):
			s.notes.add(passedOver, "the column "+textfile.Quote(l.Headings[place]))
		case r == roleOrdered && !mentions(l.Headings[place], "ordered") && !l.has(roleDue, roleDueIn): // perhaps the size of a usual order
			s.warnings.add(`if it means open orders, write "on order" for the column`, textfile.Quote(l.Headings[place]))
		case r != roleBacklog && r != roleOwed && isRemark(row.cells[place]):
			s.warnings.add(textPassedOver, textfile.Quote(l.Headings[place]))
		default:
			problems = append(problems, enter(place, func(p *pipeline, units int) error {
				switch r {
				case roleBacklog:
					return addUnits(&s.stocks[stock].level, -units)
				case roleOwed:
					return addUnits(&p.Owed, units)
				case roleInTransit:
					return addUnits(&p.statedInTransit, units)
				}
				return addUnits(&p.statedTotal, units)
			}))
		}
	}
	if isOrder {
		problems = append(problems, s.readOrder(l, stock, row))
	}
	if i := slices.IndexFunc(problems, func(err error) bool { return err != nil }); i >= 0 {
		return problems[i]
	}
	return nil
}

// isRepeat reports whether a figure is the stock's own, shown again beside another
// of its bins or orders.
func (s *stocktake) isRepeat(l *stockList, stock int, key [2]int, units int) bool {
	first, seen := s.stocks[stock].repeated[key]
	if !seen {
		s.stocks[stock].repeated[key] = units
	} else if first == units {
		s.warnings.add(fmt.Sprintf("the column %s has the same figure in several rows of a stock, which is counted once", textfile.Quote(l.Headings[key[0]])), s.model.Nodes()[stock].Name())
	}
	return seen && first == units
}

// checkOthers passes over the columns with no role, unless they may hold open orders.
func (s *stocktake) checkOthers(l *stockList, row listRow) error {
	for _, place := range l.others {
		heading, cell := l.Headings[place], row.cells[place]
		if !hasDigit(cell) || namesAPlace(heading) {
			continue
		}
		x, err := l.Number(cell)
		if units, unitsErr := l.units(row, place); unitsErr == nil {
			x, err = float64(units), nil
		}
		switch {
		case err == nil && x == 0:
		case !mayCountOrders(heading) || l.isOrder(row) || s.listed:
			if err == nil {
				s.notes.add(passedOver, "the column "+textfile.Quote(heading))
			}
		case err == nil:
			return l.inColumn(place, errors.New(`the heading is unknown, and may mean open orders; use "on order", "owed", "ordered 1 ago" and so on, or remove the column`))
		default:
			s.warnings.add(textPassedOver, textfile.Quote(heading))
		}
	}
	return nil
}
