package supplychain

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strconv"

	"go.yaml.in/yaml/v4"
)

// MarshalJSON writes d as a network file would give it, so that it reads back
// bit for bit. A sales history is written as its samples.
func (d Distribution) MarshalJSON() ([]byte, error) {
	switch {
	case d.err != nil:
		return nil, d.err
	case d.IsZero():
		return []byte("null"), nil
	case d.formula != "":
		return []byte(d.formula), nil
	case d.phases != nil:
		return json.Marshal(map[string]any{"by_phase": d.phases})
	case d.history != nil:
		return json.Marshal(map[string]any{"samples": d.history})
	case d.Min() == d.Max():
		return json.Marshal(map[string]any{"constant": d.Min()})
	}
	text := []byte(`{"pmf":{`)
	for value, p := range d.All() {
		text = fmt.Appendf(text, `"%d":%v,`, value, p)
	}
	return append(text[:len(text)-1], "}}"...), nil
}

// numeral returns the shortest JSON that reads back as the finite number x.
func numeral(x float64) []byte {
	text, _ := json.Marshal(x)
	return text
}

// UnmarshalJSON reads any form that a network file allows, except a sales history.
func (d *Distribution) UnmarshalJSON(text []byte) error {
	return unmarshalStrictly(text, d, func(f *fileDecoder, root *yaml.Node) (Distribution, error) {
		got := f.distribution(wholeNetwork, root)
		f.checkDistribution(wholeNetwork, got)
		return got, f.join(Network{})
	})
}

// UnmarshalJSON is as strict about keys and values as [Read], but leaves the
// rules of the model to [Network.Validate].
func (n *Network) UnmarshalJSON(text []byte) error {
	return unmarshalStrictly(text, n, func(f *fileDecoder, root *yaml.Node) (Network, error) {
		got := f.network(root)
		return got, f.join(got)
	})
}

// unmarshalStrictly sets *to, unless text is null or has a problem.
func unmarshalStrictly[T any](text []byte, to *T, decode func(*fileDecoder, *yaml.Node) (T, error)) error {
	root, err := parseJSONTree(text)
	if err != nil || isNullValue(root) {
		return err
	}
	f := newFileDecoder("", nil)
	f.valuesLeft += len(text) // JSON has no aliases, and the caller already holds the text
	got, err := decode(f, root)
	if err == nil {
		*to = got
	}
	return err
}

// parseJSONTree returns the tree that YAML would. The YAML parser itself
// refuses some JSON, such as a character escaped as a surrogate pair.
func parseJSONTree(text []byte) (*yaml.Node, error) {
	in := json.NewDecoder(bytes.NewReader(text))
	in.UseNumber()
	var open []*yaml.Node
	line, counted := 1, int64(0)
	for {
		token, err := in.Token()
		if err != nil {
			return nil, err
		}
		line += bytes.Count(text[counted:in.InputOffset()], []byte("\n"))
		counted = in.InputOffset()
		n := &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Line: line}
		switch token := token.(type) {
		case nil:
			n.Tag, n.Value = "!!null", "null"
		case bool:
			n.Value = strconv.FormatBool(token)
		case json.Number:
			n.Value = string(token)
		case string:
			n.Value = token
		case json.Delim:
			if token == '{' || token == '[' {
				if n.Kind, n.Tag = yaml.MappingNode, ""; token == '[' {
					n.Kind = yaml.SequenceNode
				}
				open = append(open, n)
				continue
			}
			n, open = open[len(open)-1], open[:len(open)-1]
		}
		if len(open) == 0 {
			return n, nil
		}
		parent := open[len(open)-1]
		parent.Content = append(parent.Content, n)
	}
}
