package sheets_test

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/longrun/longrun/examples/networks"
	"github.com/longrun/longrun/internal/testbed"
	sc "github.com/longrun/longrun/supplychain"
	"github.com/longrun/longrun/supplychain/sheets"
)

// slowChain has every kind of open order of a single link.
const slowChain = `
period: day
sites:
- {name: depot, stocks: [{item: tea, supply: {lead_time: 3}}]}
- {name: shop, stocks: [{item: tea, supply: {from: depot, lead_time: 4, transit_time: 2}, demand: {per_period: {constant: 1}, max_backlog: 5}}]}`

// modelOf builds a sample, or a network given as text.
func modelOf(tb testing.TB, network string) *sc.Model {
	tb.Helper()
	n, err := sc.Read(strings.NewReader(network))
	if !strings.Contains(network, ":") {
		n, err = sc.ReadFS(networks.FS, network+".yaml")
	}
	if err != nil {
		tb.Fatal(err)
	}
	return testbed.Build(tb, n)
}

var monday = time.Date(2025, 3, 17, 15, 0, 0, 0, time.FixedZone("", -10*3600))

// A stockCase has a list, which is a file of testdata or has a bar for each line
// break, and the holdings or "error". Then comes a part of that error, or of a note
// or a warning; without one, there must be no warning.
type stockCase struct{ list, holdings, remark string }

func (c stockCase) check(t *testing.T, m *sc.Model, o sheets.StockOptions) {
	t.Helper()
	text, orders, apart := strings.Cut(strings.ReplaceAll(c.list, "|", "\n"), "\n+\n")
	if apart {
		o.Orders = strings.NewReader(orders)
	} else if file, err := os.ReadFile("testdata/stock/" + c.list); err == nil {
		text = string(file)
	}
	today, err := sheets.ReadStock(strings.NewReader(text), m, o)
	holdings, remarks := "error", fmt.Sprint(err)
	if err == nil {
		holdings = holdingsText(m, today.State)
		remarks = strings.Join(append([]string{""}, today.Notes...), "\nnote: ") + strings.Join(append([]string{""}, today.Warnings...), "\nwarning: ")
	}
	if holdings != c.holdings || !strings.Contains(remarks, c.remark) || strings.Contains(remarks, "warning: ") != strings.HasPrefix(c.remark, "warning: ") {
		t.Errorf("%s:\n got %s, %s\nwant %s, %s", c.list, holdings, remarks, c.holdings, c.remark)
	}
}

// holdingsText gives each route's level, its orders by age, what it is owed after a
// plus sign, and its shipments by age.
func holdingsText(m *sc.Model, s sc.State) string {
	var routes []string
	for _, h := range m.Holdings(s) {
		routes = append(routes, strings.NewReplacer("[]", "", "+0", "").Replace(fmt.Sprintf("%d%v+%d%v", h.Level, h.Orders, h.Owed, h.Shipments)))
	}
	return strings.Join(routes, " ")
}

func TestStockAsSystemsExportIt(t *testing.T) {
	m := modelOf(t, "two-shops")
	const clean, rest = "3 1 2 0 1", "|factory,part,3|factory,widget,1|dc,widget,2|north,widget,0"
	for _, c := range []stockCase{
		{"heads.csv", clean, ""},
		{"item-product.csv", clean, ""},
		{"cost.csv", clean, `note: passed over: the column "Unit Cost", the column "Reorder Point"`},
		{"other-items.csv", clean, `note: passed over: the row "dc/pallet wrap"`},
		{"total.csv", clean, `note: passed over: the row "Total"`},
		{"bins.csv", "3 1 3 0 1", "added up for: dc/widget"},
		{"text-order.csv", "5 3 2+2 0+2 1+2", "count as on hand, since they arrive within one period, for: factory/part, factory/widget"},
		{"Niederlassung,Ware,Bestand" + rest + "|south,widget,1|east,widget,9", clean, `"east/widget"`},
		{"Product,Item,Location,Stock|widget,Blue thing,south,1", "0 0 0 0 1", "warning: there is no row for these stocks, which count as empty: factory/part"},
		{"site,item,level" + rest + "|suoth,widget,1", "error", `line 6: the network has no site "suoth"; did you mean "south"?`},
		{"site,item,level" + rest + "|,widget,1", "error", "line 6: the site is empty"},
		{"site,item,level" + rest + "|south,widget,1|dc.,widget,1", clean, `warning: these rows are passed over, though they differ`},
		{"item,level|part,3|widget,1", "error", "the row could be factory/widget or dc/widget"},
	} {
		c.check(t, m, sheets.StockOptions{})
	}
}

