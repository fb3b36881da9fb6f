// Package sample gives tests the topologies that lie beside the repository, in
// ../shared/topologies. They belong to others, so they are read in place.
package sample

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

// Path returns the path of a sample, and skips the test if the samples are missing.
func Path(tb testing.TB, name string) string {
	tb.Helper()
	// Tests run in their package's folder, which is two below the repository's root.
	const folder = "../../../shared/topologies"
	if _, err := os.Stat(folder); err != nil {
		tb.Skip("../shared/topologies is missing")
	}
	return filepath.Join(folder, name)
}

// Row is a file and the facts that its folder's index gives about it.
type Row struct {
	Name, Path string
	Counts     map[string]int64 // the columns that hold numbers
}

// Index reads a folder's index.tsv.
func Index(tb testing.TB, folder string) []Row {
	tb.Helper()
	data, err := os.ReadFile(Path(tb, folder+"/index.tsv"))
	if err != nil {
		tb.Fatal(err)
	}
	lines := strings.Split(strings.TrimSpace(string(data)), "\n")
	titles := strings.Split(lines[0], "\t")
	var rows []Row
	for _, line := range lines[1:] {
		cells := strings.Split(line, "\t")
		row := Row{cells[0], Path(tb, folder+"/"+cells[0]), map[string]int64{}}
		for i, cell := range cells {
			if n, err := strconv.ParseInt(cell, 10, 64); err == nil {
				row.Counts[titles[i]] = n
			}
		}
		rows = append(rows, row)
	}
	if len(rows) == 0 {
		tb.Fatalf("the index of %s is empty", folder)
	}
	return rows
}
