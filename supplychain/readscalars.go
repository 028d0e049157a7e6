package supplychain

import (
	"cmp"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/longrun/longrun/internal/textfile"
)

func (d *fileDecoder) text(to *string) valueReader {
	return func(at fieldPath, n *yaml.Node) {
		if n = d.expect(at, n, yaml.ScalarNode, "a name"); n != nil {
			*to = n.Value
		}
	}
}

// name reads the name of a site or an item.
func (d *fileDecoder) name(to *string) valueReader {
	return func(at fieldPath, n *yaml.Node) {
		d.text(to)(at, n)
		*to = d.spelling(*to)
	}
}

// spelling returns the first name in the file that looks the same as this one,
// without spaces at its ends.
func (d *fileDecoder) spelling(name string) string {
	name = cmp.Or(textfile.Trim(name), name) // a blank source is not an outside supplier
	key := textfile.Composed(name)
	if d.spellings[key] == "" {
		d.spellings[key] = name
	}
	return d.spellings[key]
}

// parseNumber reads a number from its text, whatever type YAML would give it:
// 010 is ten, and "3" and 3.0 are three.
func (d *fileDecoder) parseNumber(at fieldPath, n *yaml.Node, whole bool) (float64, bool) {
	if n = d.expect(at, n, yaml.ScalarNode, "a number"); n == nil {
		return 0, false
	}
	x, err := textfile.Number(n.Value)
	if err == nil && whole {
		_, err = textfile.Whole(x, n.Value)
	}
	switch {
	case err == nil:
		return x, true
	case strings.Contains(n.Value, ","):
		d.addAtLine(at, n.Line, "%v; write it without commas, and decimals with a point", err)
	default:
		d.addAtLine(at, n.Line, "%v", err)
	}
	return 0, false
}

func (d *fileDecoder) number(to *float64) valueReader {
	return func(at fieldPath, n *yaml.Node) { *to, _ = d.parseNumber(at, n, false) }
}

func (d *fileDecoder) whole(to *int) valueReader {
	return func(at fieldPath, n *yaml.Node) {
		x, _ := d.parseNumber(at, n, true)
		*to = int(x)
	}
}

// positive reads a whole number for a field whose zero means that it is not set.
func (d *fileDecoder) positive(to *int) valueReader {
	return func(at fieldPath, n *yaml.Node) {
		x, ok := d.parseNumber(at, n, true)
		if *to = int(x); ok && x == 0 {
			d.add(at, "0 must be at least 1; or leave the key out")
		}
	}
}

// limit reads a whole number, or the word for none.
func (d *fileDecoder) limit(to *int) valueReader {
	return func(at fieldPath, n *yaml.Node) {
		if n = d.expect(at, n, yaml.ScalarNode, "a number or "+unlimitedWord); n == nil {
			return
		}
		if strings.EqualFold(n.Value, unlimitedWord) {
			*to = Unlimited
		} else if _, err := textfile.Number(n.Value); err != nil && !strings.ContainsAny(n.Value, "0123456789") {
			d.addAtLine(at, n.Line, "%v; for no limit, write %s", err, unlimitedWord)
		} else {
			d.whole(to)(at, n)
		}
	}
}

// wholes reads a list of whole numbers.
func (d *fileDecoder) wholes(at fieldPath, n *yaml.Node) (list []int, ok bool) {
	if n = d.expect(at, n, yaml.SequenceNode, "a list, as in [0, 3]"); n == nil {
		return nil, false
	}
	for _, element := range n.Content {
		x, ok := d.parseNumber(at, element, true)
		if !ok {
			return nil, false
		}
		list = append(list, int(x))
	}
	return list, true
}
