package study

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/longrun/longrun/pullpolicy/study/internal/text"
	"github.com/longrun/longrun/supplychain"
)

const (
	// mostListed is how many stocks or changes a message names before it counts the rest.
	mostListed = 3

	// mostKeys is how many kinds of change a note on a saved policy lists.
	mostKeys = 10
)

// facts holds one stock's figures as text, by their keys in a network file.
type facts struct {
	Name    string            `json:"name"`
	Figures map[string]string `json:"figures"`
}

func describe(m *supplychain.Model) []facts {
	all := make([]facts, len(m.Nodes()))
	for i, n := range m.Nodes() {
		all[i] = facts{n.Name(), map[string]string{}}
		all[i].add("", reflect.ValueOf(n.Stock))
		all[i].add("cycle", reflect.ValueOf(m.Cycle()))
	}
	return all
}

// add enters a value of a stock's description, unless it is zero. It goes by
// reflection so that it covers every key, present and future.
func (f facts) add(key string, v reflect.Value) {
	if v.IsZero() {
		return
	}
	below := func(name string) string { return strings.TrimPrefix(key+"."+name, ".") }
	switch x := v.Interface().(type) {
	case supplychain.Distribution:
		f.Figures[key] = fmt.Sprintf("mean %s, deviation %s", text.Number(x.Mean()), text.Number(x.SD()))
	case supplychain.Phases:
		phases, _ := json.Marshal(x) // a set of integers always has an encoding
		f.Figures[key] = string(phases)
	case map[string]int:
		for item, units := range x {
			f.Figures[below(item)] = strconv.Itoa(units)
		}
	default:
		switch v = reflect.Indirect(v); {
		case v.Type() == reflect.TypeFor[supplychain.Distribution]():
			f.add(key, v)
		case v.Kind() == reflect.Struct:
			for field, value := range v.Fields() {
				if field.IsExported() {
					f.add(below(keyOf(field)), value)
				}
			}
		case v.CanInt() && v.Int() == supplychain.Unlimited:
			f.Figures[key] = "unlimited"
		default:
			f.Figures[key] = fmt.Sprint(v)
		}
	}
}

func keyOf(field reflect.StructField) string {
	if key, _, _ := strings.Cut(field.Tag.Get("json"), ","); key != "-" && key != "" {
		return key
	}
	return cmp.Or(map[string]string{"RandomLeadTime": "lead_time", "Or": "next"}[field.Name], field.Name)
}

// changes says in a few lines how one network differs from another.
func changes(old, now []facts) []string {
	before := map[string]facts{}
	for _, f := range old {
		before[f.Name] = f
	}
	var added, lines []string
	byKey := map[string][]string{}
	for _, f := range now {
		was, ok := before[f.Name]
		if delete(before, f.Name); !ok {
			added = append(added, f.Name)
			continue
		}
		keys := slices.AppendSeq(slices.Collect(maps.Keys(f.Figures)), maps.Keys(was.Figures))
		slices.Sort(keys)
		for _, key := range slices.Compact(keys) {
			if a, b := was.Figures[key], f.Figures[key]; a != b {
				byKey[key] = append(byKey[key], fmt.Sprintf("%s (%s → %s)", f.Name, cmp.Or(a, "none"), cmp.Or(b, "none")))
			}
		}
	}
	if added != nil {
		lines = append(lines, "new stocks: "+text.List(added, mostListed))
	}
	if len(before) > 0 {
		lines = append(lines, "stocks that are gone: "+text.List(slices.Sorted(maps.Keys(before)), mostListed))
	}
	for _, key := range slices.Sorted(maps.Keys(byKey)) {
		lines = append(lines, key+" changed at "+text.List(byKey[key], mostListed))
	}
	switch {
	case len(lines) > mostKeys:
		return append(lines[:mostKeys], fmt.Sprintf("and %d more kinds of change", len(lines)-mostKeys))
	case lines != nil:
		return lines
	case !slices.EqualFunc(old, now, func(a, b facts) bool { return a.Name == b.Name }):
		return []string{"the stocks are listed in another order"}
	}
	return []string{"a distribution changed its shape, but hardly its mean or deviation"}
}
