package sbos

import (
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"github.com/longrun/longrun/internal/random"
	"github.com/longrun/longrun/internal/solve"
	"github.com/longrun/longrun/mdp"
)

// rounds lists the tracks of a search, from rough to fine: the periods in a
// batch, the batches in the longest race, and how many starts are followed.
var rounds = []struct{ length, most, starts int }{
	{32, 32, 8},
	{128, 64, 3},
	{512, 128, 1},
	{1024, 1024, 1},
}

const (
	rivalsPerRace = 8       // rivals in a race
	maxPasses     = 100     // over all moves, in one round
	maxRecords    = 100_000 // parameters in all the trials that are kept
)

// A searcher searches a space for the values of least cost.
type searcher struct {
	*Space
	settings Settings
	report   func(mdp.Progress)

	sample
	trials    map[string]*trial // on this sample; nil for values without a policy
	tabu      map[*trial]bool   // former champions, who may not come back
	incumbent *trial

	best  []int // the answer so far
	races int
}

// run leaves the best values in c.best, whatever ends it.
func (c *searcher) run(ctx context.Context) error {
	starts := c.Starts
	for r, round := range rounds {
		if c.Warm && r == 0 {
			continue
		}
		c.beginRound(r)
		field, err := c.rank(ctx, starts)
		if err != nil {
			return err
		}
		if len(c.Lower) > Few {
			round.starts = 1
		}
		starts = nil
		for k, start := range field[:min(round.starts, len(field))] {
			c.incumbent, c.tabu = start, map[*trial]bool{}
			err := c.descend(ctx)
			if k == 0 {
				c.best = c.incumbent.values
			}
			if err != nil {
				return err
			}
			starts = append(starts, c.incumbent.values)
		}
	}
	return nil
}

// beginRound starts a round, on random numbers of its own.
func (c *searcher) beginRound(r int) {
	round, crowd := rounds[r], max(1, len(c.Lower)/Few)
	length := max(round.length, c.Memory/2)
	c.sample = sample{
		start: c.Run, seed: random.Derive(c.settings.Seed, "round", r),
		length: length, enough: fewest,
		most: min(round.most, max(64, rounds[len(rounds)-1].most/crowd)),
		// Many parameters share the tolerance, as their losses add up.
		tolerance: c.settings.Tolerance / float64(2*crowd),
	}
	// Among many parameters most rivals are plainly worse, and shorter
	// batches are rid of them sooner. A win takes as many periods as before.
	for len(c.Lower) > Few && c.length/2 >= c.Memory {
		c.length, c.enough, c.most = c.length/2, 2*c.enough, 2*c.most
	}
	c.warmUp = max(c.length/2, c.Memory)
	c.trials, c.incumbent = map[string]*trial{}, nil
}

// trial returns the record of some values on this sample, or nil if they name no policy.
func (c *searcher) trial(values []int) *trial {
	var key []byte
	for _, x := range values {
		key = binary.AppendVarint(key, int64(x))
	}
	entry, ok := c.trials[string(key)]
	if !ok {
		if c.incumbent != nil && slices.Equal(values, c.incumbent.values) {
			return c.incumbent
		}
		if len(c.trials)*(len(values)+8) > maxRecords {
			clear(c.trials)
		}
		entry = c.enter(values)
		c.trials[string(key)] = entry
	}
	return entry
}

// rank returns the distinct trials for some values, the best first.
func (c *searcher) rank(ctx context.Context, candidates [][]int) ([]*trial, error) {
	var field []*trial
	for _, values := range candidates {
		if entry := c.trial(values); entry != nil && !slices.Contains(field, entry) {
			field = append(field, entry)
		}
	}
	if len(field) == 0 {
		return nil, fmt.Errorf("none of %d starting points has a policy; give Initial values that do", len(candidates))
	}
	if c.best == nil {
		c.best = field[0].values
	}
	if len(field) > 1 {
		if err := c.extend(ctx, field, min(c.most, 8*c.enough)/(1+len(c.Lower)/(2*Few))&^(replications-1)+replications); err != nil {
			return nil, err
		}
		slices.SortStableFunc(field, func(a, b *trial) int { return cmp.Compare(a.cost(), b.cost()) })
	}
	c.best = field[0].values
	return field, nil
}

func (t *trial) cost() float64 {
	cost, _ := gain(t.batches)
	return cost
}

// descend tries all moves, again and again, until they gain next to nothing.
func (c *searcher) descend(ctx context.Context) error {
	for range maxPasses {
		if err := c.lowerToEffective(ctx); err != nil {
			return err
		}
		var saved float64
		for queue := c.moves; len(queue) > 0; {
			moves := queue[:min(rivalsPerRace, len(queue))]
			saving, err := c.tryMoves(ctx, moves)
			if err != nil {
				return err
			}
			if saved += saving; saving == 0 {
				queue = queue[len(moves):]
			}
		}
		if saved <= c.settings.Tolerance {
			return nil
		}
	}
	return nil
}

// tryMoves races some moves. It takes the winner, if there is one, and goes on in
// that direction for as long as it pays. It returns the share of the cost saved.
func (c *searcher) tryMoves(ctx context.Context, moves []Move) (saved float64, err error) {
	for steps := 1; ; steps *= 2 {
		var rivals []*trial
		var entered []Move
		for _, m := range moves {
			rival, err := c.offPlateau(ctx, m, steps)
			if err != nil {
				return 0, err
			}
			if rival != nil && rival != c.incumbent && !c.tabu[rival] && !slices.Contains(rivals, rival) {
				rivals, entered = append(rivals, rival), append(entered, m)
			}
		}
		if rivals == nil {
			return saved, ctx.Err()
		}
		if c.races == c.settings.MaxIterations {
			return 0, solve.IterationLimit(c.races)
		}
		c.races++
		winner, saving, err := c.race(ctx, c.incumbent, rivals)
		if err != nil {
			return 0, err
		}
		if winner >= 0 {
			c.accept(rivals[winner])
		}
		c.report(mdp.Progress{Phase: mdp.Improving, Iteration: c.races, Gain: c.incumbent.cost(), Lower: math.Inf(-1), Upper: math.Inf(1)})
		if winner < 0 {
			return saved, nil
		}
		saved, moves = saved+saving, entered[winner:winner+1]
	}
}

func (c *searcher) accept(winner *trial) {
	if len(c.tabu)*(len(winner.values)+8) > maxRecords {
		clear(c.tabu)
	}
	c.tabu[c.incumbent], c.incumbent = true, winner
}
