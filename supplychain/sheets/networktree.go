package sheets

import (
	"bytes"
	"encoding/json"
	"errors"
	"io/fs"

	"github.com/longrun/longrun/supplychain"
)

// A treeNode is a part of the network file that tables stand for, with the cell
// that gave it. The file's reader checks it, so that each rule stands once.
type treeNode struct {
	from     cellPlace
	key      string // in its parent, unless that is a list
	scalar   any    // a string or a number, or nil for a list or a mapping
	list     bool
	children []*treeNode
}

// add appends a child to n and returns it.
func (n *treeNode) add(key string, child treeNode) *treeNode {
	if child.key = key; child.from.row == nil {
		child.from = n.from
	}
	n.children = append(n.children, &child)
	return &child
}

// child returns n's child of a key, or nil.
func (n *treeNode) child(key string) *treeNode {
	for _, child := range n.children {
		if child.key == key {
			return child
		}
	}
	return nil
}

// A networkFile is a tree as JSON, with a line for each node.
type networkFile struct {
	bytes.Buffer
	places []cellPlace // by line, from 0
}

func (f *networkFile) write(n *treeNode, keyed bool) {
	if f.Len() > limitTableBytes { // the reader refuses it, however it goes on
		return
	}
	f.places = append(f.places, n.from)
	if keyed {
		key, _ := json.Marshal(n.key)
		f.Write(append(key, ':'))
	}
	if n.scalar != nil {
		text, _ := json.Marshal(n.scalar) // a string, or a finite number
		f.Write(text)
		return
	}
	brackets := "{}"
	if n.list {
		brackets = "[]"
	}
	f.WriteByte(brackets[0])
	for k, child := range n.children {
		if k > 0 {
			f.WriteByte(',')
		}
		f.WriteByte('\n')
		f.write(child, !n.list)
	}
	f.WriteByte(brackets[1])
}

func (f *networkFile) Stat() (fs.FileInfo, error) { return nil, errors.ErrUnsupported }
func (f *networkFile) Close() error               { return nil }

// A networkFolder holds a networkFile beside the tables' own files.
type networkFolder struct {
	file   *networkFile
	source *tableSource
}

// networkFileName cannot be that of a real file.
const networkFileName = "\x00"

func (f networkFolder) Open(name string) (fs.File, error) {
	if name == networkFileName {
		return f.file, nil
	}
	return f.source.Open(name)
}

// readTree returns the network of a tree, with each problem placed at its cell.
func readTree(root *treeNode, source *tableSource) (supplychain.Network, error) {
	var file networkFile
	if file.write(root, false); file.Len() > limitTableBytes {
		return supplychain.Network{}, &supplychain.NetworkError{File: source.path, Problem: "the tables hold more than a network file may"}
	}
	n, err := supplychain.ReadFS(networkFolder{&file, source}, networkFileName)
	problems := []error{err}
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		problems = joined.Unwrap()
	}
	for _, err := range problems {
		if p, ok := errors.AsType[*supplychain.NetworkError](err); ok {
			if p.File = source.path; p.Line > 0 && file.places[p.Line-1].row != nil {
				place := file.places[p.Line-1]
				if p.File = place.String(); place.column != "" {
					p.Field = ""
				}
			}
			p.Line = 0
		}
	}
	return n, err
}
