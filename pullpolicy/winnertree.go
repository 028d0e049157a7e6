package pullpolicy

import "math/bits"

// A winnerTree finds the route with the highest rating, with ties to the first. It
// is a complete binary tree from index 1. Its leaves are seats that hold a route or
// -1, and each other node holds the better of its two children.
type winnerTree []int

// build seats some routes, in order.
func (t *winnerTree) build(routes []int, rating []float64) {
	seats := 1 << bits.Len(uint(len(routes)-1))
	*t = (*t)[:2*seats]
	for k := seats + copy((*t)[seats:], routes); k < 2*seats; k++ {
		(*t)[k] = -1
	}
	for k := seats - 1; k > 0; k-- {
		t.play(k, rating)
	}
}

func (t winnerTree) winner() int { return t[1] }

// set puts a route, or -1, in a seat. It must be called when a route's rating changes.
func (t winnerTree) set(seat, route int, rating []float64) {
	k := len(t)/2 + seat
	for t[k] = route; k > 1; k /= 2 {
		t.play(k/2, rating)
	}
}

func (t winnerTree) play(k int, rating []float64) {
	first, second := t[2*k], t[2*k+1]
	if first < 0 || second >= 0 && rating[second] > rating[first] {
		first = second
	}
	t[k] = first
}
