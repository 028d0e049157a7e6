package workbook

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"maps"
	"strings"
	"testing"

	"github.com/longrun/longrun/internal/textfile"
)

const (
	spreadsheetML = `xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"`
	relationships = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	sheetPart     = "xl/worksheets/sheet1.xml"
)

func workbookXML(properties string) string {
	return `<workbook ` + spreadsheetML + ` xmlns:r="` + relationships + `">` + properties + `<sheets><sheet name="Sales" sheetId="1" r:id="rId1"/></sheets></workbook>`
}

// saved returns a workbook laid out as Excel saves one, with the headings "day"
// and "units" in row 2 under a merged title, and then the given rows.
func saved(rows, merged string, changes map[string]string) []byte {
	links := func(kind, target string) string {
		return `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"><Relationship Id="rId1" Type="` +
			relationships + "/" + kind + `" Target="` + target + `"/></Relationships>`
	}
	parts := map[string]string{
		"_rels/.rels":                links("officeDocument", "xl/workbook.xml"),
		"xl/_rels/workbook.xml.rels": links("worksheet", "worksheets/sheet1.xml"),
		"xl/workbook.xml":            workbookXML(""),
		"xl/sharedStrings.xml":       `<sst ` + spreadsheetML + `><si><t>Units by day</t></si><si><t>day</t></si><si><r><t>un</t></r><r><t>its</t></r></si><si><t>007</t></si></sst>`,
		"xl/styles.xml": `<styleSheet ` + spreadsheetML + `><numFmts><numFmt numFmtId="164" formatCode="[$-407]d\.\ mmm"/><numFmt numFmtId="165" formatCode="#,##0 &quot;days&quot;;[Red]0"/><numFmt numFmtId="166" formatCode="00000"/></numFmts>` +
			`<cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="165"/><xf numFmtId="166"/><xf numFmtId="9"/></cellXfs></styleSheet>`,
		sheetPart: `<worksheet ` + spreadsheetML + `><sheetData><row r="1"><c r="A1" t="s"><v>0</v></c></row><row r="2"><c r="A2" t="s"><v>1</v></c><c r="B2" t="s"><v>2</v></c></row>` +
			rows + `</sheetData><mergeCells><mergeCell ref="A1:B1"/>` + merged + `</mergeCells></worksheet>`,
	}
	maps.Copy(parts, changes)
	var packed bytes.Buffer
	out := zip.NewWriter(&packed)
	for name, text := range parts {
		w, _ := out.Create(name)
		io.WriteString(w, text)
	}
	out.Close()
	return packed.Bytes()
}

func hasUnits(headings []string) int { return len(textfile.Find(headings, "units")) }

// listRows returns each row after its number, or the error.
func listRows(packed []byte, name string) string {
	book, err := textfile.OpenBook(bytes.NewReader(packed))
	if err != nil {
		return err.Error()
	}
	sheet, err := book.Sheet(name, hasUnits)
	if err != nil {
		return err.Error()
	}
	var rows []string
	for cells, err := range sheet.Rows() {
		if err != nil {
			return err.Error()
		}
		for i, cell := range cells {
			cells[i] = sheet.Text(cell)
		}
		rows = append(rows, fmt.Sprint(sheet.Line, ":", strings.Join(cells, "|")))
	}
	return strings.Join(rows, " ")
}

