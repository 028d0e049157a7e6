package testbed

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"

	sc "github.com/longrun/longrun/supplychain"
)

func between(rng *rand.Rand, lo, hi float64) float64 { return lo + (hi-lo)*rng.Float64() }

// Stores returns one warehouse and n stores with lost sales and correlated normal
// demand. Their figures are drawn from the ranges of the sample stores-50.
func Stores(n int, seed uint64) sc.Network {
	rng := rand.New(rand.NewPCG(seed, 0))
	network := sc.Network{Name: fmt.Sprintf("stores-%d", n), Sites: []sc.Site{{Name: "warehouse", Stocks: []sc.Stock{
		{Item: "widget", Capacity: sc.Unlimited, HoldingCost: 0.3, Supply: &sc.Supply{LeadTime: 3}},
	}}}}
	for k := range n {
		mean := between(rng, 250, 750)
		network.Sites = append(network.Sites, sc.Site{Name: fmt.Sprintf("store-%d", k+1), Stocks: []sc.Stock{{
			Item: "widget", Capacity: sc.Unlimited, HoldingCost: between(rng, 0.7, 1.3),
			Supply: &sc.Supply{From: "warehouse", LeadTime: 3 + rng.IntN(4)},
			Demand: &sc.Demand{PerPeriod: sc.Normal(mean, mean*between(rng, 0.25, 0.5)), Correlation: 0.5, LostSaleCost: between(rng, 6.3, 11.7)},
		}}})
	}
	return network
}

// DeepChain returns an industrial chain of the given number of stocks, at least
// 20. A plant buys parts with lead times up to 120 and assembles them in four
// steps, with shared parts. Its products go through depots to markets, where
// customers always wait. Flows run from 1 to 100,000 a period, without capacities.
func DeepChain(stocks int, seed uint64) sc.Network {
	const mostFlow, longestLead = 100_000, 120
	type draft struct {
		site  string
		stock sc.Stock
		uses  map[*draft]int
		rank  float64 // of a market's volume, from 0 to 1
		flow  float64
	}
	rng := rand.New(rand.NewPCG(seed, 0))
	var all, below []*draft
	// Each tier's share of the stocks, in twentieths: bought parts, three of
	// assemblies, products, depots, markets.
	const products, depots, markets = 4, 5, 6
	for tier, share := range [...]int{6, 3, 2, 1, 1, 2, 5} {
		size := stocks * share / 20
		if tier == markets {
			size = stocks - len(all)
		}
		this := make([]*draft, size)
		for k := range this {
			this[k] = &draft{site: "plant", stock: sc.Stock{Item: fmt.Sprintf("item-%d-%d", tier, k), Capacity: sc.Unlimited}, uses: map[*draft]int{}}
		}
		for k := range max(len(this), len(below)) * min(tier, 1) { // so that each has a source and a user
			this[k%len(this)].uses[below[k%len(below)]] = 1
		}
		for k, d := range this {
			s := &d.stock
			switch {
			case tier == 0:
				s.Supply = &sc.Supply{LeadTime: longestLead}
				if k > 0 {
					s.Supply.LeadTime = int(5 * math.Pow(longestLead/5, rng.Float64()))
				}
			case tier <= products:
				d.uses[below[rng.IntN(len(below))]] = 1 + rng.IntN(4)/3
				s.Make = &sc.Line{Parts: map[string]int{}, LeadTime: 1 + rng.IntN(10)}
				for part, units := range d.uses {
					s.Make.Parts[part.stock.Item] = units
				}
			default:
				source := below[k%len(below)]
				d.site = fmt.Sprintf("%s-%d", [...]string{depots: "depot", markets: "market"}[tier], k/len(below)+1)
				if tier == markets {
					d.site += "-of-" + source.site
					d.rank = rng.Float64() * float64(min(k, 1))
				}
				s.Item, s.Supply = source.stock.Item, &sc.Supply{From: source.site, LeadTime: 2 + rng.IntN(12)}
			}
			cents := 1 + rng.IntN(20) // whole, so that the sum does not depend on its order
			for source, units := range d.uses {
				cents += units * int(math.Round(100*source.stock.HoldingCost))
			}
			s.HoldingCost = float64(cents) / 100
		}
		all, below = append(all, this...), this
	}
	// Markets sell from 1 to top a period. Lower top until the largest flow fits.
	for top, largest := float64(mostFlow), math.Inf(1); largest > mostFlow; top *= 0.95 {
		largest = 0
		for _, d := range all {
			d.flow = 0
		}
		for _, d := range below {
			d.flow = math.Round(math.Pow(top, d.rank))
		}
		for k := len(all) - 1; k >= 0; k-- {
			largest = max(largest, all[k].flow)
			for source, units := range all[k].uses {
				source.flow += float64(units) * all[k].flow
			}
		}
	}
	for _, d := range below {
		demand := sc.Poisson(d.flow, sc.Unlimited)
		if sd := d.flow * between(rng, 0.2, 0.6); sd*sd > d.flow {
			demand = sc.Gamma(d.flow, sd)
		}
		d.stock.BackorderCost, d.stock.Demand = 19*d.stock.HoldingCost, &sc.Demand{PerPeriod: demand, MaxBacklog: sc.Unlimited}
	}
	network, sites := sc.Network{Name: fmt.Sprintf("chain-%d", stocks)}, map[string]int{}
	for _, d := range all {
		if _, ok := sites[d.site]; !ok {
			sites[d.site], network.Sites = len(network.Sites), append(network.Sites, sc.Site{Name: d.site})
		}
		site := &network.Sites[sites[d.site]]
		site.Stocks = append(site.Stocks, d.stock)
	}
	return network
}

