package words

import (
	"strings"
	"testing"
)

func TestWords(t *testing.T) {
	names := strings.Fields("a b c d e f g")
	for _, c := range []struct{ got, want string }{
		{Count(0, "leaf", "leaves"), "0 leaves"},
		{Count(1, "leaf", "leaves"), "1 leaf"},
		{Count(1_002_003, "leaf", "leaves"), "1,002,003 leaves"},
		{All(nil), ""},
		{All(names[:1]), "a"},
		{All(names[:6]), "a, b, c, d, e and f"},
		{All(names), "a, b, c, d, e and 2 more"},
		{List(names[:2], 1502, "or"), "a, b or 1,500 more"},
		{strings.Join(names, ""), "abcdefg"}, // left as they were
	} {
		if c.got != c.want {
			t.Errorf("got %q, want %q", c.got, c.want)
		}
	}
}
