package sheets

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/longrun/longrun/internal/textfile"
)

// A role is what a column of a stock list or a list of open orders holds.
type role string

const (
	roleSite      role = "site"
	roleItem      role = "item"
	roleLink      role = "link"
	roleLevel     role = "level"
	roleQuantity  role = "quantity" // of the row's order if it has one, and otherwise on hand
	roleBacklog   role = "backlog"
	roleOwed      role = "owed"
	roleOnOrder   role = "on order"
	roleInTransit role = "in transit"
	roleOrdered   role = "quantity ordered"
	roleReceived  role = "quantity received"
	roleDue       role = "due date"
	roleDueIn     role = "due in"
	rolePlaced    role = "order date"
	roleStatus    role = "status"
	roleAsOf      role = "as of"
)

// roleHeadings lists the headings of each role, with commas between them.
// Those after a bar count only if the list has none of those before it.
var roleHeadings = map[role]string{
	roleSite: "site,location,warehouse,whse,wh,store,shop,branch,plant,depot,facility,outlet,ship to,deliver to,destination,to,to location,to site,to warehouse,lager,werk,standort,filiale",
	roleItem: "item,product,part,sku,article,material,stock code,code,artikel,artikelnummer",
	roleLink: "link|supplier,vendor,from,source,ship from,lieferant",
	roleLevel: "level,on hand,stock|qty on hand,quantity on hand,on hand qty,on hand quantity,units on hand,stock on hand,qoh,soh,in stock,qty in stock," +
		"quantity in stock,units in stock,stock level,stock qty,stock quantity,current stock,closing stock,physical stock,inventory,inventory quantity," +
		"unrestricted,bestand,lagerbestand|available,qty available,available qty,quantity available,available quantity",
	roleQuantity: "quantity,qty,units,menge|balance",
	roleBacklog:  "backlog|backorder,backorders,backordered,qty backordered",
	roleOwed:     "owed",
	roleOnOrder: "on order,qty on order,quantity on order,on order qty,units on order,on purchase order,on po,open qty,open quantity,qty open,quantity open," +
		"outstanding,outstanding qty,outstanding quantity,qty outstanding,remaining,remaining qty,remaining quantity,qty remaining,qty due,due qty,open po qty,still to be delivered,offene menge" +
		"|open orders,open order,open,incoming,inbound,bestellt,bestellbestand,wip,work in progress",
	roleInTransit: "in transit,qty in transit,in transit qty,stock in transit",
	roleOrdered:   "quantity ordered,qty ordered,ordered qty,ordered quantity,order qty,order quantity,po qty,po quantity,ordered,bestellmenge",
	roleReceived:  "quantity received,qty received,received qty,received quantity,received,delivered,qty delivered,delivered qty,delivered quantity",
	roleDue: "eta,expected,expected date,expected on,expected delivery,expected delivery date,expected receipt date,expected arrival,arrival,arrival date" +
		"|confirmed date,promised date,promise date|due date,due,date due,due on,delivery date,liefertermin,lieferdatum" +
		"|scheduled date,receipt date,required date,requested date,need by,need by date",
	roleDueIn:  "due in,due in periods,periods left,arrives in",
	rolePlaced: "order date,date ordered,ordered on,po date,bestelldatum",
	roleStatus: "status,order status,po status,line status",
	roleAsOf:   "as of,as of date,as at,today,stock date,snapshot date,stichtag",
}

// headingPlaces returns the places of the headings that could have a role.
func headingPlaces(headings []string, r role) []int {
	for tier := range strings.SplitSeq(roleHeadings[r], "|") {
		names := strings.Split(tier, ",")
		if r == roleSite || r == roleItem || r == roleLink {
			for _, name := range names {
				names = append(names, name+" code", name+" id", name+" no", name+" nr", name+" number", name+" name")
			}
		}
		// The first name is repeated, so that Find prefers no spelling.
		if places := textfile.Find(headings, append(names, names[0])...); places != nil {
			return places
		}
	}
	return nil
}

func hasRole(headings []string, roles ...role) bool {
	return slices.ContainsFunc(roles, func(r role) bool { return headingPlaces(headings, r) != nil })
}

// A listKind is a stock list or a list of open orders.
type listKind struct {
	roles []role
	score textfile.Score
}

var stockColumns = listKind{
	[]role{roleLink, roleLevel, roleQuantity, roleBacklog, roleOwed, roleOnOrder, roleInTransit, roleOrdered, roleReceived, roleDue, roleDueIn, roleAsOf},
	func(headings []string) int {
		// Beside a due date, a bare quantity is more likely an order's.
		return points(hasRole(headings, roleSite), hasRole(headings, roleItem), hasRole(headings, roleLevel), hasRole(headings, roleLevel, roleQuantity),
			hasRole(headings, roleLevel) || hasRole(headings, roleQuantity) && !hasRole(headings, roleDue, roleDueIn))
	},
}

var orderColumns = listKind{
	[]role{roleLink, roleQuantity, roleOnOrder, roleOrdered, roleReceived, roleDue, roleDueIn, rolePlaced, roleStatus},
	func(headings []string) int {
		return points(hasRole(headings, roleSite), hasRole(headings, roleItem), hasRole(headings, roleOnOrder, roleOrdered, roleQuantity), hasRole(headings, roleDue, roleDueIn, rolePlaced))
	},
}

func points(tests ...bool) (n int) {
	for _, passed := range tests {
		if passed {
			n++
		}
	}
	return n
}

// An agedColumn counts what was ordered or shipped some periods ago.
type agedColumn struct {
	place   int
	shipped bool
	ago     int
}

var agedHeading = regexp.MustCompile(`^(ordered|shipped)(\d{1,3})(?:periods?|days?|weeks?|months?)?(?:ago)?$`)

func parseAged(place int, heading string) (agedColumn, bool) {
	heading, _, _ = strings.Cut(heading, "(")
	match := agedHeading.FindStringSubmatch(textfile.Fold(heading))
	if match == nil {
		return agedColumn{}, false
	}
	ago, _ := strconv.Atoi(match[2])
	return agedColumn{place, match[1] == "shipped", ago}, true
}

// mentions reports whether a text holds one of the words, which spaces separate.
func mentions(text, words string) bool {
	return slices.ContainsFunc(textfile.Words(text), func(word string) bool { return strings.Contains(" "+words+" ", " "+word+" ") })
}

// mayCountOrders reports whether numbers under an unknown heading could be open
// orders, which must not be passed over.
func mayCountOrders(heading string) bool {
	return mentions(heading, "order orders ordered shipped po open transit incoming inbound arriving due outstanding pipeline pending expected") &&
		!mentions(heading, "point level cost price value amount min minimum max maximum multiple re up date no nr number id ref line last days lead sales customer ytd")
}

// namesAPlace reports whether a heading tells apart the rows of one stock.
func namesAPlace(heading string) bool {
	return mentions(heading, "bin lot batch shelf rack aisle zone slot pallet serial location locator storage subinventory expiry expires expiration lagerplatz lagerort charge")
}
