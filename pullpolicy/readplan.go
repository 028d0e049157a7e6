package pullpolicy

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
)

// maxPlanBytes bounds a plan's text, so that an endless reader cannot fill the memory.
const maxPlanBytes = 256 << 20

// ReadPlan reads a plan from JSON. It is stricter than [json.Unmarshal]: it refuses
// unknown and repeated keys, and anything after the plan, with the line of the
// problem. A whole number may be written as 12.0.
func ReadPlan(r io.Reader) (Plan, error) {
	text, err := io.ReadAll(io.LimitReader(r, maxPlanBytes+1))
	if err != nil {
		return Plan{}, named(err)
	}
	if len(text) > maxPlanBytes {
		return Plan{}, fmt.Errorf("pullpolicy: the plan is longer than %d MB", maxPlanBytes>>20)
	}
	text = bytes.TrimPrefix(text, []byte("\ufeff"))
	d := planDecoder{json.NewDecoder(bytes.NewReader(text))}
	d.UseNumber()
	plan, err := d.plan()
	if err == nil {
		if _, err = d.Token(); err == io.EOF {
			return plan, nil
		}
		err = errors.New("more follows the plan; a file holds only one")
	}
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = errors.New("the text ends before the plan does")
	}
	line := 1 + bytes.Count(text[:d.InputOffset()], []byte("\n"))
	return Plan{}, fmt.Errorf("pullpolicy: line %d: %w", line, err)
}

type planDecoder struct{ *json.Decoder }

func (d planDecoder) plan() (Plan, error) {
	var p Plan
	err := d.object("a plan", map[string]any{
		"kind": (*string)(&p.Kind), "allocation": &p.Allocation, "grain": &p.Grain, "stocks": &p.Stocks,
	})
	return p, err
}

func (d planDecoder) setting() (Setting, error) {
	var s Setting
	fields := map[string]any{"site": &s.Site, "item": &s.Item, "link": &s.Link, "phase": &s.Phase, "priority": &s.Priority}
	for c := range controls {
		fields[c.String()] = s.number(c)
	}
	err := d.object("a stock", fields)
	return s, err
}

// object reads an object into the variables that fields has for its keys.
func (d planDecoder) object(what string, fields map[string]any) error {
	if token, err := d.Token(); err != nil {
		return err
	} else if token != json.Delim('{') {
		return fmt.Errorf("%s must be an object in braces", what)
	}
	var seen []string
	for d.More() {
		token, err := d.Token()
		if err != nil {
			return err
		}
		key := strings.ToLower(fmt.Sprint(token)) // as encoding/json matches keys
		switch {
		case fields[key] == nil:
			return fmt.Errorf("unknown key %q; %s has the keys %s", token, what, strings.Join(slices.Sorted(maps.Keys(fields)), ", "))
		case slices.Contains(seen, key):
			return fmt.Errorf("the key %q is repeated", token)
		}
		seen = append(seen, key)
		if err := d.value(key, fields[key]); err != nil {
			return err
		}
	}
	_, err := d.Token()
	return err
}

// value reads a key's value into a variable. Null leaves the variable as it is.
func (d planDecoder) value(key string, variable any) error {
	token, err := d.Token()
	if err != nil || token == nil {
		return err
	}
	switch v := variable.(type) {
	case *string:
		var ok bool
		if *v, ok = token.(string); !ok {
			return fmt.Errorf("%s must be text in quotes", key)
		}
	case *int:
		*v, err = wholeNumber(key, token)
	case **int:
		*v = new(int)
		**v, err = wholeNumber(key, token)
	case *[]Setting:
		if token != json.Delim('[') {
			return fmt.Errorf("%s must be a list in brackets", key)
		}
		for d.More() {
			setting, err := d.setting()
			if err != nil {
				return err
			}
			*v = append(*v, setting)
		}
		_, err = d.Token()
	}
	return err
}

func wholeNumber(key string, token json.Token) (int, error) {
	number, ok := token.(json.Number)
	if !ok {
		return 0, fmt.Errorf("%s must be a number, without quotes", key)
	}
	if n, err := strconv.Atoi(string(number)); err == nil {
		return n, nil
	}
	x, err := number.Float64()
	if err != nil || x != math.Trunc(x) || math.Abs(x) > Unlimited {
		return 0, fmt.Errorf("%s is %s; it must be a whole number within ±%d", key, number, Unlimited)
	}
	return int(x), nil
}
