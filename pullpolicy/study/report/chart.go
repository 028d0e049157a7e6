package report

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// An extent is the range of some finite numbers. The zero value holds none.
type extent struct {
	low, high float64
	any       bool
}

func (e *extent) add(numbers ...float64) {
	for _, x := range numbers {
		switch {
		case math.IsNaN(x) || math.IsInf(x, 0):
		case e.any:
			e.low, e.high = min(e.low, x), max(e.high, x)
		default:
			*e = extent{x, x, true}
		}
	}
}

type tick struct {
	At    float64
	Label string
}

// An axis maps numbers between two round ones to places in a picture.
type axis struct {
	Ticks     []tick
	low, high float64
	from, to  float64
}

func newAxis(e extent, from, to float64, whole bool) axis {
	rough := max((e.high-e.low)/5, 1e-4*math.Abs(e.high))
	if whole || rough == 0 {
		rough = max(rough, 1)
	}
	step := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, factor := range []float64{1, 2, 5, 10} {
		if step*factor >= rough {
			step *= factor
			break
		}
	}
	first := math.Floor(e.low / step)
	steps := int(min(max(math.Ceil(e.high/step)-first, 1), 10))
	a := axis{low: first * step, high: (first + float64(steps)) * step, from: from, to: to}
	decimals := int(max(-math.Floor(math.Log10(step)+1e-9), 0))
	for k := range steps + 1 {
		x := (first + float64(k)) * step
		a.Ticks = append(a.Ticks, tick{a.at(x), strconv.FormatFloat(x, 'f', decimals, 64)})
	}
	return a
}

// at returns the place of x, or of the axis's nearer end.
func (a axis) at(x float64) float64 {
	return a.from + (a.to-a.from)*min(max((x-a.low)/(a.high-a.low), 0), 1)
}

type point struct{ X, Y float64 }

// A chart has lines over two axes, in a picture of 320 by 210.
type chart struct {
	Title, XLabel, YLabel string
	X, Y                  axis
	Shapes                []shape
}

// A shape is a line, or a filled band, that is styled by its class.
type shape struct {
	Class, Points string
	Dots          []point
}

func newChart(title, xLabel, yLabel string, x, y extent) *chart {
	return &chart{Title: title, XLabel: xLabel, YLabel: yLabel, X: newAxis(x, 46, 306, true), Y: newAxis(y, 172, 24, false)}
}

// plot adds a shape, and marks its points if they are few and it is no band.
func (c *chart) plot(class string, points []point) {
	s := shape{Class: class}
	var text strings.Builder
	for _, p := range points {
		p = point{c.X.at(p.X), c.Y.at(p.Y)}
		fmt.Fprintf(&text, "%.1f,%.1f ", p.X, p.Y)
		if len(points) <= 25 && (class == "best" || class == "baseline") {
			s.Dots = append(s.Dots, p)
		}
	}
	s.Points = text.String()
	c.Shapes = append(c.Shapes, s)
}
