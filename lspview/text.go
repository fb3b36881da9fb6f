package lspview

import (
	"fmt"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"
)

// Inert makes a peer's text safe to print: control and format characters and
// invalid UTF-8 become visible escapes such as \x1b. Applying it twice changes
// nothing more.
func Inert(text string) string {
	plain := 0
	for plain < len(text) && text[plain] >= ' ' && text[plain] <= '~' {
		plain++
	}
	if plain == len(text) {
		return text
	}
	var b strings.Builder
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		switch {
		case size == 1 && (r == utf8.RuneError || !unicode.IsPrint(r)):
			fmt.Fprintf(&b, `\x%02x`, text[0])
		case !unicode.IsGraphic(r):
			fmt.Fprintf(&b, `\u%04x`, r)
		default:
			b.WriteRune(r)
		}
		text = text[size:]
	}
	return b.String()
}

// maxText bounds each name or reason that a peer can make us keep.
const maxText = 1024

// plainName makes a name inert, without the NULs that some routers count in it.
func plainName(name string) string { return clip(Inert(strings.TrimRight(name, "\x00"))) }

func clip(text string) string {
	if len(text) <= maxText {
		return text
	}
	return strings.ToValidUTF8(text[:maxText-len("...")], "") + "..."
}

func agree(n int, one, many string) string {
	if n == 1 {
		return one
	}
	return many
}

func timeOfDay(t time.Time) string { return t.Local().Format(time.TimeOnly) }

func joinComma(parts []string) string { return strings.Join(parts, ", ") }
