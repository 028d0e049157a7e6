package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/mdp/store"
	"github.com/longrun/longrun/pullpolicy/study"
	"github.com/longrun/longrun/pullpolicy/study/report"
	"github.com/longrun/longrun/supplychain"
)

// checkOutputs refuses a file that cannot be written, or that is also used for
// something else. Only -save may replace the policy that was loaded.
func (o *options) checkOutputs() error {
	taken := []string{o.network, o.stock}
	for _, output := range []struct{ flag, path string }{{"-save", o.save}, {"-csv", o.csv}, {"-report", o.report}} {
		if output.path != "" {
			if slices.ContainsFunc(taken, func(other string) bool { return sameFile(other, output.path) }) {
				return fmt.Errorf("%s %s would overwrite a file that this run also uses", output.flag, output.path)
			}
			if err := writable(output.path); err != nil {
				return fmt.Errorf("%s: %w", output.flag, err)
			}
		}
		taken = append(taken, output.path, o.load)
	}
	named := o.settings.Policies
	if o.csv != "" && o.load == "" && len(named) > 0 && !slices.Contains(named, study.Exact) && !slices.Contains(named, study.Tabular) {
		return errNoTable
	}
	return nil
}

var errNoTable = errors.New("-csv needs a tabular policy: one that mpi or sbmpi has found")

// writable reports why no file could be written at path.
func writable(path string) error {
	if old, err := os.Stat(path); err == nil && old.IsDir() {
		return fmt.Errorf("create %s: it is a folder", path)
	} else if err == nil && !old.Mode().IsRegular() {
		return nil // a device or a pipe
	}
	f, err := os.CreateTemp(filepath.Dir(path), ".network-*.tmp")
	if err != nil {
		return fmt.Errorf("create %s: %w", path, errors.Unwrap(err))
	}
	return errors.Join(f.Close(), os.Remove(f.Name()))
}

func sameFile(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	if errA != nil || errB != nil {
		return filepath.Clean(a) == filepath.Clean(b)
	}
	return os.SameFile(first, second) && first.Mode().IsRegular()
}

func (o *options) savePolicy(out *outcome) error {
	if o.save == "" {
		return nil
	}
	return store.Save(o.save, out.model, out.model.Start(), out.policy)
}

func (o *options) exportTable(out *outcome) error {
	if o.csv == "" {
		return nil
	}
	candidates := []study.Policy{out.policy}
	if out.study != nil {
		for _, r := range out.study.Results {
			candidates = append(candidates, r.Policy)
		}
	}
	i := slices.IndexFunc(candidates, tabular)
	if i < 0 {
		return errNoTable
	}
	return store.SaveCSV(o.csv, out.model, candidates[i])
}

// tabular reports whether p, or any part of it, is a table.
func tabular(p study.Policy) bool {
	isTable := func(p study.Policy) bool {
		_, ok := p.(mdp.Tabular[supplychain.State, supplychain.Action])
		return ok
	}
	joined, ok := p.(mdp.SeparablePolicy[supplychain.State, supplychain.Action])
	return isTable(p) || ok && slices.ContainsFunc(joined.Parts(), isTable)
}

func (o *options) writeReport(ctx context.Context, out *outcome) error {
	if o.report == "" {
		return nil
	}
	return report.Save(ctx, o.report, out.study)
}
