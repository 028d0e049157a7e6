package pullpolicy

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/longrun/longrun/supplychain"
)

// Best tunes some kinds, or all if kinds is empty, each under the best of
// s.Allocations, which here default to all built-in rules. It returns a result
// for each kind, the best first, and ends as [SBOS.Tune] does.
func (s SBOS) Best(ctx context.Context, m *supplychain.Model, kinds []Kind, known ...*Policy) (results []*Result, limit error) {
	if len(kinds) == 0 {
		kinds = Kinds()
	}
	if len(s.Allocations) == 0 {
		s.Allocations = Allocations()
	}
	s.TimeLimit = (s.TimeLimit + time.Duration(len(kinds)) - 1) / time.Duration(len(kinds))
	for _, kind := range kinds {
		result, err := s.Tune(ctx, m, kind, known...)
		if result == nil {
			return nil, err
		}
		results, known, limit = append(results, result), append(slices.Clip(known), result.Policy), cmp.Or(limit, err)
	}
	slices.SortStableFunc(results, func(a, b *Result) int { return cmp.Compare(a.Cost.Mean, b.Cost.Mean) })
	return results, limit
}
