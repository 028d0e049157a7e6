package supplychain

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/longrun/longrun/internal/textfile"
)

// A NetworkError reports one problem with a network. [Network.Validate] and the
// readers join one for each problem with [errors.Join].
type NetworkError struct {
	// File and Line give the place in a network file, where they are known.
	File string
	Line int

	// Site and Item name the stock. They are empty for a problem with more than
	// one stock or site.
	Site, Item string

	// Field is the key at fault as a file spells it, such as "supply.lead_time".
	// In a list, links count from 1 and phases from 0: "supply.2.lead_time".
	Field string

	// Problem says what is wrong, with the offending value.
	Problem string
}

func (e *NetworkError) Error() string {
	var place []string
	if e.File != "" {
		place = append(place, e.File)
	}
	if e.Line > 0 {
		place = append(place, fmt.Sprintf("line %d", e.Line))
	}
	if e.Site != "" {
		place = append(place, "site "+textfile.Quote(e.Site))
	}
	if e.Item != "" {
		place = append(place, "item "+textfile.Quote(e.Item))
	}
	if e.Field != "" {
		place = append(place, e.Field)
	}
	if len(place) == 0 {
		return e.Problem
	}
	return strings.Join(place, ", ") + ": " + e.Problem
}

// A fieldPath locates a field of a network by the indices of its site and
// stock, which are -1 above their level.
type fieldPath struct {
	site, stock int
	field       string
}

var wholeNetwork = fieldPath{site: -1, stock: -1}

func (p fieldPath) child(key string) fieldPath {
	if p.field != "" {
		key = p.field + "." + key
	}
	return fieldPath{p.site, p.stock, key}
}

// link returns the path of link k among so many, where p is that of the supply.
// One of several is numbered from 1.
func (p fieldPath) link(k, links int) fieldPath {
	if links == 1 {
		return p
	}
	return p.child(strconv.Itoa(k + 1))
}

// within reports whether p is the field q of the same stock, or a part of it.
func (p fieldPath) within(q fieldPath) bool {
	return p.site == q.site && p.stock == q.stock && (p.field == q.field || strings.HasPrefix(p.field, q.field+"."))
}

// A problemList collects what is wrong with a network.
type problemList struct {
	file     string
	lines    map[fieldPath]int // nil unless the network came from a file
	found    []foundProblem
	overflow bool
}

type foundProblem struct {
	at   fieldPath
	line int
	text string
}

// add records a problem, unless the field has one that would explain it.
func (l *problemList) add(at fieldPath, format string, args ...any) {
	if !l.overflow && !slices.ContainsFunc(l.found, func(p foundProblem) bool { return p.at.field != "" && at.within(p.at) }) {
		l.addAtLine(at, l.lineOf(at), format, args...)
	}
}

func (l *problemList) addAtLine(at fieldPath, line int, format string, args ...any) {
	if l.overflow = len(l.found) == limitProblems; !l.overflow {
		l.found = append(l.found, foundProblem{at, line, fmt.Sprintf(format, args...)})
	}
}

// hint is textfile.Hint, without its cost once no more problems are listed.
func (l *problemList) hint(word string, known func() []string) string {
	if l.overflow {
		return ""
	}
	return textfile.Hint(word, known())
}

// lineOf returns the line of the field, or of the nearest thing that holds it.
func (l *problemList) lineOf(at fieldPath) int {
	for l.lines[at] == 0 && at.field != "" {
		at.field = at.field[:max(0, strings.LastIndexByte(at.field, '.'))]
	}
	return l.lines[at]
}

// describe gives p the names that it has in n.
func (l *problemList) describe(n Network, p foundProblem) *NetworkError {
	e := &NetworkError{File: l.file, Line: p.line, Field: p.at.field, Problem: p.text}
	if p.at.site >= 0 {
		site := n.Sites[p.at.site]
		if e.Site = site.Name; p.at.stock >= 0 {
			e.Item = site.Stocks[p.at.stock].Item
		}
	}
	return e
}

// join returns the problems as one error, or nil.
func (l *problemList) join(n Network) error {
	slices.SortStableFunc(l.found, func(a, b foundProblem) int {
		return cmp.Or(a.line-b.line, a.at.site-b.at.site, a.at.stock-b.at.stock)
	})
	var errs []error
	for _, p := range l.found {
		errs = append(errs, l.describe(n, p))
	}
	if l.overflow {
		errs = append(errs, &NetworkError{File: l.file, Problem: fmt.Sprintf("only the first %d problems are listed", limitProblems)})
	}
	return errors.Join(errs...)
}
