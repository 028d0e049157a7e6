package study

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/longrun/longrun/pullpolicy/study/internal/text"
	"github.com/longrun/longrun/supplychain"
)

const (
	// A pattern in the sales is reported if it is significant standard errors from
	// chance, and large enough to matter: a change of materialChange in the mean, or
	// a correlation of materialCorrelation.
	significant         = 3.0
	materialChange      = 0.1
	materialCorrelation = 0.1

	// fewestForPatterns is the number of periods below which none can be told from chance.
	fewestForPatterns = 12

	// longestSeason is the longest cycle that a network can have.
	longestSeason = 366
)

// causes says how the sales differ from the network's demand, whose periods are
// independent but for the cycle.
func (s *Sales) causes(m *supplychain.Model) (notes []string) {
	// Patterns show best in all the periods, whichever are held out.
	whole := cmp.Or(s.whole, s)
	if whole.periods < fewestForPatterns {
		return nil
	}
	// Each stock's surprises are its sales less the mean for the phase.
	var surprises [][]float64
	var stocks []supplychain.Node
	total, expected := make([]float64, whole.periods), 0.0
	for i, sold := range whole.demand {
		if n := m.Nodes()[i]; sold != nil {
			means, surprise := make([]float64, m.Cycle()), make([]float64, whole.periods)
			for phase := range means {
				means[phase] = n.Demand.PerPeriod.InPhase(phase).Mean()
			}
			for t, units := range sold {
				surprise[t] = float64(units) - means[(whole.phase+t)%len(means)]
			}
			floats.Add(total, surprise)
			surprises, stocks, expected = append(surprises, surprise), append(stocks, n), expected+stat.Mean(means, nil)
		}
	}
	if expected == 0 {
		return nil
	}
	notes = []string{shift(total, s.periods, expected), trend(total, expected), season(detrended(total), m.Cycle()), comovement(surprises, stocks)}
	return slices.DeleteFunc(notes, func(note string) bool { return note == "" })
}

// shift describes last periods whose mean is not the network's, as held-out ones may have.
func shift(surprise []float64, last int, expected float64) string {
	mean := stat.Mean(surprise[len(surprise)-last:], nil)
	if math.Abs(mean) < max(materialChange*expected, significant*stat.StdErr(stat.StdDev(detrended(surprise), nil), float64(last))) {
		return ""
	}
	return fmt.Sprintf("the replayed periods sold %s a period, where the network expects %s; fit on more recent periods", text.Number(expected+mean), text.Number(expected))
}

// line returns the least-squares line through a series.
func line(series []float64) (intercept, slope float64) {
	return stat.LinearRegression(floats.Span(make([]float64, len(series)), 0, float64(len(series)-1)), series, nil, false)
}

func detrended(series []float64) []float64 {
	intercept, slope := line(series)
	rest := make([]float64, len(series))
	for t, x := range series {
		rest[t] = x - intercept - slope*float64(t)
	}
	return rest
}

func trend(surprise []float64, expected float64) string {
	n, rest := float64(len(surprise)), detrended(surprise)
	intercept, slope := line(surprise)

	// Spells of high and low sales make a slope less certain than the scatter suggests.
	persistence := max(autocorrelation(rest, 1), 0)
	standardError := stat.StdDev(rest, nil) * math.Sqrt(12/(n*n*n)*(1+persistence)/(1-persistence))
	if !(math.Abs(slope) > significant*standardError && math.Abs(slope)*n > materialChange*expected) {
		return ""
	}
	return fmt.Sprintf("sales have a trend, from about %s to %s a period, and the network takes them as steady; fit on recent periods only, and solve again as they change",
		text.Number(max(expected+intercept, 0)), text.Number(max(expected+intercept+slope*(n-1), 0)))
}

// autocorrelation is for a series with a mean of zero. It is zero if that is constant.
func autocorrelation(series []float64, lag int) float64 {
	const rounding = 1e-12
	return floats.Dot(series[lag:], series[:len(series)-lag]) / (floats.Dot(series, series) + rounding)
}

// season describes a pattern that repeats or, failing that, spells of high and low sales.
func season(series []float64, cycle int) string {
	// Bartlett's formula gives the standard error at each lag from the lags before it.
	n, length, strongest, squares := float64(len(series)), 0, 0.0, 0.0
	dipped := false
	for lag := 1; lag <= min(len(series)/2, longestSeason); lag++ {
		r := autocorrelation(series, lag)
		if dipped = dipped || r < 0; dipped && r > max(strongest, significant*math.Sqrt((1+2*squares)/n)) {
			length, strongest = lag, r
		}
		squares += r * r
	}
	switch next := autocorrelation(series, 1); {
	case length > 0 && cycle > 1:
		return fmt.Sprintf("sales have a season of %d periods that the network's demand lacks; read the histories with by_phase, under a cycle that is a multiple of %[1]d", length)
	case length > 0:
		return fmt.Sprintf("sales have a season of %d periods; write cycle: %[1]d, and read the histories with by_phase", length)
	case next > significant/math.Sqrt(n):
		return fmt.Sprintf("sales come in spells, as in a long season (one period's correlate %.2f with the next one's), and the network takes periods as independent; fit on the periods that resemble those ahead", next)
	}
	return ""
}

// comovement describes stocks whose sales move together by another amount than the
// network says. It compares means over all pairs, which sums give in linear time.
func comovement(surprises [][]float64, stocks []supplychain.Node) string {
	sum := make([]float64, len(surprises[0]))
	var count, loadings, stated float64
	for k, surprise := range surprises {
		if floats.Min(surprise) < floats.Max(surprise) {
			floats.Add(sum, normalScores(surprise))
			rho := stocks[k].Demand.Correlation
			count, loadings, stated = count+1, loadings+math.Sqrt(rho), stated+rho
		}
	}
	if count < 2 {
		return ""
	}
	pairs := count * (count - 1)
	found, written := (stat.Variance(sum, nil)-count)/pairs, (loadings*loadings-stated)/pairs
	standardError := math.Sqrt(2/float64(len(sum))) * (1 + (count-1)*written) / math.Sqrt(pairs)
	if math.Abs(max(found, 0)-written) < max(materialCorrelation, significant*standardError) {
		return ""
	}
	const highest = 0.99 // a correlation must be below 1
	how := "together"
	if found < written {
		how = "together less than the network says"
	}
	return fmt.Sprintf("the stocks' sales move %s; write correlation: %.2f in each demand", how, min(max(found, 0), highest))
}

// normalScores returns the normal quantiles of a series' ranks, with mean 0 and
// variance 1. A demand's correlation is that of these, whatever its distribution.
func normalScores(series []float64) []float64 {
	sorted, scores := slices.Sorted(slices.Values(series)), make([]float64, len(series))
	for t, x := range series {
		below, _ := slices.BinarySearch(sorted, x)
		upTo, _ := slices.BinarySearch(sorted, math.Nextafter(x, math.Inf(1)))
		scores[t] = distuv.UnitNormal.Quantile(float64(below+upTo) / float64(2*len(series)))
	}
	mean, deviation := stat.MeanStdDev(scores, nil)
	floats.AddConst(-mean, scores)
	floats.Scale(1/deviation, scores)
	return scores
}
