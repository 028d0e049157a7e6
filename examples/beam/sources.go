package main

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem"
)

// A source is a network file. Its name is its path below the folder that all
// sources share.
type source struct{ Path, Name string }

// findSources expands patterns and local folders. A plain name is kept even if
// there is no such file, so that it gets its error row.
func findSources(ctx context.Context, patterns []string) ([]source, error) {
	var paths []string
	for _, pattern := range patterns {
		matches, err := expand(ctx, pattern)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", pattern, err)
		} else if len(matches) == 0 {
			return nil, fmt.Errorf("no network file matches %s", pattern)
		}
		for _, match := range matches {
			if match, err = absolute(match); err != nil {
				return nil, err
			}
			paths = append(paths, match)
		}
	}
	slices.Sort(paths)
	paths = slices.Compact(paths)
	shared := paths[0][:strings.LastIndex(paths[0], "/")+1]
	for !strings.HasPrefix(paths[len(paths)-1], shared) {
		shared = shared[:strings.LastIndex(shared[:len(shared)-1], "/")+1]
	}
	sources := make([]source, len(paths))
	for i, path := range paths {
		// An object's name may be any text, but its policy needs a file of its own inside the folder.
		if sources[i] = (source{path, sourceName(path, shared)}); !fs.ValidPath(strings.ToValidUTF8(sources[i].Name, "?")) {
			return nil, fmt.Errorf(`%s: no part of a name may be empty, "." or ".."`, path)
		}
	}
	return sources, checkSchemes(ctx, paths)
}

// checkSchemes reports a path whose file system is not registered.
func checkSchemes(ctx context.Context, paths []string) error {
	checked := map[string]bool{}
	for _, path := range paths {
		if scheme, _, ok := strings.Cut(path, "://"); ok && !checked[scheme] {
			files, err := filesystem.New(ctx, path)
			if err != nil {
				return err
			}
			files.Close()
			checked[scheme] = true
		}
	}
	return nil
}

// sourceName returns the part of a path below the shared folder. Paths that share
// none are told apart by their file systems.
func sourceName(path, shared string) string {
	switch {
	case shared != "":
		return path[len(shared):]
	case remote(path):
		return strings.Replace(path, "://", "/", 1)
	}
	return "local/" + strings.TrimPrefix(strings.Replace(path, ":/", "/", 1), "/") // as in C:/
}

func expand(ctx context.Context, pattern string) ([]string, error) {
	info, err := os.Stat(pattern)
	switch {
	case err == nil && info.IsDir():
		return networksIn(pattern)
	case err != nil && strings.HasPrefix(pattern, "-"):
		return nil, fmt.Errorf("flags must come before the files")
	case err == nil || !strings.ContainsAny(pattern, wildcards(pattern)):
		return []string{pattern}, nil
	}
	var matches []string
	err = retry(ctx, func() error {
		return onFileSystem(ctx, "list", pattern, func(files filesystem.Interface, address string) (err error) {
			matches, err = files.List(ctx, address)
			return err
		})
	})
	return matches, err
}

// wildcards returns the characters that make a path a pattern. Object stores list
// by all that precedes the first "*", so the others count only after one.
func wildcards(path string) string {
	if scheme, _, _ := strings.Cut(path, "://"); slices.Contains(urlSchemes, scheme) {
		return "*"
	}
	return "*?["
}

func networksIn(dir string) (paths []string, err error) {
	entries, err := os.ReadDir(dir)
	for _, entry := range entries {
		if slices.Contains([]string{".yaml", ".yml", ".json"}, strings.ToLower(filepath.Ext(entry.Name()))) {
			paths = append(paths, filepath.Join(dir, entry.Name()))
		}
	}
	return paths, err
}
