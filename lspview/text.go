package lspview

import (
	"fmt"
	"strings"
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

func joinComma(parts []string) string { return strings.Join(parts, ", ") }
