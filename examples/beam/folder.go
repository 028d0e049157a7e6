package main

import (
	"bytes"
	"context"
	"crypto/rand"
	"fmt"
	"os"
	"strings"
)

const (
	// markerName is a file that the driver leaves in the folder. A worker that
	// does not find it is looking at another folder, such as its container's own.
	markerName = ".longrun-beam"
	markerText = "This folder holds the results of longrun's Beam example.\n"

	solutionsFolder = "components/"
	policiesFolder  = "policies/"
)

// A folder holds the results, on any of Beam's file systems.
type folder string

// prepareFolder finds out now, and not after the solves, whether path is usable.
func prepareFolder(ctx context.Context, path string) (folder, error) {
	path, err := absolute(path)
	if err != nil {
		return "", err
	}
	f := folder(strings.TrimSuffix(path, "/"))
	if info, err := os.Stat(f.path(tableName)); err == nil && info.IsDir() {
		return "", fmt.Errorf("%s is a folder", f.path(tableName))
	}
	if err := f.write(ctx, markerName, []byte(markerText)); err != nil {
		return "", fmt.Errorf("the output folder cannot be used: %w", err)
	}
	return f, f.check(ctx)
}

// check reports whether this process sees the driver's folder, and can write and
// read wherever results go.
func (f folder) check(ctx context.Context) error {
	if _, err := f.read(ctx, markerName); err != nil {
		return fmt.Errorf("the output folder must be shared with every worker, at the same path: %w", err)
	}
	for _, place := range []string{"", solutionsFolder, policiesFolder} {
		probe := place + ".probe-" + rand.Text()
		err := f.write(ctx, probe, []byte(markerText))
		if err == nil {
			_, err = f.read(ctx, probe)
			removeFile(ctx, f.path(probe)) // the right to delete is not needed
		}
		if err != nil {
			return fmt.Errorf("the output folder cannot be used: %w", err)
		}
	}
	return nil
}

func (f folder) path(name string) string { return string(f) + "/" + name }

// read returns a file that should exist.
func (f folder) read(ctx context.Context, name string) (data []byte, err error) {
	err = retry(ctx, func() (err error) {
		data, err = readFile(ctx, f.path(name))
		return err
	})
	return data, err
}

// write replaces a file whole or not at all, unless it holds data already.
func (f folder) write(ctx context.Context, name string, data []byte) error {
	if old, err := readFile(ctx, f.path(name)); err == nil && bytes.Equal(old, data) {
		return nil
	}
	return retry(ctx, func() error { return writeFile(ctx, f.path(name), data) })
}
