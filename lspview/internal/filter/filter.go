// Package filter compiles the filter language that every list shares.
//
// A filter is a list of terms, all of which must hold:
//
//	word         a keyword of the list, else text found in its main fields
//	"some text"  text, never a keyword or a key
//	key:value    the field contains value; an address lies in a CIDR prefix
//	key=value    the field is exactly value
//	key>n key<n  the field is a larger or smaller number; k, M and G multiply
//	key:a,b      either value
//	!term        the term does not hold
//
// A "!" on its own at the start inverts the whole filter. Letter case is
// ignored. An unfinished term, such as "status:", matches everything, so that a
// list does not flicker while its filter is being typed.
package filter

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// MaxLength bounds a filter, and so the work that it can ask for.
const MaxLength = 1024

// Field is something that a row can be tested on.
type Field[Row any] struct {
	Match   func(Row, *Pattern) bool
	Numeric bool     // Its values are numbers.
	Values  []string // All its values, if they are few. A prefix of one will do.
}

// Schema describes the rows of one list.
type Schema[Row any] struct {
	Fields   map[string]Field[Row]
	Keywords map[string]func(Row) bool
	Search   []string // The fields in which plain text is looked for.
}

// Keys returns the keys, each with its colon, and then the keywords.
func (s Schema[Row]) Keys() []string {
	keys := slices.Sorted(maps.Keys(s.Fields))
	for i := range keys {
		keys[i] += ":"
	}
	return append(keys, slices.Sorted(maps.Keys(s.Keywords))...)
}

// Compile returns the test that text describes, or nil if it passes every row.
func (s Schema[Row]) Compile(text string) (func(Row) bool, error) {
	if len(text) > MaxLength {
		return nil, fmt.Errorf("the filter is longer than %d bytes", MaxLength)
	}
	words := split(text)
	inverted := len(words) > 0 && words[0] == "!"
	var tests []func(Row) bool
	for _, word := range words {
		bare := strings.TrimLeft(word, "!")
		test, err := s.term(bare)
		switch {
		case err != nil:
			return nil, err
		case test == nil:
		case (len(word)-len(bare))%2 == 1:
			tests = append(tests, func(r Row) bool { return !test(r) })
		default:
			tests = append(tests, test)
		}
	}
	if tests == nil {
		return nil, nil
	}
	return func(r Row) bool {
		for _, test := range tests {
			if !test(r) {
				return inverted
			}
		}
		return !inverted
	}, nil
}

// split cuts at spaces outside quotes. A quote left open runs to the end.
func split(text string) []string {
	quoted := false
	return strings.FieldsFunc(text, func(r rune) bool {
		quoted = quoted != (r == '"')
		return !quoted && (r == ' ' || r == '\t')
	})
}

func (s Schema[Row]) term(word string) (func(Row) bool, error) {
	if test, ok := s.Keywords[strings.ToLower(word)]; ok {
		return test, nil
	}
	if at := strings.IndexAny(word, ":=<>"); at > 0 {
		key := strings.ToLower(word[:at])
		if field, ok := s.Fields[key]; ok {
			return field.compile(key, word[at], word[at+1:])
		}
		// What starts like an IPv6 address, or is no word, is text.
		if strings.Trim(key, "abcdefghijklmnopqrstuvwxyz") == "" && (len(key) > 4 || strings.Trim(key, "abcdef") != "") {
			return nil, fmt.Errorf("no key %q; use %s, or quote it to search for the text",
				key, strings.Join(slices.Sorted(maps.Keys(s.Fields)), ", "))
		}
	}
	text := strings.ReplaceAll(word, `"`, "")
	if text == "" {
		return nil, nil
	}
	pattern := newPattern(':', text)
	var matchers []func(Row, *Pattern) bool
	for _, key := range s.Search {
		matchers = append(matchers, s.Fields[key].Match)
	}
	return func(r Row) bool {
		for _, match := range matchers {
			if match(r, pattern) {
				return true
			}
		}
		return false
	}, nil
}

func (f Field[Row]) compile(key string, op byte, list string) (func(Row) bool, error) {
	if (op == '<' || op == '>') && !f.Numeric {
		return nil, fmt.Errorf("%s is not a number, so %c does not apply; use %s:VALUE", key, op, key)
	}
	values := strings.Split(list, ",")
	if strings.Contains(list, `"`) {
		values = []string{strings.ReplaceAll(list, `"`, "")}
	}
	var patterns []*Pattern
	for _, value := range values {
		if value == "" {
			continue
		}
		more, err := f.patterns(key, op, value)
		if err != nil {
			return nil, err
		}
		patterns = append(patterns, more...)
	}
	if patterns == nil {
		return nil, nil
	}
	return func(r Row) bool {
		for _, p := range patterns {
			if f.Match(r, p) {
				return true
			}
		}
		return false
	}, nil
}

func (f Field[Row]) patterns(key string, op byte, value string) ([]*Pattern, error) {
	p := newPattern(op, value)
	if f.Numeric && !p.isNumber {
		return nil, fmt.Errorf("%s takes a number, not %q", key, value)
	}
	if f.Values == nil {
		return []*Pattern{p}, nil
	}
	var patterns []*Pattern
	for _, known := range f.Values {
		if op == '=' && strings.EqualFold(known, value) || op == ':' && strings.HasPrefix(strings.ToLower(known), p.text) {
			patterns = append(patterns, newPattern('=', known))
		}
	}
	if patterns == nil {
		return nil, fmt.Errorf("%s is one of %s, not %q", key, strings.Join(f.Values, ", "), value)
	}
	return patterns, nil
}
