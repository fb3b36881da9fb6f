package commands

import (
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/pcepcon/pcepcon/commands/internal/config"
	"github.com/pcepcon/pcepcon/pcepclient/change"
	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/tree/textfile"
)

// fileReader reads the files that go into an intent. The console has no stdin to offer.
type fileReader struct {
	stdin  io.Reader
	limits config.Limits
}

func (r fileReader) read(path string) (name string, data []byte, err error) {
	switch {
	case path != "-":
		data, err = textfile.ReadFile(config.ExpandHome(path), int64(r.limits.FileBytes))
		return path, data, err
	case r.stdin == nil:
		return "", nil, errors.New("there is no standard input here; name a file")
	}
	name = "standard input"
	data, err = textfile.ReadAll(name, r.stdin, int64(r.limits.FileBytes))
	return name, data, err
}

// attach gives the intent a file as its document.
func (r fileReader) attach(intent change.Intent, path string) (_ change.Intent, err error) {
	intent.DocumentName, intent.Document, err = r.read(path)
	return intent, err
}

type leafFileFlag struct {
	LeavesFrom string `placeholder:"FILE" predictor:"file" help:"Read leaves from a text or CSV file, or - for standard input."`
	LeafColumn string `placeholder:"COLUMN" help:"The column of that file with the leaves, by its title or number."`
	PathColumn string `placeholder:"COLUMN" help:"The column with their hops, or none."`

	// What leavesWith read: the file's name, and for each leaf its line, or 0 if it was typed.
	fileName string
	lines    []int
	notes    []string
}

// leavesWith returns the leaves that were typed, followed by those of the file.
func (f *leafFileFlag) leavesWith(typed []string, files fileReader) ([]string, error) {
	if f.LeavesFrom == "" && f.LeafColumn+f.PathColumn != "" {
		return nil, usagef("--leaf-column and --path-column need --leaves-from")
	} else if f.LeavesFrom == "" {
		return typed, nil
	}
	name, data, err := files.read(f.LeavesFrom)
	if err != nil {
		return nil, err
	}
	options := textfile.LeafOptions{LeafColumn: f.LeafColumn, PathColumn: f.PathColumn, Limit: int(files.limits.TreeLeaves)}
	entries, notes, err := options.Read(name, data)
	f.fileName, f.lines = name, make([]int, len(typed), len(typed)+len(entries))
	typed = slices.Grow(typed, len(entries))
	for _, note := range notes {
		f.notes = append(f.notes, name+": "+note)
	}
	for _, entry := range entries {
		// Names are for the speaker to judge, but a mistyped address can be refused at once.
		leaf, _, _ := strings.Cut(entry.Text, "=")
		looksLikeAddress := strings.Count(leaf, ".") >= 2 && strings.Trim(leaf, "0123456789.") == ""
		if _, err := tree.ParseAddr(leaf, nil); looksLikeAddress && err != nil {
			return nil, usagef("%w", textfile.Errorf(name, entry.Line, "%w", err))
		}
		typed, f.lines = append(typed, entry.Text), append(f.lines, entry.Line)
	}
	return typed, err
}

// leafReader is a command that may have read leaves from a file.
type leafReader interface{ withLine(err error) error }

// withLine adds the file and the line to an error about one of the file's leaves.
func (f *leafFileFlag) withLine(err error) error {
	failure, ok := errors.AsType[*change.Error](err)
	if !ok || failure.Leaf < 1 || failure.Leaf > len(f.lines) || f.lines[failure.Leaf-1] == 0 {
		return err
	}
	return &change.Error{Fault: failure.Fault, Message: textfile.Errorf(f.fileName, f.lines[failure.Leaf-1], "%w", err).Error()}
}
