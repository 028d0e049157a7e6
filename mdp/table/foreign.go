package table

import (
	"errors"
	"regexp"
	"slices"
)

// A foreignFormat is one that users bring and that is not read.
type foreignFormat struct {
	extensions []string
	signature  *regexp.Regexp // matches the first bytes, each as the rune of its value; or nil
	advice     string
}

const exportAdvice = `export the model with PRISM's "-exportmodel x.pexp" or Storm's "--exportbuild x.drn"`

var foreignFormats = []foreignFormat{
	{[]string{".xz"}, regexp.MustCompile(`^\xfd7zXZ\x00`), `the file is compressed with xz, which is not read; unpack it with "xz -dk", or compress it with gzip`},
	{[]string{".zst"}, regexp.MustCompile(`^\x28\xb5\x2f\xfd`), `the file is compressed with Zstandard, which is not read; unpack it with "zstd -d", or compress it with gzip`},
	{[]string{".umb", ".umbt"}, nil, "the Unified Markov Binary format (UMB) is not read; " + exportAdvice},
	{[]string{".tar", ".tgz"}, regexp.MustCompile(`(?s)^.{257}ustar(\x00|  \x00)`), "the file is a tar archive; unpack it or, if it is in the Unified Markov Binary format (UMB), " + exportAdvice},
	{[]string{".zip", ".xlsx", ".xls", ".ods"}, regexp.MustCompile(`^PK\x03\x04`), "the file is a workbook or a zip archive; save or unpack the model as .csv, .drn or .tra"},
	{[]string{".prism", ".pm", ".nm", ".sm"}, nil, "the file is a program in the PRISM language, which lists no states; " + exportAdvice},
	{[]string{".jani"}, nil, `the file is a program in JANI, which lists no states; export the model with Storm's "--exportbuild x.drn"`},
	{[]string{".srew", ".trew", ".lab", ".sta"}, nil, "the file holds no transitions; give the .tra file that it belongs to"},
}

// Storm's own .tra files open with the model's type, where PRISM's have counts.
var (
	stormExplicitTypes = []string{"dtmc", "ctmc", "mdp", "ma"}
	errStormExplicit   = errors.New(`expected the numbers of states and transitions, but the file is in Storm's explicit input format, not PRISM's; ` +
		`convert it with Storm's "--explicit x.tra x.lab --exportbuild x.drn"`)
)

// unreadableExtension says why a file with this extension is not read.
func unreadableExtension(extension string) error {
	for _, f := range foreignFormats {
		if slices.Contains(f.extensions, extension) {
			return errors.New(f.advice)
		}
	}
	return errors.New("the name must end in .csv, .drn or .tra, or .pexp, which tells the format")
}

// checkSignature returns an error if a file's first bytes are those of a foreign format.
func checkSignature(head []byte) error {
	runes := make([]rune, len(head))
	for i, b := range head {
		runes[i] = rune(b)
	}
	for _, f := range foreignFormats {
		if f.signature != nil && f.signature.MatchString(string(runes)) {
			return errors.New(f.advice)
		}
	}
	return nil
}
