package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"
	"time"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/universal/extworker"

	"github.com/longrun/longrun/supplychain"
)

// roleVariable makes the test binary play another program.
const roleVariable = "LONGRUN_BEAM_ROLE"

func TestMain(m *testing.M) {
	role := os.Getenv(roleVariable)
	if role != "" && !isolated() {
		fmt.Fprintln(os.Stderr, notIsolated)
		os.Exit(1)
	}
	retryDelays = make([]time.Duration, len(retryDelays))
	switch role {
	case "driver that cannot solve":
		for range cap(solving) {
			solving <- struct{}{}
		}
		fallthrough
	case "driver":
		main()
	case "workers":
		beam.Init()
		pool, err := extworker.StartLoopback(context.Background(), 0)
		if err != nil {
			panic(err)
		}
		fmt.Println(pool.EnvironmentConfig(context.Background()))
		io.Copy(io.Discard, os.Stdin) // until the test ends
	case "goroutines":
		if err := solveOnGoroutines(os.Args[1], os.Args[2]); err != nil {
			panic(err)
		}
	default:
		m.Run()
	}
}

const notIsolated = "Prism listens on every interface, so this runs only in a network namespace with nothing but loopback: go test -exec $PWD/isolate"

// command returns the test binary in a role, or skips outside a closed namespace.
func command(tb testing.TB, role string, args ...string) *exec.Cmd {
	tb.Helper()
	if !isolated() {
		tb.Skip(notIsolated)
	}
	self, err := os.Executable()
	check(tb, err)
	cmd := exec.CommandContext(tb.Context(), self, args...)
	cmd.Env = append(os.Environ(), roleVariable+"="+role, "TMPDIR="+tb.TempDir())
	return cmd
}

func mustRun(tb testing.TB, role string, args ...string) *os.ProcessState {
	tb.Helper()
	cmd := command(tb, role, args...)
	if text, err := cmd.CombinedOutput(); err != nil {
		tb.Fatalf("%s %q: %v\n%s", role, args, err, text)
	}
	return cmd.ProcessState
}

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// products returns a depot and a shop with n independent products, numbered from
// first. A product's figures depend only on its number and the size.
func products(first, n, size int) supplychain.Network {
	depot, shop := supplychain.Site{Name: "depot"}, supplychain.Site{Name: "shop"}
	for k := first; k < first+n; k++ {
		rng, item := rand.New(rand.NewPCG(uint64(k), 1)), fmt.Sprint("product-", k)
		depot.Stocks = append(depot.Stocks, supplychain.Stock{
			Item: item, Capacity: size + rng.IntN(3), HoldingCost: 0.5 + rng.Float64(),
			Supply: &supplychain.Supply{LeadTime: 1 + rng.IntN(2), OrderCost: 4 * rng.Float64()},
		})
		shop.Stocks = append(shop.Stocks, supplychain.Stock{
			Item: item, Capacity: size + rng.IntN(3), HoldingCost: 2 + rng.Float64(),
			Supply: &supplychain.Supply{From: "depot", LeadTime: 2},
			Demand: &supplychain.Demand{PerPeriod: supplychain.Binomial(size/2, 0.3+0.3*rng.Float64(), 0), LostSaleCost: 15 + 15*rng.Float64()},
		})
	}
	return supplychain.Network{Sites: []supplychain.Site{depot, shop}}
}

// writeCatalogue writes the networks to a new folder, as n0.json and so on.
func writeCatalogue(tb testing.TB, networks ...supplychain.Network) string {
	dir := tb.TempDir()
	for k, network := range networks {
		text, err := json.Marshal(network)
		check(tb, err)
		check(tb, os.WriteFile(filepath.Join(dir, fmt.Sprintf("n%d.json", k)), text, 0o666))
	}
	return dir
}

// table returns the cells of a run's table, by network and heading.
func table(tb testing.TB, out string) map[string]map[string]string {
	records, err := folder(out).readTable(tb.Context())
	check(tb, err)
	rows := map[string]map[string]string{}
	for _, cells := range records[1:] {
		rows[cells[0]] = map[string]string{}
		for k, heading := range records[0] {
			rows[cells[0]][heading] = cells[k]
		}
	}
	return rows
}

func number(tb testing.TB, cell string) float64 {
	tb.Helper()
	x, err := strconv.ParseFloat(cell, 64)
	check(tb, err)
	return x
}

// results returns the content of the table and of each policy.
func results(tb testing.TB, out string) map[string]string {
	names, err := fs.Glob(os.DirFS(out), "policies/*.policy")
	check(tb, err)
	files := map[string]string{}
	for _, name := range append(names, tableName) {
		data, err := os.ReadFile(filepath.Join(out, name))
		check(tb, err)
		files[name] = string(data)
	}
	return files
}

// written returns the files that match a pattern, to tell later if one was replaced.
func written(tb testing.TB, pattern string) map[string]os.FileInfo {
	paths, err := filepath.Glob(pattern)
	check(tb, err)
	files := map[string]os.FileInfo{}
	for _, path := range paths {
		files[path], err = os.Stat(path)
		check(tb, err)
	}
	return files
}

func checkUntouched(tb testing.TB, before map[string]os.FileInfo) {
	tb.Helper()
	for path, old := range before {
		if now, err := os.Stat(path); err != nil || !os.SameFile(old, now) || !now.ModTime().Equal(old.ModTime()) {
			tb.Errorf("%s was written again (%v)", path, err)
		}
	}
}
