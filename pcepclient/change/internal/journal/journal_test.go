package journal

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
)

// reopen returns the records in dir, and appends more.
func reopen(t *testing.T, dir string, maxSize int64, more ...string) (records []string, damaged int) {
	t.Helper()
	log, err := Open(dir, maxSize, func(record string) { records = append(records, record) })
	if err != nil {
		t.Fatal(err)
	}
	for _, record := range more {
		if err := log.Append(record); err != nil {
			t.Fatal(err)
		}
	}
	if err := log.Close(); err != nil {
		t.Fatal(err)
	}
	return records, log.Damaged
}

func write(t *testing.T, path string, data []byte) {
	t.Helper()
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
}

func TestALogCutAnywhereKeepsItsWholeLinesAndGoesOn(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, logName)
	reopen(t, dir, 1<<20, "one", "t\nw")
	whole, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	firstLine := slices.Index(whole, '\n') + 1
	for _, cut := range []int{firstLine, firstLine + 1, len(whole) - 5, len(whole) - 1} {
		write(t, path, whole[:cut])
		reopen(t, dir, 1<<20, "next")
		if got, damaged := reopen(t, dir, 1<<20); !slices.Equal(got, []string{"one", "next"}) || damaged != 0 {
			t.Errorf("cut at %d: got %q and %d damaged", cut, got, damaged)
		}
	}
}

func TestADamagedLineIsCountedAndCostsNoOther(t *testing.T) {
	dir := t.TempDir()
	write(t, filepath.Join(dir, logName), []byte("{\"version\":1,\"data\":\"one\"}\n\x00\x00\n\n{\"version\":1,\"data\":\"two\"}\n"))
	if got, damaged := reopen(t, dir, 1<<20); !slices.Equal(got, []string{"one", "two"}) || damaged != 1 {
		t.Errorf("got %q and %d damaged", got, damaged)
	}
}

func TestAFullLogIsArchivedAndNothingIsDeleted(t *testing.T) {
	dir := t.TempDir()
	reopen(t, dir, 1, "a", "b")
	reopen(t, dir, 1, "c", "d")
	got, _ := reopen(t, dir, 1)
	files, _ := os.ReadDir(dir)
	if !slices.Equal(got, []string{"c", "d"}) || len(files) != 4 {
		t.Errorf("read %q from %v", got, files)
	}
}

func TestASavedFileLoadsAlsoAfterAnEditorHasHadIt(t *testing.T) {
	path := filepath.Join(t.TempDir(), "list.json")
	if err := Save(path, []int{1, 2}); err != nil {
		t.Fatal(err)
	}
	saved, _ := os.ReadFile(path)
	write(t, path, append([]byte("\xef\xbb\xbf"), saved...))
	if got, err := Load[[]int](path); err != nil || !slices.Equal(got, []int{1, 2}) {
		t.Errorf("got %v, %v", got, err)
	}
}
