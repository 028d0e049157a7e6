package supplychain

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"

	"go.yaml.in/yaml/v4"

	"github.com/longrun/longrun/internal/textfile"
)

// Read reads and validates a network in YAML or JSON, encoded as UTF-8 or
// UTF-16. Each problem in it is a [*NetworkError] with its line. A network that
// names a sales history needs [ReadFile] or [ReadFS].
func Read(r io.Reader) (Network, error) { return readNetwork(r, "", nil) }

// ReadFile is like [Read] for the named file. The sales histories that it names
// must be in the file's folder or below it.
func ReadFile(name string) (Network, error) {
	f, err := os.Open(name)
	if err != nil {
		return Network{}, err
	}
	defer f.Close()
	return readNetwork(f, name, func(history string) (fs.File, error) {
		if !filepath.IsLocal(history) {
			return nil, fmt.Errorf("%s is not in the network file's folder or below it", textfile.Quote(history))
		}
		return os.OpenInRoot(filepath.Dir(name), history)
	})
}

// ReadFS is like [Read] for the named file of fsys. The sales histories that it
// names are relative to the file's folder, and may be anywhere in fsys.
func ReadFS(fsys fs.FS, name string) (Network, error) {
	f, err := fsys.Open(name)
	if err != nil {
		return Network{}, err
	}
	defer f.Close()
	return readNetwork(f, name, func(history string) (fs.File, error) {
		return fsys.Open(path.Join(path.Dir(name), history))
	})
}

func readNetwork(r io.Reader, file string, open func(string) (fs.File, error)) (Network, error) {
	text, err := textfile.ReadAll(r, limitFileBytes)
	if err != nil {
		if file != "" {
			err = fmt.Errorf("%s: %w", file, err)
		}
		return Network{}, err
	}
	root, problem := parseNetworkText(text)
	if problem != nil {
		problem.File = file
		return Network{}, problem
	}
	d := newFileDecoder(file, open)
	n := d.network(root)
	if !d.incomplete {
		d.checkNetwork(n)
	}
	if err := d.join(n); err != nil {
		return Network{}, err
	}
	return n, nil
}

// versionDirective matches a version of YAML that the parser refuses. Versions
// differ in the types that they give to values, which the reader does not use.
var versionDirective = regexp.MustCompile(`(?m)^%YAML[ \t]+1\.\d+`)

// parseNetworkText returns the tree of the one document in text.
func parseNetworkText(text []byte) (*yaml.Node, *NetworkError) {
	// The tree takes a few hundred bytes a value, so count before building it.
	values := 0
	for _, mark := range []string{",", ":", "[", "{", "?", "- ", "-\t", "-\n"} {
		values += bytes.Count(text, []byte(mark))
	}
	if values > limitFileValues {
		return nil, &NetworkError{Problem: fmt.Sprintf("the file has more than the limit of %d values", limitFileValues)}
	}
	if json.Valid(text) {
		root, err := parseJSONTree(text)
		if err != nil {
			return nil, &NetworkError{Problem: err.Error()}
		}
		return root, nil
	}
	loader, err := yaml.NewLoader(bytes.NewReader(versionDirective.ReplaceAll(text, []byte("%YAML 1.1"))))
	var root *yaml.Node
	for err == nil {
		var document yaml.Node
		if err = loader.Load(&document); err != nil || len(document.Content) == 0 {
			continue
		}
		switch content := document.Content[0]; {
		case content.Kind == yaml.ScalarNode && content.Value == "":
		case root != nil:
			return nil, &NetworkError{Line: content.Line, Problem: "a second document starts here; a file holds one network"}
		default:
			root = content
		}
	}
	switch {
	case !errors.Is(err, io.EOF):
		return nil, yamlSyntaxError(err, text)
	case root == nil:
		return nil, &NetworkError{Problem: "the file is empty"}
	}
	return root, nil
}

func yamlSyntaxError(err error, text []byte) *NetworkError {
	syntax, ok := errors.AsType[*yaml.LoadError](err)
	if !ok {
		return &NetworkError{Problem: err.Error()}
	}
	e := &NetworkError{Line: syntax.Mark.Line, Problem: "bad syntax: " + syntax.Message}
	if start := syntax.ContextMark.Line; start > 0 && start != e.Line {
		e.Problem += fmt.Sprintf(" (%s that starts on line %d)", syntax.ContextMsg, start)
	}
	lines := bytes.SplitN(text, []byte("\n"), e.Line+1)
	for number := min(e.Line, len(lines)); number > max(0, e.Line-2); number-- { // the parser may notice a line late
		for _, slip := range syntaxSlips {
			if slip.pattern.Match(lines[number-1]) {
				e.Problem += fmt.Sprintf("; on line %d, %s", number, slip.advice)
				return e
			}
		}
	}
	return e
}

// syntaxSlips lists the causes of bad syntax that are hard to see.
var syntaxSlips = []struct {
	pattern *regexp.Regexp
	advice  string
}{
	{regexp.MustCompile(`^ *\t`), "indent with spaces, not tabs"},
	{regexp.MustCompile(`(^ *-?|:)[\x{a0}\x{3000}]`), "replace the no-break or wide space with an ordinary one"},
	{regexp.MustCompile(`^[ -]*\w+：`), "replace the wide colon with an ordinary one and a space"},
	{regexp.MustCompile(`^[ -]*\w+:\w`), "put a space after the colon"},
	{regexp.MustCompile(`^ *//`), "start a comment with #, not //"},
	{regexp.MustCompile("^ *```"), "remove the code fence"},
}
