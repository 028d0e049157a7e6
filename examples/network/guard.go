package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/longrun/longrun/pullpolicy/study"
)

var errNoTable = errors.New("-csv needs a tabular policy: one that mpi or sbmpi has found")

// checkOutputs refuses a file that cannot be written, or that is also used for
// something else. Only -save may replace the policy that was loaded.
func (o *options) checkOutputs(in *inputs) error {
	taken := append(o.networkFiles(in), o.stock, o.open)
	for _, output := range []struct{ flag, path string }{{"-save", o.save}, {"-csv", o.csv}, {"-report", o.report}, {"-orders", o.orders}, {"-tables", o.tables}} {
		if output.path != "" {
			paths := append(tablesIn(output.path), output.path)
			if slices.ContainsFunc(paths, func(path string) bool { return slices.ContainsFunc(taken, sameAs(path)) }) {
				return fmt.Errorf("%s %s would overwrite a file that this run also uses", output.flag, output.path)
			}
			if err := writable(output.path); err != nil && output.flag != "-tables" {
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

// networkFiles returns the paths from which the network and its histories were read.
func (o *options) networkFiles(in *inputs) []string {
	files, folder := []string{o.network}, filepath.Dir(o.network)
	if info, err := os.Stat(o.network); err == nil && info.IsDir() {
		files, folder = append(files, tablesIn(o.network)...), o.network
	}
	for _, h := range in.histories {
		files = append(files, filepath.Join(folder, filepath.FromSlash(h.File)))
	}
	slices.Sort(files)
	return slices.Compact(files)
}

// tablesIn returns the CSV files in a folder.
func tablesIn(folder string) (files []string) {
	entries, _ := os.ReadDir(folder) // what is no folder has none
	for _, entry := range entries {
		if strings.EqualFold(filepath.Ext(entry.Name()), ".csv") {
			files = append(files, filepath.Join(folder, entry.Name()))
		}
	}
	return files
}

// sameAs returns a test for the paths that lead to the same file as path, whether
// or not that exists yet. Devices such as /dev/stdout can be shared.
func sameAs(path string) func(string) bool {
	target := resolve(path)
	info, err := os.Stat(path)
	return func(other string) bool {
		if err != nil {
			return other != "" && resolve(other) == target
		}
		otherInfo, err := os.Stat(other)
		return err == nil && os.SameFile(info, otherInfo) && (info.Mode().IsRegular() || info.IsDir())
	}
}

// resolve returns the absolute path that writing to path would create.
func resolve(path string) string {
	const mostLinks = 40 // as on Linux
	for range mostLinks {
		if folder, err := filepath.EvalSymlinks(filepath.Dir(path)); err == nil {
			path = filepath.Join(folder, filepath.Base(path))
		}
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		if !filepath.IsAbs(target) {
			target = filepath.Join(filepath.Dir(path), target)
		}
		path = target
	}
	if absolute, err := filepath.Abs(path); err == nil {
		return absolute
	}
	return path
}

// writable reports why no file could be written at path.
func writable(path string) error {
	if old, err := os.Stat(path); err == nil && old.IsDir() {
		return fmt.Errorf("create %s: it is a folder", path)
	} else if err == nil && !old.Mode().IsRegular() {
		return nil // a device or a pipe
	}
	f, err := os.CreateTemp(filepath.Dir(resolve(path)), ".network-*.tmp")
	if err != nil {
		return fmt.Errorf("create %s: %w", path, errors.Unwrap(err))
	}
	return errors.Join(f.Close(), os.Remove(f.Name()))
}
