package sheets

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/longrun/longrun/internal/textfile"
	"github.com/longrun/longrun/supplychain"
)

// StockOptions says what a stock list does not. The zero value suits most lists.
type StockOptions struct {
	// Sheet names a workbook's sheet of stock. The default is the one that has the headings.
	Sheet string

	// Orders is a list of open orders, with a row for each, in CSV or a workbook.
	// OrdersSheet names its sheet. Without Orders it is a sheet of the stock's own
	// workbook, by default one whose name or headings say so.
	Orders      io.Reader
	OrdersSheet string

	// Date is today's date, which due dates and the phase are counted from. The
	// default is that of a column "as of", or else the computer's.
	Date time.Time

	// Per is the length of a period: "day", "week" or "month". The default is the
	// network's Period, or else that of its sales histories, or else a day.
	Per string

	// Dates is "day-first", "month-first" or "year-first". It is needed only where
	// all the dates could be read in two ways, like 01/02/2025.
	Dates string

	// Phase is today's phase of the network's cycle. If it is nil, the phase follows
	// from the date, as [supplychain.SalesHistory.FirstPhase] describes.
	Phase *int
}

// Today is the state of a network as a stock list gives it.
type Today struct {
	State supplychain.State

	// Notes say what was passed over, added up or taken for granted. Warnings say
	// why the state may not be the real one.
	Notes, Warnings []string
}

// ReadStock reads today's stock and open orders from CSV or an .xlsx workbook, as
// stock systems export them. The list needs a row for each stock, with its site,
// its item and the units on hand. Open orders may stand beside those by their age
// or as one total, or have a row each with a due date. The error names up to 20
// bad rows.
func ReadStock(r io.Reader, m *supplychain.Model, o StockOptions) (Today, error) {
	s, err := newStocktake(m, o)
	if err != nil {
		return Today{}, err
	}
	book, err := textfile.OpenBook(r)
	if err != nil {
		return Today{}, err
	}
	stock, err := s.openList(book, o.Sheet, stockColumns)
	if err != nil {
		return Today{}, err
	}
	orders, err := s.openOrders(book, stock.Name)
	if err != nil {
		return Today{}, fmt.Errorf("open orders: %w", err)
	}
	if err := s.setClock(stock); err != nil {
		return Today{}, err
	}
	if s.listed = orders != nil; s.listed {
		if err := s.readOrders(orders); err != nil {
			return Today{}, fmt.Errorf("open orders: %w", err)
		}
	}
	if err := s.readStock(stock); err != nil {
		return Today{}, err
	}
	return s.finish(stock)
}

// A stocktake gathers a state from the rows of a stock list and of its open orders.
type stocktake struct {
	model   *supplychain.Model
	options StockOptions
	names   *stockNames
	clock

	stocks    []stockCount
	pipelines []pipeline // by route
	listed    bool       // open orders have a list of their own

	notes, warnings remarks
}

func newStocktake(m *supplychain.Model, o StockOptions) (*stocktake, error) {
	if !slices.Contains([]textfile.Unit{"", textfile.Day, textfile.Week, textfile.Month}, textfile.Unit(o.Per)) {
		return nil, fmt.Errorf("the period is %s; it must be day, week or month", textfile.Quote(o.Per))
	}
	s := &stocktake{model: m, options: o, names: newStockNames(m), stocks: make([]stockCount, len(m.Nodes()))}
	for r, h := range m.Holdings(m.Start()) {
		s.pipelines = append(s.pipelines, pipeline{Route: &m.Routes()[r], Holding: h})
	}
	return s, textfile.Order(o.Dates).Check()
}

// finish makes the state, and warns of what the lists lack.
func (s *stocktake) finish(list *stockList) (Today, error) {
	if s.used && s.badDate != nil {
		return Today{}, s.badDate
	}
	var holdings []supplychain.Holding
	open, longest := false, 0
	for r := range s.pipelines {
		p := &s.pipelines[r]
		if err := s.spreadTotals(p); err != nil {
			return Today{}, fmt.Errorf("%s: %w", p.name(), err)
		}
		open, longest = open || !p.isEmpty(), max(longest, p.LeadTime)
	}
	for r, p := range s.pipelines {
		if r < len(s.stocks) { // a stock's first route has its number
			p.Level = s.level(r)
		}
		holdings = append(holdings, p.Holding)
	}
	state, err := s.model.StateAt(s.phase, holdings)
	if err != nil {
		return Today{}, s.withRowPlaces(list, holdings, err)
	}
	for i, n := range s.model.Nodes() {
		if s.stocks[i].line == 0 {
			s.warnings.add("there is no row for these stocks, which count as empty", n.Name())
		}
	}
	// With a lead time of 2, a day without an order empties the pipeline.
	if !open && (longest > 2 || longest == 2 && !s.listed && !list.hasOrders()) {
		s.warnings.add(fmt.Sprintf("there are no open orders, though lead times reach %d periods; any that are missing will be ordered again", longest), "")
	}
	return Today{state, s.notes.list(), s.warnings.list()}, nil
}

// level returns a stock's level. Stock systems show one below 0 when a sale is booked
// before its delivery, which cannot be a backlog where no customer waits.
func (s *stocktake) level(stock int) int {
	n, level := &s.model.Nodes()[stock], s.stocks[stock].level
	instant := n.Source >= 0 && n.TransitTime == 0 // today's shipment can still serve yesterday's demand
	if level < 0 && (n.Demand == nil || n.Demand.MaxBacklog == 0 && !instant) {
		s.warnings.add("the network lets no customer wait at these stocks, so a level below 0 counts as 0", n.Name())
		return 0
	}
	return level
}

// withRowPlaces gives the model's objections the places of their rows.
func (s *stocktake) withRowPlaces(list *stockList, holdings []supplychain.Holding, all error) error {
	var problems rowProblems
	for r := range holdings {
		if !strings.Contains(all.Error(), fmt.Sprintf("site %q, item %q", holdings[r].Site, holdings[r].Item)) {
			continue
		}
		if _, err := s.model.State(holdings[r : r+1]); err != nil {
			if line := s.stocks[s.pipelines[r].Stock].line; line > 0 {
				err = fmt.Errorf("%s: %w", list.Place(line), err)
			}
			if problems.add(err) {
				break
			}
		}
	}
	if problems == nil {
		return all
	}
	return errors.Join(problems...)
}

// rowProblems collects the errors of bad rows.
type rowProblems []error

// add reports whether enough have been found.
func (p *rowProblems) add(err error) bool {
	const enough = 20
	*p = append(*p, err)
	return len(*p) >= enough
}

// remarks gathers notes or warnings, each once with all that it applies to.
type remarks struct {
	texts    []string
	subjects map[string][]string
	seen     map[[2]string]bool
}

func (r *remarks) add(text, subject string) {
	if r.seen == nil {
		r.subjects, r.seen = map[string][]string{}, map[[2]string]bool{}
	}
	if r.subjects[text] == nil {
		r.texts = append(r.texts, text)
	}
	if key := [2]string{text, subject}; !r.seen[key] {
		r.seen[key], r.subjects[text] = true, append(r.subjects[text], subject)
	}
}

func (r *remarks) list() (texts []string) {
	const few = 10
	for _, text := range r.texts {
		switch subjects := r.subjects[text]; {
		case len(subjects) > few:
			text += fmt.Sprintf(": %s and %d more", strings.Join(subjects[:few], ", "), len(subjects)-few)
		case subjects[0] != "":
			text += ": " + strings.Join(subjects, ", ")
		}
		texts = append(texts, text)
	}
	return texts
}
