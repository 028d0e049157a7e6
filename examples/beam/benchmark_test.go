package main

import (
	"context"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/longrun/longrun/internal/par"
	"github.com/longrun/longrun/internal/random"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/mdp/store"
	"github.com/longrun/longrun/pullpolicy/study"
	"github.com/longrun/longrun/supplychain"
)

// solveOnGoroutines writes the pipeline's policies with one goroutine for each
// core, and keeps everything else in memory.
func solveOnGoroutines(in, out string) error {
	entries, err := os.ReadDir(in)
	if err != nil {
		return err
	}
	var models, components []*supplychain.Model
	for _, entry := range entries {
		network, err := supplychain.ReadFile(filepath.Join(in, entry.Name()))
		if err != nil {
			return err
		}
		m, err := supplychain.New(network)
		if err != nil {
			return err
		}
		models, components = append(models, m), append(components, m.Components()...)
	}
	ctx, found := context.Background(), make([]study.Policy, len(components))
	err = par.For(ctx, len(components), func(k int) error {
		s, err := study.Run(ctx, components[k], study.Settings{Brief: true, MaxIterations: *iterations, Seed: random.Derive(*seed, components[k].Fingerprint())})
		if err == nil {
			found[k] = s.Best().Policy
		}
		return err
	})
	for k := 0; k < len(models) && err == nil; k++ {
		m, n := models[k], len(models[k].Components())
		err, found = store.Save(filepath.Join(out, entries[k].Name()+".policy"), m, m.Start(), mdp.Join(m, found[:n])), found[n:]
	}
	return err
}

// BenchmarkOverhead solves 200 products in 20 files, by whole processes.
func BenchmarkOverhead(b *testing.B) {
	var networks []supplychain.Network
	for k := range 20 {
		networks = append(networks, products(10*k, 10, 4))
	}
	in := writeCatalogue(b, networks...)
	timed := func(role string, args ...string) (wall, cpu float64) {
		began := time.Now()
		process := mustRun(b, role, args...)
		return time.Since(began).Seconds(), (process.UserTime() + process.SystemTime()).Seconds()
	}
	for b.Loop() {
		plain, out := b.TempDir(), b.TempDir()
		poolWall, poolCPU := timed("goroutines", in, plain)
		beamWall, beamCPU := timed("driver", "-output", out, in)
		b.ReportMetric(poolWall, "pool-s")
		b.ReportMetric(beamWall, "beam-s")
		b.ReportMetric(100*(beamWall/poolWall-1), "overhead-%")
		b.ReportMetric(100*(beamCPU/poolCPU-1), "cpu-overhead-%")
		files := results(b, out)
		for path := range written(b, filepath.Join(plain, "*")) {
			if want, err := os.ReadFile(path); err != nil || files[policyName(filepath.Base(path[:len(path)-len(".policy")]))] != string(want) {
				b.Errorf("the pipeline's policy differs from %s (%v)", path, err)
			}
		}
	}
}
