package supplychain

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/longrun/longrun/internal/textfile"
)

// A stockGraph says which stocks feed which, in a network that may be invalid.
type stockGraph struct {
	stocks []graphStock

	// broken is set if a name led nowhere. The stock that was meant would then
	// seem to have no user.
	broken bool
}

type graphStock struct {
	*Stock
	site      string
	at        fieldPath
	duplicate bool
	users     []graphUser
}

// A graphUser is a stock that draws on another, over a link or through a line.
type graphUser struct {
	stock int
	units int // drawn for each unit of the user's
	line  bool
	at    fieldPath // where the user names its source
}

func (s *graphStock) String() string {
	return textfile.Quote(s.Item) + " at " + textfile.Quote(s.site)
}

// feeds returns a user of s that is a line, or else one that is a link, or nil.
func (s *graphStock) feeds(line bool) *graphUser {
	if i := slices.IndexFunc(s.users, func(u graphUser) bool { return u.line == line }); i >= 0 {
		return &s.users[i]
	}
	return nil
}

// newStockGraph resolves the names in n, and reports those that are repeated or
// lead nowhere.
func newStockGraph(n Network, l *problemList) *stockGraph {
	g := &stockGraph{}
	sites := map[string]map[string]int{} // index in g.stocks, by site and item
	for i, site := range n.Sites {
		if sites[site.Name] == nil {
			sites[site.Name] = map[string]int{}
		} else if site.Name != "" {
			l.add(fieldPath{i, -1, "name"}, "an earlier site has the same name")
		}
		for j := range site.Stocks {
			s := graphStock{Stock: &site.Stocks[j], site: site.Name, at: fieldPath{i, j, ""}}
			if _, s.duplicate = sites[site.Name][s.Item]; s.duplicate {
				l.add(s.at.child("item"), "the site has an earlier stock of the same item")
			} else {
				sites[site.Name][s.Item] = len(g.stocks)
			}
			g.stocks = append(g.stocks, s)
		}
	}
	connect := func(site, item string, user graphUser) {
		source, ok := sites[site][item]
		switch {
		case ok:
			g.stocks[source].users = append(g.stocks[source].users, user)
			return
		case sites[site] == nil:
			l.add(user.at, "there is no site %s%s", textfile.Quote(site),
				l.hint(site, func() []string { return slices.Sorted(maps.Keys(sites)) }))
		default:
			l.add(user.at, "site %s has no stock of %s%s", textfile.Quote(site), textfile.Quote(item),
				l.hint(item, func() []string { return slices.Sorted(maps.Keys(sites[site])) }))
		}
		g.broken = true
	}
	for i, s := range g.stocks {
		links := s.Supplies()
		for k, link := range links {
			if link.From != "" {
				connect(link.From, s.Item, graphUser{i, 1, false, s.at.child("supply").link(k, len(links)).child("from")})
			}
		}
		if s.Make != nil {
			for _, part := range slices.Sorted(maps.Keys(s.Make.Parts)) {
				connect(s.site, part, graphUser{i, s.Make.Parts[part], true, s.at.child("make.parts").child(part)})
			}
		}
	}
	return g
}

// checkUsers checks that each stock has users, and that they go together.
func (g *stockGraph) checkUsers(l *problemList) {
	for _, s := range g.stocks {
		switch line, link := s.feeds(true), s.feeds(false); {
		case s.Demand == nil:
			if len(s.users) == 0 && !g.broken && !s.duplicate {
				l.add(s.at.child("demand"), "nothing uses the stock; give it demand, supply another site from it, or list it as a part")
			}
		case line != nil:
			l.add(s.at.child("demand"), "the stock feeds customers and the line for %s; move the demand to a site of its own, with supply: {from: %s, lead_time: 1}",
				textfile.Quote(g.stocks[line.stock].Item), textfile.Quote(s.site))
		case link != nil && s.Supply != nil && s.Supply.Or == nil && s.Supply.instant() && s.Supply.From != s.site:
			l.add(s.at.child("supply").transitKey(s.Supply), "a transit time of 0 cannot end at a stock that supplies another site, %s; make it at least 1, or supply that site from %s",
				textfile.Quote(g.stocks[link.stock].site), textfile.Quote(s.Supply.From))
		}
	}
}

// usersFirst returns the stocks, each after all that it feeds. If there are
// cycles it reports them and returns nil.
func (g *stockGraph) usersFirst(l *problemList) []int {
	var order, trail []int
	depth := make([]int, len(g.stocks)) // 1 + the place on the trail; -1 once done
	cyclic := false
	var visit func(i int)
	visit = func(i int) {
		trail = append(trail, i)
		depth[i] = len(trail)
		for _, u := range g.stocks[i].users {
			if depth[u.stock] == 0 {
				visit(u.stock)
			} else if depth[u.stock] > 0 {
				cyclic = true
				l.add(u.at, "the stocks form a cycle: %s", g.describeCycle(trail[depth[u.stock]-1:]))
			}
		}
		depth[i], trail, order = -1, trail[:len(trail)-1], append(order, i)
	}
	for i := range g.stocks {
		if depth[i] == 0 {
			visit(i)
		}
	}
	if cyclic {
		return nil
	}
	return order
}

func (g *stockGraph) describeCycle(cycle []int) string {
	const most = 8
	var names []string
	for _, i := range cycle[:min(len(cycle), most)] {
		names = append(names, g.stocks[i].String())
	}
	if len(cycle) > most {
		names = append(names, fmt.Sprintf("%d more", len(cycle)-most))
	}
	return strings.Join(append(names, names[0]), " feeds ")
}

// checkEchelons checks that echelon stock, which multiplies through bills of
// materials, cannot overflow.
func (g *stockGraph) checkEchelons(l *problemList, usersFirst []int) {
	echelon := make([]float64, len(g.stocks))
	for _, i := range usersFirst {
		s := g.stocks[i]
		echelon[i] = float64(min(s.Capacity, MaxQuantity) + 1)
		if s.Demand != nil {
			echelon[i] += float64(min(s.Demand.MaxBacklog, MaxQuantity) + s.Demand.PerPeriod.Max())
		}
		for _, u := range s.users {
			echelon[i] += float64(u.units) * echelon[u.stock]
		}
		if echelon[i] > limitEchelon {
			l.add(s.at.child("item"), "the stocks below it can hold %.3g units of it as parts; the limit is %g. Count it in larger units, or give them capacities", echelon[i], limitEchelon)
			return
		}
	}
}
