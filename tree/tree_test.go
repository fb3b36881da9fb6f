package tree

import (
	"fmt"
	"strings"
	"testing"
)

func mustTree(tb testing.TB, leaves string) Tree {
	tree := Tree{Root: rootA}
	for text := range strings.FieldsSeq(leaves) {
		leaf, err := ParseLeaf(text, letters)
		if err != nil {
			tb.Fatal(err)
		}
		tree.Leaves = append(tree.Leaves, leaf)
	}
	return tree
}

func TestFaults(t *testing.T) {
	for leaves, want := range map[string]string{
		"C=B,C D=B,D B=B":                   "[]",
		"D=B,C,B,D":                         "[the path to 10.0.0.4 loops back to 10.0.0.2]",
		"D=B,A,D":                           "[the path to 10.0.0.4 loops back to 10.0.0.1]",
		"E=B,D,E F=C,D,F":                   "[the paths to 10.0.0.5 and 10.0.0.6 split and remerge at 10.0.0.4]",
		"E=B,D,E F=loose:D,F":               "[]",
		"F=loose:D,F E=B,D,E G=D,G":         "[the paths to 10.0.0.5 and 10.0.0.7 split and remerge at 10.0.0.4]",
		"C=A,B,B,label:3,C D=B,label:3,C,D": "[]",
		"C=24001,24002,24001 D=24002,24001": "[]",
	} {
		if got := fmt.Sprint(mustTree(t, leaves).Faults()); got != want {
			t.Errorf("%s: %s, want %s", leaves, got, want)
		}
	}
}
