package supplychain_test

import (
	"encoding/json"
	"maps"
	"math"
	"reflect"
	"slices"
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

func TestEndlessFamiliesFollowTheirFormulas(t *testing.T) {
	phi := func(z float64) float64 { return math.Erfc(-z/math.Sqrt2) / 2 }
	for text, c := range map[string]struct {
		built     sc.Distribution
		zero, one float64 // the probabilities of those values
	}{
		`{"poisson":2}`:                                       {sc.Poisson(2, sc.Unlimited), math.Exp(-2), 2 * math.Exp(-2)},
		`{"poisson":2,"max":200000}`:                          {sc.Poisson(2, 200_000), math.Exp(-2), 2 * math.Exp(-2)},
		`{"geometric":3}`:                                     {sc.Geometric(3, sc.Unlimited), 0.25, 0.1875},
		`{"normal":{"mean":1,"sd":2}}`:                        {sc.Normal(1, 2), phi(-0.25), phi(0.25) - phi(-0.25)},
		`{"gamma":{"mean":2,"sd":2}}`:                         {sc.Gamma(2, 2), 1 - math.Exp(-0.25), math.Exp(-0.25) - math.Exp(-0.75)},
		`{"negative_binomial":{"mean":2,"sd":2}}`:             {sc.NegativeBinomial(2, 2), 0.25, 0.25},
		`{"by_phase":[{"constant":1},{"samples":[0,5,1,0]}]}`: {sc.ByPhase(sc.Normal(1.2, 0), sc.Empirical([]int{0, 5, 1, 0})), 0.25, 0.625},
	} {
		var read sc.Distribution
		written, _ := json.Marshal(c.built)
		if err := json.Unmarshal(written, &read); err != nil || string(written) != text || !reflect.DeepEqual(read, c.built) {
			t.Errorf("%s is written as %s, and reads back with %v", text, written, err)
		}
		if got := maps.Collect(read.All()); math.Abs(got[0]-c.zero)+math.Abs(got[1]-c.one) > 1e-10 {
			t.Errorf("%s gives 0 and 1 the chances %v and %v, want %v and %v", text, got[0], got[1], c.zero, c.one)
		}
	}
}

func TestPhasesDescribeARandomPeriod(t *testing.T) {
	samples := []int{9, 0, 4, 4, 7, 1}
	whole, phased := sc.Empirical(samples), sc.ByPhase(sc.Empirical(samples[:3]), sc.Empirical(samples[3:]))
	describe := func(d sc.Distribution) []float64 {
		chance, excess := d.Tail(4)
		figures := []float64{d.Mean(), d.SD(), chance, excess, float64(d.Min()), float64(d.Max())}
		for _, p := range []float64{0, 1.0 / 3, 0.34, 0.7, 1} {
			figures = append(figures, float64(d.Quantile(p)))
		}
		return figures
	}
	want := []float64{25.0 / 6, math.Sqrt(353) / 6, 1.0 / 3, 8.0 / 6, 0, 9, 0, 1, 4, 7, 9}
	for _, d := range []sc.Distribution{whole, phased} {
		if diff := cmp.Diff(want, describe(d), cmpopts.EquateApprox(1e-13, 0)); diff != "" {
			t.Error(diff)
		}
	}
	if got := phased.InPhase(3).History(); !slices.Equal(got, samples[3:]) || phased.History() != nil {
		t.Errorf("phase 3 has the history %v, and the cycle %v", got, phased.History())
	}
}
