package study

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/longrun/longrun/internal/budget"
	"github.com/longrun/longrun/internal/random"
	"github.com/longrun/longrun/pullpolicy/study/internal/text"
	"github.com/longrun/longrun/pullpolicy/study/internal/trial"
	"github.com/longrun/longrun/supplychain"
)

// A Backtest is a replay of real sales, in their real order, under each policy. The
// figures are each result's Replayed.
type Backtest struct {
	Periods int

	// First and Last label the periods, if the histories do.
	First, Last string

	// HeldOut reports that the periods played no part in finding the policies.
	HeldOut bool

	// Disagrees reports that the best policy's replayed cost is further from its
	// simulated one than chance explains.
	Disagrees bool

	// Notes gives that verdict in words, and what the sales show of its causes.
	Notes []string
}

// String says which periods were replayed.
func (b *Backtest) String() string {
	periods := text.Count(b.Periods, "period")
	if b.HeldOut {
		periods = text.Count(b.Periods, "held-out period")
	}
	if b.First == "" {
		return periods + " of real sales"
	}
	return fmt.Sprintf("%s of real sales, from %s to %s", periods, b.First, b.Last)
}

const (
	// A replay disagrees with the simulation if their costs differ by materialGap.
	// Unless the sales show a cause, they must also differ by chanceDeviations of the
	// replay's standard deviation. That comes from replays of up to resamples histories
	// that are drawn from the real one.
	materialGap      = 0.05
	chanceDeviations = 2.5
	resamples        = 16
)

// replay runs the backtest for some results, of which the first is the best.
func (r *runner) replay(ctx context.Context, results []*Result) error {
	s := r.sales
	b := &Backtest{Periods: s.periods, HeldOut: s.whole != nil}
	if s.labels != nil {
		b.First, b.Last = s.labels[0], s.labels[s.periods-1]
	}
	r.Backtest = b
	run := func(ctx context.Context, p Policy, demand [][]int) (*supplychain.Measures, error) {
		return r.Model.Replay(ctx, p, demand, supplychain.ReplaySettings{Phase: s.phase, WarmUp: trial.WarmUp(r.Model), Seed: random.Derive(r.Seed, "replay")})
	}
	for _, result := range slices.Concat([]*Result{r.Baseline}, results) {
		var err error
		if result.Replayed == nil {
			result.Replayed, err = run(ctx, result.Policy, s.demand)
		}
		if err != nil && ctx.Err() == nil {
			return err
		}
	}

	// The baseline stands in for the best policy, which may be much slower.
	const chanceShare = 0.5 // of the time that is left; the rest measures the policies
	ctx, cancel := budget.Share(ctx, chanceShare)
	defer cancel()
	var costs []float64
	for k := range resamples {
		if measures, err := run(ctx, r.Baseline.Policy, s.resampled(r.Model.Cycle(), random.New(r.Seed, "resample", k))); err == nil {
			costs = append(costs, measures.Costs.Total())
		} else if ctx.Err() == nil {
			return err
		}
	}
	chance := 0.0
	if len(costs) > 1 && floats.Max(costs) > 0 {
		mean, deviation := stat.MeanStdDev(costs, nil)
		chance = chanceDeviations * deviation / mean
	}
	causes := s.causes(r.Model)
	if len(causes) > 0 {
		chance = 0
	}
	b.Notes = slices.Concat(r.verdict(results[0], chance), causes, s.notes)
	return nil
}

// verdict compares the best policy's replayed and simulated costs, given the share by
// which chance could part them.
func (r *runner) verdict(best *Result, chance float64) []string {
	if best.Replayed == nil || !known(best.Cost) {
		return []string{"there was no time to finish the backtest; raise " + r.settings.flag("Time")}
	}
	replayed, simulated := best.Replayed.Costs.Total(), best.Cost.Mean
	how := "more"
	if replayed < simulated {
		how = "less"
	}
	gap := math.Abs(replayed - simulated)
	r.Backtest.Disagrees = gap > max(materialGap, chance)*simulated
	note := fmt.Sprintf("the best policy costs %s on the real sales and %s in simulation", text.Number(replayed), text.Number(simulated))
	if simulated > 0 {
		note = fmt.Sprintf("the best policy costs %s %s on the real sales than in simulation", text.Percent(gap/simulated), how)
	}
	switch {
	case r.Backtest.Disagrees:
		note = "replay and simulation disagree: " + note
	case gap > materialGap*simulated:
		note += ", which chance can explain in so few periods"
	default:
		note = "replay and simulation agree: " + note
	}
	if base := r.Baseline.Replayed; base != nil && !r.Baseline.MissesTargets && base.Costs.Total() < replayed {
		return []string{note, "on these periods the baseline was cheaper than the best policy"}
	}
	return []string{note}
}
