package workbook

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"io"
	"path"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

var errTooManyCells = fmt.Errorf("it has more than the limit of %d cells", limitCells)

// marks holds what excelize's row reader does not tell about a sheet.
type marks struct {
	cells  []markedCell // numbers, and formulas without a value
	merged []string     // ranges such as A2:A5
}

type markedCell struct{ row, column, style int32 } // counted from 0

const styleUncalculated = -1

// scan goes through a sheet's XML. Besides finding its marks, that exposes a
// damaged sheet, at which excelize would stop as if it had ended.
func (b *Book) scan(index int) (m marks, err error) {
	text, err := b.sheetXML(index)
	if err != nil {
		return m, err
	}
	in := xml.NewDecoder(bytes.NewReader(text))
	in.CharsetReader = b.file.CharsetReader
	var (
		row, column, style, size int
		kind, element            string
		formula, value           bool
	)
	for {
		token, err := in.Token()
		if err == io.EOF {
			return m, nil
		} else if err != nil {
			return m, damaged(err)
		}
		switch t := token.(type) {
		case xml.StartElement:
			switch element = t.Name.Local; element {
			case "row":
				number, _ := strconv.Atoi(attribute(t, "r"))
				if number != 0 && number <= row || number > excelize.TotalRows {
					return m, damaged(fmt.Sprintf("row %d follows row %d", number, row))
				}
				row, column = max(number, row+1), 0
			case "c":
				next := column + 1
				if name := attribute(t, "r"); name != "" {
					if next, _, err = excelize.CellNameToCoordinates(name); err != nil || next <= column {
						return m, damaged(fmt.Sprintf("cell %.20q is out of place", name))
					}
				}
				if size, column = size+next-column, next; size > limitCells {
					return m, errTooManyCells
				}
				style, _ = strconv.Atoi(attribute(t, "s"))
				kind, formula, value = attribute(t, "t"), false, false
			case "f":
				formula = true
			case "mergeCell":
				m.merged = append(m.merged, attribute(t, "ref"))
			}
		case xml.CharData:
			value = value || element == "v"
		case xml.EndElement:
			if element = ""; t.Name.Local != "c" || row == 0 || kind != "" && kind != "n" {
				continue
			}
			if value {
				m.cells = append(m.cells, markedCell{int32(row - 1), int32(column - 1), max(int32(style), 0)})
			} else if formula {
				m.cells = append(m.cells, markedCell{int32(row - 1), int32(column - 1), styleUncalculated})
			}
		}
	}
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// sheetXML returns the part of the archive that holds a sheet.
func (b *Book) sheetXML(index int) ([]byte, error) {
	part := func(name string) []byte {
		content, _ := b.file.Pkg.Load(name)
		text, _ := content.([]byte)
		return text
	}
	var links struct {
		Relationship []struct {
			ID     string `xml:"Id,attr"`
			Target string `xml:",attr"`
		}
	}
	if err := xml.Unmarshal(part("xl/_rels/workbook.xml.rels"), &links); err != nil {
		return nil, damaged(err)
	}
	for _, link := range links.Relationship {
		if link.ID == b.file.WorkBook.Sheets.Sheet[index].ID {
			target := strings.ReplaceAll(link.Target, `\`, "/")
			if !path.IsAbs(target) {
				target = path.Join("/xl", target)
			}
			if text := part(target[1:]); text != nil {
				return text, nil
			}
		}
	}
	return nil, damaged("the sheet's cells are missing")
}
