package supplychain

import (
	"crypto/sha256"
	"fmt"
	"io"

	"github.com/longrun/longrun/supplychain/internal/period"
)

// Saved policies depend on the text that is hashed here, so it may not change. A new
// rule adds to it only where a network uses that rule.

// Fingerprint identifies the network by its stocks, in order, with every figure
// to ten significant digits but probabilities, which count to six, and not at all
// below 1e-9. The network's name, and how its file was written, play no part.
func (m *Model) Fingerprint() string {
	h := sha256.New()
	for i := range m.nodes {
		n := &m.nodes[i]
		var demand Demand
		var link Supply
		if n.Demand != nil {
			demand = *n.Demand
		}
		if n.Supply != nil {
			link = *n.Supply
		}
		fmt.Fprintf(h, "\n%q %q %d %d %d %d %d", n.Site, n.Item, n.Capacity, n.Source, n.LeadTime, n.TransitTime, demand.MaxBacklog)
		fmt.Fprintf(h, " %.10g", []float64{n.HoldingCost, n.BackorderCost, n.ShortageCost, demand.LostSaleCost, link.TransitCost, link.OrderCost})
		if n.Make != nil {
			fmt.Fprint(h, " make")
			for _, part := range n.Parts {
				fmt.Fprintf(h, " %d*%d", part.Units, part.Stock)
			}
			if !n.Make.Output.IsZero() {
				n.Make.Output.fingerprint(h)
			}
			writeRule(h, "line", float64(max(n.Make.LeadTime-1, 0)), n.Make.UnitCost, n.Make.SetupCost)
		}
		if n.Demand != nil {
			fmt.Fprint(h, " demand")
			demand.PerPeriod.fingerprint(h)
			writeRule(h, "customers", demand.Correlation, demand.FillRate)
		}
		for _, r := range n.Routes {
			m.writeRoute(h, r)
		}
	}
	writeRule(h, "cycle", float64(m.Cycle()-1))
	return fmt.Sprintf("%x", h.Sum(nil)[:16])
}

// writeRule writes a rule's figures, unless all are zero.
func writeRule(w io.Writer, name string, figures ...float64) {
	for _, x := range figures {
		if x != 0 {
			fmt.Fprintf(w, " %s %.10g", name, figures)
			return
		}
	}
}

func (m *Model) writeRoute(w io.Writer, r int) {
	route := &m.routes[r]
	if route.lots != (period.Lots{}).Normal() {
		fmt.Fprintf(w, " lots %d %d %d", route.lots.Multiple, route.lots.Minimum, route.lots.Maximum%period.MaxCount)
	}
	link := route.Supply
	if link == nil {
		return
	}
	if route.Name != "" {
		fmt.Fprintf(w, " link %q %d %d %d", route.Name, route.Source, route.LeadTime, route.TransitTime)
		writeRule(w, "costs", link.TransitCost, link.OrderCost)
	}
	writeRule(w, "tolls", link.UnitCost, link.DeliveryCost)
	if closed := m.rules.Routes[r].Closed; closed != nil {
		fmt.Fprint(w, " closed ", closed)
	}
	if link.RandomLeadTime != nil {
		fmt.Fprint(w, " late")
		link.RandomLeadTime.fingerprint(w)
	}
}

// Structure identifies the network by its stocks, their routes with their lead times,
// and its cycle. Costs, distributions, capacities, lots and targets play no part. Two
// networks of one structure have the same numbers in a state and in an action.
func (m *Model) Structure() string {
	h := sha256.New()
	fmt.Fprint(h, m.Cycle())
	for _, n := range m.nodes {
		fmt.Fprintf(h, "\n%q %q %v %v", n.Site, n.Item, n.Parts, n.Demand != nil)
		for _, r := range n.Routes {
			route := &m.routes[r]
			late := route.Supply != nil && route.Supply.RandomLeadTime != nil
			fmt.Fprintf(h, " %q %v %v %d %d %d", route.Name, route.Supply == nil, late, route.Source, route.LeadTime, route.TransitTime)
		}
	}
	return fmt.Sprintf("%x", h.Sum(nil)[:16])
}