func TestCellsReadAsTheirValues(t *testing.T) {
	for cells, want := range map[string]string{
		`<c s="1"><v>45717</v></c><c s="3"><v>1250</v></c>`:                    "2025-03-01|1250",
		`<c s="2"><v>45717.385416666664</v></c><c s="5"><v>0.125</v></c>`:      "2025-03-01 09:15:00|0.125",
		`<c s="1"><v>45717.99999999999</v></c>`:                                "2025-03-02|",
		`<c t="d"><v>2025-03-01T00:00:00</v></c>`:                              "2025-03-01T00:00:00|",
		`<c s="1" t="s"><v>3</v></c><c s="4"><v>123</v></c>`:                   "007|00123",
		`<c><v>4.0123E+12</v></c><c><f>.1*30</f><v>3.0000000000000004</v></c>`: "4012300000000|3",
		`<c t="str"><f>""</f><v></v></c><c><f>1+2</f><v/></c>`:                 "|" + UncalculatedFormula,
		`<c r="B4" t="e"><v>#N/A</v></c><c r="E4" t="str"><v>a remark</v></c>`: "|#N/A",
	} {
		if got := listRows(saved(`<row r="4">`+cells+`</row>`, "", nil), ""); got != "4:"+want {
			t.Errorf("%s: got %q, want %q", cells, got, want)
		}
	}
	mac := map[string]string{"xl/workbook.xml": workbookXML(`<workbookPr date1904="1"/>`)}
	if got := listRows(saved(`<row><c s="1"><v>44255</v></c></row>`, "", mac), "sales"); got != "3:2025-03-01|" {
		t.Errorf("counted from 1904: got %q", got)
	}
	rows := `<row><c t="str"><v>mon</v></c><c><v>1</v></c></row><row><c/><c><v>2</v></c></row>`
	if got := listRows(saved(rows, `<mergeCell ref="A3:A4"/>`, nil), ""); got != "3:mon|1 4:mon|2" {
		t.Errorf("merged down: got %q", got)
	}
}

func TestBadWorkbooksAreRefused(t *testing.T) {
	var oversize bytes.Buffer
	out := zip.NewWriter(&oversize)
	out.CreateRaw(&zip.FileHeader{Name: sheetPart, Method: zip.Deflate, UncompressedSize64: 1 << 40})
	out.Close()
	sound := saved("", "", nil)
	for want, packed := range map[string][]byte{
		"limit of 256 MiB":     oversize.Bytes(),
		"limit of 20000000":    saved(strings.Repeat(`<row><c r="XFD3"><v>1</v></c></row>`, 2000), "", nil),
		"damaged or cut short": sound[:len(sound)/2],
		"XML syntax error":     saved(`<row><c t="str"><v>A & B</v></c></row>`, "", nil),
		"row 1 follows row 2":  saved(`<row r="1"/>`, "", nil),
		"format .ods":          saved("", "", map[string]string{"content.xml": ""}),
		"no sheets":            saved("", "", map[string]string{"xl/workbook.xml": "<workbook " + spreadsheetML + "/>"}),
		"has a password":       []byte("\xd0\xcf\x11\xe0\xa1\xb1"),
	} {
		if got := listRows(packed, ""); !strings.Contains(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestWhatIsWrittenReadsBack(t *testing.T) {
	table := textfile.Table{Name: "Sales", Headings: []string{"item", "units"}, Rows: [][]any{
		{"007", 1_000_000_000}, {"=1+2", 0.1}, {"MAR1", nil}, {"'s-Hertogenbosch", 1.0 / 3}, {"Köln, <a>", -2},
	}}
	const want = "2:007|1000000000 3:=1+2|0.1 4:MAR1| 5:'s-Hertogenbosch|0.3333333333333333 6:Köln, <a>|-2"
	var book, text bytes.Buffer
	other := textfile.Table{Name: "Notes", Headings: []string{"remark"}}
	if err := Write(&book, other, table); err != nil {
		t.Fatal(err)
	}
	if err := table.WriteCSV(&text); err != nil {
		t.Fatal(err)
	}
	for _, file := range []bytes.Buffer{book, text} {
		if got := listRows(file.Bytes(), ""); got != want {
			t.Errorf("got %q", got)
		}
	}
	if got := listRows(book.Bytes(), "Slaes"); !strings.Contains(got, `did you mean "Sales"?`) {
		t.Errorf("got %q", got)
	}
	book.Reset()
	other.Headings = table.Headings
	if err := Write(&book, other, table); err != nil || !strings.Contains(listRows(book.Bytes(), ""), "name the sheet") {
		t.Errorf("one of two like sheets is read, or %v", err)
	}
}

func FuzzSheetXML(f *testing.F) {
	f.Add(`<row r="4"><c r="A4" s="1"><v>45717</v></c><c t="s"><v>3</v></c></row>`, `<mergeCell ref="A3:A4"/>`)
	f.Fuzz(func(t *testing.T, rows, merged string) {
		if got := listRows(saved(rows, merged, nil), ""); strings.Contains(got, "runtime error") {
			t.Error(got)
		}
	})
}
