package sheets_test

import (
	"fmt"
	"log"
	"strings"
	"time"

	"github.com/longrun/longrun/supplychain"
	"github.com/longrun/longrun/supplychain/sheets"
)

func ExampleReadStock() {
	model, err := supplychain.New(supplychain.Network{Period: "day", Sites: []supplychain.Site{{Name: "shop", Stocks: []supplychain.Stock{{
		Item: "tea", Capacity: 50, Supply: &supplychain.Supply{LeadTime: 4}, Demand: &supplychain.Demand{PerPeriod: supplychain.Constant(3)},
	}}}}})
	if err != nil {
		log.Fatal(err)
	}
	const stock = "SKU,Bin,On hand\ntea,A1,5\ntea,B2,2\n"
	const orders = "PO,SKU,Qty,Due date\n81,tea,4,14 Mar 2025\n82,tea,6,19 Mar 2025\n"
	today, err := sheets.ReadStock(strings.NewReader(stock), model, sheets.StockOptions{
		Orders: strings.NewReader(orders),
		Date:   time.Date(2025, time.March, 17, 0, 0, 0, 0, time.UTC),
	})
	if err != nil {
		log.Fatal(err)
	}
	tea := model.Holdings(today.State)[0]
	fmt.Println(tea.Level, "on hand; ordered 1, 2 and 3 days ago:", tea.Orders)
	fmt.Println(strings.Join(today.Notes, "\n"))
	// Output:
	// 7 on hand; ordered 1, 2 and 3 days ago: [0 6 4]
	// the dates of open orders are counted in days from 2025-03-17
	// overdue orders count as the next to arrive for: shop/tea
	// the levels of several rows are added up for: shop/tea
}
