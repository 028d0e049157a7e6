// Package table makes a model from matrices or a file, and writes models to files.
//
// A [Model] numbers its states and actions from 0, and each state has its own
// set of feasible actions. It is always stored sparsely, in about 12 bytes a
// transition, and the exact solver works on that storage without copying it.
//
// # From matrices
//
// [New] takes a transition matrix and a cost vector for each [Action], as
// gonum's matrices or as sparse triplets. A [Builder] takes one [Choice] at a
// time instead, which suits models that are generated, or too large to hold twice.
//
// # From a file
//
// [ReadFile] reads a transition list in CSV, the explicit files of the PRISM
// model checker, or the DRN format of Storm:
//
//	model, err := table.ReadFile("machine.csv", table.Options{})
//	...
//	solution, err := mpi.Solver[int, int]{}.Solve(ctx, model, model.Start(), nil)
//
// [ReadCSV], [ReadPRISM] and [ReadDRN] do the same on streams. All read gzip
// and bzip2 too. An error names the file and the line, and memory follows the
// size of the text, whatever its header claims. The repository's docs/formats.md
// describes the formats.
//
// # To a file
//
// [Model.WriteFile] writes any of the three formats. [Enumerate] first makes a
// table of any other model that can list its transitions, so that another tool
// can check it.
//
// # Rewards
//
// Solvers minimise. A model that is given in rewards has their negatives as its
// costs, so the greatest average reward is minus the gain that a solver finds.
// PRISM and Storm call all amounts rewards and leave the direction to the query,
// so [Options] has a [Goal].
package table
