package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/longrun/longrun/supplychain"
)

const (
	boxWidth   = 202
	columnGap  = 62
	rowGap     = 8
	lineHeight = 15
)

// A drawing shows a network in columns, with goods flowing from left to right.
type drawing struct {
	Width, Height float64
	Boxes         []*box
	Arrows        []*arrow
}

// LineY returns the height of a line's text within its box.
func (*box) LineY(line int) int { return 34 + lineHeight*line }

func (b *box) middle() float64 { return b.Y + b.Height/2 }

func draw(m *supplychain.Model) *drawing {
	columns, arrows := group(m)
	d := &drawing{Width: float64(len(columns)*(boxWidth+columnGap) - columnGap), Boxes: slices.Concat(columns...), Arrows: arrows}
	for _, a := range arrows {
		// An empty box in each column that an arrow crosses keeps its way clear.
		for k, end := a.route[0].column+1, a.route[1].column; k < end; k++ {
			gap := &box{column: k, Height: rowGap}
			columns[k], a.route = append(columns[k], gap), slices.Insert(a.route, len(a.route)-1, gap)
		}
		for k, to := range a.route[1:] {
			a.route[k].to, to.from = append(a.route[k].to, to), append(to.from, a.route[k])
		}
	}

	// Boxes line up with their sources, which keeps arrows from crossing, and then
	// with their users, which centres each over its branches.
	for _, column := range columns {
		arrange(column, func(b *box) []*box { return b.from })
	}
	for _, column := range slices.Backward(columns) {
		arrange(column, func(b *box) []*box { return b.to })
	}
	var heights extent
	all := slices.Concat(columns...)
	for _, b := range all {
		heights.add(b.Y, b.Y+b.Height)
	}
	for _, b := range all {
		b.X, b.Y = float64(b.column*(boxWidth+columnGap)), b.Y-heights.low
	}
	d.Height = heights.high - heights.low
	for _, a := range arrows {
		a.trace()
	}
	return d
}

// arrange puts each box of a column as near as it can to its neighbours' middle.
func arrange(column []*box, neighbours func(*box) []*box) {
	for _, b := range column {
		if others := neighbours(b); len(others) > 0 {
			b.Y = -b.Height / 2
			for _, other := range others {
				b.Y += other.middle() / float64(len(others))
			}
		}
	}
	slices.SortStableFunc(column, func(a, b *box) int { return cmp.Compare(a.middle(), b.middle()) })
	pushed := 0.0
	for i := 1; i < len(column); i++ {
		if overlap := column[i-1].Y + column[i-1].Height + rowGap - column[i].Y; overlap > 0 {
			column[i].Y, pushed = column[i].Y+overlap, pushed+overlap
		}
	}
	for _, b := range column {
		b.Y -= pushed / float64(len(column))
	}
}

// trace sets the arrow's path and label, once its boxes are in place.
func (a *arrow) trace() {
	x, y := a.route[0].X+boxWidth, a.route[0].middle()
	a.Path = fmt.Sprintf("M%.1f %.1f", x, y)
	for k, b := range a.route[1:] {
		end := b.X + boxWidth
		if k == len(a.route)-2 {
			end = b.X
		}
		a.Path += fmt.Sprintf("C%.1f %.1f %.1f %.1f %.1f %.1[4]f H%.1[6]f", x+22, y, b.X-44, b.middle(), b.X-20, end)
		x, y = end, b.middle()
	}
	if a.X, a.Y = x-16, y-6; a.leadTimes.any {
		a.Label = a.leadTimes.String()
	}
}
