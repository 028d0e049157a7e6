package main

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"os"
	"path/filepath"
)

// maxLinks is the longest chain of symbolic links that is followed, as on Linux.
const maxLinks = 40

// replaceLocalFile writes a temporary file and renames it, which is atomic on
// Unix. Beam's local file system would overwrite the old one in place.
func replaceLocalFile(path string, data []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	path, err := linkTarget(path)
	if err != nil {
		return err
	}
	dir, _ := filepath.Split(path)
	f, err := os.Create(dir + "." + rand.Text() + ".tmp")
	if err != nil {
		return err
	}
	defer os.Remove(f.Name())
	if old, missing := os.Stat(path); missing == nil {
		err = f.Chmod(old.Mode().Perm())
	}
	if err == nil {
		_, err = f.Write(data)
	}
	if err := cmp.Or(err, f.Sync(), f.Close()); err != nil {
		return err
	}
	return os.Rename(f.Name(), path)
}

// linkTarget follows symbolic links to a file that need not exist.
func linkTarget(path string) (string, error) {
	for range maxLinks + 1 {
		target, err := os.Readlink(path)
		if err != nil {
			return path, nil
		}
		if dir, _ := filepath.Split(path); !filepath.IsAbs(target) {
			target = dir + target
		}
		path = target
	}
	return "", fmt.Errorf("%s: too many levels of symbolic links", path)
}
