package study

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/pullpolicy"
	"github.com/longrun/longrun/supplychain"
)

// An Ending says what ended the search for a policy.
type Ending string

// The endings.
const (
	Converged   Ending = "converged"
	Limited     Ending = "limit"
	Interrupted Ending = "interrupted"
)

// A Result is one policy with its cost.
type Result struct {
	Name   string
	Policy Policy

	// Cost is the long-run average cost: a certified optimum with its bounds, or
	// else a 95% interval on random numbers that played no part in choosing the
	// policy. The interval is infinite if the simulation did not settle, and the mean
	// is NaN if there was no time for one. A note then says what to do.
	Cost      mdp.Estimate
	Certified bool

	// Limits describes the working limits for which the exact solver's result
	// holds. It is empty if the network needs none.
	Limits string

	// Saving is how much less the policy costs than the baseline, on common
	// random numbers.
	Saving mdp.Estimate

	// Service holds the fill rate that the policy reaches for each of the network's
	// [supplychain.Model.Targets]. MissesTargets reports that one clearly falls short.
	Service       []mdp.Estimate
	MissesTargets bool

	Ending Ending

	// Notes says which limit ended the search, and whatever else qualifies the result.
	Notes []string

	// Dropped reports that a kind of pull policy was tuned only roughly, because another
	// was cheaper from the start.
	Dropped bool

	// KeptBaseline reports that a solver found nothing better than the baseline, and
	// Reason says why, unless the solver stopped before it could tell.
	KeptBaseline bool
	Reason       mdp.Reason

	Iterations, States int
	Elapsed            time.Duration

	// Traces holds a solver's reports of its gain, for each component.
	Traces [][]mdp.Progress

	// Simulated and Replayed say how the policy performs in a short simulation and
	// in the backtest. Either may be nil.
	Simulated, Replayed *supplychain.Measures
}

// Plan returns the parameters of a pull policy, or else nil.
func (r *Result) Plan() *pullpolicy.Plan {
	if p, ok := r.Policy.(*pullpolicy.Policy); ok && !r.KeptBaseline {
		return new(p.Plan())
	}
	return nil
}

// status says in a few words how the result came about.
func (r *Result) status() string {
	status := map[Ending]string{Converged: "converged", Limited: "stopped at a limit", Interrupted: "interrupted"}[r.Ending]
	switch {
	case r.Name == Given:
		status = "as loaded"
	case r.Certified && r.Limits != "":
		status = "certified optimum within working limits"
	case r.Certified:
		status = "certified optimum"
	case r.Dropped && r.Ending != Interrupted:
		status = "only roughly tuned"
	case r.KeptBaseline:
		status += ", found nothing better"
	}
	if r.MissesTargets {
		status += ", misses a target"
	}
	return status
}

func (r *Result) note(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); !slices.Contains(r.Notes, note) {
		r.Notes = append(r.Notes, note)
	}
}

// serve records the service that the policy reaches. A target is missed if it lies
// more than twice the interval's reach above the estimate: among dozens of targets
// that are just met, some lie outside their 95% intervals by chance.
func (r *Result) serve(targets []mdp.Target, reached []mdp.Estimate) {
	if len(reached) == 0 || !known(reached[0]) {
		return
	}
	r.Service, r.MissesTargets = reached, false
	for k, e := range reached {
		r.MissesTargets = r.MissesTargets || e.Mean+width(e) < targets[k].Level
	}
}

// beats reports whether r is to be preferred to other: it meets the targets where
// other does not, or else it saves more.
func (r *Result) beats(other *Result) bool {
	if r.MissesTargets != other.MissesTargets {
		return other.MissesTargets && r.Service != nil
	}
	return r.Saving.Mean > other.Saving.Mean && (r.Saving.Lower > math.Inf(-1) || r.Cost.Upper < other.Cost.Mean)
}

// trace records a report of the gain, and keeps reports at least 1% apart.
func (r *Result) trace(p mdp.Progress) {
	if math.IsNaN(p.Gain) || math.IsInf(p.Gain, 0) {
		return
	}
	r.Traces = append(r.Traces, make([][]mdp.Progress, max(p.Parts-len(r.Traces), 0))...)
	trace := r.Traces[p.Part]
	if n := len(trace); n > 1 && 100*(trace[n-1].Iteration-trace[n-2].Iteration) <= p.Iteration {
		trace = trace[:n-1]
	}
	r.Traces[p.Part] = append(trace, p)
}

var unknown = mdp.Estimate{Mean: math.NaN(), Lower: math.Inf(-1), Upper: math.Inf(1)}

func known(e mdp.Estimate) bool { return !math.IsNaN(e.Mean) }

func bounded(e mdp.Estimate) bool { return width(e) < math.Inf(1) }

func width(e mdp.Estimate) float64 {
	if !known(e) {
		return math.Inf(1)
	}
	return e.Upper - e.Lower
}
