package pullpolicy

import "slices"

// A table holds one control's numbers: a row with an entry for each route, or one
// such row for each phase. Routes without the control have [Unlimited].
type table []int

// tables holds a table for each control.
type tables [controls]table

// unlimited returns tables that hold no order back, with some rows each.
func (s *shape) unlimited(rows int) (values tables) {
	for c := range values {
		values[c] = slices.Repeat([]int{Unlimited}, rows*len(s.routes))
	}
	return values
}

// row returns a table's numbers for a phase.
func (s *shape) row(t table, phase int) []int {
	n := len(s.routes)
	if len(t) == n {
		return t
	}
	return t[phase*n:][:n]
}

// compact returns a table in its one standard form, and may change t. Phases in
// which a route cannot order repeat its first that can, and equal rows become one.
func (s *shape) compact(t table) table {
	n := len(s.routes)
	rows, same := len(t)/n, true
	for r := 0; r < n && rows > 1; r++ {
		route, first := &s.routes[r], 0
		for first < rows-1 && !route.orders(first) {
			first++
		}
		for phase := range rows {
			if !route.orders(phase) {
				t[phase*n+r] = t[first*n+r]
			}
			same = same && t[phase*n+r] == t[first*n+r]
		}
	}
	if same {
		return t[:n:n]
	}
	return t
}

// columns returns a table's entries for some routes, row by row.
func (s *shape) columns(t table, routes []int) []int {
	var entries []int
	for row := range slices.Chunk(t, len(s.routes)) {
		entries = append(entries, pick(row, routes)...)
	}
	return entries
}

// pick returns the entries at some places of a list, or nil if the list is nil.
func pick(list, places []int) []int {
	if list == nil {
		return nil
	}
	picked := make([]int, len(places))
	for k, i := range places {
		picked[k] = list[i]
	}
	return picked
}
