package supplychain

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/longrun/longrun/internal/textfile"
	"github.com/longrun/longrun/supplychain/internal/dist"
)

// Validate checks n against the model's rules and the limits on size. It
// returns every problem, up to a hundred, each as a [*NetworkError], joined.
// [New] and the readers call it.
func (n Network) Validate() error {
	var l problemList
	l.checkNetwork(n)
	return l.join(n)
}

func (l *problemList) checkNetwork(n Network) {
	if !l.checkSize(n) {
		return
	}
	for _, label := range [][2]string{{"name", n.Name}, {"currency", n.Currency}, {"period", n.Period}} {
		if label[1] != "" {
			l.checkName(wholeNetwork.child(label[0]), label[1])
		}
	}
	if n.Cycle != 0 {
		l.checkCount(wholeNetwork.child("cycle"), n.Cycle, 1, limitCycle)
	}
	for i, site := range n.Sites {
		if at := (fieldPath{i, -1, "name"}); site.Name == "" {
			l.add(at, "site number %d has no name", i+1)
		} else {
			l.checkName(at, site.Name)
		}
		if len(site.Stocks) == 0 {
			l.add(fieldPath{i, -1, "stocks"}, "a site needs at least one stock")
		}
		for j, s := range site.Stocks {
			l.checkStock(fieldPath{i, j, ""}, s, n.phases())
		}
	}
	g := newStockGraph(n, l)
	g.checkUsers(l)
	usersFirst := g.usersFirst(l)
	if len(l.found) == 0 { // or the sizes may be nonsense
		g.checkLots(l, n.phases())
		g.checkEchelons(l, usersFirst)
	}
}

// checkSize reports whether n is small enough to be worth checking further.
func (l *problemList) checkSize(n Network) bool {
	var stocks, leadTimes, parts int64
	var tables tableSet
	for _, site := range n.Sites {
		for _, s := range site.Stocks {
			stocks++
			for _, link := range s.Supplies() {
				lead := link.LeadTime
				if link.RandomLeadTime != nil {
					tables.add(*link.RandomLeadTime)
					lead = link.RandomLeadTime.Max()
				}
				leadTimes += int64(max(0, min(lead, MaxLeadTime)))
			}
			if s.Make != nil {
				tables.add(s.Make.Output)
				leadTimes += int64(max(0, min(s.Make.LeadTime, MaxLeadTime)))
				parts += int64(len(s.Make.Parts))
			}
			if s.Demand != nil {
				tables.add(s.Demand.PerPeriod)
			}
		}
	}
	at := wholeNetwork.child("sites")
	if len(n.Sites) == 0 {
		l.add(at, "a network needs at least one site")
	}
	ok := tables.bytes <= limitTableBytes
	if !ok {
		l.add(at, "%s", tooManyTables)
	}
	for _, size := range []struct {
		format     string
		got, limit int64
	}{
		{"there are %d sites", int64(len(n.Sites)), MaxStocks},
		{"there are %d stocks", stocks, MaxStocks},
		{"the lead times add up to %d", leadTimes, limitLeadTimes},
		{"the lines list %d parts in all", parts, limitPartUses},
	} {
		if size.got > size.limit {
			l.addAtLine(at, l.lineOf(at), size.format+"; the limit is %d", size.got, size.limit)
			ok = false
		}
	}
	return ok
}

// A tableSet adds up the memory of distributions, counting shared tables once.
type tableSet struct {
	seen  map[*dist.Dist]bool
	bytes int64
}

var tooManyTables = fmt.Sprintf("the distributions take more than the limit of %d MiB; leave out max, or use a family such as gamma in place of long lists", limitTableBytes>>20)

func (s *tableSet) add(d Distribution) {
	if s.seen == nil {
		s.seen = map[*dist.Dist]bool{}
	}
	for t := range d.tables {
		if !s.seen[t] {
			s.seen[t] = true
			s.bytes += int64(t.Bytes())
		}
	}
}

func (l *problemList) checkName(at fieldPath, name string) {
	switch {
	case len(name) > limitNameBytes:
		l.add(at, "the name has %d bytes; the limit is %d", len(name), limitNameBytes)
	case strings.TrimSpace(name) == "":
		l.add(at, "the name is blank")
	case !utf8.ValidString(name) || strings.ContainsFunc(name, unicode.IsControl):
		l.add(at, "%s must be UTF-8 text without control characters", textfile.Quote(name))
	}
}

func (l *problemList) checkCount(at fieldPath, count, least, most int) {
	if count < least || count > most {
		l.add(at, "%d must be from %d to %d", count, least, most)
	}
}

func (l *problemList) checkLimit(at fieldPath, limit int) {
	if limit != Unlimited && (limit < 0 || limit > MaxQuantity) {
		l.add(at, "%d must be from 0 to %d, or %s", limit, MaxQuantity, unlimitedWord)
	}
}

func (l *problemList) checkCost(at fieldPath, cost float64) {
	if !(cost >= 0 && cost <= limitCost) {
		l.add(at, "%v must be from 0 to %g", cost, limitCost)
	}
}

func (l *problemList) checkDistribution(at fieldPath, d Distribution) {
	if err := d.problem(); err != nil {
		l.add(at, "%v", err)
	}
}
