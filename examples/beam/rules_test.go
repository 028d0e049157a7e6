package main

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/mdp/store"
	"github.com/longrun/longrun/mpi"
	"github.com/longrun/longrun/supplychain"
	"github.com/longrun/longrun/supplychain/sheets"
)

// sideBySide returns one network that holds the given ones, each at its own sites.
func sideBySide(networks ...supplychain.Network) (all supplychain.Network) {
	for k, network := range networks {
		all.Cycle = max(all.Cycle, network.Cycle)
		rename := func(name *string) {
			if *name != "" {
				*name = fmt.Sprint(*name, "-", k)
			}
		}
		for _, site := range network.Sites {
			rename(&site.Name)
			for i := range site.Stocks {
				for link := site.Stocks[i].Supply; link != nil; link = link.Or {
					rename(&link.From)
				}
			}
			all.Sites = append(all.Sites, site)
		}
	}
	return all
}

func TestJobsAreTheComponents(t *testing.T) {
	var networks []supplychain.Network
	for _, known := range slices.Concat(testbed.Rules, testbed.Volumes) {
		networks = append(networks, testbed.Network(t, known.Name))
	}
	for seed := range uint64(40) {
		rng := rand.New(rand.NewPCG(seed, 1))
		networks = append(networks, testbed.WithoutLimits(rng, sideBySide(testbed.MixedNetwork(rng, 4, 4), products(0, 1, 4))))
	}
	in := writeCatalogue(t, networks...)
	for n, network := range networks {
		m := testbed.Build(t, network)
		p, jobs, err := new(splitFn).split(t.Context(), filepath.Join(in, fmt.Sprintf("n%d.json", n)))
		check(t, err)
		var whole supplychain.Network
		if check(t, json.Unmarshal(p.Network, &whole)); testbed.Build(t, whole).Fingerprint() != m.Fingerprint() {
			t.Errorf("network %d changed on its way to the join", n)
		}
		for k, component := range m.Components() {
			var j job
			if check(t, json.Unmarshal(jobs[k], &j)); testbed.Build(t, j.Network).Fingerprint() != component.Fingerprint() {
				t.Errorf("component %d of network %d changed on its way to the solver", k, n)
			}
		}
	}
}

func TestANetworkMayBeAWorkbook(t *testing.T) {
	want, path := testbed.Network(t, "seasons"), filepath.Join(t.TempDir(), "seasons.xlsx")
	check(t, sheets.WriteNetwork(path, want))
	got, err := readNetwork(t.Context(), path)
	if check(t, err); testbed.Build(t, got).Fingerprint() != testbed.Build(t, want).Fingerprint() {
		t.Errorf("got %+v, want %+v", got, want)
	}
	_, err = readNetwork(t.Context(), "mock://b/seasons.xlsx")
	expectError(t, err, "only from a local path")
}

func TestPlannersRulesGoThroughThePipeline(t *testing.T) {
	var networks []supplychain.Network
	var optimum float64
	for _, name := range []string{"seasons", "review", "case-packs", "two-suppliers", "late-supplier"} {
		networks, optimum = append(networks, testbed.Network(t, name)), optimum+testbed.Reference(t, name).Best
	}
	network := sideBySide(networks...)
	other := network
	network.Currency, network.Period, other.Currency = "EUR", "week", "¥"
	out := t.TempDir()
	mustRun(t, "driver", "-policies", "base-stock,mpi", "-output", out, writeCatalogue(t, network, other))

	rows := table(t, out)
	row := rows["n0.json"]
	if row["status"] != "optimal" || math.Abs(number(t, row["cost"])-optimum) > 1e-4 || row["currency"] != "EUR" || row["period"] != "week" {
		t.Errorf("the row is %v, want %v EUR a week", row, optimum)
	}
	if solved := len(written(t, filepath.Join(out, "components", "*.solution"))); solved != len(networks) || rows["n1.json"]["currency"] != "¥" {
		t.Errorf("another currency gave %d solutions and the row %v", solved, rows["n1.json"])
	}
	m := testbed.Build(t, network)
	policy, err := store.Load(filepath.Join(out, row["policy"]), m, nil)
	check(t, err)
	exact, err := mpi.Solver[state, action]{}.Evaluate(t.Context(), m, m.Start(), policy)
	if check(t, err); math.Abs(exact.Gain-optimum) > 1e-4 {
		t.Errorf("the joined policy costs %v, want %v", exact.Gain, optimum)
	}
}

func TestAFillRateIsMetOrTheJobFails(t *testing.T) {
	solve := func(capacity int) (*solution, error) {
		network := testbed.Network(t, "fill-rate")
		network.Sites[0].Stocks[0].Capacity = capacity
		text, err := json.Marshal(job{Network: network, Budget: budget{Policies: []string{"base-stock"}, Iterations: 100}})
		check(t, err)
		return solveJob(t.Context(), text)
	}
	// The tuner aims a little above the target, which costs a little more than the optimum.
	optimum := testbed.Reference(t, "fill-rate").Best
	if s, err := solve(supplychain.Unlimited); err != nil || s.Cost.Upper < optimum || s.Cost.Mean > 1.05*optimum {
		t.Errorf("got %+v and %v, want a cost near %v", s, err, optimum)
	}
	if s, err := solve(400); err == nil {
		t.Errorf("room for 400 met a demand of 500: %+v", s)
	}
}
