package supplychain

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"slices"
	"strings"

	"github.com/longrun/longrun/internal/textfile"
	"github.com/longrun/longrun/supplychain/internal/sales"
)

// A historyFolder reads the sales histories that a network file names, each
// once for all the stocks that select from it.
type historyFolder struct {
	open   func(name string) (fs.File, error) // nil if the network has no folder
	tables map[[2]string][]*sales.Table       // by file and sheet; more than one only if their headings differ
	loads  map[string]loadedTable             // by file, sheet and the headings asked for
	books  map[string]textfile.Book           // the workbooks, which may have more sheets to give
	spent  int64                              // against limitHistoryBytes
	work   int64                              // against limitHistoryWork
}

type loadedTable struct {
	*sales.Table
	err error
}

// limitHistoryWork bounds the cells that all queries visit, to about a minute.
const limitHistoryWork = 1_000_000_000

var errHistoryLimit = fmt.Errorf("the sales histories are larger than the limit of %d MiB in all", limitHistoryBytes>>20)

// distribution reads a history, and spreads it over the cycle unless that is 0.
func (h *historyFolder) distribution(name string, q SalesQuery, cycle int) Distribution {
	name = strings.ReplaceAll(name, `\`, "/")
	table, err := h.table(name, sales.Query(q))
	var found *sales.History
	if err == nil {
		found, err = table.History(sales.Query(q))
		h.work += table.Work()
	}
	var d Distribution
	switch {
	case err != nil:
	case cycle > 0:
		d = newSalesHistory(name, q, found).ByPhase(cycle)
	default:
		d = newSalesHistory(name, q, found).Distribution()
	}
	if err = errors.Join(err, d.err); err != nil {
		return badDistribution("sales history %.200q: %w", name, err)
	}
	h.spent += 8 * int64(len(found.Units))
	return d
}

func (h *historyFolder) table(name string, q sales.Query) (*sales.Table, error) {
	switch {
	case h.open == nil:
		return nil, errors.New("the network was not read from a folder; use ReadFile or ReadFS")
	case h.spent > limitHistoryBytes:
		return nil, errHistoryLimit
	case h.work > limitHistoryWork:
		return nil, errors.New("too many stocks read the same rows; select each stock's rows with where")
	case q.Check() != nil:
		return nil, q.Check()
	case h.loads == nil:
		h.tables, h.loads, h.books = map[[2]string][]*sales.Table{}, map[string]loadedTable{}, map[string]textfile.Book{}
	}
	sheet, key := [2]string{name, q.Sheet}, fmt.Sprintf("%q %q %q %q %q", name, q.Sheet, q.Column, q.Period, slices.Sorted(maps.Keys(q.Where)))
	loaded, known := h.loads[key]
	if known {
		return loaded.Table, loaded.err
	}
	if i := slices.IndexFunc(h.tables[sheet], func(t *sales.Table) bool { return t.Serves(q) }); i >= 0 {
		loaded.Table = h.tables[sheet][i]
	} else if loaded.Table, loaded.err = h.load(name, q); loaded.err == nil {
		h.tables[sheet] = append(h.tables[sheet], loaded.Table)
	}
	h.loads[key] = loaded
	return loaded.Table, loaded.err
}

func (h *historyFolder) load(name string, q sales.Query) (*sales.Table, error) {
	if book := h.books[name]; book != nil {
		return sales.Load(book, q)
	}
	f, err := h.open(name)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	if info, err := f.Stat(); err == nil && info.Size() > limitHistoryBytes-h.spent {
		return nil, errHistoryLimit
	}
	limited := &io.LimitedReader{R: f, N: limitHistoryBytes - h.spent + 1}
	var table *sales.Table
	book, err := textfile.OpenBook(limited)
	if err == nil {
		if table, err = sales.Load(book, q); book.Names() != nil {
			h.books[name] = book
		}
	}
	if h.spent = limitHistoryBytes + 1 - limited.N; limited.N == 0 {
		return nil, errHistoryLimit
	}
	return table, err
}
