package main

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"github.com/longrun/longrun/supplychain"
)

// A budget says what to find for each component, and with how much work.
type budget struct {
	Policies   []string
	Iterations int
	Time       time.Duration
}

// A job is all that decides a component's answer, so a retry gives the same one.
type job struct {
	Network supplychain.Network
	Budget  budget
	Seed    uint64
}

// A task asks for a job on behalf of one component of one source.
type task struct {
	Source    string
	Component int64
	Job       []byte // as JSON
}

// A plan is what it takes to join a source's answers.
type plan struct {
	Network  []byte // as JSON
	Warnings string
}

// splitFn reads a source. It emits a task for each component, keyed by the job's
// digest, and a plan keyed by the source's name; or else an error row.
type splitFn struct {
	Budget budget
	Seed   uint64
}

func (f *splitFn) ProcessElement(ctx context.Context, s source, emitTask func(string, task), emitPlan func(string, plan), refuse func(row)) error {
	p, jobs, err := f.split(ctx, s.Path)
	if ctx.Err() != nil {
		return ctx.Err() // the fault is not the file's
	} else if err != nil {
		refuse(failure(s.Name, err))
		return nil
	}
	emitPlan(s.Name, p)
	for k, text := range jobs {
		emitTask(fmt.Sprintf("%.16x", sha256.Sum256(text)), task{s.Name, int64(k), text})
	}
	return nil
}

func (f *splitFn) split(ctx context.Context, path string) (p plan, jobs [][]byte, err error) {
	network, err := readNetwork(ctx, path)
	if err != nil {
		return p, nil, err
	}
	m, err := supplychain.New(network)
	if err != nil {
		return p, nil, err
	}
	for _, component := range m.Components() {
		j := job{component.Network(), f.Budget, componentSeed(f.Seed, component.Fingerprint())}
		j.Network.Name, j.Network.Currency, j.Network.Period = "", "", "" // these change no answer
		text, err := json.Marshal(j)
		if err != nil {
			return p, nil, err
		}
		jobs = append(jobs, text)
	}
	p.Warnings = strings.Join(network.Warnings(), "\n")
	p.Network, err = json.Marshal(network)
	return p, jobs, err
}
