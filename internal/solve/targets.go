package solve

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/longrun/longrun/internal/stats"
	"github.com/longrun/longrun/internal/traits"
	"github.com/longrun/longrun/mdp"
)

// serviceLeeway is the most by which simulated service may fall short of a target
// and be put down to noise, as a share of the shortfall that the target allows.
const serviceLeeway = 0.2

// targetsOf returns a model's targets, or nil.
func targetsOf[S comparable, A any](m mdp.Model[S, A]) []mdp.Target {
	if constrained := traits.Of(m).Constrained; constrained != nil {
		return constrained.Targets()
	}
	return nil
}

func checkTargets(targets []mdp.Target) error {
	for _, t := range targets {
		if !(t.Level >= 0 && t.Level <= 1) {
			return fmt.Errorf("the target for %s has the level %v; it must be from 0 to 1", t.Name, t.Level)
		}
		if !(t.Price > 0 && t.Price < math.Inf(1)) {
			return fmt.Errorf("the target for %s has the price %v; it must be positive and finite", t.Name, t.Price)
		}
	}
	return nil
}

// placeTargets finds each part's targets among the whole's, by name, and reports
// whether that accounts for all on both sides.
func placeTargets[S comparable, A any](whole mdp.Model[S, A], parts []mdp.Model[S, A]) (places [][]int, ok bool) {
	targets, free := targetsOf(whole), map[string][]int{}
	for i, target := range targets {
		free[target.Name] = append(free[target.Name], i)
	}
	places, left := make([][]int, len(parts)), len(targets)
	for k, part := range parts {
		for _, target := range targetsOf(part) {
			at := free[target.Name]
			if len(at) == 0 {
				return nil, false
			}
			places[k], free[target.Name], left = append(places[k], at[0]), at[1:], left-1
		}
	}
	return places, left == 0
}

// place copies a part's values to their places in the whole.
func place[T any](whole []T, places []int, values []T) {
	for j, v := range values {
		whole[places[j]] = v
	}
}

func unknownService(targets []mdp.Target) *mdp.Service {
	unknown := mdp.Estimate{Mean: math.NaN(), Lower: math.Inf(-1), Upper: math.Inf(1)}
	return &mdp.Service{Targets: targets, Reached: slices.Repeat([]mdp.Estimate{unknown}, len(targets)), Bound: math.Inf(-1)}
}

// missed returns an error for the targets that the service is below, the worst first.
func missed(targets []mdp.Target, service []mdp.Estimate) error {
	var errs errorList
	for k, target := range targets {
		if service[k].Mean < target.Level {
			errs = append(errs, &mdp.TargetError{Target: target, Reached: service[k].Mean})
		}
	}
	if errs == nil {
		return errors.New("the service could not be told from its target; lower the tolerance")
	}
	gap := func(err error) float64 { return err.(*mdp.TargetError).Target.Level - err.(*mdp.TargetError).Reached }
	slices.SortStableFunc(errs, func(a, b error) int { return cmp.Compare(gap(b), gap(a)) })
	return errs
}

// shownToMiss reports whether simulated service, with intervals at some confidence, is
// significantly below the targets: on their sum, or on any one by Bonferroni's rule.
func shownToMiss(targets []mdp.Target, service []mdp.Estimate, confidence float64) bool {
	widening := stats.StudentT(1-(1-confidence)/float64(len(targets)), fewBatches) / stats.StudentT(confidence, fewBatches)
	var excess, reach float64
	for k, target := range targets {
		e := service[k]
		if e.Mean+widening*(e.Upper-e.Mean) < target.Level-serviceRounding {
			return true
		}
		excess, reach = excess+e.Mean-target.Level+serviceRounding, math.Hypot(reach, e.Upper-e.Mean)
	}
	return excess+reach < 0
}

// near reports whether simulated service is within the leeway of every target.
func near(targets []mdp.Target, service []mdp.Estimate) bool {
	for k, target := range targets {
		if !(service[k].Mean >= target.Level-serviceLeeway*(1-target.Level)-serviceRounding) {
			return false
		}
	}
	return true
}

// deficit returns by how much the service falls short of the targets, in all.
func deficit(targets []mdp.Target, service []mdp.Estimate) (sum float64) {
	for k, target := range targets {
		sum += max(target.Level-service[k].Mean, 0)
	}
	return sum
}
