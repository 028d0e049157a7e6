// Package report writes a study of a supply network as one HTML page that needs
// no other file and runs no script. Package html/template escapes every name.
package report

import (
	"context"
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"math"
	"slices"
	"time"

	"github.com/longrun/longrun/internal/atomicfile"
	"github.com/longrun/longrun/internal/random"
	"github.com/longrun/longrun/pullpolicy/study"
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
		"style":   func() template.CSS { return style },
		"figure":  figure,
		"percent": percent,
		"count":   count,
		"place":   func(x float64) float64 { return math.Round(x*100) / 100 },
	}).Parse(pageText + figuresText))
)

const (
	// simulationTime bounds each of the page's three simulations, and grace is
	// how long each may go on once the context has ended.
	simulationTime = 8 * time.Second
	grace          = 2 * time.Second
)

type page struct {
	Name            string
	Sites, Stocks   int
	Seed            uint64
	Warnings, Notes []string

	Best, Baseline *policyRow
	Loaded         bool // the baseline was given
	Policies       []*policyRow
	CostAxis       []tick

	Network     *drawing
	Measures    *measures   // nil if there was no time to simulate
	Departures  *departures // nil if the best policy is the baseline
	Convergence []*chart
	MoreCharts  int
	Plans       []string
}

// Save is like [Write] for a file. After an error the old file is intact.
func Save(ctx context.Context, path string, s *study.Study) error {
	return atomicfile.Write(path, func(w io.Writer) error { return Write(ctx, w, s) })
}

// Write simulates the study's baseline and best policy, and writes the page. If
// ctx ends, the simulations are cut short and the page is still written.
func Write(ctx context.Context, w io.Writer, s *study.Study) error {
	network := s.Model.Network()
	p := &page{
		Name: network.Name, Sites: len(network.Sites), Stocks: len(s.Model.Nodes()), Seed: s.Seed,
		Warnings: network.Warnings(), Notes: slices.Clone(s.Notes), Loaded: s.Baseline.Name == study.Given,
		Network: draw(s.Model),
	}
	for _, r := range s.All() {
		for _, note := range r.Notes {
			p.Notes = append(p.Notes, r.Name+": "+note)
		}
		if plan := r.Plan(); plan != nil {
			p.Plans = append(p.Plans, plan.String())
		}
	}
	p.addPolicies(s)
	p.addConvergence(s)

	baseline, best := s.Baseline.Policy, s.Best().Policy
	policies := []study.Policy{baseline}
	settings := trial.Simulation(s.Model, random.Derive(s.Seed, "report"), baseline, best)
	if p.Best != p.Baseline {
		policies = append(policies, best)
		limited, cancel := trial.Patient(ctx, grace, simulationTime)
		defer cancel()
		p.Departures = depart(limited, s.Model, baseline, best, settings)
	}
	var measured []*supplychain.Measures
	for _, policy := range policies {
		limited, cancel := trial.Patient(ctx, grace, simulationTime)
		m, err := s.Model.Measure(limited, policy, settings)
		cutShort := limited.Err() != nil
		cancel()
		if m != nil {
			measured = append(measured, m)
		} else if !cutShort {
			return fmt.Errorf("report: %w", err)
		}
	}
	if len(measured) == len(policies) {
		p.Measures = tabulate(measured, []string{p.Baseline.Title, p.Best.Title})
	}
	return pageTemplate.Execute(w, p)
}

// figure returns x with three digits, or four if it is 10 or more, and at most
// three decimals.
func figure(x float64) string {
	decimals := 0
	switch size := math.Abs(x); {
	case size < 0.0005:
		return "0"
	case size < 1:
		decimals = 3
	case size < 100:
		decimals = 2
	case size < 1000:
		decimals = 1
	}
	return fmt.Sprintf("%.*f", decimals, x)
}

func percent(share float64) string { return fmt.Sprintf("%.1f%%", 100*share) }

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}
