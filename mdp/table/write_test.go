package table_test

import (
	"context"
	"errors"
	"io"
	"iter"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/longrun/longrun/internal/testbed"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/mdp/table"
	"github.com/longrun/longrun/mpi"
	"github.com/longrun/longrun/supplychain"
)

// A format writes a model and reads it back.
type format func(m *table.Model) (*table.Model, error)

func through(write func(*table.Model, io.Writer) error, read func(string, table.Options) (*table.Model, error)) format {
	return func(m *table.Model) (*table.Model, error) {
		var text strings.Builder
		if err := write(m, &text); err != nil {
			return nil, err
		}
		return read(text.String(), table.Options{})
	}
}

var formats = map[string]format{
	".csv": through((*table.Model).WriteCSV, readCSV),
	".drn": through((*table.Model).WriteDRN, readDRN),
	".tra": func(m *table.Model) (*table.Model, error) {
		var tra, srew, trew, lab, sta strings.Builder
		if err := m.WritePRISM(table.PRISMFiles[io.Writer]{&tra, &srew, &trew, &lab, &sta}); err != nil {
			return nil, err
		}
		return prism{tra.String(), srew.String(), trew.String(), lab.String(), sta.String()}.read(table.Options{})
	},
}

func TestEveryPolicyKeepsItsGainInEveryFormat(t *testing.T) {
	for seed := range uint64(24) {
		rng := rand.New(rand.NewPCG(seed, 2))
		b := table.Builder{Rewards: seed%2 == 0, Timed: seed%3 == 0}
		m := must(build(b, randomChoices(rng, 1+rng.IntN(8), 4, b.Timed)...))
		gain := func(m *table.Model) float64 {
			policy := mdp.PolicyFunc[int, int](func(s int) int {
				actions := slices.Collect(m.Actions(s))
				return actions[(s+int(seed))%len(actions)]
			})
			solution, err := mpi.Solver[int, int]{Tolerance: 1e-9}.Evaluate(t.Context(), m, 0, policy)
			if err != nil {
				t.Fatal(err)
			}
			return solution.Gain
		}
		for name, roundTrip := range formats {
			if got := must(roundTrip(m)); math.Abs(gain(got)-gain(m)) > 1e-8 || got.Rewards() != m.Rewards() {
				t.Errorf("seed %d, %s: got\n%swant\n%s", seed, name, dump(got), dump(m))
			}
		}
		got, err := formats[".csv"](m)
		expectModel(t, got, err, dump(m))
	}
}

func TestWrittenFilesLookAsTheOtherToolsExpect(t *testing.T) {
	m, folder := must(fork.read(table.Options{})), t.TempDir()
	for extension := range formats {
		if err := m.WriteFile(filepath.Join(folder, "fork"+extension)); err != nil {
			t.Fatal(err)
		}
		got, err := table.ReadFile(filepath.Join(folder, "fork"+extension), table.Options{})
		if expectModel(t, got, err, forkModel); got.Start() != 2 || got.ActionName(0, 1) != "stay" {
			t.Errorf("%s: the start is %d and the action %q", extension, got.Start(), got.ActionName(0, 1))
		}
	}
	for extension, want := range map[string]string{
		".tra":  "# Transitions (MDP)\n3 4 5\n0 0 1 0.25 gamble\n0 0 2 0.75 gamble\n0 1 0 1 stay\n1 0 1 1\n2 0 2 1\n",
		".trew": "# Reward structure \"cost\"\n# Transition rewards\n3 4 5\n0 0 1 6\n0 0 2 6\n0 1 0 4\n1 0 1 8\n2 0 2 2\n",
		".lab":  edited(fork.lab, "lost in space", "lost_in_space"),
		".drn": "@type: MDP\n@parameters\n\n@reward_models\ncost\n@nr_states\n3\n@nr_choices\n4\n@model\n" +
			"state 0 [0]\n//(0,false)\n\taction gamble [6]\n\t\t1 : 0.25\n\t\t2 : 0.75\n\taction stay [4]\n\t\t0 : 1\n" +
			"state 1 [0] \"lost in space\"\n//(1,true)\n\taction 0 [8]\n\t\t1 : 1\n" +
			"state 2 [0] init \"lost in space\"\n//(2,true)\n\taction 0 [2]\n\t\t2 : 1\n",
	} {
		got, _ := os.ReadFile(filepath.Join(folder, "fork"+extension))
		if diff := cmp.Diff(want, string(got)); diff != "" {
			t.Errorf("%s: %s", extension, diff)
		}
	}
}

