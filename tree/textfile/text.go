// Package textfile turns files as people save them into text, strict YAML or a
// list of leaves. It undoes byte-order marks, UTF-16 and foreign line ends,
// bounds what a file may cost, and names the file, line and cause of a mistake.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// defaultLimit is on a file's size in bytes.
const defaultLimit = 64 << 20

// MaxDepth is the limit on nesting in a file.
const MaxDepth = 64

// ErrNotUTF8 is the cause given for text in a legacy code page, which we do not guess at.
var ErrNotUTF8 = errors.New("this is not UTF-8 or UTF-16 text; save the file as UTF-8")

// Error is a mistake in a file.
type Error struct {
	File string
	Line int // from 1; 0 if the mistake has no one place
	Err  error
}

// Errorf returns an *Error.
func Errorf(file string, line int, format string, args ...any) error {
	return &Error{File: file, Line: line, Err: fmt.Errorf(format, args...)}
}

func (e *Error) Error() string {
	switch {
	case e.File == "" && e.Line == 0:
		return e.Err.Error()
	case e.File == "":
		return fmt.Sprintf("line %d: %v", e.Line, e.Err)
	case e.Line == 0:
		return fmt.Sprintf("%s: %v", e.File, e.Err)
	}
	return fmt.Sprintf("%s:%d: %v", e.File, e.Line, e.Err)
}

func (e *Error) Unwrap() error { return e.Err }

// ReadFile returns a file's bytes, refusing more than limit of them. A limit of 0 means 64 MiB.
func ReadFile(path string, limit int64) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	return ReadAll(path, f, limit)
}

// ReadAll is ReadFile for a stream, which errors call name.
func ReadAll(name string, r io.Reader, limit int64) ([]byte, error) {
	if limit <= 0 {
		limit = defaultLimit
	}
	var data bytes.Buffer
	if f, isFile := r.(*os.File); isFile {
		if info, err := f.Stat(); err == nil {
			data.Grow(int(min(info.Size(), limit)) + bytes.MinRead + 1)
		}
	}
	if _, err := data.ReadFrom(io.LimitReader(r, limit+1)); err != nil {
		return nil, err
	}
	if int64(data.Len()) > limit {
		return nil, Errorf(name, 0, "larger than the limit of %d bytes", limit)
	}
	return data.Bytes(), nil
}

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// Decode returns data as UTF-8 with \n line ends and no byte-order mark.
func Decode(name string, data []byte) (string, error) {
	text, err := decodeAnyBytes(name, data)
	if err != nil || utf8.ValidString(text) {
		return text, err
	}
	number := 1
	for line := range strings.Lines(text) {
		if !utf8.ValidString(line) {
			break
		}
		number++
	}
	return "", &Error{File: name, Line: number, Err: ErrNotUTF8}
}

// decodeAnyBytes is Decode, but leaves the bytes of a legacy code page as they are.
func decodeAnyBytes(name string, data []byte) (string, error) {
	if wide := wideEncoding(data); wide != nil {
		var err error
		if data, err = wide.NewDecoder().Bytes(data); err != nil {
			return "", &Error{File: name, Err: err}
		}
	}
	// DOS tools end a file with ^Z.
	text := strings.TrimRight(strings.TrimLeft(string(data), "\ufeff"), "\x1a")
	if strings.Contains(text, "\r") {
		text = lineEnds.Replace(text)
	}
	if strings.Contains(text, "\x00") {
		return "", Errorf(name, 0, "this is %s, not text", binaryKind(data))
	}
	return withoutFence(text), nil
}

// withoutFence blanks the ``` lines around text that was copied from a Markdown page.
func withoutFence(text string) string {
	body, fenced := strings.CutSuffix(strings.TrimRight(text, " \n"), "\n```")
	if _, inside, ok := strings.Cut(body, "\n"); ok && fenced && strings.HasPrefix(body, "```") {
		return "\n" + inside + "\n"
	}
	return text
}

// wideEncoding recognises UTF-16 and UTF-32 by the byte-order mark, or UTF-16 by an ASCII start.
func wideEncoding(b []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(b, []byte(mark)) }
	long := len(b) >= 4 && len(b)%2 == 0
	switch {
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case starts("\xff\xfe"), long && b[0] != 0 && b[1] == 0 && b[2] != 0 && b[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case starts("\xfe\xff"), long && b[0] == 0 && b[1] != 0 && b[2] == 0 && b[3] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

func binaryKind(data []byte) string {
	switch {
	case bytes.HasPrefix(data, []byte("PK\x03\x04")):
		return "a zip archive or a workbook (save a sheet as CSV)"
	case bytes.HasPrefix(data, []byte("\x1f\x8b")):
		return "a gzip archive"
	}
	return "a binary file"
}
