package dist

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

const most = 1_000_000_000

func rounded(cdf func(float64) float64) func(float64) float64 {
	return func(x float64) float64 { return cdf(x + 0.5) }
}

func gammaCDF(mean, sd float64) func(float64) float64 {
	return rounded(distuv.Gamma{Alpha: mean * mean / (sd * sd), Beta: mean / (sd * sd)}.CDF)
}

func negativeBinomialCDF(mean, variance float64) func(float64) float64 {
	return func(x float64) float64 {
		return distuv.Beta{Alpha: mean * mean / (variance - mean), Beta: x + 1}.CDF(mean / variance)
	}
}

// laws pairs each law with gonum's distribution function for it.
var laws = map[Law]func(x float64) float64{
	Poisson{0.01}:                     distuv.Poisson{Lambda: 0.01}.CDF,
	Poisson{5}:                        distuv.Poisson{Lambda: 5}.CDF,
	Poisson{300}:                      distuv.Poisson{Lambda: 300}.CDF,
	Poisson{2e5}:                      distuv.Poisson{Lambda: 2e5}.CDF,
	Binomial{2e5, 0.3}:                distuv.Binomial{N: 2e5, P: 0.3}.CDF,
	Binomial{2e5, 0.99999}:            distuv.Binomial{N: 2e5, P: 0.99999}.CDF,
	NegativeBinomial{2, 16}:           negativeBinomialCDF(2, 16),
	NegativeBinomial{900, 4e6}:        negativeBinomialCDF(900, 4e6),
	NegativeBinomial{5000, 1e6}:       negativeBinomialCDF(5000, 1e6),
	Normal{0, 3}:                      rounded(distuv.Normal{Mu: 0, Sigma: 3}.CDF),
	Normal{7.5, 0.01}:                 rounded(distuv.Normal{Mu: 7.5, Sigma: 0.01}.CDF),
	Normal{7.9, 0.01}:                 rounded(distuv.Normal{Mu: 7.9, Sigma: 0.01}.CDF),
	Normal{374, 176}:                  rounded(distuv.Normal{Mu: 374, Sigma: 176}.CDF),
	Normal{3740, 1760}:                rounded(distuv.Normal{Mu: 3740, Sigma: 1760}.CDF),
	Normal{9e8, 2}:                    rounded(distuv.Normal{Mu: 9e8, Sigma: 2}.CDF),
	Normal{2e8, 7e7}:                  rounded(distuv.Normal{Mu: 2e8, Sigma: 7e7}.CDF),
	Gamma{3, 2}:                       gammaCDF(3, 2),
	Gamma{0.2, 9}:                     gammaCDF(0.2, 9),
	Gamma{100, 30}:                    gammaCDF(100, 30),
	Gamma{4000, 3}:                    gammaCDF(4000, 3),
	Gamma{2000, 900}:                  gammaCDF(2000, 900),
	Gamma{1e6, 3e6}:                   gammaCDF(1e6, 3e6),
	Gamma{5e7, 1e7}:                   gammaCDF(5e7, 1e7),
	NegativeBinomial{1e7, 1e14 + 1e7}: func(x float64) float64 { return 1 - math.Exp((x+1)*math.Log1p(-1/(1+1e7))) },
}

func TestLawsFollowTheirDistributionFunctions(t *testing.T) {
	for law, cdf := range laws {
		d, random := Of(law, most, 0), rand.New(rand.NewPCG(1, 2))
		if size := len(d.pieces) + len(d.values); size > 2*denseLimit+1 {
			t.Errorf("%#v takes %d entries", law, size)
		}
		if left := 1 - cdf(float64(d.Max())); left > 2*negligible {
			t.Errorf("%#v: a tail of %g is cut", law, left)
		}
		for i := range 400 {
			x := d.Draw(random.Uint64())
			if i%2 == 0 {
				x = d.first + random.IntN(d.Len())
			}
			if chance, _ := d.Tail(x); !(math.Abs(1-chance-cdf(float64(x))) < 5e-8) {
				t.Errorf("%#v: Pr(X > %d) = %v, want %v", law, x, chance, 1-cdf(float64(x)))
				break
			}
		}
	}
}

func TestHugeLawsKeepTheirMoments(t *testing.T) {
	for law, want := range map[Law][2]float64{
		Poisson{9e8}:                     {9e8, 3e4},
		Binomial{1e9, 0.5}:               {5e8, math.Sqrt(2.5e8)},
		NegativeBinomial{1e8, 1e14}:      {1e8, 1e7},
		NegativeBinomial{1e8, 1e8 + 0.1}: {1e8, 1e4},
		NegativeBinomial{1e3, 9e8}:       {1e3, 3e4},
		Gamma{5e8, 1e4}:                  {5e8, 1e4},
		Gamma{1e6, 3e6}:                  {1e6, 3e6},
		Normal{5e8, 1e7}:                 {5e8, 1e7},
	} {
		d := Of(law, most, 0)
		if !(math.Abs(d.Mean()-want[0]) < 1e-7*want[1] && math.Abs(d.SD()/want[1]-1) < 1e-5) {
			t.Errorf("%#v has mean %v and deviation %v, want %v", law, d.Mean(), d.SD(), want)
		}
	}
}

// samples returns distributions of every representation.
func samples() map[string]*Dist {
	all := map[string]*Dist{
		"constant":       List([]int{0}, []float64{1}),
		"dense":          List([]int{2, 4, 10}, []float64{0.7, 0.1, 0.2}),
		"sparse":         List([]int{0, 1, 2, 5000, 5001, most}, []float64{0.1, 0.2, 0.1, 0.3, 0.2, 0.1}),
		"lumped":         Of(Poisson{2e5}, 200_100, 0),
		"lumped, listed": Of(Poisson{2e5}, 198_000, 0),
		"all lumped":     Of(Poisson{2e6}, 198_000, 0),
		"shifted":        Of(Binomial{2e5, 0.5}, 2e5, 77),
	}
	for law := range laws {
		all[fmt.Sprintf("%#v", law)] = Of(law, most, 0)
	}
	return all
}