var chainLists = []stockCase{
	// By age.
	{"site,item,level,owed,ordered 1 ago,ordered 2 ago,shipped 1 ago|depot,tea,7,,0,4,|shop,tea,-2,1,3,,5", "7[0 4] -2[3]+1[5]", ""},
	{"\ufeffStock on Monday||Item;Location;On hand (units);Backlog;Remark;Shipped 1 day ago;Ordered 2 days ago;Owed;ordered_1|" +
		"Tea;SHOP;0;2;late again;5,0;-;1;3|;;;;;;;;|tea;Depot;7;;;;4;;", "7[0 4] -2[3]+1[5]", ""},
	{"site,item,level,ordered 1 ago,as of,ordered,due date|depot,tea,7,4,01/02/2025,2025-01-30,2025-02-04|shop,tea,1", "7[4 0] 1[0][0]", ""},
	{"site,item,level|depot,tea,7|shop,tea,1", "7[0 0] 1[0][0]", "warning: there are no open orders, though lead times reach 4 periods"},
	{"site,item,level,on order|depot,tea,-3,2|shop,tea,-2,", "0[1 1] -2[0][0]", "warning: the network lets no customer wait at these stocks, so a level below 0 counts as 0: depot/tea"},

	// As a total.
	{"site,item,level,on order|depot,tea,7,10|shop,tea,1,9 pcs", "7[5 5] 1[3]+3[3]", "spread evenly over the lead time for: depot/tea, shop/tea"},
	{"site,item,level,in transit|depot,tea,7,10|shop,tea,1,9", "7[5 5] 1[0][9]", ""},
	{"site,item,bin,level,on order|depot,tea,1,7,10|depot,tea,2,1,10|shop,tea,1,1,", "8[5 5] 1[0][0]", "warning: the column \"on order\" has the same figure"},
	{"site,item,level,on order,ordered 1 ago|depot,tea,7,4,4|shop,tea,1,,", "7[4 0] 1[0][0]", ""},
	{"site,item,level,on order|depot,tea,7,4|shop,tea,1,yes", "7[2 2] 1[0][0]", "warning: text that may mean open orders"},
	{"site,item,level,order qty|depot,tea,7,24|shop,tea,1,12", "7[0 0] 1[0][0]", "warning: if it means open orders"},
	{"site,item,level,on order|shop,tea,1,2 CS", "error", `line 2: column "on order": "2 CS" is not`},
	{"site,item,level,open PO units|shop,tea,1,4", "error", "may mean open orders"},

	// By due date, beside the stock.
	{"site,item,on hand,qty,due|depot,tea,7,4,2025-03-18|depot,tea,7,4,2025-03-19|depot,tea,,1,2025-03-19|shop,tea,1,,", "7[5 4] 1[0][0]", "counted in days from 2025-03-17"},
	{"site,item,qty,due date|depot,tea,7,|depot,tea,4,2025-03-18|shop,tea,1,", "7[0 4] 1[0][0]", ""},
	{"site,item,level,on order,due in|depot,tea,7,4,2|shop,tea,1,3,1", "7[4 0] 1[0][3]", ""},
	{"site,item,qty,due date|depot,tea,4,2025-03-18", "error", "no row with its level"},

	// As a list apart.
	{chainStock + "PO,Ship to,SKU,Qty,Due date|1,shop,tea,1,18 Mar 2025|2,shop,tea,2,19 Mar 2025|3,shop,tea,3,20 Mar 2025|4,shop,rice,9,soon", "7[0 0] 1[3]+2[1]", `the orders for "shop/rice"`},
	{chainStock + "site,item,qty,due|depot,tea,4,2025-03-01|shop,tea,5,2025-03-17", "7[0 4] 1[0][5]", "overdue orders count as the next to arrive for: depot/tea"},
	{chainStock + "site,item,qty,due|depot,tea,4,2025-06-01", "7[4 0] 1[0][0]", "warning: orders that are due after more than the lead time"},
	{chainStock + "site,item,qty ordered,qty received,status,ETA|depot,tea,9,5,partially received,3/18/25|depot,tea,9,0,Cancelled,3/19/25", "7[0 4] 1[0][0]", `the orders that are "Cancelled"`},
	{chainStock + "site,item,qty,order date|depot,tea,4,2025-03-16|shop,tea,5,2025-03-14", "7[4 0] 1[0][5]", ""},
	{chainStock + "Issuing plant,Receiver,item,qty,When|depot,shop,tea,3,2025-03-18", "7[0 0] 1[1]+1[1]", "warning: the open orders' dates are passed over"},
	{chainStock + "site,item,qty,due|depot,tea,4,", "7[2 2] 1[0][0]", "spread evenly"},
	{chainStock + "site,item,qty,due|depot,tea,4,2025-03-18|shpo,tea,4,2025-03-18", "7[0 4] 1[0][0]", `warning: an open order is passed over: line 3: the network has no site "shpo"`},
	{chainStock + "site,item,qty,due|depot,tea,4,03/04/2025", "error", `open orders: line 2: column "due": day and month could be swapped`},
	{chainStock + "site,item,qty,due|depot,tea,4,18 March", "error", "not a date with a year"},
	{"site,item,level,on order|depot,tea,7,9|shop,tea,1,|+|site,item,qty,due|depot,tea,4,2025-03-18", "7[0 4] 1[0][0]", "warning: the total on order is passed over"},

	// Faults.
	{"site,item|shop,tea", "error", `no column "level"`},
	{"site,item,level", "error", "no row"},
	{"site,item,level|shop,rice,1", "error", `has no item "rice"`},
	{"site,item,level|shop,tea,2.7", "error", "not a whole number"},
	{"site,item,level|shop,tea,", "error", "empty"},
	{"site,item,level|shop,tea,-6", "error", `line 2: site "shop", item "tea": level is -6`},
	{"site,item,level|shop,tea,1|Shop,tea,1", "error", "line 3: shop/tea is on line 2 already"},
	{"site,item,level,backlog|shop,tea,1,-4", "error", "negative"},
	{"site,item,level,backlog|shop,tea,-4,4", "error", "backlog twice"},
	{"site,item,level,owed,Owed|shop,tea,1,4,4", "error", `"owed" and "Owed"`},
	{"site,item,level,ordered 0 ago|shop,tea,1,4", "error", "count from 1"},
	{"site,item,level,ordered 3 ago|depot,tea,1,4", "error", "only those of the last 2"},
	{"site,item,level,shipped 1 ago|depot,tea,1,4", "error", "leaves none open"},
	{"site,item,bin,level|depot,tea,a,2000000000|depot,tea,b,2000000000", "error", "too many"},
}

