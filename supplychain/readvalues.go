package supplychain

import (
	"io/fs"
	"maps"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/longrun/longrun/internal/textfile"
)

// A fileDecoder turns a file's tree into Go values. It records each problem and
// carries on, so that one reading finds them all.
type fileDecoder struct {
	problemList
	histories historyFolder
	spellings map[string]string       // the first of each name, by its composed form
	families  map[family]Distribution // so that stocks share their tables
	cycle     int

	// Budgets, which keep aliases from making a small file a large job.
	valuesLeft, partsLeft int
	tables                tableSet

	// incomplete means that part of the network could not be read, so that
	// validation would report what only seems to be missing.
	incomplete bool
}

func newFileDecoder(file string, open func(string) (fs.File, error)) *fileDecoder {
	return &fileDecoder{
		problemList: problemList{file: file, lines: map[fieldPath]int{}},
		histories:   historyFolder{open: open},
		spellings:   map[string]string{},
		families:    map[family]Distribution{},
		cycle:       1,
		valuesLeft:  2 * limitFileValues, partsLeft: limitPartUses,
	}
}

// A valueReader stores the value n of the field at.
type valueReader func(at fieldPath, n *yaml.Node)

func isNullValue(n *yaml.Node) bool { return n.Kind == yaml.ScalarNode && n.ShortTag() == "!!null" }

// kindOf returns the kind of what n stands for.
func kindOf(n *yaml.Node) yaml.Kind {
	if n.Kind == yaml.AliasNode {
		return n.Alias.Kind
	}
	return n.Kind
}

// soundSince reports whether all was read since there were so many problems.
func (d *fileDecoder) soundSince(problems int) bool {
	return len(d.found) == problems && d.valuesLeft >= 0 && !d.overflow
}

// skip reports a part of the file that cannot be read.
func (d *fileDecoder) skip(at fieldPath, n *yaml.Node, format string, args ...any) {
	d.incomplete = true
	d.addAtLine(at, n.Line, format, args...)
}

// follow returns what n stands for, or nil once the budget is spent.
func (d *fileDecoder) follow(n *yaml.Node) *yaml.Node {
	if d.valuesLeft < 0 || d.overflow {
		d.incomplete = true
		return nil
	}
	target := n
	if n.Kind == yaml.AliasNode {
		target = n.Alias
	}
	if d.valuesLeft -= 1 + len(target.Value)/32; d.valuesLeft < 0 {
		d.skip(wholeNetwork, n, "aliases expand the file to more than the limit of %d keys and values", 2*limitFileValues)
		return nil
	}
	return target
}

// expect returns what n stands for if it is of the given kind, or else nil.
func (d *fileDecoder) expect(at fieldPath, n *yaml.Node, kind yaml.Kind, want string) *yaml.Node {
	switch n = d.follow(n); {
	case n == nil:
	case isNullValue(n):
		d.skip(at, n, "the value is missing; expected %s", want)
	case n.Kind == kind:
		return n
	case n.Kind == yaml.ScalarNode:
		d.skip(at, n, "expected %s, not %s", want, textfile.Quote(n.Value))
	case n.Kind == yaml.SequenceNode:
		d.skip(at, n, "expected %s, not a list", want)
	default:
		d.skip(at, n, "expected %s, not keys with values", want)
	}
	return nil
}

// elements returns the elements of the list n.
func (d *fileDecoder) elements(at fieldPath, n *yaml.Node) []*yaml.Node {
	if n = d.expect(at, n, yaml.SequenceNode, "a list"); n == nil {
		return nil
	}
	return n.Content
}

// entries calls each for the entries of the mapping n, and then for those that
// it merges in with "<<" and does not override. It reports whether n is a mapping.
func (d *fileDecoder) entries(at fieldPath, n *yaml.Node, want string, each func(key, value *yaml.Node)) bool {
	seen := map[string]*yaml.Node{} // the mapping that gave each key
	done := map[*yaml.Node]bool{}
	var walk func(n *yaml.Node, depth int) bool
	walk = func(n *yaml.Node, depth int) bool {
		if n = d.expect(at, n, yaml.MappingNode, want); n == nil || done[n] {
			return false
		}
		if depth > limitMergeDepth {
			d.skip(at, n, "merges with << are nested more than %d deep", limitMergeDepth)
			return false
		}
		done[n] = true
		var merged []*yaml.Node
		for pair := range slices.Chunk(n.Content, 2) {
			switch key := d.expect(at, pair[0], yaml.ScalarNode, "a key"); {
			case key == nil && (d.valuesLeft < 0 || d.overflow):
				return false
			case key == nil:
			case key.ShortTag() == "!!merge" && pair[1].Kind == yaml.SequenceNode:
				merged = append(merged, pair[1].Content...)
			case key.ShortTag() == "!!merge":
				merged = append(merged, pair[1])
			case seen[key.Value] == n:
				d.skip(at, key, "the key %s is given twice", textfile.Quote(key.Value))
			case seen[key.Value] == nil:
				seen[key.Value] = n
				each(key, pair[1])
			}
		}
		for _, other := range merged {
			walk(other, depth+1)
		}
		return true
	}
	return walk(n, 0)
}

// fields reads the mapping n, whose keys must be among those of readers, and
// returns the keys that it gave a value. An explicit null is no value.
func (d *fileDecoder) fields(at fieldPath, n *yaml.Node, readers map[string]valueReader, required ...string) (given []string) {
	if d.lines[at] == 0 {
		d.lines[at] = n.Line
	}
	allKnown := true
	isMapping := d.entries(at, n, "keys with values", func(key, value *yaml.Node) {
		read := readers[key.Value]
		switch {
		case read == nil && at == wholeNetwork && strings.HasPrefix(key.Value, "x-"): // a place for anchors
		case read == nil:
			allKnown = false
			hint := keyHint(key.Value, slices.Sorted(maps.Keys(readers)))
			if _, err := textfile.Number(key.Value); err == nil && isNullValue(value) {
				hint = "; write decimals with a point, not a comma"
			} else if strings.Contains(key.Value, ":") {
				hint = "; put an ordinary space after the colon"
			}
			d.skip(at, key, "unknown key %s%s", textfile.Quote(key.Value), hint)
		case !isNullValue(value) || value.Value == "":
			given = append(given, key.Value)
			d.lines[at.child(key.Value)] = key.Line
			read(at.child(key.Value), value)
		}
	})
	for _, key := range required {
		if isMapping && allKnown && !slices.Contains(given, key) {
			d.addAtLine(at.child(key), d.lineOf(at), "the key is required")
		}
	}
	return given
}
