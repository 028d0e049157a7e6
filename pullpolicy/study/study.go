package study

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/longrun/longrun/internal/textfile"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/pullpolicy"
	"github.com/longrun/longrun/supplychain"
)

type (
	state  = supplychain.State
	action = supplychain.Action

	// A Policy is one for a supply network.
	Policy = mdp.Policy[state, action]
)

// The names of the results that are not a kind of pull policy.
const (
	Exact   = "mpi"
	Tabular = "sbmpi"
	Fitted  = "fitted"
	Given   = "given"
)

// Names returns the policies that a study can find, in the order in which it does.
func Names() []string {
	var names []string
	for _, kind := range pullpolicy.Kinds() {
		names = append(names, string(kind))
	}
	return append(names, Exact, Tabular, Fitted)
}

// ParseNames reads a list of names with commas between them.
func ParseNames(list string) ([]string, error) {
	var names []string
	for _, name := range strings.FieldsFunc(strings.ToLower(list), func(c rune) bool { return c == ',' || c == ' ' }) {
		if !slices.Contains(Names(), name) {
			return nil, fmt.Errorf("unknown policy %s%s", textfile.Quote(name), textfile.Hint(name, Names()))
		}
		names = append(names, name)
	}
	return names, nil
}

// ParseAllocation returns the built-in allocation rule with a name.
func ParseAllocation(name string) (pullpolicy.Allocation, error) {
	var names []string
	for _, rule := range pullpolicy.Allocations() {
		if names = append(names, rule.Name()); strings.EqualFold(name, rule.Name()) {
			return rule, nil
		}
	}
	return nil, fmt.Errorf("unknown allocation rule %s%s", textfile.Quote(name), textfile.Hint(name, names))
}

// Settings holds the settings of [Run]. The zero value is ready to use.
type Settings struct {
	// Policies names what to find. If it is empty and nothing is Given, the study
	// tunes every kind of pull policy and picks solvers by the network's size.
	Policies []string

	// Brief makes a study that picks its own policies tune only kanban and base
	// stock, and stop at a certified optimum.
	Brief bool

	// Allocation is the pull policies' rule for scarce stock. Nil means largest claim.
	Allocation pullpolicy.Allocation

	// Given is a policy to use as the baseline in place of the best pull policy.
	Given Policy

	// Time is each policy's budget, its share of the comparison included. Zero
	// means each method's own stopping rule, unless the study picks the policies
	// and MaxIterations is zero: then budgets follow the network's size.
	Time time.Duration

	// MaxIterations limits each tuning and solver. Unlike Time, it gives the same
	// result on any machine.
	MaxIterations int

	Seed uint64

	// Checkpoint's path names a folder, with a file for each policy.
	Checkpoint mdp.Checkpoint

	Progress func(name string, p mdp.Progress)
}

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
	// policy. Its mean is NaN if there was no time to find it.
	Cost      mdp.Estimate
	Certified bool

	// Saving is how much less the policy costs than the baseline, on common
	// random numbers.
	Saving mdp.Estimate

	Ending Ending

	// Notes says which limit ended the search, and whatever else qualifies the result.
	Notes []string

	// KeptBaseline reports that a solver found nothing better than the baseline.
	KeptBaseline bool

	Iterations, States int
	Elapsed            time.Duration

	// Traces holds a solver's reports of its gain, for each component.
	Traces [][]mdp.Progress
}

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

	// Notes says why a solver that the study picked was dropped.
	Notes []string
}

// Best returns the certified optimum, or else the result that saves most.
func (s *Study) Best() *Result {
	best := s.Baseline
	for _, r := range s.Results {
		if r.Certified {
			return r
		}
		if r.Saving.Mean > max(best.Saving.Mean, 0) || best == s.Baseline && r.unmeasuredImprovement() {
			best = r
		}
	}
	return best
}

// unmeasuredImprovement reports that a solver was stopped with a policy that it
// preferred to the baseline, and that there was no time to compare them.
func (r *Result) unmeasuredImprovement() bool {
	_, pull := r.Policy.(*pullpolicy.Policy)
	return !pull && !r.KeptBaseline && !known(r.Saving)
}

// Run carries out a study. A limit is no error: it shows in the result's Ending.
// Nor is the end of ctx. If a solver fails, the error comes with the other results;
// the study is nil only if there is no baseline.
func Run(ctx context.Context, m *supplychain.Model, settings Settings) (*Study, error) {
	switch {
	case settings.Time < 0:
		return nil, fmt.Errorf("the time budget is %v; it must not be negative", settings.Time)
	case settings.MaxIterations < 0:
		return nil, fmt.Errorf("the limit on iterations is %d; it must not be negative", settings.MaxIterations)
	}
	if folder := settings.Checkpoint.Path; folder != "" {
		if err := os.MkdirAll(folder, 0o777); err != nil {
			return nil, fmt.Errorf("making the folder for checkpoints: %w", err)
		}
	}
	r := &runner{Study: &Study{Model: m, Seed: settings.Seed}, Settings: settings, picking: len(settings.Policies) == 0 && settings.Given == nil}
	if err := r.findBaseline(ctx); err != nil {
		return nil, err
	}
	var problems []error
	for name := range r.solvers(ctx) {
		if ctx.Err() == nil {
			problems = append(problems, r.solve(ctx, name))
		}
	}
	return r.Study, errors.Join(problems...)
}

// A runner is a study under way.
type runner struct {
	*Study
	Settings
	picking bool // the study chooses the policies

	// owed is the time that went into the baseline and is still to come out of a
	// solver's budget.
	owed time.Duration
}

// plainly rewords a solver's error for people who never see its settings.
var plainly = strings.NewReplacer(mdp.ErrNotConverged.Error()+": ", "", "MaxIterations", "the limit on iterations")

// end records how a search ended, and returns err unless it is a limit or ctx's.
func (r *Result) end(ctx context.Context, err error) error {
	switch {
	case err == nil:
		r.Ending = Converged
	case ctx.Err() != nil && errors.Is(err, ctx.Err()):
		r.Ending = Interrupted
	case errors.Is(err, mdp.ErrNotConverged), errors.Is(err, mdp.ErrTooLarge):
		first, _, _ := strings.Cut(err.Error(), "\n")
		_, reason, _ := strings.Cut(first, ": ") // after the package's name
		r.Ending, r.Notes = Limited, append(r.Notes, plainly.Replace(reason))
	default:
		return err
	}
	return nil
}

func (r *runner) report(name string, p mdp.Progress) {
	if r.Progress != nil {
		r.Progress(name, p)
	}
}
