package textfile

import (
	"fmt"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Quote returns s in quotation marks, cut to a length that suits a message.
func Quote(s string) string {
	const most = 60
	count := 0
	for i := range s {
		if count++; count > most {
			return fmt.Sprintf("%q...", s[:i])
		}
	}
	return fmt.Sprintf("%q", s)
}

// List returns the first few words in quotation marks, and the number of the rest.
func List(words []string, few int) string {
	quoted := make([]string, min(len(words), few))
	for i := range quoted {
		quoted[i] = Quote(words[i])
	}
	if len(words) > few {
		return fmt.Sprintf("%s and %d more", strings.Join(quoted, ", "), len(words)-few)
	}
	return strings.Join(quoted, ", ")
}

// Count returns a number with a noun whose plural ends in s.
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}

// Fold returns s as it is compared with a heading: in lower case, with its
// letters and digits only.
func Fold(s string) string {
	return strings.Map(func(c rune) rune {
		if unicode.IsLetter(c) || unicode.IsNumber(c) || unicode.IsMark(c) {
			return unicode.ToLower(unicode.ToUpper(c))
		}
		return -1
	}, norm.NFKC.String(s))
}

// Nearest returns the known word that word is most likely a slip for, or "" if
// none is near.
func Nearest(word string, known []string) string {
	const longest = 64
	fold := func(s string) []rune { return []rune(Fold(s[:min(len(s), 2*longest)])) }
	typed := fold(word)
	best, least := "", longest
	for _, candidate := range known {
		right := fold(candidate)
		short, long := min(len(typed), len(right)), max(len(typed), len(right))
		edits := distance(typed, right)
		abbreviation := short >= 3 && edits == long-short
		if edits < least && (edits <= (long+1)/3 || abbreviation) {
			best, least = candidate, edits
		}
	}
	return best
}

// Hint returns the end of a message about an unknown word: the nearest of the
// known words if one is near, or else all of them if they are few.
func Hint(word string, known []string) string {
	const few = 12
	best := Nearest(word, known)
	switch {
	case best != "":
		return "; did you mean " + Quote(best) + "?"
	case len(known) == 0 || len(known) > few:
		return ""
	}
	return "; the choices are " + List(known, few)
}

// distance counts the insertions, deletions, substitutions and swaps of
// neighbours that turn a into b.
func distance(a, b []rune) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, old, row = old, row, older
		row[0] = i + 1
		for j := range b {
			edits := old[j]
			if a[i] != b[j] {
				edits = 1 + min(old[j], old[j+1], row[j])
			}
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				edits = min(edits, older[j-1]+1)
			}
			row[j+1] = edits
		}
	}
	return row[len(b)]
}
