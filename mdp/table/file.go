package table

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// ReadFile reads a model in the format that the name's extension stands for:
// .csv, .tsv or .txt for [ReadCSV], .drn for [ReadDRN], .tra for [ReadPRISM], and
// .pexp for PRISM's files combined in one. A further .gz or .bz2 may follow.
//
// With x.tra it reads x.lab, x.sta, x.srew and x.trew, where they exist. PRISM
// numbers the files of several reward structures, as in x2.srew, and the option
// Reward chooses among them by name, or by number if they have none.
func ReadFile(name string, o Options) (*Model, error) {
	read := ReadCSV
	switch _, format, compression := splitName(name); format {
	case ".csv", ".tsv", ".txt":
	case ".drn":
		read = ReadDRN
	case ".pexp":
		read = readCombinedPRISM
	case ".tra":
		return readPRISMFiles(name, o)
	default:
		return nil, fmt.Errorf("table: %s: %w", name, unreadableExtension(cmp.Or(format, compression)))
	}
	f, err := os.Open(name)
	if err != nil {
		return nil, fmt.Errorf("table: %w", err)
	}
	defer f.Close()
	return read(f, o)
}

// compressions holds the extensions of compressed files. Those that cannot be read
// are among them, so that x.trew.xz is refused and not passed over.
var compressions = []string{".gz", ".gzip", ".bz2", ".xz", ".zst"}

// splitName splits a name such as x.tra.gz into its stem and, in lower case, the
// extensions of its format and of its compression, if any.
func splitName(name string) (stem, format, compression string) {
	stem, format = cutExtension(name)
	if slices.Contains(compressions, format) {
		compression = format
		stem, format = cutExtension(stem)
	}
	return stem, format, compression
}

func cutExtension(name string) (stem, extension string) {
	extension = filepath.Ext(name)
	return strings.TrimSuffix(name, extension), strings.ToLower(extension)
}

// inFile puts the name of r, or else what it holds, before an error about it.
func inFile(r io.Reader, holds string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("table: %s: %w", nameOf(r, holds), err)
}

// nameOf returns the name of r if it is a file, and otherwise what it holds.
func nameOf(r io.Reader, holds string) string {
	if f, ok := r.(interface{ Name() string }); ok {
		return f.Name()
	}
	return holds
}
