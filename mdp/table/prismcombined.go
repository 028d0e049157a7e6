package table

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/longrun/longrun/internal/textfile"
)

// A section is the part of a combined file that could be a file of its own.
type section struct {
	kind     int    // a place in prismExtensions
	name     string // of a reward structure
	line     int    // the number of lines above it
	from, to int    // in the text
}

// sectionHeadings are the comments that open the sections, in the order of prismExtensions.
var sectionHeadings = [len(prismExtensions)]string{"Transitions", "State rewards", "Transition rewards", "Labels", "States"}

// sectionKind returns the place among sectionHeadings of a comment, or -1.
func sectionKind(comment string) int {
	heading, _, _ := strings.Cut(comment, " (")
	return slices.Index(sectionHeadings[:], heading)
}

// readCombinedPRISM reads a .pexp file, which holds all of PRISM's files in turn.
func readCombinedPRISM(r io.Reader, o Options) (*Model, error) {
	files, err := splitCombined(r, &o)
	if err != nil {
		return nil, inFile(r, ".pexp", err)
	}
	return ReadPRISM(files, o)
}

// splitCombined returns the sections to read. It takes the choice of a reward out
// of o once that is made.
func splitCombined(r io.Reader, o *Options) (files PRISMFiles[io.Reader], err error) {
	in, err := decompress(r)
	if err = cmp.Or(err, o.check()); err != nil {
		return files, err
	}
	text, err := io.ReadAll(textfile.NewReader(in))
	if err != nil {
		return files, err
	}
	var (
		structures []*PRISMFiles[io.Reader]
		names      []string
	)
	for _, s := range findSections(text) {
		owner := &files
		if s.kind == stateRewardsFile || s.kind == transitionRewardsFile {
			// The two halves of a structure are neighbours.
			if n := len(names); n == 0 || names[n-1] != s.name || *structures[n-1].all()[s.kind] != nil {
				structures, names = append(structures, new(PRISMFiles[io.Reader])), append(names, s.name)
			}
			owner = structures[len(structures)-1]
		}
		place := owner.all()[s.kind]
		if *place != nil {
			return files, atLine(s.line+1, fmt.Errorf("a second section %q starts here; a file holds one model", sectionHeadings[s.kind]))
		}
		*place = &sectionReader{bytes.NewReader(text[s.from:s.to]), nameOf(r, ".pexp"), s.line}
	}
	if files.Transitions == nil {
		return files, errors.New(`there is no line such as "# Transitions (MDP)"; export the model with its headers`)
	}
	for k, name := range names {
		if name != "" && slices.Index(names, name) < k {
			return files, fmt.Errorf("the reward structure %s comes twice", textfile.Quote(name))
		}
	}
	chosen, err := o.choose(numberUnnamed(names))
	if chosen >= 0 {
		files.StateRewards, files.TransitionRewards, o.Reward = structures[chosen].StateRewards, structures[chosen].TransitionRewards, ""
	}
	return files, err
}

// numberUnnamed calls each reward without a name by its place, counting from 1.
func numberUnnamed(names []string) []string {
	for k, name := range names {
		names[k] = cmp.Or(name, strconv.Itoa(k+1))
	}
	return names
}

// findSections cuts text at its headings. A section starts with the first of the
// comments around its heading, because a reward structure is named above it.
func findSections(text []byte) (sections []section) {
	var next section // starts after the last line of data or heading
	offset, number := 0, 0
	for line := range bytes.Lines(text) {
		offset, number = offset+len(line), number+1
		comment, isComment := bytes.CutPrefix(bytes.TrimSpace(line), []byte("#"))
		if !isComment {
			if len(comment) > 0 && len(sections) > 0 {
				sections[len(sections)-1].to = offset
				next = section{line: number, from: offset}
			}
			continue
		}
		words := string(bytes.TrimSpace(comment))
		if name, ok := rewardStructureName(words); ok {
			next.name = name
		} else if next.kind = sectionKind(words); next.kind >= 0 {
			next.to = offset
			sections, next = append(sections, next), section{line: number, from: offset}
		}
	}
	return sections
}

// A sectionReader lets errors give the combined file's name and lines.
type sectionReader struct {
	io.Reader
	file       string
	linesAbove int
}

func (s *sectionReader) Name() string { return s.file }
