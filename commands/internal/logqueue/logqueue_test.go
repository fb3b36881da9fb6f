package logqueue

import (
	"io"
	"strings"
	"testing"
	"testing/synctest"
)

func TestAStalledReaderCostsLinesAndNoWaiting(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, w := io.Pipe()
		dropped := 0
		q := New(w, func(lines int) { dropped += lines })
		const written = 5000
		line := strings.Repeat("x", 999) + "\n"
		for range written {
			_, _ = io.WriteString(q, line)
		}
		go func() { q.Close(); _ = w.Close() }()
		got, _ := io.ReadAll(r)
		if kept := strings.Count(string(got), line); dropped == 0 || kept+dropped != written || len(got) != kept*len(line) {
			t.Fatalf("%d bytes in %d lines kept, %d dropped", len(got), kept, dropped)
		}
	})
}

func TestCloseDoesNotWaitForEver(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, w := io.Pipe()
		q := New(w, nil)
		_, _ = io.WriteString(q, "last words\n")
		q.Close()
		if n, _ := r.Read(make([]byte, 64)); n != len("last words\n") {
			t.Fatalf("read %d bytes", n)
		}
	})
}