func TestAwkwardNamesSurvive(t *testing.T) {
	var choices []table.Choice
	names := []string{"=1+1", "'quoted'", "007", `a "b", c`, "двери", "[1 2]", "state 0", "#", "two\nlines"}
	for a, name := range names {
		choices = append(choices, table.Choice{Action: a, Name: name, Cost: float64(a), Next: []int{0}, Probabilities: []float64{1}})
	}
	m := must(build(table.Builder{}, choices...))
	for _, roundTrip := range formats {
		got, err := roundTrip(m)
		expectModel(t, got, err, dump(m))
	}
	got := must(formats[".csv"](m))
	for a, name := range names {
		if want := strings.ReplaceAll(name, "\n", " "); got.ActionName(0, a) != want {
			t.Errorf("got %q, want %q", got.ActionName(0, a), want)
		}
	}
	var text strings.Builder
	if m.WriteCSV(&text); !strings.Contains(text.String(), ",'=1+1\n") || !strings.HasPrefix(text.String(), "\ufeff") {
		t.Errorf("a spreadsheet would misread\n%s", &text)
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, io.ErrShortWrite }

func TestWriteErrorsAreReturned(t *testing.T) {
	m := must(fork.read(table.Options{}))
	for _, err := range []error{m.WriteCSV(fullDisk{}), m.WriteDRN(fullDisk{}), m.WritePRISM(table.PRISMFiles[io.Writer]{Transitions: io.Discard, Labels: fullDisk{}})} {
		if !errors.Is(err, io.ErrShortWrite) {
			t.Errorf("got %v", err)
		}
	}
	expectError(t, new(table.Model).WriteDRN(io.Discard), "no states")
	expectError(t, m.WritePRISM(table.PRISMFiles[io.Writer]{}), "Transitions is nil")
}

func TestEnumeratedModelsKeepTheirOptimum(t *testing.T) {
	machine, states, err := table.Enumerate(t.Context(), testbed.Maintenance{}, 1, table.Limits{})
	if err != nil || !slices.Equal(states, []int{1, 2, 3, 4, 5}) || machine.StateName(4) != "5" || machine.ActionName(4, 0) != "1" {
		t.Fatalf("got states %v and error %v", states, err)
	}
	// The newsvendor's best is to hold 2 for a demand of 0, 1 or 2, and 1 is left on average.
	shop := testbed.Build(t, supplychain.Network{Sites: []supplychain.Site{{Name: "shop", Stocks: []supplychain.Stock{{
		Item: "paper", Capacity: 4, HoldingCost: 1, Supply: &supplychain.Supply{LeadTime: 1},
		Demand: &supplychain.Demand{PerPeriod: supplychain.Binomial(2, 0.5, 0), LostSaleCost: 9},
	}}}}})
	network, _, err := table.Enumerate(t.Context(), shop, shop.Start(), table.Limits{})
	if err != nil {
		t.Fatal(err)
	}
	for _, roundTrip := range formats {
		expectGains(t, must(roundTrip(machine)), testbed.MaintenanceGain)
		expectGains(t, must(roundTrip(network)), 1)
	}
}

// counter returns a model that counts for ever, with a change.
func counter(change func(*mdp.Funcs[int, string])) mdp.Model[int, string] {
	f := mdp.Funcs[int, string]{
		Actions: func(int) iter.Seq[string] { return slices.Values([]string{"go"}) },
		Cost:    func(int, string) float64 { return 0 },
		Transitions: func(s int, _ string) iter.Seq2[int, float64] {
			return func(yield func(int, float64) bool) { yield(s+1, 1) }
		},
	}
	change(&f)
	m, _ := mdp.New(f)
	return m
}

func TestEnumerateStopsAtFaultsAndLimits(t *testing.T) {
	type funcs = mdp.Funcs[int, string]
	yielding := func(p float64, times int) func(*funcs) {
		return func(f *funcs) {
			f.Transitions = func(int, string) iter.Seq2[int, float64] {
				return func(yield func(int, float64) bool) {
					for k := 0; k < times && yield(7, p); k++ {
					}
				}
			}
		}
	}
	for want, change := range map[string]func(*funcs){
		"more than the limit of 100 states":                 func(*funcs) {},
		"passed the limit of 1000000 bytes":                 yielding(0, math.MaxInt),
		"state 7, action go: probabilities sum to 0.5":      yielding(0.5, 1),
		"state 7, action go: probability of state 7 is -1;": yielding(-1, 1),
		"state 7, action go: cost is NaN":                   func(f *funcs) { f.Cost = func(int, string) float64 { return math.NaN() } },
		"state 7, action go: duration is 0":                 func(f *funcs) { f.Duration = f.Cost },
		"state 7: no action":                                func(f *funcs) { f.Actions = func(int) iter.Seq[string] { return slices.Values([]string{}) } },
		"no Transitions":                                    func(f *funcs) { f.Transitions, f.Sample = nil, func(int, string, *rand.Rand) int { return 0 } },
	} {
		_, _, err := table.Enumerate(t.Context(), counter(change), 7, table.Limits{MaxStates: 100, MaxMemory: 1e6})
		if expectError(t, err, want); errors.Is(err, mdp.ErrTooLarge) != strings.Contains(want, "limit") {
			t.Errorf("%v is of the wrong kind", err)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, _, err := table.Enumerate(ctx, counter(func(*funcs) {}), 0, table.Limits{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v after cancellation", err)
	}
}

type realised struct{ testbed.Maintenance }

func (realised) SampleCost(s, _ int, _ *rand.Rand) (int, float64) { return s, 1 }

type unlisted struct{ testbed.Maintenance }

func (unlisted) Neighbours(int, int) iter.Seq[int] { return slices.Values([]int{}) }
func (unlisted) FeasibleUnlisted(int, int) bool    { return true }

func TestEnumerateRefusesWhatATableWouldMisstate(t *testing.T) {
	for want, m := range map[string]mdp.Model[int, int]{"part of its cost": realised{}, "most of its actions": unlisted{}} {
		_, _, err := table.Enumerate(t.Context(), m, 1, table.Limits{})
		expectError(t, err, want)
	}
	network := testbed.Network(t, "one-stage")
	stocks := network.Sites[len(network.Sites)-1].Stocks
	stocks[len(stocks)-1].Demand.FillRate = 0.9
	m := testbed.Build(t, network)
	_, _, err := table.Enumerate(t.Context(), m, m.Start(), table.Limits{})
	expectError(t, err, "has targets")
	if _, _, err := table.Enumerate(t.Context(), m.Priced([]float64{10}), m.Start(), table.Limits{}); err != nil {
		t.Errorf("following the advice gave %v", err)
	}
}

func BenchmarkRead(b *testing.B) {
	m := must(build(table.Builder{}, randomChoices(rand.New(rand.NewPCG(1, 3)), 50_000, 20, false)...))
	for _, extension := range []string{".csv", ".drn", ".tra"} {
		b.Run(extension[1:], func(b *testing.B) {
			folder := b.TempDir()
			if err := m.WriteFile(filepath.Join(folder, "m"+extension)); err != nil {
				b.Fatal(err)
			}
			var size int64
			entries, _ := os.ReadDir(folder)
			for _, entry := range entries {
				if info, err := entry.Info(); err == nil {
					size += info.Size()
				}
			}
			b.SetBytes(size)
			b.ReportAllocs()
			for b.Loop() {
				must(table.ReadFile(filepath.Join(folder, "m"+extension), table.Options{}))
			}
			b.ReportMetric(float64(size), "file-bytes")
		})
	}
}
