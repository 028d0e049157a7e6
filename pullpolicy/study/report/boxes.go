package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/longrun/longrun/pullpolicy/study/internal/trial"
	"github.com/longrun/longrun/supplychain"
)

const (
	mostBoxes   = 24 // in a column; the rest share one box
	mostLetters = 32 // in a line of a box
	mostLines   = 2  // of items
)

// A box holds the stocks of one site that are equally far from the outside
// suppliers, so that every arrow leads to a later column.
type box struct {
	Title, Class string
	Lines        []string
	Details      string // every stock's full name
	X, Y, Height float64

	column   int
	stocks   []supplychain.Node
	from, to []*box
}

// An arrow stands for all links and lines between two boxes.
type arrow struct {
	Path, Label string
	Made        bool
	X, Y        float64 // of the label

	route     []*box // its ends, and a gap in each column between them
	leadTimes extent
}

// group returns the boxes by column, and the arrows between them.
func group(m *supplychain.Model) (columns [][]*box, arrows []*arrow) {
	depths := trial.Depths(m, func(supplychain.Node) int { return 1 })
	columns = make([][]*box, slices.Max(depths))
	boxes := make([]*box, len(depths))
	for i, n := range m.Nodes() {
		// A site's stocks have consecutive numbers.
		k := depths[i] - 1
		if count := len(columns[k]); count == 0 || count < mostBoxes && columns[k][count-1].stocks[0].Site != n.Site {
			columns[k] = append(columns[k], &box{column: k})
		}
		boxes[i] = columns[k][len(columns[k])-1]
		boxes[i].stocks = append(boxes[i].stocks, n)
	}
	for _, b := range slices.Concat(columns...) {
		b.describe()
	}
	between := map[[2]*box]*arrow{}
	connect := func(from, to *box) *arrow {
		ends := [2]*box{from, to}
		if between[ends] == nil {
			between[ends] = &arrow{route: ends[:]}
			arrows = append(arrows, between[ends])
		}
		return between[ends]
	}
	for i, n := range m.Nodes() {
		if n.Source >= 0 {
			connect(boxes[n.Source], boxes[i]).leadTimes.add(float64(n.LeadTime))
		}
		for _, part := range n.Parts {
			connect(boxes[part.Stock], boxes[i]).Made = true
		}
	}
	return columns, arrows
}

func (b *box) describe() {
	var sites, items, names []string
	var outside extent
	var demand float64
	for _, n := range b.stocks {
		sites, names = append(sites, n.Site), append(names, n.Name())
		if !slices.Contains(items, n.Item) {
			items = append(items, n.Item)
		}
		if n.Make != nil {
			b.Class = cmp.Or(b.Class, "makes")
		} else if n.Source < 0 {
			outside.add(float64(n.LeadTime))
		}
		if n.Demand != nil {
			b.Class, demand = "sells", demand+n.Demand.PerPeriod.Mean()
		}
	}
	b.Title, b.Details = shorten(sites[0], mostLetters-6), strings.Join(names, "\n")
	if sites = slices.Compact(sites); len(sites) > 1 {
		b.Title = fmt.Sprintf("%d more sites", len(sites))
	}
	b.Lines = wrap(items)
	if outside.any {
		b.Lines = append(b.Lines, "bought in, lead time "+outside.String())
	}
	if b.Class == "sells" {
		b.Lines = append(b.Lines, fmt.Sprintf("demand %s a period", figure(demand)))
	}
	b.Height = 28 + lineHeight*float64(len(b.Lines))
}

func (e extent) String() string {
	if e.low == e.high {
		return fmt.Sprint(e.low)
	}
	return fmt.Sprint(e.low, "–", e.high)
}

// wrap lists items in a few short lines, and counts those that do not fit.
func wrap(items []string) (lines []string) {
	for i, item := range items {
		switch last := len(lines) - 1; {
		case last >= 0 && letters(lines[last]+", "+item) <= mostLetters:
			lines[last] += ", " + item
		case len(lines) < mostLines:
			lines = append(lines, shorten(item, mostLetters))
		default:
			return append(lines, "and "+count(len(items)-i, "more item"))
		}
	}
	return lines
}

// letters returns the rough width of s, as a number of small Latin letters.
func letters(s string) (width float64) {
	for _, c := range s {
		switch {
		case unicode.IsMark(c):
		case c >= 0x2e80: // East Asian scripts and emoji
			width += 2
		case unicode.IsUpper(c):
			width += 1.4
		default:
			width++
		}
	}
	return width
}

func shorten(s string, most float64) string {
	width := 0.0
	for i, c := range s {
		if width += letters(string(c)); width > most {
			return s[:i] + "…"
		}
	}
	return s
}
