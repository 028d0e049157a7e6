package table_test

import (
	"context"
	"fmt"
	"io"
	"iter"
	"log"
	"os"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/mdp/table"
	"github.com/longrun/longrun/mpi"
)

// A forest is young, grown or old, and burns down with probability 0.1 a year.
func ExampleNew() {
	model, err := table.New(
		table.Action{
			Name: "wait",
			Matrix: mat.NewDense(3, 3, []float64{
				0.1, 0.9, 0,
				0.1, 0, 0.9,
				0.1, 0, 0.9,
			}),
			Rewards: []float64{0, 0, 1},
		},
		table.Action{
			Name: "cut",
			// A young forest has no row, so it cannot be cut.
			Triplets: []table.Triplet{{From: 1, To: 0, Probability: 1}, {From: 2, To: 0, Probability: 1}},
			Rewards:  []float64{0, 1, 6},
		},
	)
	if err != nil {
		log.Fatal(err)
	}
	solution, err := mpi.Solver[int, int]{}.Solve(context.Background(), model, 0, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f a year\n", -solution.Gain)
	for s := range model.States() {
		fmt.Println(s, model.ActionName(s, solution.Policy.Action(s)))
	}
	// Output:
	// 1.7934 a year
	// 0 wait
	// 1 wait
	// 2 cut
}

// A walk round a ring of ten states pays its position, or 3 to jump back to 0.
func ExampleBuilder() {
	var b table.Builder
	for s := range 10 {
		// Model repeats the first error of Add, so one check is enough.
		b.Add(table.Choice{State: s, Action: 0, Cost: float64(s), Next: []int{(s + 1) % 10}, Probabilities: []float64{1}})
		b.Add(table.Choice{State: s, Action: 1, Cost: 3, Next: []int{0}, Probabilities: []float64{1}})
	}
	model, err := b.Model()
	if err != nil {
		log.Fatal(err)
	}
	solution, err := mpi.Solver[int, int]{}.Solve(context.Background(), model, 0, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f\n", solution.Gain)
	// Output: 1.3333
}

func ExampleReadCSV() {
	model, err := table.ReadCSV(strings.NewReader(`State;Action;Next state;Probability;Cost
up;run;up;90%;0
up;run;down;10%;0
down;wait;down;1;4
down;mend;up;1;27,5
`), table.Options{})
	if err != nil {
		log.Fatal(err)
	}
	solution, err := mpi.Solver[int, int]{}.Solve(context.Background(), model, model.Start(), nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f a period\n", solution.Gain)
	for s := range model.States() {
		fmt.Println(model.StateName(s), model.ActionName(s, solution.Policy.Action(s)))
	}
	// Output:
	// 2.5000 a period
	// up run
	// down mend
}

// A machine fails at rate 2 and is mended at rate 6. How much of the time is it up?
func ExampleReadPRISM() {
	model, err := table.ReadPRISM(table.PRISMFiles[io.Reader]{
		Transitions: strings.NewReader("# Transitions (CTMC)\n2 2\n0 1 2\n1 0 6\n"),
		Labels:      strings.NewReader("0=\"init\" 1=\"up\"\n0: 0 1\n"),
	}, table.Options{Label: "up"})
	if err != nil {
		log.Fatal(err)
	}
	solution, err := mpi.Solver[int, int]{}.Solve(context.Background(), model, model.Start(), nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f\n", solution.Gain)
	// Output: 0.7500
}

func ExampleEnumerate() {
	lamp, err := mdp.New(mdp.Funcs[bool, string]{
		Actions: func(bool) iter.Seq[string] { return slices.Values([]string{"keep", "switch"}) },
		Cost: func(on bool, _ string) float64 {
			if on {
				return 0.5
			}
			return 0
		},
		Transitions: func(on bool, action string) iter.Seq2[bool, float64] {
			return func(yield func(bool, float64) bool) { yield(on != (action == "switch"), 1) }
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	model, _, err := table.Enumerate(context.Background(), lamp, false, table.Limits{})
	if err != nil {
		log.Fatal(err)
	}
	if err := model.WriteCSV(os.Stdout); err != nil {
		log.Fatal(err)
	}
	// Output:
	// state,action,next,probability,cost,state_name,action_name
	// 0,0,0,1,0,'false,keep
	// 0,1,1,1,0,,switch
	// 1,0,1,1,0.5,'true,keep
	// 1,1,0,1,0.5,,switch
}
