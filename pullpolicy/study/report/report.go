// Package report writes a study of a supply network as one HTML page that needs
// no other file and runs no script. Package html/template escapes every name.
package report

import (
	"cmp"
	"context"
	_ "embed"
	"errors"
	"fmt"
	"html/template"
	"io"
	"math"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/longrun/longrun/internal/atomicfile"
	"github.com/longrun/longrun/internal/budget"
	"github.com/longrun/longrun/internal/par"
	"github.com/longrun/longrun/internal/random"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/pullpolicy/study"
	"github.com/longrun/longrun/pullpolicy/study/internal/text"
	"github.com/longrun/longrun/pullpolicy/study/internal/trial"
	"github.com/longrun/longrun/supplychain"
)

var (
	//go:embed page.html
	pageText string
	//go:embed figures.html
	figuresText string
	//go:embed style.css
	style template.CSS

	pageTemplate = template.Must(template.New("page").Funcs(template.FuncMap{
		"style":    func() template.CSS { return style },
		"figure":   text.Number,
		"percent":  text.Percent,
		"count":    text.Count,
		"sentence": sentence,
		"place":    func(x float64) float64 { return math.Round(x*100) / 100 },
	}).Parse(pageText + figuresText))
)

const (
	// simulationTime bounds each of the page's simulations, and grace is how long
	// each may go on once the context has ended.
	simulationTime = 4 * time.Second
	grace          = time.Second

	// measuredShare is the share of a comparison's periods in which policies are
	// measured by stock.
	measuredShare = 0.25
)

type page struct {
	Name, Currency, Period string
	Sites, Stocks          int
	Seed                   uint64
	Warnings, Notes        []string

	Best, Baseline *policyRow
	Loaded         bool // the baseline was given
	Targets        bool // the network has some
	Policies       []*policyRow
	Failures       []string
	CostAxis       []tick
	Backtest       *study.Backtest

	Network     *drawing
	Measures    *measures   // nil if there was no time to simulate
	Changes     *changes    // nil with Measures
	Departures  *departures // nil if the best policy is the baseline
	Convergence []*chart
	MoreCharts  int
	Plans       []string
}

// Money returns an amount with the currency, to about four digits.
func (p *page) Money(x float64) string {
	digits := text.Number(x)
	for at := len(digits) - 3; at > 0 && digits[at-1] != '-' && !strings.Contains(digits, "."); at -= 3 {
		digits = digits[:at] + "," + digits[at:]
	}
	return strings.TrimSpace(p.Currency + " " + digits)
}

// Save is like [Write] for a file. After an error the old file is intact.
func Save(ctx context.Context, path string, s *study.Study) error {
	return atomicfile.Write(path, func(w io.Writer) error { return Write(ctx, w, s) })
}

// Write simulates the study's baseline and best policy, and writes the page. If
// ctx ends, the simulations are cut short and the page is still written.
func Write(ctx context.Context, w io.Writer, s *study.Study) error {
	if s == nil || s.Model == nil || s.Baseline == nil {
		return errors.New("report: the study has no model or no baseline")
	}
	network := s.Model.Network()
	p := &page{
		Name: network.Name, Currency: network.Currency, Period: cmp.Or(network.Period, "period"),
		Sites: len(network.Sites), Stocks: len(s.Model.Nodes()), Seed: s.Seed,
		Warnings: slices.Concat(network.Warnings(), s.Warnings), Notes: slices.Clone(s.Notes),
		Loaded: s.Baseline.Name == study.Given, Backtest: s.Backtest, Network: draw(s.Model),
	}
	for _, r := range s.All() {
		for _, note := range r.Notes {
			p.Notes = append(p.Notes, fmt.Sprintf("%s (%s): %s", title(r), r.Name, note))
		}
		if plan := r.Plan(); plan != nil && !r.Dropped {
			p.Plans = append(p.Plans, plan.String())
		}
	}
	p.addPolicies(s)
	p.addConvergence(s)
	if err := p.simulate(ctx, s); err != nil {
		return fmt.Errorf("report: %w", err)
	}
	return pageTemplate.Execute(w, p)
}

// simulate measures and traces the baseline and the best policy on the same random numbers.
func (p *page) simulate(ctx context.Context, s *study.Study) error {
	results := slices.Compact([]*study.Result{s.Baseline, p.Best.Result})
	settings := trial.Simulation(s.Model, random.Derive(s.Seed, "report"), measuredShare, s.Baseline.Policy, p.Best.Policy)
	var measured []*supplychain.Measures
	for _, r := range results {
		limited, cancel := budget.Grace(ctx, grace, simulationTime)
		m, err := s.Model.Measure(limited, r.Policy, settings)
		cutShort := limited.Err() != nil
		if cancel(); m == nil && !cutShort && !errors.Is(err, mdp.ErrNotConverged) {
			return err
		}
		measured = append(measured, cmp.Or(m, r.Simulated))
	}
	traces, rivals := make([]*trace, len(results)), []study.Policy{nil, s.Baseline.Policy}
	limited, cancel := budget.Grace(ctx, grace, simulationTime)
	defer cancel()
	err := budget.Each(limited, par.Workers(), slices.Repeat([]float64{1}, len(results)), func(ctx context.Context, k int) error {
		traces[k] = follow(ctx, s.Model, results[k].Policy, rivals[k], settings.Seed)
		return nil
	})
	if err != nil {
		return err
	}
	if len(results) > 1 {
		p.Departures = depart(s.Model, traces[1])
	}
	if !slices.Contains(measured, nil) {
		p.Measures = tabulate(measured, []string{p.Baseline.Title, p.Best.Title})
		p.Changes = listChanges(p.Measures.Stocks, results, traces)
	}
	return nil
}

// sentence gives a note a capital and a full stop.
func sentence(note string) string {
	first, size := utf8.DecodeRuneInString(note)
	return string(unicode.ToUpper(first)) + strings.TrimSuffix(note[size:], ".") + "."
}
