package table

import (
	"math"
	"strings"

	"github.com/longrun/longrun/internal/textfile"
)

// A drnHeader is what a DRN file says before its first state.
type drnHeader struct {
	kind                          string
	rewardLine                    string // the names of the reward models, with all its spaces
	claimedStates, claimedChoices int    // -1 if not given
}

var drnSections = []string{"@type", "@value_type", "@parameters", "@placeholders", "@reward_models", "@nr_states", "@nr_choices", "@model"}

// readDRNHeader reads up to @model. A section's value follows its name after a
// colon or on the next line, which is blank if there is none.
func readDRNHeader(r *lineReader) drnHeader {
	h := drnHeader{claimedStates: -1, claimedChoices: -1}
	section := ""
	for section != "@model" && r.next() {
		value := r.text
		if value[0] == '@' {
			section, value, _ = strings.Cut(value, ":")
			section, value = strings.TrimSpace(section), strings.TrimSpace(value)
			if textfile.Nearest(section, drnSections) != section {
				r.fail("unknown section %s%s", textfile.Quote(section), textfile.Hint(section, drnSections))
			}
		}
		if value != "" {
			h.set(r, section, value)
		}
	}
	switch {
	case section != "@model":
		r.fail("the file ends before @model")
	case h.kind == "":
		r.fail("@type must come before @model")
	case h.claimedStates < 1:
		r.fail("@nr_states must come before @model, and be at least 1")
	}
	return h
}

func (h *drnHeader) set(r *lineReader, section, value string) {
	switch section {
	case "@type":
		h.kind = modelKind(r, value)
	case "@value_type":
		if strings.Contains(strings.ToLower(value), "interval") {
			r.fail("%w", errIntervals)
		}
	case "@parameters", "@placeholders":
		r.fail("the model has parameters, which are not supported; export it with values for them")
	case "@reward_models":
		if value == r.text {
			value = r.untrimmed()
		}
		if h.rewardLine != "" {
			h.rewardLine += " "
		}
		h.rewardLine += value
	case "@nr_states":
		h.claimedStates = r.whole("the number of states", value, maxNumber)
	case "@nr_choices":
		h.claimedChoices = r.whole("the number of choices", value, math.MaxInt)
	default:
		r.unexpected(`a section such as "@type: MDP"`)
	}
}

// rewardNames returns the names of the reward models, given how many rewards the
// first state has. One without a name shows only as a further space in the line.
// Storm ends each name with a space and PRISM puts one between them, so the line
// alone does not tell their number.
func (h *drnHeader) rewardNames(count int) []string {
	named, spaced := strings.Fields(h.rewardLine), strings.Split(h.rewardLine, " ")
	if len(spaced) == count+1 && spaced[count] == "" {
		spaced = spaced[:count]
	}
	switch {
	case len(named) == 0:
		return numberUnnamed(make([]string, count))
	case len(named) < count && len(spaced) == count:
		return numberUnnamed(spaced)
	}
	return named
}

// modelKind returns the type of model that a file names, if it can be read.
func modelKind(r *lineReader, name string) string {
	switch kind := strings.ToUpper(name); kind {
	case "MDP", "DTMC", "CTMC":
		return kind
	case "IMDP", "IDTMC":
		r.fail("%w", errIntervals)
	default:
		r.fail("a model of type %s is not supported, only MDP, DTMC and CTMC", textfile.Quote(name))
	}
	return ""
}
