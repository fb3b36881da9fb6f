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

// plural returns "1 leaf" or "2 leaves".
func plural(n int, one, many string) string {
	return fmt.Sprintf("%d %s", n, agree(n, one, many))
}

func agree(n int, one, many string) string {
	if n == 1 {
		return one
	}
	return many
}

// inWords joins names as in "a, b and c". Of total names, it gives a few and counts the rest.
func inWords(names []string, total int, conjunction string) string {
	const most = 6
	if total > most || total > len(names) {
		shown := min(len(names), most-1)
		names = append(names[:shown:shown], fmt.Sprintf("%d more", total-shown))
	}
	if len(names) < 2 {
		return joinComma(names)
	}
	return joinComma(names[:len(names)-1]) + " " + conjunction + " " + names[len(names)-1]
}

func allOf(names []string) string { return inWords(names, len(names), "and") }

func timeOfDay(t time.Time) string { return t.Local().Format(time.TimeOnly) }

func joinComma(parts []string) string { return strings.Join(parts, ", ") }
