package main

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem/memfs"
)

// These tests start no runner, and their object store is in memory.

const shopWithHistory = `
sites:
  - name: shop
    stocks:
      - {item: tea, capacity: 6, holding_cost: 1, supply: {lead_time: 2}, demand: {per_period: {history: "sales#1.csv"}, lost_sale_cost: 9}}
`

func expectError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got the error %v, want one with %q", err, want)
	}
}

func TestObjectsMayHaveAnyName(t *testing.T) {
	names := []string{"100%.yaml", "a b.yaml", "a#1.yaml", "a#2.yaml", "a%20b.yaml", "a?x.yaml", "a?y.yaml", "größe[1].yaml"}
	memfs.Write("memfs://names/in#1/sales#1.csv", []byte("units\n1\n3\n"))
	for _, name := range names {
		memfs.Write("memfs://names/in#1/"+name, []byte("name: '"+name+"'"+shopWithHistory))
	}
	sources, err := findSources(t.Context(), []string{"mock://names/in#1/*.y?ml", "mock://names/in#1/größe[1].yaml"})
	check(t, err)
	out, err := prepareFolder(t.Context(), "mock://names/out?2/")
	check(t, err)
	var want []string
	for k, s := range sources {
		if network, err := readNetwork(t.Context(), s.Path); err != nil || network.Name != names[k] || s.Name != names[k] {
			t.Errorf("%+v holds %q (%v), want %q", s, network.Name, err, names[k])
		}
		check(t, out.write(t.Context(), policyName(s.Name), []byte(s.Name)))
		want = append(want, "memfs://names/out?2/policies/"+names[k]+".policy")
	}
	if got, _ := memfs.New(t.Context()).List(t.Context(), "names/out*/*/*"); len(got) != len(names) || !slices.Equal(got, want) {
		t.Errorf("the store holds %q, want %q", got, want)
	}
}

func TestSourcesOnSeveralFileSystems(t *testing.T) {
	sources, err := findSources(t.Context(), []string{"mock://b/a.yaml", "/mock/b/a.yaml"})
	if check(t, err); sources[0].Name != "local/mock/b/a.yaml" || sources[1].Name != "mock/b/a.yaml" {
		t.Errorf("got %+v", sources)
	}
	for _, name := range []string{"mock://b/x/../../a.yaml", "mock://b/x//a.yaml"} {
		_, err = findSources(t.Context(), []string{"mock://b/a.yaml", name})
		expectError(t, err, "no part of a name")
	}
}

func TestAnUnregisteredSchemeShowsAtOnce(t *testing.T) {
	_, err := findSources(t.Context(), []string{"nowhere://b/a.yaml"})
	expectError(t, err, "not registered")
	_, err = prepareFolder(t.Context(), "nowhere://b/out")
	expectError(t, err, "not registered")
}

func TestStorageIsTriedAgain(t *testing.T) {
	memfs.Write("memfs://flaky/sales#1.csv", []byte("units\n1\n3\n1\n3\n1\n3\n"))
	memfs.Write("memfs://flaky/shop.yaml", []byte(shopWithHistory))
	split := func() (tasks int, refused []row) {
		check(t, new(splitFn).ProcessElement(t.Context(), source{"mock://flaky/shop.yaml", "shop.yaml"},
			func(string, task) { tasks++ }, func(string, plan) {}, func(r row) { refused = append(refused, r) }))
		return tasks, refused
	}
	for _, operation := range []string{"open", "read"} {
		for _, object := range []string{"flaky/shop", "flaky/sales"} {
			breakStore(t, operation, object, len(retryDelays))
			if tasks, refused := split(); tasks != 1 || refused != nil {
				t.Errorf("a passing failure to %s %s gave %+v", operation, object, refused)
			}
			breakStore(t, operation, object, len(retryDelays)+1)
			if tasks, refused := split(); tasks != 0 || len(refused) != 1 || !strings.Contains(refused[0].Message, errUnavailable.Error()) {
				t.Errorf("a lasting failure to %s %s gave %+v", operation, object, refused)
			}
		}
	}

	breakStore(t, "list", "flaky/", len(retryDelays))
	_, err := findSources(t.Context(), []string{"mock://flaky/*.yaml"})
	check(t, err)
	out := folder("mock://flaky/out")
	breakStore(t, "write", "flaky/out", len(retryDelays))
	check(t, out.writeSolution(t.Context(), "digest", &solution{Method: "mpi"}))
	breakStore(t, "read", "flaky/out", len(retryDelays))
	if s, err := out.readSolution(t.Context(), "digest"); err != nil || s.Method != "mpi" {
		t.Errorf("got %+v and %v", s, err)
	}
}

func TestAMissingOrFaultyFileIsNotTriedAgain(t *testing.T) {
	memfs.Write("memfs://faulty/slip.yaml", []byte("sits: []\n"))
	for _, path := range []string{"mock://faulty/slip.yaml", "mock://faulty/absent.yaml", filepath.Join(t.TempDir(), "absent.yaml"), t.TempDir()} {
		if _, err := readNetwork(t.Context(), path); err == nil || mayPass(err) {
			t.Errorf("%s: got %v, want an error that lasts", path, err)
		}
	}
}

func TestABadOutputShowsBeforeAnySolve(t *testing.T) {
	_, err := prepareFolder(t.Context(), "mock://closed/out") // as an earlier run left it
	check(t, err)
	for _, fault := range [][2]string{{"write", "closed/"}, {"open", "closed/"}, {"write", "closed/out/components/"}, {"write", "closed/out/policies/"}} {
		breakStore(t, fault[0], fault[1], math.MaxInt)
		if _, err := prepareFolder(t.Context(), "mock://closed/out"); !errors.Is(err, errUnavailable) {
			t.Errorf("with the fault %q the driver got %v", fault, err)
		}
		if err := (&solveFn{"mock://closed/out"}).Setup(t.Context()); !errors.Is(err, errUnavailable) {
			t.Errorf("with the fault %q a worker got %v", fault, err)
		}
	}
	expectError(t, (&solveFn{folder(t.TempDir())}).Setup(t.Context()), "must be shared with every worker")

	out := t.TempDir()
	check(t, os.WriteFile(filepath.Join(out, "policies"), nil, 0o666))
	_, err = prepareFolder(t.Context(), out)
	expectError(t, err, "policies")
}

func TestALocalLinkIsFollowed(t *testing.T) {
	out := folder(t.TempDir())
	if err := os.Symlink("elsewhere.csv", out.path(tableName)); err != nil {
		t.Skip(err)
	}
	for _, text := range []string{"created", "replaced"} {
		check(t, out.write(t.Context(), tableName, []byte(text)))
		if got, err := os.ReadFile(out.path("elsewhere.csv")); err != nil || string(got) != text {
			t.Errorf("the link's target holds %q (%v), want %q", got, err, text)
		}
	}
}
