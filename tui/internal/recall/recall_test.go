package recall

import (
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func TestStoredLinesAreBoundedDistinctAndPrivate(t *testing.T) {
	path := filepath.Join(t.TempDir(), "state", "history.json")
	var want []string
	for i := range mostLines + 5 {
		want = append(want, "why "+strconv.Itoa(i))
	}
	for _, line := range append(slices.Clone(want), "why 5", strings.Repeat("x", longestStored+1)) {
		if err := Store(path, line); err != nil {
			t.Fatal(err)
		}
	}
	if got, err := Load(path); err != nil || !slices.Equal(got, append(want[6:], "why 5")) {
		t.Errorf("got %q, %v", got, err)
	}
	files, err := os.ReadDir(filepath.Dir(path))
	if err != nil || len(files) != 1 {
		t.Fatalf("the directory holds %v, %v", files, err)
	}
	if info, err := os.Stat(path); err != nil || runtime.GOOS != "windows" && info.Mode().Perm() != 0o600 {
		t.Errorf("the file is %v, %v", info, err)
	}
}

func TestAFileThatCannotBeReadIsLeftAlone(t *testing.T) {
	for content, want := range map[string]string{`{"version": 2, "lines": {}}`: "newer pcepcon", `{"version": 1, "li`: "damaged"} {
		path := filepath.Join(t.TempDir(), "history.json")
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		if err := Store(path, "why tv"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", content, err, want)
		}
		if after, _ := os.ReadFile(path); string(after) != content {
			t.Errorf("%s became %s", content, after)
		}
	}
}
