package table

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// readPRISMFiles reads the named transitions with the files that lie beside them.
func readPRISMFiles(name string, o Options) (*Model, error) {
	paths, err := findPRISMFiles(name, &o)
	if err != nil {
		return nil, fmt.Errorf("table: %s: %w", name, err)
	}
	var files PRISMFiles[io.Reader]
	for i, path := range paths.all() {
		if *path != "" {
			f, err := os.Open(*path)
			if err != nil {
				return nil, fmt.Errorf("table: %w", err)
			}
			defer f.Close()
			*files.all()[i] = f
		}
	}
	return ReadPRISM(files, o)
}

// findPRISMFiles returns the paths of the files that belong to the named
// transitions. It takes the choice of a reward out of o once that is made.
func findPRISMFiles(name string, o *Options) (PRISMFiles[string], error) {
	if _, err := os.Stat(name); err != nil {
		return PRISMFiles[string]{Transitions: name}, nil // opening it will say what is wrong
	}
	sets, err := listPRISMFiles(name)
	if err = cmp.Or(err, o.check()); err != nil {
		return PRISMFiles[string]{}, err
	}
	own := *sets[""]
	own.Transitions = name
	if o.Reward == "" && own.StateRewards+own.TransitionRewards != "" {
		return own, nil
	}
	var (
		structures []*PRISMFiles[string]
		names      []string
	)
	for _, number := range slices.Sorted(maps.Keys(sets)) {
		// Rewards with transitions of their own belong to another model.
		if set := sets[number]; set.StateRewards+set.TransitionRewards != "" && (number == "" || set.Transitions == "") {
			structures = append(structures, set)
			names = append(names, cmp.Or(rewardNameIn(set.StateRewards), rewardNameIn(set.TransitionRewards), number, "1"))
		}
	}
	chosen, err := o.choose(names)
	if chosen >= 0 {
		own.StateRewards, own.TransitionRewards, o.Reward = structures[chosen].StateRewards, structures[chosen].TransitionRewards, ""
	}
	return own, err
}

// listPRISMFiles groups the files whose names are that of the transitions with a
// number added, by that number, which may be empty.
func listPRISMFiles(name string) (map[string]*PRISMFiles[string], error) {
	entries, err := os.ReadDir(filepath.Dir(name))
	sets := map[string]*PRISMFiles[string]{"": {}}
	ownStem, _, ownCompression := splitName(filepath.Base(name))
	for _, entry := range entries {
		stem, format, compression := splitName(entry.Name())
		number, ok := strings.CutPrefix(stem, ownStem)
		kind := slices.Index(prismExtensions[:], format)
		if !ok || kind < 0 || strings.Trim(number, "0123456789") != "" {
			continue
		}
		if sets[number] == nil {
			sets[number] = new(PRISMFiles[string])
		}
		// Of x.lab and x.lab.gz, take the one that is stored as the transitions are.
		if path := sets[number].all()[kind]; *path == "" || compression == ownCompression {
			*path = filepath.Join(filepath.Dir(name), entry.Name())
		}
	}
	return sets, err
}

// rewardNameIn returns the name of the rewards in a file, if it has one and can be read.
func rewardNameIn(path string) string {
	f, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer f.Close()
	return startRewards(newLineReader(f, "#"))
}
