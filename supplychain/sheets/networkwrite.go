package sheets

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/longrun/longrun/internal/atomicfile"
	"github.com/longrun/longrun/internal/textfile"
	"github.com/longrun/longrun/internal/workbook"
	"github.com/longrun/longrun/supplychain"
)

// WriteNetwork writes a valid network as tables that [ReadNetwork] reads back as
// the same model: as a workbook if path ends in .xlsx, and otherwise as CSV files
// in that folder. Tables without rows are written too, for their headings.
//
// Sales histories are written as their totals for each period. So that no export
// is lost, a different sales.csv in the folder is an error.
func WriteNetwork(path string, n supplychain.Network) error {
	if err := n.Validate(); err != nil {
		return err
	}
	tables := tabulate(n)
	if strings.EqualFold(filepath.Ext(path), ".xlsx") {
		return atomicfile.Write(path, func(w io.Writer) error { return workbook.Write(w, tables...) })
	}
	if namesWorkbook(path) || strings.EqualFold(filepath.Ext(path), ".csv") {
		return fmt.Errorf("%s: a network has several tables; name an .xlsx workbook, or a folder for CSV files", path)
	}
	if last := tables[len(tables)-1]; last.Name == salesTable.name {
		var sales bytes.Buffer
		file := filepath.Join(path, last.Name+".csv")
		if old, err := os.ReadFile(file); err == nil && last.WriteCSV(&sales) == nil && !bytes.Equal(old, sales.Bytes()) {
			return fmt.Errorf("%s holds other sales, and would be replaced; choose another folder", file)
		}
	}
	if err := os.MkdirAll(path, 0o777); err != nil {
		return err
	}
	for _, t := range tables {
		if err := atomicfile.Write(filepath.Join(path, t.Name+".csv"), t.WriteCSV); err != nil {
			return err
		}
	}
	return nil
}

// A cellSet holds a row's cells by column.
type cellSet map[string]any

// A networkWriter collects the rows of a network's tables.
type networkWriter struct {
	rows  map[string][][]any // by table
	lists int                // that have been named

	// The sales table holds the histories that have the periods of its first.
	periods *supplychain.SalesHistory
	sold    map[[2]string]bool
}

func (w *networkWriter) add(t tableLayout, cells ...cellSet) {
	row := make([]any, len(t.columns))
	for _, set := range cells {
		for k, column := range t.columns {
			if cell, ok := set[column]; ok {
				row[k] = cell
			}
		}
	}
	w.rows[t.name] = append(w.rows[t.name], row)
}

// keysOf returns the keys that a network file would give for a part of a valid network.
func keysOf(part any) (keys cellSet) {
	text, _ := json.Marshal(part)
	_ = json.Unmarshal(text, &keys)
	return keys
}

