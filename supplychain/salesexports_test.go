package supplychain_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	sc "github.com/longrun/longrun/supplychain"
)

// salesText returns the named file of testdata, or else file itself with a line
// break for each bar.
func salesText(tb testing.TB, file string) string {
	if !strings.HasSuffix(file, ".csv") {
		return strings.ReplaceAll(file, "|", "\n")
	}
	text, err := os.ReadFile("testdata/sales/" + file)
	if err != nil {
		tb.Fatal(err)
	}
	return string(text)
}

type query = sc.SalesQuery

var (
	byDate, byWeek, perDay = query{Period: "Date"}, query{Period: "Week"}, query{Per: "day"}
	gateByDate             = query{Period: "Date", Where: map[string]string{"Item": "gate"}}
	skuA1                  = query{Where: map[string]string{"Sku": "A1"}}
)

// Each case has the units, or "error". Then comes a part of that error, or of a
// note or a warning; without one, the history must have no warning.
var exportedSales = []struct {
	file          string
	query         query
	units, remark string
}{
	// Single sales.
	{"timestamps.csv", query{Period: "Date", Per: "day"}, "[4 4]", ""},
	{"timestamps.csv", byDate, "error", "write per: day"},
	{"timestamps.csv", query{}, "error", "write per: day"},
	{"order-date.csv", perDay, "[4 4]", ""},
	{"order-date.csv", query{}, "error", "write per: day"},
	{"Created,Time,Qty|2025-03-01,09:14,1|2025-03-01,11:02,2|2025-03-02,10:20,1", query{}, "error", "write per: day"},
	{"Ordered,Shipped,Qty|2025-03-01,2025-03-02,1", perDay, "error", "name one with period"},
	{"Week,Shop,Qty|1,a,1|1,b,2|2,a,3", query{}, "[1 2 3]", `warning: each row is read as a period, but line 3: "1" is on line 2 too`},
	{"Date,Qty|2025-03-01 09:00,1|2025-03-01 10:00,2|2025-03-01 11:00,3|2025-03-02 09:00,4", byDate, "[1 2 3 4]", "note: a day has several periods"},
	{"Day,Shift,Qty|2025-03-01,early,1|2025-03-01,late,2|2025-03-02,early,3", query{}, "[1 2 3]", ""},
	{"Week,Units,Printed|1,3,2025-03-01|2,4,2025-03-01", query{}, "[3 4]", ""},
	{"Month,Week,Units|2025-03,1,3|2025-03,2,4|2025-04,1,5", query{}, "[3 4 5]", ""},
	{"Date,Qty|2025-03-01 08:00,1|2025-03-01 12:00,2|2025-03-01 18:00,3|2025-03-02 08:00,4|2025-03-02 12:00,5|2025-03-02 18:00,6", query{}, "[1 2 3 4 5 6]", ""},
	{",Week,Units|0,1,2|1,2,3", query{}, "[2 3]", ""},
	{"Total units,7|Week,Units|1,3|2,4", query{}, "[3 4]", ""},
	{"Shop,Week,Units|a,1,3|a,2,5|Average,all,4", query{}, "[3 5]", ""},
	{"Week,Launch date,Qty|1,2019-01-02,3|1,2024-01-02,5", byWeek, "[8]", ""},
	{"Sales|Sku,Jan,Feb,Mar|A1,1,2,3", query{}, "[1 2 3]", ""},
	{"Date,Qty|1,1.000|2,750", query{}, "error", "could be 1 or 1000"},
	{"Day,Units|Mon,3|Tue,4|Mon,5", query{}, "[3 4 5]", ""},

	// The calendar.
	{"missing-days.csv", query{Period: "Date", Per: "day"}, "[3 0 0 0 3 0 0 0 0 4]", "note: the file has no row for 7 days"},
	{"missing-days.csv", byDate, "[3 3 4]", "warning: the history leaves out 7 of the 10 days"},
	{"missing-days.csv", query{Per: "week"}, "[3 3 4]", "may be incomplete"},
	{"Date,Qty|2025-03-09,1|2025-03-10,2|2025-03-16,4|2025-03-24,8", query{Per: "week"}, "[1 6 0 8]", ""},
	{"Date,Qty|31 Dec 2024,1|1 Mar 2025,2|31 Mar 2025,4", query{Per: "month"}, "[1 0 0 6]", ""},
	{"Date,Item,Qty|2025-03-03,post,9|2025-03-02,gate,1|2025-02-28,post,9", query{Per: "day", Where: gateByDate.Where}, "[0 0 1 0]", ""},
	{"Date,Qty|2025-03-03,3|2025-03-02,2|2025-03-01,1", query{}, "[1 2 3]", ""},
	{"Date,Qty|2025-03-03,1|2025-03-10,2|2025-03-24,3", byDate, "[1 2 3]", "warning: the history leaves out 1 of the 4 weeks"},
	{"Date,Qty|2025-03-03,1|2025-03-17,2|2025-03-31,3", byDate, "[1 2 3]", ""},
	{"Date,Qty|2025-01-31,1|2025-02-28,2|2025-03-31,3", byDate, "[1 2 3]", ""},
	{"Date,Qty|2025-03-03,1|2025-03-10,2|2025-03-17,3|2025-03-24,3", perDay, "", "warning: the dates are whole weeks apart"},
	{"Date,Qty|2025-03-03,1|2025-03-04,2|2052-03-05,3", perDay, "", "warning: there is no row between 2025-03-04 and 2052-03-05"},
	{"Month,Qty|2025-03,1|2025-04,2", perDay, "error", "is a month, which cannot be divided into days"},
	{"Date,Qty|2025-03-03,1|soon,2", perDay, "error", `line 3: "Date": "soon" is not a date`},
	{"Date,Qty|3 May,1|4 May,2", perDay, "error", "not a date with a year"},
	{"Week,Qty|1,1", query{Per: "week"}, "error", "per needs a column of dates"},
	{"Date,Qty|2025-03-03,1", query{Per: "daily"}, "error", "it must be day, week or month"},

	// Day and month.
	{"Date,Qty|01/03/2025,1|02/03/2025,2", perDay, "error", `line 2: day and month could be swapped: "01/03/2025" is 1 March or 3 January`},
	{"Date,Qty|01/03/2025,1|02/03/2025,2", query{Per: "day", Dates: "day-first"}, "[1 2]", ""},
	{"Date,Qty|01/03/2025,1|02/03/2025,2", query{Per: "month", Dates: "month-first"}, "[1 2]", ""},
	{"Date,Qty|01/03/2025,1|02/03/2025,2", byDate, "[1 2]", "note: day and month could be swapped"},
	{"Date,Qty|3/12/2025,1|3/14/2025,2", perDay, "[1 0 2]", ""},
	{"Date,Qty|13/03/2025,1|14/03/2025,1|03/15/2025,2", perDay, "error", `line 4: "Date": "03/15/2025" is not a date when read day-first`},
	{"sap-minus.csv", perDay, "[2 2]", "note: day and month could be swapped"},

	// Labels that come round again.
	{"two-years.csv", byWeek, "[3 5 4 4 3 5]", ""},
	{"two-years.csv", query{}, "[3 5 4 4 3 5]", ""},
	{"Month,FY,Qty|Feb,2025,4|Feb,2024,2|Jan,2025,3|Jan,2024,1", query{Period: "month"}, "[1 2 3 4]", ""},
	{"Year,Week,Qty|2024,52,1|2024,53,2|2025,53,3|2025,54,4", byWeek, "[1 5 4]", ""},
	{"Date,Week,Qty|2024-01-02,1,3|2025-01-02,1,5", byWeek, "error", "two periods would be added up"},
	{"Month,Day,Qty|1,1,3|1,2,3|2,1,5", query{Period: "day"}, "error", "two periods would be added up"},
	{"Week,Qty|1,3|2,4|1,5|2,6", byWeek, "[8 10]", "warning: \"1\" on line 4 is added to line 2"},

	// Money.
	{"money-as-units.csv", query{}, "[2 0 4]", ""},
	{"Date,Units Sold,Sales|1,2,50", query{}, "[2]", ""},
	{"Date,Qty,Sales|1,2,49.90", query{}, "[2]", ""},
	{"Date,Sales|1,€50", query{}, "error", `the column "Sales" holds money`},
	{"Date,Qty Ordered,Sales|1,2,50", query{}, "[50]", "warning: \"Sales\" is read as the units sold"},
	{"Date,Qty on hand,Sales|1,2,50", query{}, "[50]", ""},
	{"money-as-units.csv", query{Column: "Sales"}, "[50 0 100]", "warning: the column \"Sales ($)\" holds money"},
	{"Sku,pieces,unit cost|A1,3,12", query{}, "error", `there is no column "units"; the headings are`},

	// Rows that are no sales.
	{"subtotals.csv", query{}, "[3 5 4 4 3 5]", `warning: the history has no period between "W3" and "W5"`},
	{"Week,Units|51,3|52,5|Dec Total,8|1,4", byWeek, "[3 5 4]", "note: 1 row of totals"},
	{"subtotals.csv", byWeek, "[3 5 4 4 3 5]", "warning: the history has no period"},
	{"total-units-label.csv", query{}, "[3 9 4 2]", ""},
	{"Row,Units|a,3|b,9|Total for north,12|c,1", query{}, "[3 9 1]", ""},
	{"Item,Week,Units|Colgate Total,1,3|Colgate Total,2,3|Colgate Total Total,Total,6", query{}, "[3 3]", ""},
	{"Item,Units|Colgate Total,3|Colgate Total,3", query{}, "[3 3]", ""},
	{"Shop,Date,Qty|a,1,3|a,2,4|a Total,,7", byDate, "[3 4]", ""},
	{"Date,Item,Qty|1,a,3|1,b,4|1,Total,7|2,a,1|2,Total,1", byDate, "[7 1]", ""},
	{"Item,Units|Aim,3|Colgate Total,5", query{}, "[3 5]", "warning: line 3 is labelled like a total"},
	{"Date,Type,Qty|1,Sale,3|1,Refund,1", byDate, "[4]", `warning: rows whose "Type" is "Refund" count as sales`},
	{"Date,Item,Qty|1,gate,3|1,post,1", byDate, "[4]", `note: the rows differ in "Item"`},
	{"sqlcmd.csv", gateByDate, "[3 5]", ""},
	{"pivot.csv", query{Column: "Sum of Qty"}, "[3 5]", ""},
	{"pivot.csv", perDay, "[3 5]", ""},
	{"Row Labels,Sum of Qty|gate,8|2025-03-01,3|2025-03-02,5", query{}, "[8 3 5]", `warning: "gate" on line 2 is not a date`},
	{"blank-item.csv", gateByDate, "[3 5]", `note: "Item" is empty in 1 row`},
	{"Date,Item,Qty|1,gate,3|2,,4|3,,5|1,post,1", gateByDate, "error", "if it means the same as above"},
	{"Date,Item,Qty|1,gate,3|2,Gate.,4", gateByDate, "[3 0]", `warning: "gate." on line 3 is nearly "gate"`},
	{"one-col-blank.csv", query{}, "error", `line 4: "Units": the cell is empty`},
	{"Units||3||5||", query{}, "[3 5]", ""},
	{"Units||3|5||Total", query{}, "[3 5]", ""},

	// Numbers.
	{"return-only-day.csv", byDate, "[3 0 2]", "note: returns exceed sales in 1 period"},
	{"Date,Qty|1,-3|2,-4|3,1", byDate, "error", "most periods' are negative"},
	{"dash-zero.csv", query{}, "[3 0 3]", ""},
	{"sap-minus.csv", byDate, "[2 2]", ""},
	{"thousands-tab.csv", query{}, "[1250 750]", "note: the mark in \"1,250\""},
	{"thousands-de-whole.csv", query{}, "[1250 750]", ""},
	{"Date,Qty|1,600000000|1,400000000", byDate, "[1000000000]", ""},
	{"Date,Qty|1,2000000000|1,2000000000|1,300000000", byDate, "error", "the period's sales are 4300000000"},

	// A column for each period.
	{"wide.csv", skuA1, "[40 35 50 60 75 90 95 80 65 50 45 35]", `note: each column from "jan" to "dec"`},
	{"Sku,W1,W2,W3,W4,Total|A1,1,,3,,4|B2,5,6,7,,18|Total,6,6,10,,22", skuA1, "[1 0 3]", "note: the table has 1 empty cell"},
	{"Sku,Year,Jan,Feb,Mar,Q1|A1,2025,4,5,6,15|A1,2024,1,2,3,6", skuA1, "[1 2 3 4 5 6]", ""},
	{"Sku,51,52,1,2|A1,1,2,3,4|Total,1,2,3,4", query{}, "[1 2 3 4]", ""},
	{"Sku,2025-03-08,2025-03-09,2025-03-10|A1,1,2,3", query{Per: "week", Where: skuA1.Where}, "[3 3]", ""},
	{"Sku,Kind,Jan,Feb,Mar|A1,sold,1,2,3|A1,plan,1,2,3", skuA1, "[2 4 6]", "warning: several rows are added up"},
	{"Sku,Jan,Feb,Mar|A1,1,2,3|B2,1,2,3", query{}, "error", "pick one stock's row with where"},
	{"Sku,Jan,Feb,Mar|A1,1,n/a,3", skuA1, "error", `line 2: "Feb": "n/a"`},
}

func TestSalesAsTheyAreExported(t *testing.T) {
	for _, c := range exportedSales {
		h, err := sc.ReadSalesHistory(strings.NewReader(salesText(t, c.file)), c.query)
		units, remarks := "error", fmt.Sprint(err)
		if err == nil {
			units = fmt.Sprint(h.Units)
			remarks = strings.Join(append([]string{""}, h.Notes...), "\nnote: ") + strings.Join(append([]string{""}, h.Warnings...), "\nwarning: ")
		}
		if c.units != "" && units != c.units || !strings.Contains(remarks, c.remark) || strings.Contains(remarks, "warning: ") != strings.HasPrefix(c.remark, "warning: ") {
			t.Errorf("%s with %+v:\n got %.80s, %s\nwant %s, %s", c.file, c.query, units, remarks, c.units, c.remark)
		}
	}
}
