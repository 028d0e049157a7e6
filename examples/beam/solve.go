package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/longrun/longrun/mdp/store"
	"github.com/longrun/longrun/pullpolicy/study"
	"github.com/longrun/longrun/supplychain"
)

// An answer says where a component's solution is kept, or why there is none.
type answer struct {
	Component int64
	Digest    string
	Problem   string
}

// solveFn solves a job unless its solution is kept, and answers each of its tasks.
type solveFn struct{ Out folder }

// solving bounds a worker's memory: a runner may start any number of elements at once.
var solving = make(chan struct{}, runtime.GOMAXPROCS(0))

// Setup fails a worker that could not keep a solution before it spends time on one.
func (f *solveFn) Setup(ctx context.Context) error { return f.Out.check(ctx) }

func (f *solveFn) ProcessElement(ctx context.Context, digest string, tasks func(*task) bool, emit func(string, answer)) error {
	var t task
	if !tasks(&t) {
		return nil
	}
	problem, err := f.ensure(ctx, digest, t.Job)
	for more := err == nil; more; more = tasks(&t) {
		emit(t.Source, answer{t.Component, digest, problem})
	}
	return err
}

// ensure returns a problem if the job cannot be solved, and an error if the
// worker or the storage failed.
func (f *solveFn) ensure(ctx context.Context, digest string, job []byte) (problem string, err error) {
	select {
	case solving <- struct{}{}:
		defer func() { <-solving }()
	case <-ctx.Done():
		return "", ctx.Err()
	}
	if f.Out.hasSolution(ctx, digest) {
		return "", nil
	}
	s, err := solveJob(ctx, job)
	switch {
	case ctx.Err() != nil:
		return "", ctx.Err()
	case err != nil:
		return err.Error(), nil
	}
	return "", f.Out.writeSolution(ctx, digest, s)
}

// solveJob turns even a panic into an error, so that it costs only one network its result.
func solveJob(ctx context.Context, text []byte) (_ *solution, err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("panic: %v\n%s", r, debug.Stack())
		}
	}()
	var j job
	if err := json.Unmarshal(text, &j); err != nil {
		return nil, err
	}
	m, err := supplychain.New(j.Network)
	if err != nil {
		return nil, err
	}
	found, err := study.Run(ctx, m, study.Settings{
		Policies: j.Budget.Policies, Brief: true, MaxIterations: j.Budget.Iterations, Time: j.Budget.Time, Seed: j.Seed,
		Flags: map[string]string{"Policies": "-policies", "MaxIterations": "-iterations", "Time": "-time"},
	})
	if found == nil {
		return nil, err
	}
	best := found.Best()
	if best.MissesTargets {
		return nil, cmp.Or(err, errors.New("no policy was found that meets the fill rates"))
	}
	s := &solution{
		Method: best.Name, Baseline: found.Baseline.Name, Cost: best.Cost, Saving: best.Saving,
		Certified: best.Certified, Converged: err == nil, Notes: found.Notes,
	}
	if err != nil {
		s.Notes = append(s.Notes, err.Error()) // one solver failed, and the others' best stands
	}
	for _, r := range found.All() {
		s.Converged = s.Converged && r.Ending == study.Converged
		for _, note := range r.Notes {
			s.Notes = append(s.Notes, r.Name+": "+note)
		}
	}
	var policy bytes.Buffer
	err = store.Write(&policy, m, m.Start(), best.Policy)
	s.Policy = policy.Bytes()
	return s, err
}
