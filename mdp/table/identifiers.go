package table

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// prismKeywords are the reserved words of the PRISM language, which PRISM also
// refuses as the names of actions and labels in explicit files.
var prismKeywords = strings.Fields(`A C E F G I P R S U W X Pmax Pmin Pmaxmax Pmaxmin Pminmax Pminmin Rmax Rmin Rmaxmax Rmaxmin Rminmax Rminmin
	bool clock const ctmc ctmdp double dtmc endinit endinvariant endmodule endobservables endrewards endsystem false filter formula func
	global idtmc imdp init int invariant ipomdp label lts max mdp min module nondeterministic observable observables of pomdp popta prob
	probabilistic pta rate rewards stochastic system true`)

// identifier returns the letters and digits of a name, joined by underscores.
func identifier(name string) string {
	name = strings.Join(strings.FieldsFunc(name, func(c rune) bool {
		return c != '_' && !unicode.IsLetter(c) && !unicode.IsDigit(c) && !unicode.IsMark(c)
	}), "_")
	if name == "" || name[0] <= '9' {
		return "_" + name
	}
	return name
}

var accents = regexp.MustCompile(`[\x{300}-\x{36f}]`)

// prismIdentifier returns an identifier in ASCII that is no keyword. Letters lose
// their accents, and those of other scripts are written as their code points.
func prismIdentifier(name string) string {
	var ascii strings.Builder
	for _, c := range identifier(accents.ReplaceAllString(norm.NFKD.String(name), "")) {
		if c <= unicode.MaxASCII {
			ascii.WriteRune(c)
		} else {
			fmt.Fprintf(&ascii, "u%04X", c)
		}
	}
	if slices.Contains(prismKeywords, ascii.String()) {
		ascii.WriteByte('_')
	}
	return ascii.String()
}

// distinctIdentifiers maps each name to what spell makes of it. Where names would
// become the same, all but one get a number; a name that needs no change keeps it.
func distinctIdentifiers(names []string, spell func(string) string) map[string]string {
	identifiers := map[string]string{}
	uses := map[string]int{} // how many names have asked for an identifier
	for _, name := range names {
		if spell(name) == name {
			identifiers[name], uses[name] = name, 1
		}
	}
	for _, name := range names {
		if identifiers[name] != "" {
			continue
		}
		stem := spell(name)
		id := stem
		for uses[id] > 0 {
			uses[stem]++
			id = fmt.Sprint(stem, "_", uses[stem])
		}
		identifiers[name], uses[id] = id, 1
	}
	return identifiers
}
