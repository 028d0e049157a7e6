package study

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/longrun/longrun/internal/atomicfile"
	"github.com/longrun/longrun/internal/policyfile"
	"github.com/longrun/longrun/internal/textfile"
	"github.com/longrun/longrun/mdp"
	"github.com/longrun/longrun/mdp/store"
	"github.com/longrun/longrun/pullpolicy"
	"github.com/longrun/longrun/supplychain"
)

// A Saved policy is one that [Load] has read.
type Saved struct {
	Policy Policy

	// Cost is what the policy cost when it was saved, or NaN if the file does not say.
	Cost float64

	// Changes says how the network differs from the one that the policy was saved
	// for. It is empty if they are the same.
	Changes []string
}

// A record is what a saved policy's file says of its network.
type record struct {
	Structure string  `json:"structure"`
	Cost      float64 `json:"cost,omitempty"`
	Stocks    []facts `json:"stocks"`
}

// Save writes a policy for m to a file that [store.Load] and [Load] both read. It
// records the network's figures too, and the policy's cost unless that is NaN.
// After an error the old file is intact.
func Save(path string, m *supplychain.Model, p Policy, cost float64) error {
	r := record{Structure: m.Structure(), Stocks: describe(m)}
	if !math.IsNaN(cost) && !math.IsInf(cost, 0) {
		r.Cost = cost
	}
	notes, err := json.Marshal(r)
	if err == nil {
		err = atomicfile.Write(path, func(w io.Writer) error {
			return policyfile.Write(w, m, m.Start(), policyfile.Contents[state, action]{Policy: p, Notes: notes})
		})
	}
	if err != nil {
		return fmt.Errorf("saving %s: %w", path, err)
	}
	return nil
}

// Load reads a saved policy, a checkpoint, or a pull policy's plan in JSON.
//
// Unlike [store.Load], it takes a policy that was saved before the network's costs,
// demand or other figures changed, and says what changed. To find what the policy
// costs now, or to refine it, pass it as [Settings.Given]. A network of another
// [supplychain.Model.Structure] gives [store.ErrOtherModel].
func Load(path string, m *supplychain.Model) (*Saved, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	saved := &Saved{Cost: math.NaN()}
	if isJSON(data) {
		saved.Policy, err = readPlan(data, m)
	} else {
		err = saved.read(data, m)
	}
	if err != nil {
		return nil, fmt.Errorf("loading %s: %w", path, err)
	}
	return saved, nil
}

func isJSON(data []byte) bool {
	const room = 1024 // for space before the first brace
	head, _ := io.ReadAll(io.LimitReader(textfile.NewReader(bytes.NewReader(data)), room))
	return bytes.HasPrefix(bytes.TrimSpace(head), []byte("{"))
}

func readPlan(data []byte, m *supplychain.Model) (Policy, error) {
	plan, err := pullpolicy.ReadPlan(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	return plan.Policy(m)
}

func (s *Saved) read(data []byte, m *supplychain.Model) error {
	var old record
	named := false // a pull policy in the file has named the stocks
	c, err := policyfile.Adopt(bytes.NewReader(data), m, policyfile.Adoption[state, action]{
		Notes: func(notes []byte) error {
			if json.Unmarshal(notes, &old) != nil || old.Structure == m.Structure() {
				return nil
			}
			return fmt.Errorf("%w: the network's structure has changed, so solve it again: %s", store.ErrOtherModel, strings.Join(changes(old.Stocks, describe(m)), "; "))
		},
		Kind: func(part mdp.Model[state, action], _ string, data []byte) error {
			var plan pullpolicy.Plan
			if json.Unmarshal(data, &plan) != nil || plan.Stocks == nil {
				return nil
			}
			named = true
			return sameStocks(plan, part.(*supplychain.Model))
		},
	})
	if err != nil {
		return err
	}
	recorded := c.Solver == "" && json.Unmarshal(c.Notes, &old) == nil
	switch s.Policy, s.Cost = c.Policy, cmp.Or(old.Cost, math.NaN()); {
	case !c.Adopted:
	case recorded:
		s.Changes = changes(old.Stocks, describe(m))
	case named:
		s.Changes = []string{"some figure has changed; the file does not record which"}
	default:
		return fmt.Errorf("%w, and the file does not name that model's stocks", store.ErrOtherModel)
	}
	return nil
}

// sameStocks checks that a saved plan lists m's stocks in m's order, on which a
// table or a fitted function above the plan depends.
func sameStocks(plan pullpolicy.Plan, m *supplychain.Model) error {
	stocks := slices.CompactFunc(plan.Stocks, func(a, b pullpolicy.Setting) bool { return a.Site == b.Site && a.Item == b.Item })
	if !slices.EqualFunc(stocks, m.Nodes(), func(s pullpolicy.Setting, n supplychain.Node) bool { return s.Site == n.Site && s.Item == n.Item }) {
		return fmt.Errorf("%w: it has other stocks, or lists them in another order", store.ErrOtherModel)
	}
	return nil
}
