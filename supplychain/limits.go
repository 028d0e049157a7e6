package supplychain

// The largest network that [New] accepts.
const (
	// MaxStocks bounds the number of stocks, and of sites.
	MaxStocks = 20_000

	// MaxQuantity bounds every capacity, backlog, demand, output and lot size.
	MaxQuantity = 1_000_000_000

	// MaxUnits bounds the units of a part that go into one product.
	MaxUnits = 100_000

	// MaxLeadTime bounds the lead time of a link or a line.
	MaxLeadTime = 400
)

// Limits on a network as a whole, which docs/network.md lists for users.
const (
	limitLeadTimes  = 1_000_000 // all lead times added up: the length of a state
	limitTableBytes = 1 << 30   // of all distributions
	limitPartUses   = 200_000   // entries in all bills of materials
	limitEchelon    = 1e18      // units of one item in and below a stock, so that sums fit in 64 bits
	limitCost       = 1e15      // any one cost, so that sums stay finite
	limitNameBytes  = 1000
	limitLinks      = 8 // to one stock
	limitCycle      = 366
	limitProblems   = 100 // listed in one error
)

// Limits on a network file.
const (
	limitFileBytes    = 16 << 20
	limitFileValues   = 1_500_000 // written in the file, and again reached through aliases
	limitMergeDepth   = 32
	limitHistoryBytes = 256 << 20 // of all the sales histories that it names
)
