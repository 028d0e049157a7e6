package main

import (
	"bytes"
	"errors"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/longrun/longrun/internal/textfile"
	"github.com/longrun/longrun/internal/workbook"
	"github.com/longrun/longrun/supplychain/sheets"
)

// A walk holds what docs/walk-through.md tells its reader to type.
type walk struct {
	sheets   []textfile.Table
	till     [][]string
	commands [][]string
}

// readWalk reads the page, and writes its files to a new working folder.
func readWalk(t *testing.T) *walk {
	page, err := os.ReadFile("../../docs/walk-through.md")
	till, tillErr := os.ReadFile("testdata/till.csv")
	if err != nil || tillErr != nil {
		t.Fatal(err, tillErr)
	}
	t.Chdir(t.TempDir())
	all := func(pattern string) [][]string {
		return regexp.MustCompile(pattern).FindAllStringSubmatch(strings.ReplaceAll(string(page), "\r", ""), -1)
	}
	w := &walk{}
	for _, sheet := range all("Sheet `(\\w+)`:\n\n((?:\\|.*\n)+)") {
		var rows [][]string
		for line := range strings.Lines(sheet[2]) {
			cells := regexp.MustCompile(` *\| *`).Split(line, -1)
			rows = append(rows, cells[1:len(cells)-1])
		}
		w.sheets = append(w.sheets, table(sheet[1], slices.Delete(rows, 1, 2)))
	}
	for _, file := range all("File `(.+)`:\n\n```csv\n([^`]+)") {
		if err := os.WriteFile(file[1], []byte(file[2]), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	for _, command := range all("```sh\nnetwork (.*)") {
		// Iterations stand in for time, so that the machine's speed plays no part.
		limit := "-iterations 2"
		if os.Getenv("LONGRUN_SLOW") == "" {
			limit += " -policies base-stock -allocation proportional"
		}
		w.commands = append(w.commands, strings.Fields(regexp.MustCompile(`-time \w+`).ReplaceAllString(command[1], limit)))
	}
	for line := range strings.Lines(string(till)) {
		w.till = append(w.till, strings.Split(strings.TrimSpace(line), ","))
	}
	return w
}

func table(name string, rows [][]string) textfile.Table {
	t := textfile.Table{Name: name, Headings: rows[0]}
	for _, row := range rows[1:] {
		cells := make([]any, len(row))
		for k, cell := range row {
			if x, err := strconv.ParseFloat(cell, 64); err == nil {
				cells[k] = x
			} else if cell != "" {
				cells[k] = cell
			}
		}
		t.Rows = append(t.Rows, cells)
	}
	return t
}

// fill writes the workbook with the till's rows before a date.
func (w *walk) fill(t *testing.T, before string) {
	rows := w.till
	if end := slices.IndexFunc(rows, func(row []string) bool { return strings.HasPrefix(row[0], before) }); end >= 0 {
		rows = rows[:end]
	}
	var book bytes.Buffer
	if err := errors.Join(workbook.Write(&book, append(slices.Clip(w.sheets), table("sales", rows))...), os.WriteFile("shops.xlsx", book.Bytes(), 0o666)); err != nil {
		t.Fatal(err)
	}
}

// next runs the next command, and looks for some texts in what it prints.
func (w *walk) next(t *testing.T, wanted ...string) string {
	t.Helper()
	status, stdout, stderr := invoke(t.Context(), w.commands[0]...)
	for _, want := range append(wanted, "") {
		if status != 0 || stderr != "" || !strings.Contains(stdout, want) {
			t.Fatalf("%q: status %d, want %q in\n%s%s", w.commands[0], status, want, stdout, stderr)
		}
	}
	w.commands = w.commands[1:]
	return stdout
}

func TestTheWalkThrough(t *testing.T) {
	skipIfShort(t)
	w := readWalk(t)
	w.next(t)
	if _, err := sheets.ReadNetwork("shops.xlsx"); err != nil {
		t.Fatal("the template:", err)
	}

	w.fill(t, "19.05.2025")
	checked := w.next(t, "133 days from 2025-01-06 to 2025-05-18", "28 held-out periods of real sales, from 2025-04-21 to 2025-05-18", "disagree", "the replayed periods sold", "write correlation: ")
	// The till's rows were drawn with a correlation of 0.5.
	correlation, err := strconv.ParseFloat(regexp.MustCompile(`correlation: (\S+)`).FindStringSubmatch(checked)[1], 64)
	if err != nil || math.Abs(correlation-0.5) > 0.3 {
		t.Errorf("the correlation to write is %v (%v)", correlation, err)
	}
	demand := &w.sheets[len(w.sheets)-1]
	demand.Headings = append(demand.Headings, "correlation")
	for k := range demand.Rows {
		demand.Rows[k] = append(demand.Rows[k], correlation)
	}
	w.fill(t, "19.05.2025")
	w.next(t, "in EUR per day", "Backtest on 133 periods")
	page, err := os.ReadFile("shops.html")
	if !regexp.MustCompile(`(?s)EUR [\d.]+ per day.*What to change.*On your real sales`).Match(page) {
		t.Errorf("the report lacks the money, the changes or the backtest (%v)", err)
	}

	w.fill(t, "26.05.2025")
	ordered := w.next(t, "140 days", "demand.per_period changed at North/Coffee", "then, and costs", "Today, by the given policy")
	orders, err := os.ReadFile("orders.xlsx")
	if err != nil {
		t.Fatal(err)
	}
	if _, err := workbook.Open(bytes.NewReader(orders)); err != nil {
		t.Error("the orders:", err)
	}
	// South has 20 units and nothing on order, where it sells 50 in a lead time.
	if south := regexp.MustCompile(`South +Coffee +(\d+) +- `).FindStringSubmatch(ordered); south == nil || len(south[1]) != 2 || south[1] < "25" {
		t.Errorf("South orders too little or too much:\n%s", ordered)
	}

	w.next(t, "saving on given")
	if _, stdout, _ := invoke(t.Context(), "-load", "shops.policy", "-save", "shops.policy", "shops.xlsx"); strings.Contains(stdout, "has changed") || len(w.commands) > 0 {
		t.Errorf("%d commands are left, and the refined policy gives\n%s", len(w.commands), stdout)
	}
}
