package supplychain

import (
	"slices"
	"strings"

	"github.com/longrun/longrun/internal/textfile"
)

// keyPlaces says where the keys belong that people put elsewhere.
var keyPlaces = map[string][]string{
	"at the top of the file": {"cycle", "currency"},
	"to a stock":             {"capacity", "holding_cost", "backorder_cost", "shortage_cost", "supply", "make", "demand"},
	"in supply":              {"from", "transit_time", "transit_cost", "order_cost", "delivery_cost", "order_phases"},
	"in make":                {"parts", "output", "setup_cost"},
	"in supply or make":      {"lead_time", "unit_cost", "multiple", "minimum", "maximum"},
	"in demand":              {"per_period", "max_backlog", "lost_sale_cost", "correlation", "fill_rate"},
}

// keyHint returns the end of a message about an unknown key. It corrects only a
// slip of the pen: a key that merely looks alike, as normal does to lognormal,
// would lead to another model.
func keyHint(key string, known []string) string {
	for place, keys := range keyPlaces {
		if slices.Contains(keys, key) {
			return "; it belongs " + place
		}
	}
	if near := textfile.Nearest(key, known); near != "" && misspells(key, near) {
		return "; did you mean " + textfile.Quote(near) + "?"
	}
	return "; the keys here are " + strings.Join(known, ", ")
}

// misspells reports whether two keys differ only in case, in what joins their
// words, and in one letter or a swap of two.
func misspells(a, b string) bool {
	plain := strings.NewReplacer("_", "", "-", "", " ", "")
	a, b = plain.Replace(strings.ToLower(a)), plain.Replace(b)
	for a != "" && b != "" && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	for a != "" && b != "" && a[len(a)-1] == b[len(b)-1] {
		a, b = a[:len(a)-1], b[:len(b)-1]
	}
	return max(len(a), len(b)) <= 1 || len(a) == 2 && len(b) == 2 && a[0] == b[1] && a[1] == b[0]
}
