package main

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/gob"
	"errors"
	"fmt"

	"github.com/longrun/longrun/mdp"
)

// A solution is a solved component. It is kept as one file, named by its job's
// digest, so that its policy and its figures always come from the same attempt.
type solution struct {
	Method, Baseline     string
	Cost, Saving         mdp.Estimate
	Certified, Converged bool
	Notes                []string
	Policy               []byte // as package store writes it
}

func solutionName(digest string) string { return solutionsFolder + digest + ".solution" }

func (f folder) writeSolution(ctx context.Context, digest string, s *solution) error {
	var data bytes.Buffer
	if err := gob.NewEncoder(&data).Encode(s); err != nil {
		return err
	}
	sum := sha256.Sum256(data.Bytes())
	return f.write(ctx, solutionName(digest), append(data.Bytes(), sum[:]...))
}

func (f folder) readSolution(ctx context.Context, digest string) (*solution, error) {
	data, err := f.read(ctx, solutionName(digest))
	if err != nil {
		return nil, err
	}
	s, err := decodeSolution(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.path(solutionName(digest)), err)
	}
	return s, nil
}

// hasSolution looks only once, as not every file system tells a missing file from
// a failure. The worst that a failure costs is a second solve.
func (f folder) hasSolution(ctx context.Context, digest string) bool {
	data, err := readFile(ctx, f.path(solutionName(digest)))
	if err == nil {
		_, err = decodeSolution(data)
	}
	return err == nil
}

func decodeSolution(data []byte) (*solution, error) {
	end := len(data) - sha256.Size
	if end < 0 || sha256.Sum256(data[:end]) != [sha256.Size]byte(data[end:]) {
		return nil, errors.New("the file is damaged")
	}
	s := new(solution)
	return s, gob.NewDecoder(bytes.NewReader(data[:end])).Decode(s)
}
