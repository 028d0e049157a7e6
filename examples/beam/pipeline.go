package main

import (
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"
)

// A worker in another process finds each step by its registered name, and gets
// its exported fields as data. A closure would not survive the journey.
func init() {
	register.DoFn5x1[context.Context, source, func(string, task), func(string, plan), func(row), error](&splitFn{})
	register.DoFn4x1[context.Context, string, func(*task) bool, func(string, answer), error](&solveFn{})
	register.DoFn4x2[context.Context, string, func(*plan) bool, func(*answer) bool, row, error](&joinFn{})
	register.DoFn3x1[context.Context, []byte, func(*row) bool, error](&tableFn{})
	register.Emitter2[string, task]()
	register.Emitter2[string, plan]()
	register.Emitter2[string, answer]()
	register.Emitter1[row]()
	register.Iter1[task]()
	register.Iter1[plan]()
	register.Iter1[answer]()
	register.Iter1[row]()
}

// catalogue adds the whole pipeline to s.
func catalogue(s beam.Scope, sources []source, b budget, seed uint64, out folder) {
	files := beam.Reshuffle(s, beam.CreateList(s, sources))
	tasks, plans, refused := beam.ParDo3(s, &splitFn{Budget: b, Seed: seed}, files)

	// Grouping by job spreads the solves over the workers, and solves a component
	// once however many scenarios share it.
	answers := beam.ParDo(s, &solveFn{Out: out}, beam.GroupByKey(s, tasks))
	joined := beam.ParDo(s, &joinFn{Out: out}, beam.CoGroupByKey(s, plans, answers))
	beam.ParDo0(s, &tableFn{Out: out}, beam.Impulse(s), beam.SideInput{Input: beam.Flatten(s, joined, refused)})
}