// Scaled returns the same problem in units that are factor times smaller. Costs
// for a unit stay, and other costs grow, so that a policy's cost is factor times
// as large. A normal or gamma distribution is scaled before it is rounded; the
// values of any other become multiples of factor.
func Scaled(network sc.Network, factor int) sc.Network {
	f := float64(factor)
	scale := func(quantities ...*int) {
		for _, q := range quantities {
			if *q != sc.Unlimited {
				*q *= factor
			}
		}
	}
	network = copyOf(network)
	for s := range stocksOf(network) {
		scale(&s.Capacity)
		s.ShortageCost *= f
		for _, link := range s.Supplies() {
			scale(&link.Multiple, &link.Minimum, &link.Maximum)
			link.OrderCost, link.DeliveryCost = f*link.OrderCost, f*link.DeliveryCost
		}
		if line := s.Make; line != nil {
			scale(&line.Multiple, &line.Minimum, &line.Maximum)
			line.SetupCost, line.Output = f*line.SetupCost, scaledDistribution(line.Output, factor)
		}
		if d := s.Demand; d != nil {
			scale(&d.MaxBacklog)
			d.PerPeriod = scaledDistribution(d.PerPeriod, factor)
		}
	}
	return network
}

func scaledDistribution(d sc.Distribution, factor int) sc.Distribution {
	var form struct {
		Normal, Gamma *struct{ Mean, SD float64 }
		Phases        []sc.Distribution `json:"by_phase"`
	}
	recode(d, &form)
	switch f := float64(factor); {
	case d.IsZero():
		return d
	case form.Normal != nil:
		return sc.Normal(f*form.Normal.Mean, f*form.Normal.SD)
	case form.Gamma != nil:
		return sc.Gamma(f*form.Gamma.Mean, f*form.Gamma.SD)
	case form.Phases != nil:
		for k, phase := range form.Phases {
			form.Phases[k] = scaledDistribution(phase, factor)
		}
		return sc.ByPhase(form.Phases...)
	}
	pmf := map[int]float64{}
	for value, p := range d.All() {
		pmf[value*factor] = p
	}
	return sc.PMF(pmf)
}

// copyOf returns a network that shares nothing with the given one.
func copyOf(network sc.Network) (result sc.Network) {
	recode(network, &result)
	return result
}

// recode copies a value by way of JSON. It panics on a bad distribution.
func recode(from, to any) {
	text, err := json.Marshal(from)
	if err == nil {
		err = json.Unmarshal(text, to)
	}
	if err != nil {
		panic(err)
	}
}

func stocksOf(network sc.Network) func(yield func(*sc.Stock) bool) {
	return func(yield func(*sc.Stock) bool) {
		for _, site := range network.Sites {
			for j := range site.Stocks {
				if !yield(&site.Stocks[j]) {
					return
				}
			}
		}
	}
}
