// Package atomicfile replaces files so that a reader, or a crash, finds either
// the old content or the whole of the new.
//
// That rests on [os.Rename], which is atomic only on Unix. Elsewhere the new
// content is still complete before the old file is touched.
package atomicfile

import (
	"cmp"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

// maxLinks is the longest chain of symbolic links that is followed, as on Linux.
const maxLinks = 40

// Write replaces the file at path with what write produces. A file that exists
// keeps its permissions, and a device or pipe is written to directly. A symbolic
// link is followed, even to a file that does not exist yet. After an error the
// old file is as it was.
func Write(path string, write func(io.Writer) error) error {
	old, err := os.Stat(path)
	exists := err == nil
	if exists && !old.Mode().IsRegular() {
		f, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		return cmp.Or(write(f), f.Close())
	}
	f, target, err := createTemporary(path)
	if err != nil {
		return err
	}
	defer os.Remove(f.Name())
	defer f.Close()
	if exists {
		if err := f.Chmod(old.Mode().Perm()); err != nil {
			return err
		}
	}
	if err := write(f); err != nil {
		return err
	}
	if err := cmp.Or(f.Sync(), f.Close()); err != nil {
		return err
	}
	return os.Rename(f.Name(), target)
}

// Check reports whether Write could create a file at path, so that a program can
// find out before it does hours of work.
func Check(path string) error {
	if old, err := os.Stat(path); err == nil && old.IsDir() {
		return &fs.PathError{Op: "create", Path: path, Err: syscall.EISDIR}
	} else if err == nil && !old.Mode().IsRegular() {
		return nil
	}
	f, _, err := createTemporary(path)
	if err != nil {
		return err
	}
	return cmp.Or(f.Close(), os.Remove(f.Name()))
}

// createTemporary creates an empty file beside the target, which is the file
// that path stands for once its links are followed.
func createTemporary(path string) (f *os.File, target string, err error) {
	if path == "" {
		return nil, "", errors.New("the file name is empty")
	}
	if target, err = followLinks(path); err != nil {
		return nil, "", err
	}
	folder, _ := filepath.Split(target)
	f, err = os.OpenFile(folder+".longrun-"+rand.Text()[:12]+".tmp", os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		failed.Op, failed.Path = "create", target
	}
	return f, target, err
}

// followLinks returns a name for the same file as path whose last element is no
// link. Unlike [filepath.EvalSymlinks], it does not need the file to exist. It
// never cleans a name, because ".." after a linked folder is not its parent.
func followLinks(path string) (string, error) {
	target := path
	for range maxLinks + 1 {
		next, err := os.Readlink(target)
		if err != nil {
			return target, nil // not a link, or not there
		}
		if !filepath.IsAbs(next) {
			folder, _ := filepath.Split(target)
			next = folder + next
		}
		target = next
	}
	return "", &fs.PathError{Op: "create", Path: path, Err: errors.New("too many levels of symbolic links")}
}
