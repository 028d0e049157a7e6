package study

import (
	"errors"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"slices"

	"github.com/longrun/longrun/mdp/store"
	"github.com/longrun/longrun/pullpolicy"
)

// In the checkpoints' folder, a kind's best policy has one of these endings, by
// whether its tuning converged.
const finishedEnding, unfinishedEnding = ".policy", ".checkpoint"

// stem returns the path of a kind's files without their ending. It names the
// allocation rule if the settings fix one.
func (r *runner) stem(kind string) string {
	if rule := r.settings.Allocation; rule != nil {
		kind += "." + url.PathEscape(rule.Name())
	}
	return filepath.Join(r.settings.Checkpoint.Path, kind)
}

// kept returns the policy of a kind that an earlier run left, or nil.
func (r *runner) kept(kind pullpolicy.Kind) (p *pullpolicy.Policy, finished bool, err error) {
	if r.settings.Checkpoint.Path == "" {
		return nil, false, nil
	}
	for _, stem := range slices.Compact([]string{r.stem(string(kind)), filepath.Join(r.settings.Checkpoint.Path, string(kind))}) {
		for _, ending := range []string{finishedEnding, unfinishedEnding} {
			loaded, err := store.Load(stem+ending, r.Model, nil)
			if errors.Is(err, fs.ErrNotExist) {
				continue
			} else if err != nil {
				return nil, false, err
			}
			p, ok := loaded.(*pullpolicy.Policy)
			if !ok {
				return nil, false, errors.New(stem + ending + " holds no pull policy")
			}
			if rule := r.settings.Allocation; rule == nil || rule.Name() == p.Plan().Allocation {
				return p, ending == finishedEnding, nil
			}
		}
	}
	return nil, false, nil
}

func (r *runner) keep(tuned *Result) error {
	if r.settings.Checkpoint.Path == "" {
		return nil
	}
	stem := r.stem(tuned.Name)
	if tuned.Ending != Converged {
		return store.Save(stem+unfinishedEnding, r.Model, r.Model.Start(), tuned.Policy)
	}
	err := store.Save(stem+finishedEnding, r.Model, r.Model.Start(), tuned.Policy)
	if err == nil {
		os.Remove(stem + unfinishedEnding) // if there is one; it is never read again
	}
	return err
}
