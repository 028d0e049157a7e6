package main

import (
	"context"
	"errors"
	"io"
	"strings"
	"sync"
	"testing"
	"testing/iotest"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem/memfs"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/util/gcsx"
)

// buckets is an object store in memory, under the scheme mock://. It parses paths
// with the function that Beam uses for Cloud Storage, and fails when it is told to.
var buckets = &objectStore{Interface: memfs.New(context.Background())}

func init() {
	filesystem.Register("mock", func(context.Context) filesystem.Interface { return buckets })
	urlSchemes = append(urlSchemes, "mock")
}

type objectStore struct {
	filesystem.Interface
	mu     sync.Mutex
	faults map[string]int // how often an operation is yet to fail, by "operation prefix"
}

var errUnavailable = errors.New("503 service unavailable")

// breakStore makes an operation fail so many times on the objects with a prefix.
func breakStore(t *testing.T, operation, prefix string, times int) {
	buckets.faults = map[string]int{operation + " " + prefix: times}
	t.Cleanup(func() { buckets.faults = nil })
}

// key returns the name in memfs for an address, or an error if an operation on it is to fail.
func (s *objectStore) key(operation, address string) (string, error) {
	bucket, object, err := gcsx.ParseObject("gs" + strings.TrimPrefix(address, "mock"))
	s.mu.Lock()
	defer s.mu.Unlock()
	for fault, times := range s.faults {
		if times > 0 && strings.HasPrefix(operation+" "+bucket+"/"+object, fault) {
			s.faults[fault]--
			err = errUnavailable
		}
	}
	return "memfs://" + bucket + "/" + object, err
}

func (s *objectStore) List(ctx context.Context, glob string) ([]string, error) {
	key, err := s.key("list", glob)
	if err != nil {
		return nil, err
	}
	keys, err := s.Interface.List(ctx, key)
	for i := range keys {
		keys[i] = "mock" + strings.TrimPrefix(keys[i], "memfs")
	}
	return keys, err
}

func (s *objectStore) OpenRead(ctx context.Context, address string) (io.ReadCloser, error) {
	key, err := s.key("open", address)
	if err != nil {
		return nil, err
	}
	r, err := s.Interface.OpenRead(ctx, key)
	if _, fault := s.key("read", address); fault != nil && err == nil {
		return io.NopCloser(io.MultiReader(io.LimitReader(r, 10), iotest.ErrReader(fault))), nil
	}
	return r, err
}

func (s *objectStore) OpenWrite(ctx context.Context, address string) (io.WriteCloser, error) {
	key, err := s.key("write", address)
	if err != nil {
		return nil, err
	}
	return s.Interface.OpenWrite(ctx, key)
}

func (s *objectStore) Remove(ctx context.Context, address string) error {
	key, err := s.key("remove", address)
	if err != nil {
		return err
	}
	return s.Interface.(filesystem.Remover).Remove(ctx, key)
}
