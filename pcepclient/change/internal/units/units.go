// Package units reads the numbers that an operator types, and writes
// quantities and lists as words.
package units

import (
	"fmt"
	"strconv"
	"strings"
)

// ParseNumber reads a whole number from least to most. what names it in errors.
func ParseNumber(what, text string, least, most uint32) (uint32, error) {
	n, err := strconv.ParseUint(strings.TrimSpace(text), 10, 32)
	if err != nil || uint32(n) < least || uint32(n) > most {
		return 0, fmt.Errorf("%s is a whole number from %d to %d, not %q", what, least, most, text)
	}
	return uint32(n), nil
}

// ParseMask reads 32 affinity bits, in decimal or after 0x or 0b.
func ParseMask(text string) (uint32, error) {
	digits, base := strings.ToLower(strings.TrimSpace(text)), 10
	if strings.HasPrefix(digits, "0x") || strings.HasPrefix(digits, "0b") {
		base = 0
	}
	n, err := strconv.ParseUint(digits, base, 32)
	if err != nil {
		return 0, fmt.Errorf("%q is not an affinity mask: write 32 bits as 5, 0x5 or 0b101", text)
	}
	return uint32(n), nil
}

// Count writes "1 leaf" or "2 leaves".
func Count(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return strconv.Itoa(n) + " " + many
}

// List joins names with commas and "and", and counts those past the first few.
func List(names []string) string {
	const most = 5
	switch n := len(names); {
	case n <= 1:
		return strings.Join(names, "")
	case n <= most:
		return strings.Join(names[:n-1], ", ") + " and " + names[n-1]
	default:
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most-1], ", "), n-most+1)
	}
}
