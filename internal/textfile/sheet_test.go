package textfile

import (
	"math"
	"strconv"
	"strings"
	"testing"
)

func openUnits(text string) (*Sheet, error) {
	return OpenSheet(strings.NewReader(text), func(headings []string) int { return len(Find(headings, "units")) })
}

// listRows returns each row after its line, and then any error.
func listRows(text string) string {
	s, err := openUnits(text)
	if err != nil {
		return err.Error()
	}
	var rows []string
	for cells, err := range s.Rows() {
		if err != nil {
			return strings.Join(append(rows, err.Error()), " ")
		}
		rows = append(rows, strconv.Itoa(s.Line)+":"+strings.Join(cells, "/"))
	}
	return strings.Join(rows, " ")
}

var sheets = map[string]string{
	"day,units\nmon,3\n":                               "2:mon/3",
	"units\n3\n\n4":                                    "2:3 4:4",
	"sep=;\nday;units\nmon;3,5\n":                      "3:mon/3,5",
	"day\tunits\n\t3\n":                                "2:/3",
	"day | units\nmon | 3\n":                           "2:mon/3",
	"Units\n\nday;UNITS (pcs)\n;\nmon;3\n":             "5:mon/3",
	"Sales, north, 2025\nday,units\nmon,3\n":           "3:mon/3",
	"day,units,,\n mon ,3\x00,,\ntue\n":                "2:mon/3// 3:tue///",
	"\"week\nday\",units\n\"mon, \"\"x\"\"\",3\n":      `3:mon, "x"/3`,
	"day,units\nmon,3\nday,units\n# note\ntue,4\n":     "2:mon/3 5:tue/4",
	"day,units\nmon,3\n\nPrinted by the back office\n": "2:mon/3",
	"day,units\nmon 3\ntue,4\n":                        `line 2: the row holds only "mon 3"`,
	"day,units\n\"mon,3\ntue,4\n":                      "line 2: a quotation mark is not closed",
	"day,units\nmon,1,200\n":                           `line 2: the row has more cells than the 2 headings; put a value that holds ',' in quotation marks`,
	"\n,,\n":                                           "",
	"\n\n":                                             "the file has no row of headings",
}

func TestSheetFindsItsRows(t *testing.T) {
	for text, want := range sheets {
		if got := listRows(text); got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

func TestNumbersAreNeverGuessed(t *testing.T) {
	refused := math.NaN()
	for _, c := range []struct {
		cell, other string // in the same column
		want        float64
	}{
		{"3", "", 3}, {"3.0", "", 3}, {"3,5", "", 3.5}, {"1e3", "", 1000}, {"1/4", "", 0.25}, {"12,5 %", "", 0.125},
		{"1 234", "", 1234}, {"1'234.5", "", 1234.5}, {"1.234,5 €", "", 1234.5}, {"$1,234.50", "", 1234.5},
		{"1,23,456", "", 123456}, {"(7)", "", -7}, {"−7", "", -7}, {"１．５", "", 1.5}, {"0,125", "", 0.125},
		{"1.234", "2,5", 1234}, {"1.234", "2.5", 1.234}, {"1,234", "2,5", 1.234}, {"1,234", "2.5", 1234},
		{"1.234", "", refused}, {"1,234", "7", refused}, {"1.2.3", "", refused}, {"12 34", "", refused},
		{"", "", refused}, {"-", "", refused}, {"NaN", "", refused}, {"1e999", "", refused}, {"1/0", "", refused}, {"3 kg", "", refused},
	} {
		s, err := openUnits("day;units\nmon;" + c.cell + "\ntue;" + c.other)
		if err != nil {
			t.Fatal(err)
		}
		s.LearnDecimalMark(1)
		if got, err := s.Number(c.cell); (err != nil) != math.IsNaN(c.want) || err == nil && got != c.want {
			t.Errorf("%q beside %q: got %v, %v; want %v", c.cell, c.other, got, err, c.want)
		}
	}
}

func TestNearest(t *testing.T) {
	known := []string{"capacity", "holding_cost", "lead_time", "transit_time", "transit_cost"}
	for word, want := range map[string]string{
		"capcaity": "capacity", "HoldingCost": "holding_cost", "holding": "holding_cost", "lead time": "lead_time",
		"transit_cots": "transit_cost", "ｃａｐａｃｉｔｙ": "capacity", "colour": "", "": "",
	} {
		if got := Nearest(word, known); got != want {
			t.Errorf("Nearest(%q) = %q, want %q", word, got, want)
		}
	}
}

func TestKeyIgnoresWhatCannotBeMeant(t *testing.T) {
	for _, pair := range [][2]string{{"Köln", "KO\u0308LN"}, {"New\u00a0 York", "new york"}, {"ΟΔΟΣ", "οδος"}, {"Ａ１", "a1"}} {
		if Key(pair[0]) != Key(pair[1]) {
			t.Errorf("%q and %q differ", pair[0], pair[1])
		}
	}
	if Key("1.5") == Key("15") {
		t.Error("punctuation is ignored")
	}
}

func FuzzSheet(f *testing.F) {
	for text := range sheets {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		s, err := openUnits(text)
		if err != nil {
			return
		}
		s.LearnDecimalMark(0, 1)
		line := s.Line
		for cells, err := range s.Rows() {
			if err != nil {
				return
			}
			if len(cells) != len(s.Headings) || s.Line <= line {
				t.Fatalf("line %d, after line %d, has %q under %q", s.Line, line, cells, s.Headings)
			}
			line = s.Line
			if x, err := s.Number(cells[0]); err == nil && math.IsNaN(0*x) {
				t.Fatalf("%q is %v", cells[0], x)
			}
		}
	})
}

func TestAWorkbookNeedsItsImport(t *testing.T) {
	if _, err := OpenBook(strings.NewReader(zipMagic)); err == nil || !strings.Contains(err.Error(), "supplychain/sheets") {
		t.Errorf("got %v", err)
	}
}
