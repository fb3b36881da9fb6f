package commands

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/term"
)

// streams are a command's standard streams: results go to out, diagnostics to err.
type streams struct {
	in       io.Reader
	out, err io.Writer
}

// jsonFlag is embedded by every command that prints.
type jsonFlag struct {
	JSON bool `name:"json" help:"Print JSON."`
}

// printJSON prints one indented JSON document.
func (s *streams) printJSON(v any) error {
	return writeJSON(s.out, v, "  ")
}

// writeJSON writes v and a newline; with no indent, that is one line.
func writeJSON(w io.Writer, v any, indent string) error {
	encoder := json.NewEncoder(jsonLines{w})
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", indent)
	return encoder.Encode(v)
}

// inert makes text that may quote a peer or a file safe to print. Line breaks and tabs stay.
func inert(text string) string {
	return escapeControls(strings.ToValidUTF8(text, string(utf8.RuneError)), `\x%02x`)
}

func escapeControls(text, format string) string {
	isControl := func(r rune) bool { return unicode.IsControl(r) && r != '\n' && r != '\t' }
	if !strings.ContainsFunc(text, isControl) {
		return text
	}
	var escaped strings.Builder
	for _, r := range text {
		if isControl(r) {
			fmt.Fprintf(&escaped, format, r)
		} else {
			escaped.WriteRune(r)
		}
	}
	return escaped.String()
}

// unlessInterrupted gives up on read, which may be waiting for standard input, when ctx ends.
func unlessInterrupted[T any](ctx context.Context, read func() (T, error)) (T, error) {
	var value, none T
	done := make(chan error, 1)
	go func() {
		var err error
		value, err = read()
		done <- err
	}()
	select {
	case err := <-done:
		return value, err
	case <-ctx.Done():
		return none, ctx.Err()
	}
}

// interactive reports whether there is a person to answer a question.
func (s *streams) interactive() bool {
	in, ok := s.in.(*os.File)
	return ok && isTerminal(in) && isTerminal(s.err)
}

// hasScreen reports whether a console can be shown and typed into.
func (s *streams) hasScreen() bool {
	in, ok := s.in.(*os.File)
	return ok && isTerminal(in) && isTerminal(s.out)
}

func isTerminal(w io.Writer) bool {
	f, ok := w.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}
