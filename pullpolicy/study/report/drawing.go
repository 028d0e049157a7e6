package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/longrun/longrun/supplychain"
)

// Sizes in pixels.
const (
	boxWidth    = 202
	titleHeight = 24
	lineHeight  = 15
	boxGap      = 6  // between the boxes of a stage
	columnGap   = 70 // between stages that stand side by side
	rowGap      = 44 // between stages that run down the page
	straight    = 20 // of an arrow, before its head
)

// A drawing shows a network in stages. Goods flow from left to right or, if there
// are too many stages for that, down the page.
type drawing struct {
	Width, Height float64
	Downwards     bool
	Boxes         []*box
	Arrows        []*arrow
}

// LineY returns the height of a line's text within its box.
func (*box) LineY(line int) int { return titleHeight + 9 + lineHeight*line }

func draw(m *supplychain.Model) *drawing {
	stages, arrows := group(m)
	d := &drawing{Downwards: len(stages) > widestStages, Boxes: slices.Concat(stages...), Arrows: arrows}
	for _, b := range d.Boxes {
		if b.size = b.Height; d.Downwards {
			b.size = boxWidth
		}
	}
	clearWays(stages, arrows)

	// Boxes line up with their sources, which keeps arrows from crossing, and then
	// with their users, which centres each over its branches.
	for _, stage := range stages {
		arrange(stage, func(b *box) []*box { return b.from })
	}
	for _, stage := range slices.Backward(stages) {
		arrange(stage, func(b *box) []*box { return b.to })
	}
	d.place(stages)
	for _, a := range arrows {
		d.trace(a)
	}
	return d
}

// clearWays puts an empty box in each stage that an arrow crosses. Arrows from one
// box share it.
func clearWays(stages [][]*box, arrows []*arrow) {
	type crossing struct {
		source *box
		stage  int
	}
	gaps := map[crossing]*box{}
	for _, a := range arrows {
		for k, end := a.route[0].stage+1, a.route[1].stage; k < end; k++ {
			at := crossing{a.route[0], k}
			if gaps[at] == nil {
				gaps[at] = &box{stage: k, size: boxGap}
				stages[k] = append(stages[k], gaps[at])
			}
			a.route = slices.Insert(a.route, len(a.route)-1, gaps[at])
		}
		for k, to := range a.route[1:] {
			a.route[k].to, to.from = append(a.route[k].to, to), append(to.from, a.route[k])
		}
	}
}

// arrange puts each box of a stage as near as it can to its neighbours' middle.
func arrange(stage []*box, neighbours func(*box) []*box) {
	for _, b := range stage {
		if others := neighbours(b); len(others) > 0 {
			b.place = 0
			for _, other := range others {
				b.place += other.place / float64(len(others))
			}
		}
	}
	slices.SortStableFunc(stage, func(a, b *box) int { return cmp.Compare(a.place, b.place) })
	pushed := 0.0
	for i := 1; i < len(stage); i++ {
		before, b := stage[i-1], stage[i]
		if overlap := before.place + (before.size+b.size)/2 + boxGap - b.place; overlap > 0 {
			b.place, pushed = b.place+overlap, pushed+overlap
		}
	}
	for _, b := range stage {
		b.place -= pushed / float64(len(stage))
	}
}

// place sets the boxes' corners and the drawing's size.
func (d *drawing) place(stages [][]*box) {
	var across extent
	for _, b := range slices.Concat(stages...) {
		across.add(b.place-b.size/2, b.place+b.size/2)
	}
	along := 0.0
	for _, stage := range stages {
		tallest := slices.MaxFunc(stage, func(a, b *box) int { return cmp.Compare(a.Height, b.Height) }).Height
		for _, b := range stage {
			b.place -= across.low
			if b.X, b.Y = along, b.place-b.size/2; d.Downwards {
				b.X, b.Y, b.Height = b.Y, b.X, tallest
			}
		}
		if d.Downwards {
			d.Width, d.Height, along = across.high-across.low, along+tallest, along+tallest+rowGap
		} else {
			d.Width, d.Height, along = along+boxWidth, across.high-across.low, along+boxWidth+columnGap
		}
	}
}

// trace sets an arrow's path and label, once its boxes are in place.
func (d *drawing) trace(a *arrow) {
	span := func(b *box) (begin, end float64) {
		if d.Downwards {
			return b.Y, b.Y + b.Height
		}
		return b.X, b.X + boxWidth
	}
	at := func(along, across float64) string {
		if d.Downwards {
			along, across = across, along
		}
		return fmt.Sprintf("%.1f %.1f ", along, across)
	}
	_, along := span(a.route[0])
	across := a.route[0].place
	a.Path = "M" + at(along, across)
	for k, b := range a.route[1:] {
		begin, end := span(b)
		if k == len(a.route)-2 {
			end = begin
		}
		turn := (along + begin - straight) / 2
		a.Path += "C" + at(turn, across) + at(turn, b.place) + at(begin-straight, b.place) + "L" + at(end, b.place)
		along, across = end, b.place
	}
	if a.X, a.Y = along-straight, across-4; d.Downwards {
		a.X, a.Y = across+straight, along-8
	}
	// Arrows into one box end together, so the first has a label for all.
	if to := a.route[len(a.route)-1]; to.leadTimes.any {
		a.Label, to.leadTimes = to.leadTimes.String(), extent{}
	}
}
