//go:build unix

package socket

import (
	"errors"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
)

func mustListen(t *testing.T, path string) net.Listener {
	t.Helper()
	listener, err := Listen(path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { listener.Close() })
	return listener
}

func mustDial(t *testing.T, path string) {
	t.Helper()
	conn, err := Dial(t.Context(), path)
	if err != nil {
		t.Fatal(err)
	}
	conn.Close()
}

func leaveStale(t *testing.T, path string) {
	t.Helper()
	mustListen(t, path).(*ownedListener).Listener.Close()
}

func TestSocketIsOwnerOnlyAndLeavesNothing(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new")
	path := filepath.Join(dir, "s")
	listener := mustListen(t, path)
	if info, err := os.Stat(path); err != nil || info.Mode().Perm() != 0o600 {
		t.Fatalf("mode %v, %v", info.Mode(), err)
	}
	listener.Close()
	if left, _ := os.ReadDir(dir); len(left) != 0 {
		t.Fatalf("left behind: %v", left)
	}
	if _, err := Dial(t.Context(), path); !NobodyListens(err) {
		t.Fatalf("dial after close: %v", err)
	}
}

func TestLiveSocketIsNeverTakenOver(t *testing.T) {
	path := filepath.Join(t.TempDir(), "s")
	mustListen(t, path)
	if _, err := Listen(path); !errors.Is(err, ErrInUse) {
		t.Fatalf("second listener: %v", err)
	}
	mustDial(t, path)
}

func TestOneOfManyReplacesAStaleSocket(t *testing.T) {
	path := filepath.Join(t.TempDir(), "s")
	leaveStale(t, path)
	winners := make(chan net.Listener, 8)
	var all sync.WaitGroup
	for range cap(winners) {
		all.Go(func() {
			if listener, err := Listen(path); err == nil {
				winners <- listener
			}
		})
	}
	all.Wait()
	if len(winners) != 1 {
		t.Fatalf("%d listeners on one path", len(winners))
	}
	mustDial(t, path)
	(<-winners).Close()
}

func TestOtherFilesAreLeftAlone(t *testing.T) {
	path := filepath.Join(t.TempDir(), "notes")
	if err := os.WriteFile(path, []byte("keep"), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := Listen(path); err == nil || !strings.Contains(err.Error(), "not a socket") {
		t.Fatalf("got %v", err)
	}
	if text, _ := os.ReadFile(path); string(text) != "keep" {
		t.Fatalf("the file now holds %q", text)
	}
}

func TestCloseSparesASuccessor(t *testing.T) {
	path := filepath.Join(t.TempDir(), "s")
	first := mustListen(t, path)
	if err := os.Remove(path); err != nil {
		t.Fatal(err)
	}
	mustListen(t, path)
	first.Close()
	mustDial(t, path)
}

func TestLongPaths(t *testing.T) {
	long := strings.Repeat("x", 200)
	for _, path := range []string{filepath.Join(t.TempDir(), long, "s"), filepath.Join(t.TempDir(), long)} {
		leaveStale(t, path)
		mustListen(t, path)
		mustDial(t, path)
	}
}

func TestDefaultPath(t *testing.T) {
	runtime, temp := t.TempDir(), t.TempDir()
	t.Setenv("TMPDIR", temp)
	t.Setenv("XDG_RUNTIME_DIR", runtime)
	if got := DefaultPath(); got != runtime+"/pcepcon/control.sock" {
		t.Errorf("with XDG_RUNTIME_DIR: %s", got)
	}
	t.Setenv("XDG_RUNTIME_DIR", runtime+"/gone")
	path := DefaultPath()
	if !strings.HasPrefix(path, temp) {
		t.Fatalf("with no runtime directory: %s", path)
	}
	mustListen(t, path).Close()
	if err := os.Chmod(filepath.Dir(path), 0o777); err != nil {
		t.Fatal(err)
	}
	if _, err := Listen(path); err == nil || !strings.Contains(err.Error(), "only you can write") {
		t.Errorf("in a directory open to all: %v", err)
	}
}
