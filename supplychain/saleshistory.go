package supplychain

import (
	"fmt"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/longrun/longrun/internal/textfile"
	"github.com/longrun/longrun/supplychain/internal/sales"
)

// A SalesHistory is one stock's sales as they were read. The stocks of one file
// share its slices, so the caller must not change them.
type SalesHistory struct {
	// File is the name that the network gives, with forward slashes and relative
	// to the network's folder. It is empty from [ReadSalesHistory].
	File  string
	Query SalesQuery

	// Units holds each period's sales: by date if the periods have dates, and
	// otherwise in the order of the file.
	Units []int

	// Periods holds each period's label, and Dates its start in UTC. Either is nil
	// if the file does not give it. Stocks that are read from one file with the same
	// Period and Per have the same periods.
	Periods []string
	Dates   []time.Time

	// Per is "day", "week" or "month" if the periods are those, with none left out.
	Per string

	// Notes say what was passed over, counted as 0 or taken for granted. Warnings
	// say why the history may not be what was meant.
	Notes, Warnings []string
}

func newSalesHistory(file string, q SalesQuery, h *sales.History) *SalesHistory {
	h.InDateOrder()
	return &SalesHistory{file, q, h.Units, h.Labels, h.Dates, string(h.Unit), h.Notes, h.Warnings}
}

// String describes what was read, without the notes: "sales.csv: 91 days from
// 2025-01-06 to 2025-04-06, mean 4.2, deviation 1.9".
func (h *SalesHistory) String() string {
	text := textfile.Count(len(h.Units), "period")
	if h.Per != "" {
		text = textfile.Count(len(h.Units), h.Per)
	}
	if h.File != "" {
		text = h.File + ": " + text
	}
	if n := len(h.Dates); n > 0 {
		text += fmt.Sprintf(" from %s to %s", h.Dates[0].Format(time.DateOnly), h.Dates[n-1].Format(time.DateOnly))
	} else if n := len(h.Periods); n > 0 {
		text += fmt.Sprintf(" from %s to %s", textfile.Quote(h.Periods[0]), textfile.Quote(h.Periods[n-1]))
	}
	units := make([]float64, len(h.Units))
	for i, x := range h.Units {
		units[i] = float64(x)
	}
	mean, deviation := stat.PopMeanStdDev(units, nil)
	return fmt.Sprintf("%s, mean %.2f, deviation %.2f", text, mean, deviation)
}

// Distribution returns the distribution that gives each period the same weight.
func (h *SalesHistory) Distribution() Distribution {
	d := Empirical(h.Units)
	d.sales = h
	return d
}

// ByPhase returns the distribution that gives each phase of a cycle the sales of
// its own periods. [SalesHistory.FirstPhase] says how they line up.
func (h *SalesHistory) ByPhase(cycle int) Distribution {
	if cycle < 1 || cycle > limitCycle {
		return badDistribution("the cycle is %d; it must be from 1 to %d", cycle, limitCycle)
	}
	if h.Dates != nil && h.Per == "" && (cycle%7 == 0 || cycle == 12 || cycle == 52) && h.Dates[0].Truncate(24*time.Hour).Equal(h.Dates[0]) {
		return badDistribution("the dates have gaps or could be read in two ways, so the phases would not line up with the calendar; write per: day, week or month")
	}
	first, phaseZero := h.phasing(cycle)
	d := phasedHistory(h.Units, cycle, first)
	d.sales = new(*h)
	d.sales.Notes = append(slices.Clip(h.Notes), "phase 0 is "+phaseZero)
	// With one or two values, a phase's demand looks almost certain.
	if len(h.Units) < 3*cycle {
		d.sales.Warnings = append(slices.Clip(h.Warnings), fmt.Sprintf("%d periods give a cycle of %d fewer than 3 for each phase, which understates how much demand varies", len(h.Units), cycle))
	}
	return d
}

// FirstPhase returns the phase of the first period; the others follow in turn.
// Phase 0 is a Monday for days in a cycle of whole weeks, and starts the year for
// months in a cycle that divides 12 or is whole years, for weeks in a cycle of 52
// and for days in one of 365 or 366. Otherwise the first period has phase 0.
func (h *SalesHistory) FirstPhase(cycle int) int {
	first, _ := h.phasing(max(cycle, 1))
	return first
}

func (h *SalesHistory) phasing(cycle int) (first int, phaseZero string) {
	if len(h.Dates) > 0 {
		switch start, unit := h.Dates[0], textfile.Unit(h.Per); {
		case unit == textfile.Day && cycle%7 == 0:
			// Counted from a fixed Monday, so that all files agree on which week is the first.
			first = unit.Index(start) % cycle
			if cycle == 7 {
				return first, "Monday"
			}
			return first, start.AddDate(0, 0, -first).Format("Monday 2006-01-02")
		case unit == textfile.Day && cycle >= 365:
			return (start.YearDay() - 1) % cycle, "1 January"
		case unit == textfile.Week && cycle == 52:
			_, week := start.ISOWeek()
			return min(week, 52) - 1, "the first week of the year"
		case unit == textfile.Month && (12%cycle == 0 || cycle%12 == 0):
			return unit.Index(start) % cycle, "January"
		}
	}
	return 0, "the first period"
}

// Sales returns the sales history that d was made from, or nil.
func (d Distribution) Sales() *SalesHistory { return d.sales }

// A StockHistory is a history with its place in a network.
type StockHistory struct {
	Site, Item string
	Field      string // the key as a file spells it, such as "demand.per_period"
	*SalesHistory
}

// Histories lists the histories that n's demands, outputs and lead times were
// read from, in the order of the stocks.
func (n Network) Histories() (histories []StockHistory) {
	for _, site := range n.Sites {
		for _, s := range site.Stocks {
			add := func(field string, d Distribution) {
				for _, d := range append([]Distribution{d}, d.phases...) {
					if d.sales != nil {
						histories = append(histories, StockHistory{site.Name, s.Item, field, d.sales})
					}
				}
			}
			for _, link := range s.Supplies() {
				if link.RandomLeadTime != nil {
					add("supply.lead_time", *link.RandomLeadTime)
				}
			}
			if s.Make != nil {
				add("make.output", s.Make.Output)
			}
			if s.Demand != nil {
				add("demand.per_period", s.Demand.PerPeriod)
			}
		}
	}
	return histories
}

// historyWarnings lists the warnings of n's histories, each once for its file.
func (n Network) historyWarnings() (warnings []string) {
	seen := map[[2]string]bool{}
	for _, h := range n.Histories() {
		for _, warning := range h.Warnings {
			if key := [2]string{h.File, warning}; !seen[key] && len(warnings) < limitProblems {
				problem := NetworkError{Site: h.Site, Item: h.Item, Field: h.Field, Problem: fmt.Sprintf("sales history %.200q: %s", h.File, warning)}
				seen[key], warnings = true, append(warnings, problem.Error())
			}
		}
	}
	return warnings
}
