package report

import (
	"cmp"
	"fmt"
	"slices"
	"unicode"

	"github.com/longrun/longrun/pullpolicy/study/internal/text"
	"github.com/longrun/longrun/pullpolicy/study/internal/trial"
	"github.com/longrun/longrun/supplychain"
)

const (
	// A drawing has its stages side by side if there are at most widestStages. Each
	// then has up to mostBoxes, and the rest share one box. A stage of more than
	// mostTallBoxes gives each a single line.
	widestStages, mostBoxes, mostTallBoxes = 4, 32, 8

	// A deeper network runs down the page, with at most mostBoxesAbreast in a stage.
	// Beyond mostStages, successive stages are merged into one box.
	mostBoxesAbreast, mostStages = 4, 16

	mostLetters = 32 // in a line of a box
	mostLines   = 2  // of items
	mostNames   = 40 // of stocks, in a box's tooltip
)

// A box holds the stocks of one site that are equally far from the outside
// suppliers, so that every arrow leads to a later stage.
type box struct {
	Title, Class string
	Lines        []string
	Aside        string // the demand, in a box of one line
	Details      string // every stock's full name
	X, Y, Height float64

	stage       int
	place, size float64 // across the flow: the middle, and the room that it takes
	stocks      []supplychain.Node
	leadTimes   extent // of the links from other stocks
	from, to    []*box
}

// An arrow stands for all links and lines between two boxes.
type arrow struct {
	Path, Label string
	Made        bool
	X, Y        float64 // of the label

	route []*box // its ends, and a gap in each stage between them
}

// group returns the boxes by stage, and the arrows between them.
func group(m *supplychain.Model) (stages [][]*box, arrows []*arrow) {
	depths := trial.Depths(m, func(*supplychain.Route) int { return 1 })
	deepest, most := slices.Max(depths), mostBoxes
	if deepest > mostStages {
		most = 1
	} else if deepest > widestStages {
		most = mostBoxesAbreast
	}
	stages = make([][]*box, min(deepest, mostStages))
	boxes := make([]*box, len(depths))
	for i, n := range m.Nodes() {
		// A site's stocks have consecutive numbers.
		k := (depths[i] - 1) * len(stages) / deepest
		if count := len(stages[k]); count == 0 || count < most && stages[k][count-1].stocks[0].Site != n.Site {
			stages[k] = append(stages[k], &box{stage: k})
		}
		boxes[i] = stages[k][len(stages[k])-1]
		boxes[i].stocks = append(boxes[i].stocks, n)
	}
	period := cmp.Or(m.Network().Period, "period")
	for _, stage := range stages {
		for _, b := range stage {
			b.describe(period, len(stage) > mostTallBoxes)
		}
	}
	between := map[[2]*box]*arrow{}
	connect := func(from, to *box) *arrow {
		ends := [2]*box{from, to}
		if between[ends] == nil {
			if between[ends] = (&arrow{route: ends[:]}); from != to {
				arrows = append(arrows, between[ends])
			}
		}
		return between[ends]
	}
	for i, n := range m.Nodes() {
		for _, link := range n.Supplies() {
			if source, ok := m.Find(link.From, n.Item); ok {
				connect(boxes[source], boxes[i])
				boxes[i].leadTimes.addLeadTime(link)
			}
		}
		for _, part := range n.Parts {
			connect(boxes[part.Stock], boxes[i]).Made = true
		}
	}
	return stages, arrows
}

func (e *extent) addLeadTime(link *supplychain.Supply) {
	if d := link.RandomLeadTime; d != nil {
		e.add(float64(d.Quantile(0)), float64(d.Max()))
	} else {
		e.add(float64(link.LeadTime))
	}
}

func (b *box) describe(period string, oneLine bool) {
	var sites, items, names []string
	var outside extent
	var demand float64
	listed := map[string]bool{}
	for _, n := range b.stocks {
		sites, names = append(sites, n.Site), append(names, n.Name())
		if !listed[n.Item] {
			items, listed[n.Item] = append(items, n.Item), true
		}
		if n.Make != nil {
			b.Class = cmp.Or(b.Class, "makes")
		}
		for _, link := range n.Supplies() {
			if link.From == "" {
				outside.addLeadTime(link)
			}
		}
		if n.Demand != nil {
			b.Class, demand = "sells", demand+n.Demand.PerPeriod.Mean()
		}
	}
	b.Title, b.Details = sites[0], text.List(names, mostNames)
	if sites = slices.Compact(sites); len(sites) > 1 {
		b.Title = fmt.Sprintf("%s and %d more", shorten(sites[0], mostLetters/3), len(sites)-1)
	}
	if oneLine {
		if b.Class == "sells" {
			b.Aside = text.Number(demand)
		}
		b.Title, b.Height = shorten(b.Title, mostLetters-6-letters(b.Aside)), titleHeight
		return
	}
	b.Title, b.Lines = shorten(b.Title, mostLetters-6), wrap(items)
	if outside.any {
		b.Lines = append(b.Lines, "bought in, lead time "+outside.String())
	}
	if b.Class == "sells" {
		b.Lines = append(b.Lines, shorten(fmt.Sprintf("demand %s per %s", text.Number(demand), period), mostLetters))
	}
	b.Height = titleHeight + 4 + lineHeight*float64(len(b.Lines))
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
			return append(lines, "and "+text.Count(len(items)-i, "more item"))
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
