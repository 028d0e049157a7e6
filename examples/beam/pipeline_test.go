package main

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/longrun/longrun/internal/random"
	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/mdp/store"
	"github.com/longrun/longrun/mpi"
	"github.com/longrun/longrun/pullpolicy"
	"github.com/longrun/longrun/pullpolicy/study"
	"github.com/longrun/longrun/sbmpi"
	"github.com/longrun/longrun/sbmpi/fitted"
	"github.com/longrun/longrun/supplychain"
)

type (
	state  = supplychain.State
	action = supplychain.Action
)

// libraryPolicy returns the file that the library's own calls make for m.
func libraryPolicy(t *testing.T, m *supplychain.Model, solver string, seed uint64, iterations int) string {
	var parts []study.Policy
	for _, component := range m.Components() {
		seed := random.Derive(seed, component.Fingerprint())
		tuned, err := pullpolicy.SBOS{Seed: seed, MaxIterations: iterations}.Tune(t.Context(), component, pullpolicy.BaseStock)
		if !errors.Is(err, mdp.ErrNotConverged) {
			check(t, err)
		}
		solution, err := map[string]mdp.Solver[state, action]{
			"mpi":    mpi.Solver[state, action]{MaxIterations: iterations},
			"sbmpi":  sbmpi.Solver[state, action]{Seed: seed, MaxIterations: iterations},
			"fitted": fitted.Solver[state, action]{Seed: seed, MaxIterations: iterations},
		}[solver].Solve(t.Context(), component, component.Start(), tuned.Policy)
		if !errors.Is(err, mdp.ErrNotConverged) {
			check(t, err)
		}
		if solution.KeptInitial {
			t.Fatalf("%s found nothing better than base stock, so the test would show little", solver)
		}
		parts = append(parts, solution.Policy)
	}
	var file bytes.Buffer
	check(t, store.Write(&file, m, m.Start(), mdp.Join(m, parts)))
	return file.String()
}

// startWorkers starts a pool of workers in a process of its own, and returns the
// flags that make Prism use it.
func startWorkers(t *testing.T) []string {
	workers := command(t, "workers")
	_, err := workers.StdinPipe()
	check(t, err)
	stdout, err := workers.StdoutPipe()
	check(t, err)
	check(t, workers.Start())
	t.Cleanup(func() { workers.Wait() })
	var address string
	_, err = fmt.Fscanln(stdout, &address)
	check(t, err)
	return []string{"-environment_type", "external", "-environment_config", address, "-worker_binary", "go.mod"} // any small file
}

func TestResultsEqualTheLibrarys(t *testing.T) {
	const seed, iterations = 7, 30
	network := products(0, 2, 4)
	m, in := testbed.Build(t, network), writeCatalogue(t, network)
	for _, solver := range []string{"mpi", "sbmpi", "fitted"} {
		t.Run(solver, func(t *testing.T) {
			args := func(out string) []string {
				return []string{"-seed", fmt.Sprint(seed), "-iterations", fmt.Sprint(iterations), "-policies", "base-stock," + solver, "-output", out, in}
			}
			here, apart := t.TempDir(), t.TempDir()
			mustRun(t, "driver", args(here)...)
			mustRun(t, "driver that cannot solve", append(startWorkers(t), args(apart)...)...)
			if !maps.Equal(results(t, here), results(t, apart)) {
				t.Error("workers in a separate process wrote other results")
			}
			if results(t, here)["policies/n0.json.policy"] != libraryPolicy(t, m, solver, seed, iterations) {
				t.Error("the policy differs from the library's")
			}
			var cost, saving float64
			for _, component := range m.Components() {
				s, err := study.Run(t.Context(), component, study.Settings{
					Policies: []string{"base-stock", solver}, MaxIterations: iterations, Seed: random.Derive(seed, component.Fingerprint()),
				})
				check(t, err)
				cost, saving = cost+s.Best().Cost.Mean, saving+s.Best().Saving.Mean
			}
			if row := table(t, here)["n0.json"]; number(t, row["cost"]) != cost || number(t, row["saving"]) != saving || row["method"] != solver {
				t.Errorf("the row is %v, want the cost %v and the saving %v", row, cost, saving)
			}
		})
	}
}

