package fit

import (
	"math"
	"math/rand/v2"
	"slices"
)

const (
	// maxScans bounds the times that one search scores all neighbours.
	maxScans = 32

	// helpfulShare is the least share of the best neighbour's gain for which another
	// move is made along with it. The descent thereby stays close to the steepest.
	helpfulShare = 0.25

	// negligible is the share of the gain that a scan and its moves must save, for the
	// search to go on.
	negligible = 5e-4

	// rivals is the number of actions among which a twin takes the best.
	rivals = 3

	// maxPasses bounds the times that a twin repeats the moves of a long deviation.
	maxPasses = 16
)

// descend goes on from a scored batch of the actions to compare with the best so far.
func (p *plainSearcher[S, A]) descend(s S) error {
	for range maxScans {
		from, pick, least := p.best, -1, p.best.charged-rounding*math.Abs(p.best.cost)
		for k := p.first; k < len(p.list); k++ {
			if p.list[k].charged < least {
				pick, least = k, p.list[k].charged
			}
		}
		if pick < 0 {
			break
		}
		if p.keep(pick); p.Neighbourhood == nil {
			break
		}
		worthwhile := helpfulShare * (from.charged - least)
		p.helpful = p.helpful[:0]
		for place, c := range p.list[p.first:] {
			if from.charged-c.charged >= worthwhile {
				p.helpful = append(p.helpful, place)
			}
		}
		if err := p.combine(s, from, pick-p.first, worthwhile); err != nil {
			return err
		}
		if from.charged-p.best.charged < negligible*math.Abs(p.guide.Gain)*from.duration {
			break
		}
		if err := p.scan(s); err != nil {
			return err
		}
	}
	return nil
}

// scan scores the neighbours of the best action so far.
func (p *plainSearcher[S, A]) scan(s S) error {
	p.clear()
	err := p.addCandidates(s, p.best.action)
	if err == nil {
		p.score()
	}
	return err
}

// combine makes the helpful moves one after another, and repeats each while it gains
// enough. The result must beat the best single move, which is in the place pick.
//
// A move is known only by its place among the neighbours. The last comes first, since a
// move tends to shift only the places after its own.
func (p *plainSearcher[S, A]) combine(s S, at candidate[A], pick int, worthwhile float64) error {
	before, combined := len(p.places), false
	for _, place := range slices.Backward(p.helpful) {
		for range maxRepeats {
			a, ok := p.neighbour(s, at.action, place)
			if !ok {
				break
			}
			p.clear()
			if err := p.add(s, a); err != nil {
				return err
			}
			if p.score(); !(at.charged-p.list[0].charged >= worthwhile) {
				break
			}
			if at, p.places = p.list[0], append(p.places, place); at.charged < p.best.charged {
				p.keep(0)
				combined = true
			}
		}
	}
	if !combined {
		p.places = append(p.places[:before], pick)
	}
	return nil
}

// replay adds the action that some moves lead to from the batch's first.
func (p *plainSearcher[S, A]) replay(s S, places []int) error {
	a := p.list[0].action
	for _, place := range places {
		a, _ = p.neighbour(s, a, place)
	}
	return p.add(s, a)
}

// neighbour returns the neighbour of a in the given place, if there is one.
func (p *plainSearcher[S, A]) neighbour(s S, a A, place int) (A, bool) {
	p.work += int64(place / 2)
	for b := range p.Neighbourhood.Neighbours(s, a) {
		if place--; place < 0 {
			return b, true
		}
	}
	return a, false
}

// Deviate takes a neighbour at random, or the best of a few of all actions. If far is
// set it takes any action, or goes on past the neighbour in the same direction.
func (p *plainSearcher[S, A]) Deviate(s S, chosen *Choice[A], far bool, rng *rand.Rand, c *Choice[A]) (bool, error) {
	c.base, c.Home, c.Value = chosen.base, append(c.Home[:0], chosen.Home...), chosen.Value
	p.home, p.strangeAtHome = c.Home, p.guide.strangenessAt(0, c.Home)
	err := p.begin(s, chosen.Action)
	if err == nil {
		err = p.addCandidates(s, chosen.Action)
	}
	if err != nil {
		return false, err
	}
	p.score()
	p.helpful = p.helpful[:0]
	for k := 1; k < len(p.list); k++ { // actions cannot be compared, but what they lead to can
		if p.list[k].outlook != p.list[0].outlook || !slices.Equal(p.point(k), p.point(0)) {
			p.helpful = append(p.helpful, k)
		}
	}
	if len(p.helpful) == 0 {
		return false, nil
	}
	pick := p.helpful[rng.IntN(len(p.helpful))]
	for n := 1; n < rivals && !far && p.Neighbourhood == nil; n++ {
		if k := p.helpful[rng.IntN(len(p.helpful))]; p.list[k].charged < p.list[pick].charged {
			pick = k
		}
	}
	if p.keep(pick); far && p.Neighbourhood != nil {
		err = p.goFar(s, pick, rng)
	}
	p.finish(c)
	return true, err
}

// goFar picks a feature that a neighbour changes, and makes the moves that change it
// most in that direction, until it has changed by about its spread. If the feature is
// a total, that moves many components of the action together.
func (p *plainSearcher[S, A]) goFar(s S, pick int, rng *rand.Rand) error {
	feature, seen := -1, 0
	for i, x := range p.point(pick) {
		if x != p.point(0)[i] {
			if seen++; rng.IntN(seen) == 0 {
				feature = i
			}
		}
	}
	if feature < 0 {
		return nil
	}
	origin := p.point(0)[feature]
	scale := math.Copysign(p.guide.scales[feature], p.point(pick)[feature]-origin)
	progress := func(k int) float64 { return (p.point(k)[feature] - origin) * scale }
	var most, total float64
	for k := range p.list {
		most = max(most, progress(k))
	}
	p.helpful = p.helpful[:0]
	for k := 1; k < len(p.list); k++ {
		if progress(k) > most/2 {
			p.helpful, total = append(p.helpful, k-1), total+progress(k)
		}
	}
	at, left := p.list[0].action, 0.5+rng.Float64()
	if most >= left {
		return nil
	}
	for pass := 0; pass < maxPasses && left > 0; pass, left = pass+1, left-total {
		for _, place := range slices.Backward(p.helpful) {
			if rng.Float64()*total < left {
				at, _ = p.neighbour(s, at, place)
			}
		}
	}
	p.clear()
	if err := p.add(s, at); err != nil {
		return err
	}
	p.score()
	p.keep(0)
	return nil
}
