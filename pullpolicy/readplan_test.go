package pullpolicy

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/longrun/longrun/internal/testbed"
)

func TestReadPlan(t *testing.T) {
	got, err := ReadPlan(strings.NewReader("\ufeff" + `{"Kind": "min-max", "allocation": null, "stocks": [{"site": "a", "item": "b", "min": 12.0, "max": 1e3}]}` + "\n"))
	if diff := cmp.Diff(Plan{Kind: MinMax, Stocks: []Setting{{Site: "a", Item: "b", Min: new(12), Max: new(1000)}}}, got); err != nil || diff != "" {
		t.Error(err, diff)
	}
	for text, want := range map[string]string{
		"{\"stocks\": [\n{\"level\": 12,\n\"Level\": 0}]}": `line 3: the key "Level" is repeated`,
		"{\"kind\": \"kanban\"}\n{}":                       "line 2: more follows the plan",
		`{"stocks": [{"levle": 1}]}`:                       `unknown key "levle"; a stock has the keys cap, cards`,
		`{"stocks": [{"level": 12.5}]}`:                    "level is 12.5; it must be a whole number",
		`{"stocks": [{"level": 1e99}]}`:                    "level is 1e99",
		`{"stocks": [{"level": "12"}]}`:                    "level must be a number",
		`{"stocks": {}}`:                                   "stocks must be a list",
		`{"stocks": [1]}`:                                  "a stock must be an object",
		`{"kind": 3}`:                                      "kind must be text",
		"{\n\"kind\": kanban}":                             "line 2: invalid character",
		`{"kind": "kanban"`:                                "ends before the plan",
		``:                                                 "ends before the plan",
	} {
		_, err := ReadPlan(strings.NewReader(text))
		wantError(t, err, want)
	}
}

func TestBadLinksAndPhases(t *testing.T) {
	shop := func(s Setting) Setting { s.Site, s.Item = "shop", "widget"; return s }
	_, err := Plan{Kind: BaseStock, Stocks: []Setting{
		shop(Setting{Level: new(9), Priority: new(1)}), shop(Setting{Link: "regular"}), shop(Setting{Link: "slow"}),
		shop(Setting{Link: "express", Priority: new(2)}), shop(Setting{Phase: new(1)}),
	}}.Policy(testbed.Supply(t, "two-suppliers"))
	wantError(t, err, `link "regular": it is given twice`, `link "slow": the stock has no such link`, `link "express": base-stock needs its level`,
		"a stock has only one", "phase 1: the network's phases run from 0 to 0")
	_, err = Plan{Kind: BaseStock, Stocks: []Setting{shop(Setting{Phase: new(1), Level: new(9)})}}.Policy(testbed.Supply(t, "review"))
	wantError(t, err, "phase 1: the link cannot order in this phase")
	_, err = Plan{Kind: BaseStock, Stocks: []Setting{shop(Setting{Phase: new(0), Level: new(9)})}}.Policy(testbed.Supply(t, "seasons"))
	wantError(t, err, "phase 1: base-stock needs its level")
	_, err = New(testbed.Supply(t, "seasons"), Parameters{Kind: MinMax, Min: []int{1, 2}, Max: []int{3}, Grain: -1})
	wantError(t, err, "Min has 2 entries; min-max on this network takes 1, or 3 by phase", "the grain is -1")
}
