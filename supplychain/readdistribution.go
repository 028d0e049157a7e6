package supplychain

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v4"
)

// historyKeys say how to read a sales history.
var historyKeys = []string{"column", "period", "where", "per", "dates", "sheet"}

// distributionKinds lists the keys that name a kind of distribution, each with
// the keys that it allows.
var distributionKinds = []struct {
	key    string
	allows []string
}{
	{key: "pmf"},
	{key: "poisson", allows: []string{"max"}},
	{key: "geometric", allows: []string{"max"}},
	{key: "binomial", allows: []string{"shift"}},
	{key: "negative_binomial"},
	{key: "normal"},
	{key: "gamma"},
	{key: "constant"},
	{key: "samples"},
	{key: "history", allows: historyKeys},
	{key: "by_phase"},
}

// A family is a kind of distribution that a few numbers describe.
type family struct {
	kind                 string
	mean, sd, p          float64
	limit, trials, shift int
}

func (f family) distribution() Distribution {
	switch f.kind {
	case "poisson":
		return Poisson(f.mean, f.limit)
	case "geometric":
		return Geometric(f.mean, f.limit)
	case "binomial":
		return Binomial(f.trials, f.p, f.shift)
	case "negative_binomial":
		return NegativeBinomial(f.mean, f.sd)
	case "normal":
		return Normal(f.mean, f.sd)
	case "gamma":
		return Gamma(f.mean, f.sd)
	}
	return Constant(f.shift)
}

// unread stands for a distribution whose problem is reported. It keeps
// validation from adding to it.
var unread = Constant(1)

func (d *fileDecoder) distribution(at fieldPath, n *yaml.Node) Distribution {
	var (
		f       = family{limit: Unlimited}
		pmf     map[int]float64
		samples []int
		history string
		query   SalesQuery
		phases  *yaml.Node
	)
	before := len(d.found)
	if n = d.expect(at, n, yaml.MappingNode, "a distribution, such as {constant: 3}"); n == nil {
		return unread
	}
	moments := func(at fieldPath, n *yaml.Node) {
		d.fields(at, n, map[string]valueReader{"mean": d.number(&f.mean), "sd": d.number(&f.sd)}, "mean", "sd")
	}
	readers := map[string]valueReader{
		"pmf":       func(at fieldPath, n *yaml.Node) { pmf = d.probabilities(at, n) },
		"poisson":   d.number(&f.mean),
		"geometric": d.number(&f.mean),
		"max":       d.limit(&f.limit),
		"binomial": func(at fieldPath, n *yaml.Node) {
			d.fields(at, n, map[string]valueReader{"n": d.whole(&f.trials), "p": d.number(&f.p)}, "n", "p")
		},
		"shift":             d.whole(&f.shift),
		"negative_binomial": moments,
		"normal":            moments,
		"gamma":             moments,
		"constant":          d.whole(&f.shift),
		"samples":           func(at fieldPath, n *yaml.Node) { samples, _ = d.wholes(at, n) },
		"by_phase":          func(_ fieldPath, n *yaml.Node) { phases = n },
	}
	maps.Copy(readers, d.historyReaders(&history, &query))
	if given := d.fields(at, n, readers); d.soundSince(before) {
		f.kind = d.distributionKind(at, given)
	}
	var result Distribution
	switch f.kind {
	case "":
		return unread
	case "pmf":
		result = PMF(pmf)
	case "samples":
		result = Empirical(samples)
	case "history":
		result = d.history(history, query, false)
	case "by_phase":
		result = d.byPhase(at.child("by_phase"), phases)
	default:
		if result = d.families[f]; result.IsZero() {
			result = f.distribution()
			d.families[f] = result
		}
	}
	if d.tables.add(result); d.tables.bytes > limitTableBytes && d.valuesLeft >= 0 {
		d.skip(at, n, "%s", tooManyTables)
		d.valuesLeft = -1
	}
	d.checkDistribution(at, result)
	return result
}

// byPhase reads a list of distributions, or a sales history to spread over the cycle.
func (d *fileDecoder) byPhase(at fieldPath, n *yaml.Node) Distribution {
	before := len(d.found)
	switch {
	case strings.Contains(at.field, "by_phase."):
		d.skip(at, n, "a phase cannot have phases of its own")
		return unread
	case kindOf(n) == yaml.MappingNode:
		var history string
		var query SalesQuery
		if d.fields(at, n, d.historyReaders(&history, &query), "history"); !d.soundSince(before) {
			return unread
		}
		return d.history(history, query, true)
	}
	var phases []Distribution
	for phase, element := range d.elements(at, n) {
		phases = append(phases, d.distribution(at.child(strconv.Itoa(phase)), element))
	}
	if !d.soundSince(before) {
		return unread
	}
	return ByPhase(phases...)
}

func (d *fileDecoder) historyReaders(name *string, query *SalesQuery) map[string]valueReader {
	return map[string]valueReader{
		"history": d.text(name),
		"column":  d.text(&query.Column),
		"period":  d.text(&query.Period),
		"per":     d.text(&query.Per),
		"dates":   d.text(&query.Dates),
		"sheet":   d.text(&query.Sheet),
		"where": func(at fieldPath, n *yaml.Node) {
			query.Where = map[string]string{}
			d.entries(at, n, "headings with values, as in {shop: north}", func(heading, value *yaml.Node) {
				var text string
				d.text(&text)(at, value)
				query.Where[heading.Value] = text
			})
		},
	}
}

// history reads a sales history. If phased, it spreads it over the cycle.
func (d *fileDecoder) history(name string, query SalesQuery, phased bool) Distribution {
	if phased {
		return d.histories.distribution(name, query, d.cycle)
	}
	return d.histories.distribution(name, query, 0)
}

// distributionKind returns the kind that the given keys describe, or reports
// why they describe none and returns "".
func (d *fileDecoder) distributionKind(at fieldPath, given []string) string {
	var kinds []string
	for _, kind := range distributionKinds {
		if kinds = append(kinds, kind.key); !slices.Contains(given, kind.key) {
			continue
		}
		for _, key := range given {
			if key != kind.key && !slices.Contains(kind.allows, key) {
				d.add(at.child(key), "%s does not go with %s", key, kind.key)
				return ""
			}
		}
		return kind.key
	}
	d.add(at, "a distribution needs one of the keys %s", strings.Join(kinds, ", "))
	return ""
}

func (d *fileDecoder) probabilities(at fieldPath, n *yaml.Node) map[int]float64 {
	pmf := map[int]float64{}
	d.entries(at, n, "values with their probabilities, as in {0: 0.4, 1: 0.6}", func(key, value *yaml.Node) {
		if isNullValue(value) {
			d.addAtLine(at, key.Line, "%.20q has no probability; write decimals with a point, and a space after each colon", key.Value)
			return
		}
		units, ok := d.parseNumber(at, key, true)
		if _, repeated := pmf[int(units)]; ok && repeated {
			d.addAtLine(at, key.Line, "the value %v is given twice", units)
		}
		if p, _ := d.parseNumber(at, value, false); ok {
			pmf[int(units)] = p
		}
	})
	return pmf
}
