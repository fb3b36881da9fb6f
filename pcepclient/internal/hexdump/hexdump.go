// Package hexdump reads bytes as people paste them: the output of a dump tool, a C array, or
// the lines of a router's log. It first decides the layout of the whole paste, and then holds
// every line to it, so that no line is dropped for being too short to look like hex by itself.
package hexdump

import (
	"errors"
	"fmt"
	"strings"
)

// maxRepeated bounds the bytes that the marks for repeated lines may stand for.
const maxRepeated = 16 << 20

// A Paste is what some pasted text holds.
type Paste struct {
	// Dumps has at least one. Another begins wherever the offsets start again.
	Dumps [][]byte
	// Skipped numbers the lines that are neither hex, blank nor comments.
	Skipped []int
}

// Parse reads a paste. An error names its line.
func Parse(pasted string) (Paste, error) {
	lines := strings.Split(strings.NewReplacer("\r", "", "\u00a0", " ", "\ufeff", "").Replace(pasted), "\n")
	for i, line := range lines {
		lines[i] = strings.TrimRight(line, " \t")
	}
	read := readPlain
	if hasOffsets(lines) {
		read = readDumps
	}
	paste, err := read(lines)
	if err == nil && len(paste.Dumps) == 0 {
		err = errors.New("found no hex bytes")
	}
	return paste, err
}

// Notes words what was skipped, if anything was.
func (p Paste) Notes() []string {
	const mostListed = 10
	count := len(p.Skipped)
	listed := strings.ReplaceAll(strings.Trim(fmt.Sprint(p.Skipped[:min(count, mostListed)]), "[]"), " ", ", ")
	switch {
	case count == 0:
		return nil
	case count == 1:
		return []string{"skipped line " + listed + ", which is not hex"}
	case count > mostListed:
		listed += ", ..."
	}
	return []string{fmt.Sprintf("skipped %d lines that are not hex: %s", count, listed)}
}

var errTooManyRepeated = errors.New("too many bytes are repeated")