func TestTailsAreSumsOfTheListedValues(t *testing.T) {
	for name, d := range samples() {
		if d.Len() > 50_000 {
			continue
		}
		levels := []int{math.MinInt, -5, -1, 0, 1, d.Max() - 1, d.Max(), math.MaxInt}
		for _, p := range []float64{0, 0.01, 0.5, 0.85, 0.999} {
			levels = append(levels, d.Quantile(p)-1, d.Quantile(p))
		}
		for _, x := range levels {
			var want tail
			var square, capped float64
			for value, p := range d.All() {
				square += p * (float64(value) - d.Mean()) * (float64(value) - d.Mean())
				if value > x {
					want.chance += p
					want.excess += p * float64(value-max(x, 0))
				}
			}
			d.Capped(max(x, 0), func(value int, p float64) bool { capped += p * float64(value); return true })
			chance, excess := d.Tail(x)
			if tolerance := 1e-11 * (1 + d.Mean()); !(math.Abs(chance-want.chance) < 1e-11 && math.Abs(excess-want.excess) < tolerance &&
				math.Abs(capped+excess-d.Mean()) < tolerance && math.Abs(math.Sqrt(square)-d.SD()) < tolerance) {
				t.Errorf("%s at %d: tail %v, %v, want %v; capped mean %v of %v; deviation %v, want %v",
					name, x, chance, excess, want, capped, d.Mean(), d.SD(), math.Sqrt(square))
			}
		}
	}
}

func TestDrawsInvertTheTails(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	zs := []float64{-40, -7, 0, 7, 40}
	for range 500 {
		zs = append(zs, 1.5*random.NormFloat64())
	}
	slices.Sort(zs)
	for name, d := range samples() {
		last := d.Min()
		for _, z := range zs {
			above := distuv.UnitNormal.Survival(z)
			x := d.Draw(^fixedPoint(above))
			if x < last || x > d.Max() {
				t.Fatalf("%s: drew %d after %d", name, x, last)
			}
			last = x
			for x, tolerance := range map[int]float64{x: 1e-13, d.DrawNormal(z): 5e-8} {
				beyond, _ := d.Tail(x)
				from, _ := d.Tail(x - 1)
				if !(beyond <= above+tolerance && above <= from+tolerance) {
					t.Fatalf("%s: drew %d for a tail of %v, outside [%v, %v]", name, x, above, beyond, from)
				}
			}
		}
	}
}

func TestGrainAndQuantiles(t *testing.T) {
	all := samples()
	for name, want := range map[string]int{"constant": 0, "dense": 2, "sparse": 1, "shifted": 1} {
		if got := all[name].Grain(); got != want {
			t.Errorf("%s has grain %d, want %d", name, got, want)
		}
	}
	for p, want := range map[float64]int{0: 2, 0.7: 2, 0.71: 4, 0.8: 4, 0.81: 10, 1: 10} {
		if got := all["dense"].Quantile(p); got != want {
			t.Errorf("the quantile at %v is %d, want %d", p, got, want)
		}
	}
}

func BenchmarkDist(b *testing.B) {
	for _, law := range []Law{Poisson{5}, Normal{400, 150}, Gamma{4e6, 15e5}} {
		d, random := Of(law, most, 0), rand.New(rand.NewPCG(1, 2))
		var us [1 << 12]uint64
		var zs [len(us)]float64
		var xs [len(us)]int
		for i := range us {
			us[i], zs[i], xs[i] = random.Uint64(), random.NormFloat64(), d.Draw(random.Uint64())
		}
		for name, step := range map[string]func(i int){
			"Of":         func(int) { Of(law, most, 0) },
			"Draw":       func(i int) { d.Draw(us[i]) },
			"DrawNormal": func(i int) { d.DrawNormal(zs[i]) },
			"Tail":       func(i int) { d.Tail(xs[i]) },
		} {
			b.Run(fmt.Sprintf("%T/%s", law, name), func(b *testing.B) {
				for i := 0; b.Loop(); i++ {
					step(i % len(us))
				}
			})
		}
	}
}

// Whatever its figures, a law takes bounded room and keeps its mean.
func TestRandomLawsKeepTheirMeans(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range 60 {
		mean := math.Pow(10, 14*random.Float64()-5)
		sd := mean * math.Pow(10, 2-12*math.Pow(random.Float64(), 3))
		z := mean / sd
		// Rounding moves a mean by less than half a unit, and less than itself.
		for law, want := range map[Law][2]float64{
			Poisson{mean}:                              {mean, 0},
			Binomial{most, mean / most}:                {mean, 0},
			NegativeBinomial{mean, mean*1.001 + sd*sd}: {mean, 0},
			Gamma{mean, sd}:                            {mean, min(mean, 0.5)},
			Normal{mean, sd}:                           {mean*(1-upperNormal(z)) + sd*normalDensity(z), 0.5},
		} {
			if Beyond(law, most) > negligible {
				continue
			}
			if d := Of(law, most, 0); !(math.Abs(d.Mean()-want[0]) <= want[1]+1e-8*(1+mean+sd)+2e-10*sd*sd/mean) || d.Bytes() > 120<<10 {
				t.Errorf("%#v has mean %v, and takes %d bytes", law, d.Mean(), d.Bytes())
			}
		}
	}
}
