package sbos

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/longrun/longrun/internal/par"
	"github.com/longrun/longrun/internal/random"
	"github.com/longrun/longrun/mdp"
)

const (
	// A trial is this many independent runs, so that a lone one uses two cores.
	replications = 2

	// fewest is the number of batches on which a rival is first judged.
	fewest = 8
)

// A sample is a set of common random numbers on which policies are raced.
type sample struct {
	start  func(values []int, seed uint64) *mdp.Run
	seed   uint64
	warmUp int // periods
	length int // periods in a batch
	enough int // batches on which a rival can first win
	most   int // batches in the longest race

	// tolerance is the share of the cost that is not worth racing for.
	tolerance float64

	// strict asks for a clear win even when the race is over.
	strict bool
}

// A trial is one policy's record on a sample. It can be extended at any time.
type trial struct {
	values  []int
	runs    [replications]*mdp.Run
	batches []batch // the replications take turns
}

type batch struct{ cost, duration float64 }

// enter returns a new trial, or nil if the values name no policy.
func (t *sample) enter(values []int) *trial {
	entry := &trial{values: values}
	for replication := range entry.runs {
		if entry.runs[replication] = t.start(values, random.Derive(t.seed, "lane", replication)); entry.runs[replication] == nil {
			return nil
		}
	}
	return entry
}

// extend runs distinct trials until each has n batches. After an error they
// keep their records, but cannot be extended again.
func (t *sample) extend(ctx context.Context, trials []*trial, n int) error {
	trials = slices.DeleteFunc(slices.Clone(trials), func(entry *trial) bool { return len(entry.batches) >= n })
	for _, entry := range trials {
		entry.batches = slices.Grow(entry.batches, n-len(entry.batches))
	}
	err := par.For(ctx, replications*len(trials), func(task int) (err error) {
		entry, replication := trials[task/replications], task%replications
		run, record := entry.runs[replication], entry.batches[:n]
		if len(entry.batches) == 0 {
			_, _, err = run.Advance(ctx, t.warmUp)
		}
		for k := len(entry.batches) + replication; k < n && err == nil; k += replications {
			record[k].cost, record[k].duration, err = run.Advance(ctx, t.length)
		}
		if err != nil && ctx.Err() == nil {
			err = fmt.Errorf("with the values %v: %w", entry.values[:min(len(entry.values), Few)], err)
		}
		return err
	})
	if err == nil {
		for _, entry := range trials {
			entry.batches = entry.batches[:n]
		}
	}
	return err
}

// gain returns the cost per unit of time over some batches, and their mean duration.
func gain(batches []batch) (cost, duration float64) {
	for _, s := range batches {
		cost += s.cost
		duration += s.duration
	}
	return cost / duration, duration / float64(len(batches))
}

// cost returns the cost per unit of time in the first n batches.
func (t *trial) cost(n int) float64 {
	cost, _ := gain(t.batches[:n])
	return cost
}

// A verdict is how a rival fares against the incumbent.
type verdict int

const (
	undecided verdict = iota
	lost
	tied // the same cost in every batch
	won
)

// judge compares two trials on all the batches that both have run, and returns
// the rival's saving as a share of the cost.
func (t *sample) judge(incumbent, rival *trial) (verdict, float64) {
	n := min(len(incumbent.batches), len(rival.batches))
	a, b := incumbent.batches[:n], rival.batches[:n]
	if slices.Equal(a, b) {
		if n < t.enough {
			return undecided, 0
		}
		return tied, 0
	}
	costA, durationA := gain(a)
	costB, durationB := gain(b)
	var squares, size float64
	for k := range n {
		excess := (a[k].cost-costA*a[k].duration)/durationA - (b[k].cost-costB*b[k].duration)/durationB
		squares += excess * excess
		size += (math.Abs(a[k].cost)/durationA + math.Abs(b[k].cost)/durationB) / float64(2*n)
	}
	saving := (costA - costB) / size
	// The standard error, widened as Student's t is, and never below rounding.
	noise := math.Sqrt(squares/float64(n*(n-1)))/size*(1+2/float64(n)) + 1e-12
	switch over := n >= t.most || saving+2*noise < t.tolerance; {
	case n < t.enough && saving+2*noise >= 0:
		// Rare events make a short run flatter the rival that holds less stock.
	case saving > 3*noise, over && !t.strict && saving > noise/2:
		return won, saving
	case over:
		return lost, saving
	}
	return undecided, saving
}

// race runs distinct rivals against the incumbent, doubling the length for those
// that are still close, until one wins or none is left. It returns the index of
// the best winner, or -1, and the saving of each.
func (t *sample) race(ctx context.Context, incumbent *trial, rivals []*trial) (winner int, savings []float64, err error) {
	verdicts, savings := make([]verdict, len(rivals)), make([]float64, len(rivals))
	running := append([]*trial{incumbent}, rivals...)
	winner = -1
	for n := fewest; len(running) > 1 && winner < 0; n *= 2 {
		if err := t.extend(ctx, running, min(n, t.most)); err != nil {
			return -1, nil, err
		}
		running = running[:1]
		for k, rival := range rivals {
			if verdicts[k] != undecided {
				continue
			}
			switch verdicts[k], savings[k] = t.judge(incumbent, rival); {
			case verdicts[k] == won && (winner < 0 || savings[k] > savings[winner]):
				winner = k
			case verdicts[k] == undecided:
				running = append(running, rival)
			}
		}
	}
	return winner, savings, nil
}

// ties reports whether two trials have the same costs in their first n batches.
func (t *sample) ties(ctx context.Context, a, b *trial, n int) (bool, error) {
	for k := replications; k <= n && a != b; k *= 2 {
		if err := t.extend(ctx, []*trial{a, b}, k); err != nil {
			return false, err
		}
		if !slices.Equal(a.batches[:k], b.batches[:k]) {
			return false, nil
		}
	}
	return true, nil
}
