package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem"

	"github.com/longrun/longrun/supplychain"
	"github.com/longrun/longrun/supplychain/sheets"
)

// readNetwork reads a network with its sales histories, and starts again if
// storage fails on the way.
func readNetwork(ctx context.Context, path string) (network supplychain.Network, err error) {
	err = retry(ctx, func() (err error) {
		switch tables := sheets.IsNetwork(path); {
		case tables && remote(path):
			err = fmt.Errorf("%s: a network in a workbook is read only from a local path", path)
		case tables:
			network, err = sheets.ReadNetwork(path)
		case remote(path):
			network, err = readRemoteNetwork(ctx, path)
		default:
			network, err = supplychain.ReadFile(path)
		}
		return err
	})
	return network, err
}

func readRemoteNetwork(ctx context.Context, path string) (supplychain.Network, error) {
	files, err := filesystem.New(ctx, path)
	if err != nil {
		return supplychain.Network{}, err
	}
	defer files.Close()
	end := strings.LastIndex(path, "/") + 1
	folder := &remoteFolder{ctx: ctx, files: files, prefix: path[:end]}
	network, err := supplychain.ReadFS(folder, path[end:])
	if mayPass(folder.failure) {
		err = folder.failure // the reader's error may hold only its text
	}
	return network, err
}

// A remoteFolder lets a network file name the sales histories beside it.
type remoteFolder struct {
	ctx     context.Context
	files   filesystem.Interface
	prefix  string
	failure error // the first
}

func (f *remoteFolder) Open(name string) (fs.File, error) {
	if !fs.ValidPath(name) {
		return nil, &fs.PathError{Op: "open", Path: name, Err: fs.ErrInvalid}
	}
	r, err := f.files.OpenRead(f.ctx, address(f.prefix+name))
	if err != nil {
		return nil, f.fail("open", name, err)
	}
	return remoteFile{r, f, name}, nil
}

func (f *remoteFolder) fail(op, name string, err error) error {
	err = &fs.PathError{Op: op, Path: f.prefix + name, Err: err}
	f.failure = cmp.Or(f.failure, err)
	return err
}

type remoteFile struct {
	io.ReadCloser
	folder *remoteFolder
	name   string
}

func (f remoteFile) Read(p []byte) (int, error) {
	n, err := f.ReadCloser.Read(p)
	if err != nil && err != io.EOF {
		err = f.folder.fail("read", f.name, err)
	}
	return n, err
}

func (remoteFile) Stat() (fs.FileInfo, error) { return nil, errors.ErrUnsupported }
