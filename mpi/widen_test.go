package mpi_test

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/mdp/store"
)

// An openQueue has no limit on its length, unless room is positive. Each step a
// job arrives with a chance, and otherwise one leaves if the action is 1.
type openQueue struct {
	arrival float64
	room    int
}

func (openQueue) Actions(int) iter.Seq[int] { return upTo(2) }
func (openQueue) Cost(s, _ int) float64     { return float64(s) }
func (openQueue) Recover(int) int           { return 1 }

func (m openQueue) Sample(s, a int, rng *rand.Rand) int { return mdp.Draw(m.Transitions(s, a), rng) }

func (m openQueue) Transitions(s, a int) iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		longer := s + 1
		if m.room > 0 {
			longer = min(longer, m.room)
		}
		if yield(longer, m.arrival) {
			yield(max(s-a, 0), 1-m.arrival)
		}
	}
}

func (m openQueue) Truncated(level int) (mdp.Model[int, int], string) {
	if m.room > 0 {
		return nil, ""
	}
	return openQueue{m.arrival, 4 << level}, fmt.Sprint("room for ", 4<<level)
}

// meanLength is that of the geometric distribution.
func (m openQueue) meanLength() float64 { return m.arrival / (1 - 2*m.arrival) }

func TestWorkingLimitsWidenUntilTheGainSettles(t *testing.T) {
	for _, arrival := range []float64{0.1, 0.4, 0.49} {
		m := openQueue{arrival: arrival}
		solution, err := solver{}.Solve(t.Context(), m, 0, nil)
		if err != nil {
			t.Fatal(err)
		}
		wantGain(t, solution, m.meanLength(), 1e-7)
		if want := fmt.Sprint("room for ", solution.States-1); solution.Limits != want {
			t.Errorf("the limits are %q, want %q", solution.Limits, want)
		}
		path := filepath.Join(t.TempDir(), "policy")
		if err := store.Save(path, m, 0, solution.Policy); err != nil {
			t.Fatal(err)
		}
		loaded, err := store.Load(path, m, nil)
		if err != nil {
			t.Fatal(err)
		}
		if solution.Policy.Action(1e6) != 1 || loaded.Action(1e6) != 1 {
			t.Error("beyond the limits the policy does not recover")
		}
	}
	if solution, err := (solver{}).Solve(t.Context(), openQueue{0.4, 9}, 0, nil); err != nil || solution.Limits != "" {
		t.Errorf("a model that needs no limits gives %+v and %v", solution, err)
	}
}

func TestGainThatKeepsMovingIsNotConverged(t *testing.T) {
	m := openQueue{arrival: 0.6}
	solution, err := solver{MaxStates: 1000}.Solve(t.Context(), m, 0, nil)
	if !errors.Is(err, mdp.ErrNotConverged) || !errors.Is(err, mdp.ErrTooLarge) || solution.Converged || solution.Limits != "room for 512" || !strings.Contains(err.Error(), solution.Limits) {
		t.Errorf("got %+v and %v", solution, err)
	}
	if _, err := (solver{MaxStates: 20_000}).Analyse(t.Context(), m, 0, always(1)); !errors.Is(err, mdp.ErrTooLarge) {
		t.Errorf("the analysis of a queue that grows gives %v", err)
	}
}

func TestWideningResumes(t *testing.T) {
	m := openQueue{arrival: 0.45}
	settings := solver{MaxStates: 100, Checkpoint: mdp.Checkpoint{Path: filepath.Join(t.TempDir(), "run")}}
	if _, err := settings.Solve(t.Context(), m, 0, nil); !errors.Is(err, mdp.ErrNotConverged) {
		t.Fatal(err)
	}
	settings.MaxStates, settings.Progress = 0, func(p mdp.Progress) {
		if p.Phase == mdp.Improving && p.States < 33 {
			t.Errorf("the run went back to %d states", p.States)
		}
	}
	solution, err := settings.Solve(t.Context(), m, 0, nil)
	if err != nil {
		t.Fatal(err)
	}
	wantGain(t, solution, m.meanLength(), 1e-7)
}

func TestPolicyThatReachesEndlesslyManyStates(t *testing.T) {
	for _, arrival := range []float64{0.3, 0.499} {
		m := openQueue{arrival: arrival}
		analysis, err := solver{}.Analyse(t.Context(), m, 0, always(1))
		if err != nil {
			t.Fatal(err)
		}
		if got := analysis.Mean(m.Cost); math.Abs(got-m.meanLength()) > 1e-7 || analysis.Limits() == "" {
			t.Errorf("the mean length is %v within %q, want %v", got, analysis.Limits(), m.meanLength())
		}
		own, err := solver{}.Evaluate(t.Context(), m, 0, always(1))
		if err != nil {
			t.Fatal(err)
		}
		if wantGain(t, own, m.meanLength(), 1e-7); own.Limits != analysis.Limits() {
			t.Errorf("the limits are %q, want %q", own.Limits, analysis.Limits())
		}
	}
}
