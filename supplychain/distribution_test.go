package supplychain_test

import (
	"encoding/json"
	"maps"
	"math"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	sc "github.com/longrun/longrun/supplychain"
)

func TestDistributionsFollowTheirFormulas(t *testing.T) {
	type pmf = map[int]float64
	e := math.Exp(-2)
	for text, c := range map[string]struct {
		built sc.Distribution
		want  pmf
	}{
		`{"poisson": 2, "max": 3}`:                    {sc.Poisson(2, 3), pmf{0: e, 1: 2 * e, 2: 2 * e, 3: 1 - 5*e}},
		`{"poisson": 0, "max": 3}`:                    {sc.Poisson(0, 3), pmf{0: 1}},
		`{"poisson": 2, "max": 0}`:                    {sc.Poisson(2, 0), pmf{0: 1}},
		`{"geometric": 3, "max": 2}`:                  {sc.Geometric(3, 2), pmf{0: 0.25, 1: 0.1875, 2: 0.5625}},
		`{"binomial": {"n": 2, "p": 0.1}}`:            {sc.Binomial(2, 0.1, 0), pmf{0: 0.81, 1: 0.18, 2: 0.01}},
		`{"binomial": {"n": 2, "p": 1}, "shift": 5}`:  {sc.Binomial(2, 1, 5), pmf{7: 1}},
		`{"binomial": {"n": 1, "p": 0.5},"shift": 5}`: {sc.Binomial(1, 0.5, 5), pmf{5: 0.5, 6: 0.5}},
		`{"constant": 4}`:                             {sc.Constant(4), pmf{4: 1}},
		`{"samples": [9, 0, 9, 9]}`:                   {sc.Empirical([]int{9, 0, 9, 9}), pmf{0: 0.25, 9: 0.75}},
		`{"pmf": {"1": 0, "2": 0.9999}}`:              {sc.PMF(pmf{1: 0, 2: 0.9999}), pmf{2: 1}},
	} {
		var read sc.Distribution
		if err := json.Unmarshal([]byte(text), &read); err != nil {
			t.Fatal(err)
		}
		for _, d := range []sc.Distribution{c.built, read} {
			if diff := cmp.Diff(c.want, maps.Collect(d.All()), cmpopts.EquateApprox(1e-13, 0)); diff != "" {
				t.Errorf("%s: %s", text, diff)
			}
		}
	}
}

func TestLargeDistributionsKeepTheirMeans(t *testing.T) {
	for want, d := range map[float64]sc.Distribution{
		5: sc.Poisson(5, 1000), 3000: sc.Poisson(3000, 4000), 40: sc.Geometric(40, 5000), 2507: sc.Binomial(5000, 0.5, 7), 10: sc.Poisson(2000, 10),
	} {
		if got := d.Mean(); math.Abs(got-want) > 1e-8*want {
			t.Errorf("the mean is %v, want %v", got, want)
		}
	}
}

func TestBadDistributionsSayWhy(t *testing.T) {
	for want, d := range map[string]sc.Distribution{
		"add up to 0.99, not 1":    sc.PMF(map[int]float64{0: 0.33, 1: 0.33, 2: 0.33}),
		"add up to 0, not 1":       sc.PMF(nil),
		"probability of 0 is -0.5": sc.PMF(map[int]float64{0: -0.5, 1: 1.5}),
		"probability of 0 is NaN":  sc.PMF(map[int]float64{0: math.NaN()}),
		"value -1 must be from 0":  sc.Constant(-1),
		"shift is 1000000000":      sc.Binomial(1, 0.5, sc.MaxQuantity),
		"mean is NaN":              sc.Geometric(math.NaN(), 3),
		"max is -1":                sc.Poisson(1, -1),
		"n is -1":                  sc.Binomial(-1, 0.5, 0),
		"p is 2":                   sc.Binomial(1, 2, 0),
		"shift is -1":              sc.Binomial(1, 0.5, -1),
		"there are no samples":     sc.Empirical(nil),
	} {
		expectProblem(t, changedNetwork(func(n draftNetwork) { n.shop.Demand.PerPeriod = d }).Validate(), want)
	}
}
