package table_test

import (
	"io"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/longrun/longrun/mdp/table"
)

// The rule for identifiers, and the keywords, of the PRISM language.
var (
	prismName     = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]*$`)
	prismReserved = strings.Fields(`A bool clock const ctmc C double dtmc E endinit endinvariant endmodule endobservables endrewards
		endsystem false formula filter func F global G init invariant I int label max mdp min module X nondeterministic observable
		observables of Pmax Pmin P pomdp popta probabilistic prob pta rate rewards Rmax Rmin R S stochastic system true U W`)
)

func TestPRISMAcceptsTheNamesThatAreWritten(t *testing.T) {
	var tra strings.Builder
	if err := must(readTestdata("keyword-action.csv", table.Options{})).WritePRISM(table.PRISMFiles[io.Writer]{Transitions: &tra}); err != nil {
		t.Fatal(err)
	}
	if want := "0 0 0 0.9 run\n0 0 1 0.1 run\n1 0 0 1 min_\n"; !strings.HasSuffix(tra.String(), want) {
		t.Errorf("got\n%swant\n%s", &tra, want)
	}

	names := append([]string{"Ölwechsel", "Olwechsel", "min_", "min__2", "двери", "окна", "発注", "-1", "1", "a b", "a-b", "a_b", "?", "!", "½"}, prismReserved...)
	var choices []table.Choice
	for a, name := range names {
		choices = append(choices, table.Choice{Action: a, Name: name, Next: []int{0}, Probabilities: []float64{1}})
	}
	m := must(formats[".tra"](must(build(table.Builder{}, choices...))))
	seen := map[string]bool{}
	for a, name := range names {
		got := m.ActionName(0, a)
		if !prismName.MatchString(got) || slices.Contains(prismReserved, got) || seen[got] {
			t.Errorf("%q became %q, which is illegal or taken", name, got)
		}
		if seen[got] = true; prismName.MatchString(name) && !slices.Contains(prismReserved, name) && got != name {
			t.Errorf("%q was legal, but became %q", name, got)
		}
	}

	m = must(formats[".tra"](must(readDRN(edited(forkDRN, `init "lost in space"`, `init max größe "init!" "deadlock!"`), table.Options{Reward: "fuel"}))))
	want := []string{"deadlock", "deadlock_2", "grou00DFe", "init", "init__2", "lost_in_space", "max_"}
	if got := slices.Sorted(maps.Keys(m.Labels())); !slices.Equal(got, want) {
		t.Errorf("the labels are %q, want %q", got, want)
	}
}