// cellText spells a cell's value, without an exponent.
func cellText(cell any) string {
	if x, ok := cell.(float64); ok {
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return fmt.Sprint(cell)
}

func tabulate(n supplychain.Network) (tables []textfile.Table) {
	w := &networkWriter{rows: map[string][][]any{}, sold: map[[2]string]bool{}}
	settings := keysOf(supplychain.Network{Name: n.Name, Cycle: n.Cycle, Currency: n.Currency, Period: n.Period})
	for _, key := range []string{"name", "currency", "period", "cycle"} {
		w.add(networkTable, cellSet{"key": key, "value": settings[key]})
	}
	for _, site := range n.Sites {
		for _, s := range site.Stocks {
			w.stock(cellSet{"site": site.Name, "item": s.Item}, s, max(n.Cycle, 1))
		}
	}
	for _, t := range []tableLayout{stocksTable, suppliesTable, linesTable, partsTable, demandTable, listsTable, networkTable} {
		tables = append(tables, textfile.Table{Name: t.name, Headings: t.columns, Rows: w.rows[t.name]})
	}
	if w.periods != nil {
		tables = append(tables, textfile.Table{Name: salesTable.name, Headings: []string{"site", "item", "period", "units"}, Rows: w.rows[salesTable.name]})
	}
	for _, t := range tables {
		for _, row := range t.Rows {
			for k, cell := range row {
				if x, ok := cell.(float64); ok && x <= supplychain.MaxQuantity && x == float64(int(x)) {
					row[k] = int(x) // so that a million has no exponent
				}
			}
		}
	}
	return tables
}

func (w *networkWriter) stock(name cellSet, s supplychain.Stock, cycle int) {
	own := keysOf(supplychain.Stock{Capacity: s.Capacity, HoldingCost: s.HoldingCost, BackorderCost: s.BackorderCost, ShortageCost: s.ShortageCost})
	if s.Capacity == supplychain.Unlimited {
		delete(own, "capacity")
	}
	w.add(stocksTable, own, name)
	for _, link := range s.Supplies() {
		alone := *link
		alone.Or = nil
		keys := keysOf(alone)
		if link.RandomLeadTime != nil {
			keys["lead_time"] = w.distribution(*link.RandomLeadTime)
		}
		if phases, ok := keys["order_phases"]; ok {
			keys["order_phases"] = strings.Trim(fmt.Sprint(phases), "[]")
		}
		w.add(suppliesTable, keys, name)
	}
	if s.Make != nil {
		keys := keysOf(s.Make)
		if !s.Make.Output.IsZero() {
			keys["output"] = w.distribution(s.Make.Output)
		}
		w.add(linesTable, keys, name)
		for _, part := range slices.Sorted(maps.Keys(s.Make.Parts)) {
			w.add(partsTable, name, cellSet{"part": part, "units": s.Make.Parts[part]})
		}
	}
	if s.Demand != nil {
		w.demand(name, s.Demand, cycle)
	}
}

func (w *networkWriter) demand(name cellSet, d *supplychain.Demand, cycle int) {
	keys := keysOf(d)
	_, phased := keys["per_period"].(map[string]any)["by_phase"]
	switch h := d.PerPeriod.Sales(); {
	case h != nil && w.addSales(name, h):
		w.add(demandTable, name, keys, cellSet{"distribution": map[bool]string{false: fromSales, true: fromSalesByPhase}[phased], "per": h.Per})
	case phased:
		for phase := range cycle {
			w.add(demandTable, name, keys, cellSet{"phase": phase}, w.perPeriod(d.PerPeriod.InPhase(phase)))
			keys = nil
		}
	default:
		w.add(demandTable, name, keys, w.perPeriod(d.PerPeriod))
	}
}

// addSales adds a history to the sales table, unless it would read back as another.
func (w *networkWriter) addSales(name cellSet, h *supplychain.SalesHistory) bool {
	if w.periods == nil {
		w.periods = h
	}
	key := [2]string{textfile.Key(name["site"].(string)), textfile.Key(name["item"].(string))}
	if w.sold[key] || h.Per != w.periods.Per || len(h.Units) != len(w.periods.Units) || h.Per != "" && !h.Dates[0].Equal(w.periods.Dates[0]) {
		return false
	}
	w.sold[key] = true
	for k, units := range h.Units {
		var period any = k + 1
		if h.Per != "" {
			period = h.Dates[k].Format("2006-01-02")
		}
		w.rows[salesTable.name] = append(w.rows[salesTable.name], []any{name["site"], name["item"], period, units})
	}
	return true
}

// perPeriod returns the cells of the demand table that give a distribution.
func (w *networkWriter) perPeriod(d supplychain.Distribution) cellSet {
	keys := keysOf(d)
	for family := range familyColumns {
		switch figures := keys[family].(type) {
		case map[string]any:
			return cellSet{"distribution": family, "mean": figures["mean"], "sd": figures["sd"]}
		case float64:
			return cellSet{"distribution": family, "mean": figures, "max": keys["max"]}
		}
	}
	return cellSet{"distribution": w.distribution(d)}
}

// longestInline is the most characters of a list that stays in its cell. With
// one for each day of a year, the cell is still within a spreadsheet's limit.
const longestInline = 80

// distribution returns the text of a cell that gives d.
func (w *networkWriter) distribution(d supplychain.Distribution) string {
	keys := keysOf(d)
	if phases, ok := keys["by_phase"].([]any); ok {
		texts := make([]string, len(phases))
		for phase := range texts {
			texts[phase] = w.distribution(d.InPhase(phase))
		}
		return "{by_phase: [" + strings.Join(texts, ", ") + "]}"
	}
	asJSON, _ := json.Marshal(d)
	text := strings.NewReplacer(`"`, "", ":", ": ", ",", ", ").Replace(string(asJSON))
	if len(text) <= longestInline || keys["pmf"] == nil && keys["samples"] == nil {
		return text
	}
	w.lists++
	name := fmt.Sprint("list-", w.lists)
	for _, sample := range d.History() {
		w.add(listsTable, cellSet{"name": name, "value": sample})
	}
	if keys["pmf"] != nil {
		for value, p := range d.All() {
			w.add(listsTable, cellSet{"name": name, "value": value, "probability": p})
		}
	}
	return name
}
