package study

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/pullpolicy"
	"github.com/longrun/longrun/pullpolicy/study/internal/text"
	"github.com/longrun/longrun/supplychain"
)

type (
	state  = supplychain.State
	action = supplychain.Action
)

// A Policy is one for a supply network.
type Policy = mdp.Policy[supplychain.State, supplychain.Action]

// A Study is what [Run] found.
type Study struct {
	Model *supplychain.Model

	// Seed is that of the settings.
	Seed uint64

	// Results holds the policies that were asked for.
	Results []*Result

	// Baseline is the given policy or the best pull policy: where the solvers
	// started, and what savings are measured from. It is not among the Results
	// if it was only tuned to start a solver.
	Baseline *Result

	// Notes says why the study left a solver out.
	Notes []string

	// Warnings says where the best result rests on an artefact of the network's
	// description, such as a capacity that binds.
	Warnings []string

	// Backtest is nil unless demand comes from sales histories.
	Backtest *Backtest
}

// All returns the results, after the baseline if that is not among them.
func (s *Study) All() []*Result {
	if slices.Contains(s.Results, s.Baseline) {
		return s.Results
	}
	return append([]*Result{s.Baseline}, s.Results...)
}

// Best returns the certified optimum, or else the result that saves most among
// those that meet the targets. A pull policy other than the baseline must save
// clearly, since the baseline was chosen among them.
func (s *Study) Best() *Result { return bestOf(s.Baseline, s.Results) }

func bestOf(baseline *Result, results []*Result) *Result {
	best := baseline
	for _, r := range results {
		if r.Certified {
			return r
		}
		_, pull := r.Policy.(*pullpolicy.Policy)
		if r.beats(best) && (!pull || r.Saving.Lower > 0 || baseline.MissesTargets) {
			best = r
		}
	}
	return best
}

// Run carries out a study. A limit is no error: it shows in the result's Ending.
// Nor is the end of ctx, which interrupts the study; to budget it, use Settings.Time.
// If a solver fails, or no policy meets the network's targets,
// the error comes with the results; the study is nil only if there is no baseline.
func Run(ctx context.Context, m *supplychain.Model, settings Settings) (*Study, error) {
	if m == nil {
		return nil, errors.New("the model is nil")
	}
	if err := settings.check(); err != nil {
		return nil, err
	}
	if folder := settings.Checkpoint.Path; folder != "" {
		if err := os.MkdirAll(folder, 0o777); err != nil {
			return nil, fmt.Errorf("making the folder for checkpoints: %w", err)
		}
	}
	r := &runner{Study: &Study{Model: m, Seed: settings.Seed}, settings: &settings, sales: settings.Replay}
	if r.sales == nil && !settings.Brief {
		r.sales = salesOf(m)
	} else if r.sales != nil && len(r.sales.demand) != len(m.Nodes()) {
		return nil, errors.New("the sales to replay belong to another network")
	}
	r.clock = newClock(r)
	if err := r.findBaseline(ctx); err != nil {
		return nil, err
	}
	var err error
	if settings.picking() {
		err = r.pickSolvers(ctx)
	} else {
		err = r.runNamedSolvers(ctx)
	}
	if !settings.Brief {
		err = errors.Join(err, r.inspect(ctx))
	}
	r.advise()
	return r.Study, errors.Join(err, r.missedTarget())
}

// A runner is a study under way.
type runner struct {
	*Study
	settings *Settings
	clock    clock
	sales    *Sales // nil if there is nothing to replay
}

func (r *runner) report(name string, p mdp.Progress) {
	if r.settings.Progress != nil {
		r.settings.Progress(name, p)
	}
}

// end records how a search ended, and returns err unless it is a limit, a missed
// target or ctx's.
func (r *runner) end(ctx context.Context, result *Result, err error) error {
	switch {
	case err == nil:
		result.Ending = Converged
	case ctx.Err() != nil && errors.Is(err, ctx.Err()):
		result.Ending = Interrupted
	case errors.Is(err, mdp.ErrNotConverged), errors.Is(err, mdp.ErrTooLarge), errors.As(err, new(*mdp.TargetError)):
		result.Ending = Limited
		result.note("%s", strings.TrimPrefix(r.explain(err), result.Name+": "))
	default:
		return err
	}
	return nil
}

// explain describes a limit in terms of the study's own settings.
func (r *runner) explain(err error) string {
	limit, ok := errors.AsType[*mdp.LimitError](err)
	if !ok {
		return err.Error()
	}
	// A solver's advice names a package, which the study's user knows as a policy.
	reworded := &mdp.LimitError{Problem: limit.Problem}
	if !r.settings.picking() { // or else the study tries the other solvers itself
		next := Fitted
		if !strings.Contains(limit.Advice, Fitted) && strings.Contains(limit.Advice, Tabular) {
			next = Tabular
		}
		if limit.Advice != "" {
			reworded.Advice = fmt.Sprintf("name %s in %s", next, r.settings.flag("Policies"))
		}
	}
	return reworded.Explain(r.settings.flag(map[string]string{"TimeLimit": "Time", "MaxIterations": "MaxIterations"}[limit.Setting]))
}

// advise says what to do about each cost that has no interval.
func (r *runner) advise() {
	for _, result := range r.All() {
		switch {
		case bounded(result.Cost) || result.KeptBaseline:
		case result.Ending == Interrupted:
			result.note("the run was interrupted before its cost was measured; run it again for longer")
		case known(result.Cost):
			result.note("its simulated cost had not settled, so it has no interval; raise %s, and if that does not help, check that supply can keep up with demand", r.settings.flag("Time"))
		default:
			result.note("there was no time to simulate its cost; raise %s", r.settings.flag("Time"))
		}
	}
}

// missedTarget returns an error if the study searched, and even its best policy
// misses a target.
func (r *runner) missedTarget() error {
	best := r.Best()
	if !best.MissesTargets || best.Service == nil || best.Ending == Interrupted || len(r.All()) == 1 && best.Name == Given {
		return nil
	}
	targets := r.Model.Targets()
	k := text.Tightest(targets, best.Service)
	reached := best.Service[k].Mean
	for _, result := range r.All() {
		if result.Service != nil && result.Service[k].Mean < targets[k].Level {
			reached = max(reached, result.Service[k].Mean)
		}
	}
	advice := ""
	if best.Ending == Limited {
		advice = fmt.Sprintf("; the search stopped at a limit, so raise %s", r.settings.budgetFlag())
	}
	return fmt.Errorf("no policy met the fill_rate of %s at %s; the best reached %s%s", text.Percent(targets[k].Level), targets[k].Name, text.Percent(reached), advice)
}
