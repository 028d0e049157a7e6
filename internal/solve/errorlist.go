package solve

import (
	"errors"
	"fmt"
	"strings"
)

// An errorList joins errors, and prints only the first few.
type errorList []error

// joinPartErrors returns an error that says each thing once, however many parts do.
func joinPartErrors(errs []error) error {
	if len(errs) == 1 {
		return errs[0]
	}
	var firsts []int
	counts := map[string]int{}
	for k, err := range errs {
		if err != nil {
			if counts[err.Error()]++; counts[err.Error()] == 1 {
				firsts = append(firsts, k)
			}
		}
	}
	var joined errorList
	for _, k := range firsts {
		place := fmt.Sprintf("part %d of %d", k+1, len(errs))
		if n := counts[errs[k].Error()]; n > 1 {
			place += fmt.Sprintf(" and %d more", n-1)
		}
		joined = append(joined, fmt.Errorf("%s: %w", place, errs[k]))
	}
	if joined == nil {
		return nil
	}
	return joined
}

func (e errorList) Unwrap() []error { return e }

func (e errorList) Error() string {
	const shown = 5
	var text strings.Builder
	text.WriteString(errors.Join(e[:min(len(e), shown)]...).Error())
	if len(e) > shown {
		fmt.Fprintf(&text, "\nand %d more such messages", len(e)-shown)
	}
	return text.String()
}
