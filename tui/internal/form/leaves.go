package form

import (
	"fmt"
	"net/netip"
	"regexp"
	"strings"
	"unicode"

	"github.com/pcepcon/pcepcon/lspview/words"
	"github.com/pcepcon/pcepcon/tree"
	"github.com/pcepcon/pcepcon/tree/textfile"
)

// leafBreaks end a word in a list of leaves.
const leafBreaks = " ,;="

var (
	spacedEquals = regexp.MustCompile(`\s*=\s*`)
	spacedComma  = regexp.MustCompile(`\s*,\s*`)
)

// splitLeaves parts leaves at spaces and semicolons. A comma parts them too,
// until an equals sign makes it part the hops of one leaf.
func splitLeaves(text string) []string {
	text = spacedComma.ReplaceAllString(spacedEquals.ReplaceAllString(text, "="), ",")
	var leaves []string
	for _, word := range strings.FieldsFunc(text, func(r rune) bool { return unicode.IsSpace(r) || r == ';' }) {
		addrs, hops, _ := strings.Cut(word, "=")
		found := splitWords(addrs)
		hops = strings.TrimPrefix(hops, addrs+"=") // a whole path, pasted after the leaf that the field started with
		if hops = strings.TrimRight(hops, ","); hops != "" {
			if len(found) == 0 {
				found = []string{""}
			}
			found[len(found)-1] += "=" + hops
		}
		leaves = append(leaves, found...)
	}
	return leaves
}

func splitWords(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return unicode.IsSpace(r) || r == ',' || r == ';' })
}

// pastedLeaves reads several pasted lines as it would a file of leaves, so that
// columns copied from a spreadsheet work.
func pastedLeaves(text string) (string, error) {
	if !strings.ContainsAny(strings.TrimSpace(text), "\r\n") {
		return text, nil
	}
	entries, err := textfile.Leaves("the pasted text", []byte(text))
	if err != nil {
		return "", err
	}
	var b strings.Builder
	for _, entry := range entries {
		b.WriteString(" " + strings.Join(splitLeaves(entry.Text), " "))
	}
	return b.String() + " ", nil
}

// membership is what a field expects of the leaves named in it.
type membership int

const (
	anyLeaf membership = iota
	newLeaf
	oldLeaf
)

func (k *known) checkLeaves(text string, want membership) error {
	if !k.nodesLoaded {
		return nil
	}
	seen := map[netip.Addr]bool{}
	for _, word := range splitLeaves(text) {
		leaf, err := tree.ParseLeaf(word, k.nodes.Names())
		switch {
		case err != nil:
			return err
		case seen[leaf.Addr]:
			return fmt.Errorf("%s is listed twice", k.name(leaf.Addr))
		case want == newLeaf && k.leaves[leaf.Addr]:
			return fmt.Errorf("%s is a leaf of this tree already", k.name(leaf.Addr))
		case want == oldLeaf && k.allLeavesLoaded && !k.leaves[leaf.Addr]:
			return fmt.Errorf("%s is not a leaf of this tree", k.name(leaf.Addr))
		}
		seen[leaf.Addr] = true
	}
	return nil
}

func countLeaves(text string) string {
	if n := len(splitLeaves(text)); n > 1 {
		return words.Count(n, "leaf", "leaves")
	}
	return ""
}
