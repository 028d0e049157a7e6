package study

import (
	"fmt"
	"slices"
	"strings"

	"github.com/longrun/longrun/internal/textfile"
	"github.com/longrun/longrun/pullpolicy"
)

// The names of the results that are not a kind of pull policy.
const (
	Exact   = "mpi"
	Tabular = "sbmpi"
	Fitted  = "fitted"
	Given   = "given"
)

var solverNames = []string{Exact, Tabular, Fitted}

// Names returns the policies that a study can find, in the order in which it does.
func Names() []string {
	var names []string
	for _, kind := range pullpolicy.Kinds() {
		names = append(names, string(kind))
	}
	return append(names, solverNames...)
}

// ParseNames reads a list of names with commas between them.
func ParseNames(list string) ([]string, error) {
	names := strings.FieldsFunc(strings.ToLower(list), func(c rune) bool { return c == ',' || c == ' ' })
	if err := checkNames(names); err != nil || len(names) == 0 {
		return nil, err
	}
	return names, nil
}

func checkNames(names []string) error {
	for _, name := range names {
		if !slices.Contains(Names(), name) {
			return fmt.Errorf("unknown policy %s%s", textfile.Quote(name), textfile.Hint(name, Names()))
		}
	}
	return nil
}

// ParseAllocation returns the built-in allocation rule with a name.
func ParseAllocation(name string) (pullpolicy.Allocation, error) {
	var names []string
	for _, rule := range pullpolicy.Allocations() {
		if names = append(names, rule.Name()); strings.EqualFold(name, rule.Name()) {
			return rule, nil
		}
	}
	return nil, fmt.Errorf("unknown allocation rule %s%s", textfile.Quote(name), textfile.Hint(name, names))
}
