package study

import (
	"math"
	"strings"

	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/pullpolicy/study/internal/text"
)

// mostLimits is how many working limits a note lists.
const mostLimits = 10

// take copies a solver's account of its run. Its figures count only if they are
// for the whole network.
func (r *Result) take(s *mdp.Solution[state, action], converged, whole bool) {
	r.Iterations, r.States, r.Reason, r.Limits = s.Iterations, s.States, s.Reason, s.Limits
	if s.Limits != "" && (converged || whole && s.Upper-s.Lower < math.Inf(1)) {
		r.note("its bounds hold within these working limits: %s", text.List(strings.Split(s.Limits, ", "), mostLimits))
	}
	if !whole {
		return
	}
	r.Cost = mdp.Estimate{Mean: s.Gain, Lower: s.Lower, Upper: s.Upper}
	if s.Saving != nil {
		r.Saving = *s.Saving
	}
	if s.Service != nil {
		r.serve(s.Service.Targets, s.Service.Reached)
	}
	switch {
	case r.Name != Exact:
	case converged && (s.Service == nil || s.Service.Optimal):
		r.Certified = true
	case s.Service != nil && s.Service.Bound > math.Inf(-1):
		r.note("the lower bound, under which no policy can meet the targets, is %.7g", s.Service.Bound)
	case s.Service == nil:
		if bounded(r.Cost) && s.Limits != "" {
			r.note("within those limits the optimum lies from %.7g to %.7g; it is not certified, as wider ones may change it", s.Lower, s.Upper)
		} else if bounded(r.Cost) {
			r.note("the optimum is certified to lie from %.7g to %.7g", s.Lower, s.Upper)
		}
		r.Cost = unknown
	}
}

// hold sees to it that a solver's result is no worse than the baseline.
func (r *runner) hold(result *Result) {
	switch saving := &result.Saving; {
	case result.KeptBaseline:
	case result.Certified && (result.Limits == "" || !(saving.Mean+width(*saving) < 0)):
		// No policy beats the optimum, so a saving below zero is the simulation's error.
		if !known(*saving) {
			*saving = difference(r.Baseline.Cost, result.Cost)
		}
		if !r.Baseline.MissesTargets {
			*saving = mdp.Estimate{Mean: max(saving.Mean, 0), Lower: max(saving.Lower, 0), Upper: max(saving.Upper, 0)}
		}
	case known(*saving) && !bounded(*saving) && bounded(r.Baseline.Cost) && !result.beats(r.Baseline):
		result.Reason = mdp.NotSettled
		r.keepBaseline(result)
	case known(*saving) && r.Baseline.beats(result):
		result.Reason = mdp.WorseCandidate
		if saving.Upper > 0 && !result.MissesTargets {
			result.Reason = mdp.TooMuchNoise
		}
		r.keepBaseline(result)
	default:
		result.sharpen(r.Baseline.Cost)
	}
}

var reasons = map[mdp.Reason]string{
	mdp.TooFewRounds:   "the search ended before it had a policy to offer",
	mdp.WorseCandidate: "its own best policy did no better",
	mdp.TooMuchNoise:   "simulation could not tell its own best policy from that",
	mdp.NotSettled:     "a simulated cost was still changing",
}

func (r *runner) keepBaseline(result *Result) {
	b := r.Baseline
	result.Policy, result.Cost, result.Saving, result.Service, result.MissesTargets = b.Policy, b.Cost, mdp.Estimate{}, b.Service, b.MissesTargets
	result.KeptBaseline, result.Certified = true, false
	if reason := reasons[result.Reason]; reason != "" {
		result.note("it kept the baseline, as %s", reason)
	}
}
