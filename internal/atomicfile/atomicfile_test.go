package atomicfile_test

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/longrun/longrun/internal/atomicfile"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func writing(text string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	}
}

func expectContent(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || string(got) != want {
		t.Errorf("%s holds %q (%v), want %q", path, got, err, want)
	}
}

// link makes symbolic links from pairs of a name and its target.
func link(t *testing.T, pairs ...string) {
	t.Helper()
	for i := 0; i < len(pairs); i += 2 {
		if err := os.Symlink(filepath.FromSlash(pairs[i+1]), pairs[i]); err != nil {
			t.Skipf("this system makes no symbolic links: %v", err)
		}
	}
}

func expectLink(t *testing.T, path string) {
	t.Helper()
	if _, err := os.Readlink(path); err != nil {
		t.Errorf("the link was replaced: %v", err)
	}
}

func TestTheOldFileStandsUntilTheNewIsComplete(t *testing.T) {
	t.Chdir(t.TempDir())
	check(t, os.WriteFile("file", []byte("old"), 0o600))
	err := atomicfile.Write("file", func(w io.Writer) error {
		io.WriteString(w, "half")
		expectContent(t, "file", "old")
		return io.ErrShortWrite
	})
	if !errors.Is(err, io.ErrShortWrite) {
		t.Errorf("got %v, want the writer's error", err)
	}
	expectContent(t, "file", "old")

	check(t, atomicfile.Check("other"))
	check(t, atomicfile.Write("file", writing("new")))
	expectContent(t, "file", "new")
	if info, err := os.Stat("file"); err != nil || runtime.GOOS != "windows" && info.Mode().Perm() != 0o600 {
		t.Errorf("the file is %v (%v), want its old permissions", info, err)
	}
	if entries, _ := os.ReadDir("."); len(entries) != 1 {
		t.Errorf("the folder holds %v, want only the file", entries)
	}
}

func TestLinksAreFollowedWhetherOrNotTheFileExists(t *testing.T) {
	folder := t.TempDir()
	t.Chdir(folder)
	check(t, os.MkdirAll("deep/er", 0o777))
	link(t,
		"plain", "a", "absolute", filepath.Join(folder, "deep", "b"), "chain", "deep/second", "deep/second", "er/c",
		"shortcut", "deep/er", "deep/er/up", "../d",
	)
	for path, target := range map[string]string{"plain": "a", "absolute": "deep/b", "chain": "deep/er/c", "shortcut/up": "deep/d"} {
		check(t, atomicfile.Check(path))
		for _, text := range []string{"created", "replaced"} {
			check(t, atomicfile.Write(path, writing(text)))
			expectContent(t, target, text)
			expectLink(t, path)
		}
	}
}

func TestCheckFindsWhatWriteWould(t *testing.T) {
	t.Chdir(t.TempDir())
	link(t, "astray", "absent/file", "ping", "pong", "pong", "ping")
	for path, want := range map[string]string{"": "name is empty", ".": "directory", "absent/file": "absent", "astray": "absent", "ping": "too many levels"} {
		for _, err := range []error{atomicfile.Check(path), atomicfile.Write(path, writing("text"))} {
			if err == nil || !strings.Contains(err.Error(), want) || errors.Is(err, fs.ErrNotExist) != (want == "absent") {
				t.Errorf("%q: got %v, want an error with %q", path, err, want)
			}
		}
	}
	expectLink(t, "astray")
	expectLink(t, "ping")
}

func TestAPipeIsWrittenTo(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("the test names a pipe through /dev/fd")
	}
	r, w, err := os.Pipe()
	check(t, err)
	defer r.Close()
	path := "/dev/fd/" + strconv.Itoa(int(w.Fd()))
	check(t, atomicfile.Check(path))
	check(t, atomicfile.Write(path, writing("text")))
	check(t, w.Close())
	if got, err := io.ReadAll(r); err != nil || string(got) != "text" {
		t.Errorf("the pipe gave %q and %v", got, err)
	}
}
