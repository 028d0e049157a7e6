package supplychain

import (
	"go.yaml.in/yaml/v4"

	"github.com/longrun/longrun/internal/textfile"
)

func (d *fileDecoder) network(root *yaml.Node) (n Network) {
	var sites *yaml.Node
	d.fields(wholeNetwork, root, map[string]valueReader{
		"name":     d.text(&n.Name),
		"currency": d.text(&n.Currency),
		"period":   d.text(&n.Period),
		"cycle":    d.positive(&n.Cycle),
		"sites":    func(_ fieldPath, list *yaml.Node) { sites = list },
	})
	if sites == nil {
		return n
	}
	d.cycle = min(n.phases(), limitCycle) // sales histories need it, wherever the file gives it
	at, stocks := wholeNetwork.child("sites"), 0
	for i, site := range d.elements(at, sites) {
		n.Sites = append(n.Sites, d.site(i, site, MaxStocks-stocks))
		if stocks += max(1, len(n.Sites[i].Stocks)); stocks > MaxStocks {
			d.skip(at, site, "there are more than the limit of %d stocks", MaxStocks)
			break
		}
	}
	return n
}

// site stops reading stocks once it has more than room.
func (d *fileDecoder) site(index int, n *yaml.Node, room int) (site Site) {
	d.fields(fieldPath{index, -1, ""}, n, map[string]valueReader{
		"name": d.name(&site.Name),
		"stocks": func(at fieldPath, list *yaml.Node) {
			elements := d.elements(at, list)
			for j, stock := range elements[:min(len(elements), room+1)] {
				site.Stocks = append(site.Stocks, d.stock(fieldPath{index, j, ""}, stock))
			}
		},
	})
	return site
}

func (d *fileDecoder) stock(at fieldPath, n *yaml.Node) Stock {
	s := Stock{Capacity: Unlimited}
	d.fields(at, n, map[string]valueReader{
		"item":           d.name(&s.Item),
		"capacity":       d.limit(&s.Capacity),
		"holding_cost":   d.number(&s.HoldingCost),
		"backorder_cost": d.number(&s.BackorderCost),
		"shortage_cost":  d.number(&s.ShortageCost),
		"supply":         func(at fieldPath, n *yaml.Node) { s.Supply = d.supplies(at, n) },
		"make":           func(at fieldPath, n *yaml.Node) { s.Make = d.line(at, n) },
		"demand":         func(at fieldPath, n *yaml.Node) { s.Demand = d.demand(at, n) },
	})
	return s
}

// supplies reads one link, or a list of them.
func (d *fileDecoder) supplies(at fieldPath, n *yaml.Node) (first *Supply) {
	if kindOf(n) != yaml.SequenceNode {
		return d.supply(at, n)
	}
	links, next := d.elements(at, n), &first
	for k, link := range links[:min(len(links), limitLinks+1)] {
		*next = d.supply(at.link(k, len(links)), link)
		next = &(*next).Or
	}
	return first
}

func (d *fileDecoder) supply(at fieldPath, n *yaml.Node) *Supply {
	s := &Supply{}
	before := len(d.found)
	d.fields(at, n, map[string]valueReader{
		"name": d.name(&s.Name),
		"from": d.name(&s.From),
		"lead_time": func(at fieldPath, n *yaml.Node) {
			if kindOf(n) == yaml.MappingNode {
				s.RandomLeadTime = new(d.distribution(at, n))
			} else {
				d.whole(&s.LeadTime)(at, n)
			}
		},
		"transit_time": func(at fieldPath, n *yaml.Node) {
			s.TransitTime = new(int)
			d.whole(s.TransitTime)(at, n)
		},
		"transit_cost":  d.number(&s.TransitCost),
		"order_cost":    d.number(&s.OrderCost),
		"unit_cost":     d.number(&s.UnitCost),
		"delivery_cost": d.number(&s.DeliveryCost),
		"multiple":      d.positive(&s.Multiple),
		"minimum":       d.whole(&s.Minimum),
		"maximum":       d.positive(&s.Maximum),
		"order_phases": func(at fieldPath, n *yaml.Node) {
			if phases, ok := d.wholes(at, n); ok {
				s.OrderPhases = InPhases(phases...)
			}
		},
	}, "lead_time")
	if len(d.found) > before {
		s.TransitTime = nil // or it would be compared with a lead time that was not read
	}
	return s
}

func (d *fileDecoder) line(at fieldPath, n *yaml.Node) *Line {
	line := &Line{}
	d.fields(at, n, map[string]valueReader{
		"parts":      func(at fieldPath, n *yaml.Node) { line.Parts = d.parts(at, n) },
		"output":     func(at fieldPath, n *yaml.Node) { line.Output = d.distribution(at, n) },
		"lead_time":  d.positive(&line.LeadTime),
		"unit_cost":  d.number(&line.UnitCost),
		"setup_cost": d.number(&line.SetupCost),
		"multiple":   d.positive(&line.Multiple),
		"minimum":    d.whole(&line.Minimum),
		"maximum":    d.positive(&line.Maximum),
	})
	return line
}

func (d *fileDecoder) parts(at fieldPath, n *yaml.Node) (parts map[string]int) {
	d.entries(at, n, "items with their units, as in {bolt: 4}", func(item, value *yaml.Node) {
		if parts == nil {
			parts = map[string]int{}
		}
		if d.partsLeft--; d.partsLeft == -1 {
			d.skip(at, item, "the lines list more than the limit of %d parts in all", limitPartUses)
			d.valuesLeft = -1
		}
		part := d.spelling(item.Value)
		if _, repeated := parts[part]; repeated {
			d.addAtLine(at, item.Line, "the part %s is given twice", textfile.Quote(part))
		}
		d.lines[at.child(part)] = item.Line
		units, _ := d.parseNumber(at.child(part), value, true)
		parts[part] = int(units)
	})
	return parts
}

func (d *fileDecoder) demand(at fieldPath, n *yaml.Node) *Demand {
	demand := &Demand{}
	d.fields(at, n, map[string]valueReader{
		"per_period":     func(at fieldPath, n *yaml.Node) { demand.PerPeriod = d.distribution(at, n) },
		"max_backlog":    d.limit(&demand.MaxBacklog),
		"lost_sale_cost": d.number(&demand.LostSaleCost),
		"correlation":    d.number(&demand.Correlation),
		"fill_rate":      d.number(&demand.FillRate),
	})
	return demand
}