func TestBadFilesCostNoOtherResult(t *testing.T) {
	in, out := writeCatalogue(t, testbed.Network(t, "one-stage")), t.TempDir()
	check(t, os.WriteFile(filepath.Join(in, "=slip.yaml"), []byte("name: x\nsits: []\n"), 0o666))
	check(t, os.WriteFile(filepath.Join(in, "binary.yaml"), []byte{0xff, 0, 0x80, 1}, 0o666))
	text, err := command(t, "driver", "-output", out, in, filepath.Join(in, "absent.yaml")).CombinedOutput()
	if err == nil || !strings.Contains(string(text), "3 of 4 networks have an error row") {
		t.Errorf("got %v and\n%s", err, text)
	}
	rows := table(t, out)
	for name, cause := range map[string]string{"'=slip.yaml": `"sites"`, "binary.yaml": "line 1", "absent.yaml": "no such file"} {
		if row := rows[name]; row["status"] != failed || row["cost"] != "" || !strings.Contains(row["message"], cause) {
			t.Errorf("%s has the row %v, want an error with %s", name, row, cause)
		}
	}
	const optimum = 12.6790489
	m, good := testbed.Supply(t, "one-stage"), rows["n0.json"]
	policy, err := store.Load(filepath.Join(out, good["policy"]), m, nil)
	check(t, err)
	exact, err := mpi.Solver[state, action]{}.Evaluate(t.Context(), m, m.Start(), policy)
	check(t, err)
	if good["status"] != "optimal" || math.Abs(number(t, good["cost"])-optimum) > 1e-5 || math.Abs(exact.Gain-optimum) > 1e-5 {
		t.Errorf("the row is %v and its policy costs %v, want %v", good, exact.Gain, optimum)
	}

	// With no good file, no element reaches the solving steps.
	if command(t, "driver", "-output", out, filepath.Join(in, "binary.yaml")).Run() == nil || len(table(t, out)) != 1 {
		t.Errorf("one bad file gave the table %v", table(t, out))
	}
}

func TestASecondRunDoesOnlyWhatIsNew(t *testing.T) {
	in, out := writeCatalogue(t, products(0, 2, 4), products(1, 2, 4)), t.TempDir()
	solutions := filepath.Join(out, "components", "*.solution")
	rerun := func(want int, args ...string) {
		t.Helper()
		mustRun(t, "driver", append(args, "-output", out, in)...)
		if got := len(written(t, solutions)); got != want {
			t.Fatalf("there are %d solutions, want %d", got, want)
		}
	}
	rerun(3) // the two networks share a product
	first, files := results(t, out), written(t, filepath.Join(out, "*", "*"))
	rerun(3)
	checkUntouched(t, files)

	for path := range written(t, solutions) {
		check(t, os.Truncate(path, 100))
		break
	}
	check(t, os.Remove(filepath.Join(out, "policies", "n1.json.policy")))
	if rerun(3); !maps.Equal(results(t, out), first) {
		t.Error("damaged and missing files were not made again as they were")
	}

	scenario := products(1, 2, 4)
	scenario.Sites[1].Stocks[1].HoldingCost *= 2
	in, files = writeCatalogue(t, products(0, 2, 4), scenario), written(t, solutions)
	rerun(4)
	checkUntouched(t, files)
	if now := results(t, out); now["policies/n1.json.policy"] == first["policies/n1.json.policy"] || now[tableName] == first[tableName] {
		t.Error("a changed network kept its old results")
	}
	rerun(7, "-seed", "1")
}

func TestAKilledRunCompletes(t *testing.T) {
	const components = 8
	in, out, whole := writeCatalogue(t, products(0, components/2, 4), products(components/2, components/2, 4)), t.TempDir(), t.TempDir()
	solutions := filepath.Join(out, "components", "*.solution")
	victim := command(t, "driver", "-output", out, in)
	check(t, victim.Start())
	ended := make(chan error, 1)
	go func() { ended <- victim.Wait() }()
	for len(written(t, solutions)) < components/2 {
		select {
		case err := <-ended:
			t.Fatalf("the run ended before it was killed: %v", err)
		case <-time.After(2 * time.Millisecond):
		}
	}
	check(t, victim.Process.Kill())
	<-ended
	kept := written(t, solutions)
	if len(kept) == components {
		t.Fatal("the run was killed too late to show anything")
	}
	mustRun(t, "driver", "-output", out, in)
	checkUntouched(t, kept)
	if mustRun(t, "driver", "-output", whole, in); !maps.Equal(results(t, out), results(t, whole)) {
		t.Error("the results differ from those of a run that was left alone")
	}
}
