package main

import (
	"context"
	"errors"
	"io/fs"
	"net/url"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem"
	// For s3:// paths, add: _ "github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem/s3"
)

// retryDelays are the waits before storage is tried again. The program does that
// itself, because Prism ends the whole job when an element fails.
var retryDelays = []time.Duration{200 * time.Millisecond, time.Second, 5 * time.Second}

// retry calls try until it gives no error that may pass, or the delays run out.
func retry(ctx context.Context, try func() error) error {
	err := try()
	for _, delay := range retryDelays {
		if !mayPass(err) {
			break
		}
		select {
		case <-time.After(delay):
			err = try()
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return err
}

// mayPass reports whether err is a failure of storage that is not known to last.
func mayPass(err error) bool {
	_, ofStorage := errors.AsType[*fs.PathError](err)
	lasting := []error{fs.ErrNotExist, fs.ErrExist, fs.ErrPermission, fs.ErrInvalid, syscall.EISDIR, syscall.ENOTDIR, filepath.ErrBadPattern}
	return ofStorage && !slices.ContainsFunc(lasting, func(target error) bool { return errors.Is(err, target) })
}

// remote reports whether a path has a scheme, such as gs://.
func remote(path string) bool { return strings.Contains(path, "://") }

// absolute returns a path that means the same in a worker's directory.
func absolute(path string) (string, error) {
	if remote(path) {
		return path, nil
	}
	path, err := filepath.Abs(path)
	return filepath.ToSlash(path), err
}

// urlSchemes are the file systems that parse a path as a URL, although they list
// names as they are.
var urlSchemes = []string{"gs", "s3"}

// address returns a path as its file system wants it. Left as they are, "#" and
// "?" would end an object's name, and "%" would change it.
func address(path string) string {
	scheme, rest, _ := strings.Cut(path, "://")
	bucket, object, _ := strings.Cut(rest, "/")
	if !slices.Contains(urlSchemes, scheme) {
		return path
	}
	return (&url.URL{Scheme: scheme, Host: bucket, Path: "/" + object}).String()
}

// onFileSystem calls use with a path's file system and address, and marks its
// error as one of storage.
func onFileSystem(ctx context.Context, op, path string, use func(files filesystem.Interface, address string) error) error {
	files, err := filesystem.New(ctx, path)
	if err != nil {
		return err
	}
	defer files.Close()
	err = use(files, address(path))
	if _, marked := errors.AsType[*fs.PathError](err); err != nil && !marked {
		return &fs.PathError{Op: op, Path: path, Err: err}
	}
	return err
}

func readFile(ctx context.Context, path string) (data []byte, err error) {
	err = onFileSystem(ctx, "read", path, func(files filesystem.Interface, address string) (err error) {
		data, err = filesystem.Read(ctx, files, address)
		return err
	})
	return data, err
}

// writeFile lets a file appear only once it is complete, as objects do anyway.
func writeFile(ctx context.Context, path string, data []byte) error {
	if !remote(path) {
		return replaceLocalFile(path, data)
	}
	return onFileSystem(ctx, "write", path, func(files filesystem.Interface, address string) error {
		return filesystem.Write(ctx, files, address, data)
	})
}

func removeFile(ctx context.Context, path string) error {
	return onFileSystem(ctx, "remove", path, func(files filesystem.Interface, address string) error {
		if remover, ok := files.(filesystem.Remover); ok {
			return remover.Remove(ctx, address)
		}
		return errors.ErrUnsupported
	})
}
