package report

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/longrun/longrun/supplychain"
)

// mostRows limits a table of sites; the costliest are shown.
const mostRows = 40

var kindNames = []string{"Holding", "Transit", "Ordering", "Backorders", "Shortages", "Lost sales", "Purchases", "Deliveries", "Production", "Set-ups"}

func byKind(c supplychain.Costs) []float64 {
	return []float64{c.Holding, c.Transit, c.Ordering, c.Backorder, c.Shortage, c.LostSales, c.Purchase, c.Delivery, c.Production, c.Setup}
}

// measures sets the baseline's performance beside the best policy's.
type measures struct {
	Policies []string // the baseline, and then the best if that is another
	Kinds    []kind   // those that cost anything
	Whole    *place
	Sites    []*place
	Omitted  int      // sites
	Served   []*place // the sites with customers
	Stocks   []*place
}

type kind struct {
	Name  string
	Class int

	// Costs are by policy, and Widths draw them, in per cent.
	Costs, Widths []float64
}

// Cost returns a cost with the decimals that give the baseline's total four digits,
// and at least one.
func (t *measures) Cost(x float64) string {
	decimals := min(max(3-math.Floor(math.Log10(t.Whole.Under[0].Costs.Total())), 1), 6)
	return strconv.FormatFloat(x, 'f', int(decimals), 64)
}

// Change returns a difference of costs with its sign, and its class in the style sheet.
func (t *measures) Change(x float64) (c struct{ Text, Class string }) {
	switch c.Text = t.Cost(math.Abs(x)); {
	case c.Text == t.Cost(0):
	case x < 0:
		c.Text, c.Class = "-"+c.Text, "down"
	default:
		c.Text, c.Class = "+"+c.Text, "up"
	}
	return c
}

// A place is the network, a site or a stock, under each policy.
type place struct {
	Site, Item string
	Under      []performance

	// Rules holds what each policy orders up to, for a stock.
	Rules []rule
}

type performance struct {
	supplychain.Performance
	Policy string
	Bar    []segment
}

// A segment is one kind's share of a bar, whose Width is in per cent.
type segment struct {
	Name        string
	Class       int
	Cost, Width float64
}

// Last returns the performance of the best policy.
func (p *place) Last() performance { return p.Under[len(p.Under)-1] }

// LastRule returns the best policy's rule.
func (p *place) LastRule() rule { return p.Rules[len(p.Rules)-1] }

// Change returns the best policy's cost less the baseline's.
func (p *place) Change() float64 { return p.Last().Costs.Total() - p.Under[0].Costs.Total() }

// Change returns the best policy's cost less the baseline's.
func (k kind) Change() float64 { return k.Costs[len(k.Costs)-1] - k.Costs[0] }

func tabulate(measured []*supplychain.Measures, policies []string) *measures {
	t := &measures{Policies: policies[:len(measured)]}
	gather := func(site, item string, pick func(*supplychain.Measures) supplychain.Performance) *place {
		p := &place{Site: site, Item: item}
		for k, m := range measured {
			p.Under = append(p.Under, performance{Performance: pick(m), Policy: policies[k]})
		}
		return p
	}
	t.Whole = gather("", "", func(m *supplychain.Measures) supplychain.Performance { return m.Performance })
	for i, s := range measured[0].Sites {
		t.Sites = append(t.Sites, gather(s.Site, "", func(m *supplychain.Measures) supplychain.Performance { return m.Sites[i].Performance }))
	}
	for i, s := range measured[0].Stocks {
		t.Stocks = append(t.Stocks, gather(s.Site, s.Item, func(m *supplychain.Measures) supplychain.Performance { return m.Stocks[i].Performance }))
	}
	most := 0.0
	for _, m := range measured {
		most = max(most, slices.Max(byKind(m.Costs)))
	}
	for class, name := range kindNames {
		k := kind{Name: name, Class: class}
		for _, m := range measured {
			cost := byKind(m.Costs)[class]
			k.Costs, k.Widths = append(k.Costs, cost), append(k.Widths, 100*cost/most)
		}
		if slices.Max(k.Costs) > 0 {
			t.Kinds = append(t.Kinds, k)
		}
	}
	t.Served = costliest(slices.DeleteFunc(slices.Clone(t.Sites), func(p *place) bool { return p.Under[0].Demand == 0 }))
	t.Omitted = max(len(t.Sites)-mostRows, 0)
	t.Sites = costliest(t.Sites)

	addBars(t.Sites...)
	return t
}

// costliest returns the places as they are if they are few.
func costliest(places []*place) []*place {
	if len(places) <= mostRows {
		return places
	}
	slices.SortStableFunc(places, func(a, b *place) int { return cmp.Compare(b.Under[0].Costs.Total(), a.Under[0].Costs.Total()) })
	return places[:mostRows]
}

// addBars draws the places' costs on one scale.
func addBars(places ...*place) {
	most := 0.0
	for _, p := range places {
		for _, under := range p.Under {
			most = max(most, under.Costs.Total())
		}
	}
	for _, p := range places {
		for k := range p.Under {
			under := &p.Under[k]
			for class, cost := range byKind(under.Costs) {
				if cost > 0 {
					under.Bar = append(under.Bar, segment{kindNames[class], class, cost, 100 * cost / most})
				}
			}
		}
	}
}