const chainStock = "site,item,level|depot,tea,7|shop,tea,1|+|"

func TestOpenOrdersInEveryForm(t *testing.T) {
	m := modelOf(t, slowChain)
	for _, c := range chainLists {
		c.check(t, m, sheets.StockOptions{Date: monday})
	}
}

func TestStockUnderPlannersRules(t *testing.T) {
	shop := func(top, stock string) string {
		return top + "\nsites: [{name: shop, stocks: [{item: '007', demand: {per_period: {constant: 1}}, " + stock + "}]}]"
	}
	const twoLinks = "supply: [{name: air, lead_time: 2}, {name: sea, lead_time: 4}]"
	for network, cases := range map[string][]stockCase{
		shop("period: day", twoLinks): {
			{"item,level,link,ordered 1 ago|7,5,air,1|7,5,sea,2", "5[1] 0[2 0 0]", ""},
			{"sku,level|'007,5|+|sku,supplier,qty,due|007,Air,1,2025-03-18|007,,2,2025-03-19", "5[1] 0[0 2 0]", "slowest link"},
			{"item,level,vendor,on order|007,5,rail,1", "error", `has no link "rail"; `},
		},
		shop("period: week", "make: {lead_time: 3}"): {
			{"item,level,WIP|007,5,4", "5[2 2]", ""},
			{"item,level,qty,due|007,5,1,2025-03-19|007,,2,2025-03-24|007,,4,2025-03-25", "5[4 3]", "counted in weeks"},
		},
		shop("period: month", "supply: {lead_time: 3}"): {{"item,level,qty,due|007,5,1,2025-04-17|007,,2,2025-04-18", "5[2 1]", ""}},
		shop("", "supply: {lead_time: 3}"):              {{"item,level,qty,due|007,5,1,2025-03-18", "5[0 1]", "warning: a period is taken to be a day"}},
		shop("period: day", "supply: {lead_time: {pmf: {2: 0.3, 3: 0.4, 5: 0.3}}}"): {
			{"item,level,qty,due|007,5,1,2025-03-19|007,,2,2025-03-10", "5[1 0 0 2]", ""},
		},
		shop("cycle: 7", "supply: {lead_time: 6, order_phases: [2, 4], multiple: 6}"): {{"item,level,on order|007,5,18", "5[0 0 12 0 6]", "Monday 2025-03-17, is in phase 0"}},
		shop("cycle: 3", "supply: {lead_time: 1}"):                                    {{"item,level|007,5", "error", "give today's phase"}},
	} {
		for _, c := range cases {
			c.check(t, modelOf(t, network), sheets.StockOptions{Date: monday})
		}
	}
	m := modelOf(t, shop("cycle: 7", "supply: {lead_time: 1}"))
	for phase, o := range map[int]sheets.StockOptions{3: {}, 0: {Date: monday}, 5: {Phase: new(5)}} {
		want, _ := m.StateAt(phase, []sc.Holding{{Site: "shop", Item: "007", Level: 5}})
		if got, err := sheets.ReadStock(strings.NewReader("item,level,as of\n007,5,2025-03-20"), m, o); err != nil || got.State != want {
			t.Errorf("%+v does not give phase %d: %v", o, phase, err)
		}
	}
}

func FuzzReadStock(f *testing.F) {
	m := modelOf(f, slowChain)
	for _, c := range chainLists {
		list, orders, _ := strings.Cut(strings.ReplaceAll(c.list, "|", "\n"), "\n+\n")
		f.Add(list, orders)
	}
	f.Fuzz(func(t *testing.T, list, orders string) {
		o := sheets.StockOptions{Date: monday}
		if orders != "" {
			o.Orders = strings.NewReader(orders)
		}
		today, err := sheets.ReadStock(strings.NewReader(list), m, o)
		if again, problem := m.State(m.Holdings(today.State)); err == nil && (problem != nil || again != today.State) {
			t.Errorf("the state %+v is not sound: %v", m.Holdings(today.State), problem)
		}
	})
}
