package change

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/pcepcon/pcepcon/lspview"
)

const (
	maxNameBytes = 255
	// firstFreeLabel follows the labels that RFC 3032 reserves.
	firstFreeLabel = 16
)

// CheckName says what is wrong with the name of a new LSP, if anything.
func CheckName(name string) error {
	switch {
	case name == "":
		return usagef("a new LSP needs a name")
	case len(name) > maxNameBytes:
		return usagef("the name has %d bytes; keep it to %d", len(name), maxNameBytes)
	case lspview.Inert(name) != name:
		return usagef("the name %+q holds characters that cannot be printed", name)
	case strings.TrimSpace(name) != name:
		return usagef("the name %q starts or ends with a space", name)
	}
	return nil
}

// field is a value as typed, and what to do with it unless it is empty.
type field struct {
	text string
	set  func(text string) error
}

func setFields(fields ...field) error {
	for _, f := range fields {
		if text := strings.TrimSpace(f.text); text != "" {
			if err := f.set(text); err != nil {
				return usagef("%v", err)
			}
		}
	}
	return nil
}

// parseNumber reads a whole number from least to most. what names it in errors.
func parseNumber(what, text string, least, most uint32) (uint32, error) {
	n, err := strconv.ParseUint(strings.TrimSpace(text), 10, 32)
	if err != nil || uint32(n) < least || uint32(n) > most {
		return 0, fmt.Errorf("%s is a whole number from %d to %d, not %q", what, least, most, text)
	}
	return uint32(n), nil
}
