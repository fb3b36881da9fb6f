package commands

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/term"

	"github.com/pcepcon/pcepcon/lspview"
)

// streams are a command's standard streams: results go to out, diagnostics to err.
type streams struct {
	in       io.Reader
	out, err io.Writer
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

// jsonLines passes on lines of JSON with the control characters that JSON allows escaped.
type jsonLines struct{ w io.Writer }

func (j jsonLines) Write(line []byte) (int, error) {
	isControl := func(r rune) bool { return unicode.IsControl(r) && r != '\n' }
	if !slices.ContainsFunc(line, func(c byte) bool { return c < ' ' && c != '\n' || c > '~' }) {
		return j.w.Write(line)
	}
	var escaped []byte
	for _, r := range string(line) {
		if isControl(r) {
			escaped = fmt.Appendf(escaped, `\u%04x`, r)
		} else {
			escaped = utf8.AppendRune(escaped, r)
		}
	}
	_, err := j.w.Write(escaped)
	return len(line), err
}

// inert makes text that may quote a peer or a file safe to print. Line breaks and tabs stay.
func inert(text string) string {
	var safe strings.Builder
	for end := strings.IndexAny(text, "\n\t"); end >= 0; end = strings.IndexAny(text, "\n\t") {
		safe.WriteString(lspview.Inert(text[:end]) + text[end:end+1])
		text = text[end+1:]
	}
	return safe.String() + lspview.Inert(text)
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
func (s *streams) interactive() bool { return isTerminal(s.in) && isTerminal(s.err) }

// hasScreen reports whether a console can be shown and typed into.
func (s *streams) hasScreen() bool { return isTerminal(s.in) && isTerminal(s.out) }

// isTerminal takes a reader or a writer.
func isTerminal(stream any) bool {
	f, ok := stream.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}
