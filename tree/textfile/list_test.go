package textfile

import (
	"encoding/json"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"
)

// sketch writes what matters of a node: its kind, line, value and whether that is null.
func sketch(n *yaml.Node) string {
	n = followAlias(n)
	if n.Kind == yaml.ScalarNode {
		return fmt.Sprintf("%d:%q%v", n.Line, n.Value, isNull(n))
	}
	var parts []string
	for _, child := range n.Content {
		parts = append(parts, sketch(child))
	}
	return fmt.Sprint(n.Line, ":", n.Kind, parts)
}

// longLists are ways to write the items of a list, with what stands before and after them.
var longLists = map[string][3]string{
	"flow items":    {"links:\n", "- {a: n%d, b: 'x, y', srlgs: [1, 2]} # ] one\n", "name: x\n"},
	"block items":   {"top:\n  links:\n", "    - a: n%d\n      via:\n      - \"2001:db8::1\"\n\n# so\n      none:\n      b: New York\n", ""},
	"scalars":       {"trees:\n- name: t\n  leaves:\n", "  - 10.0.0.1=a,b%d\n", "- name: u\n"},
	"a flow":        {"links: [\n", "  {a: n%d, b: it's, c: \"]\\\", [\"}, # , ]\n", "]\n"},
	"one line":      {"links: [", "{a: n%d},", "{a: z}]"},
	"JSON":          {`{"links":[`, `{"a":"n%d\u00e9","b":[-1.5e+3,null,true,{}]},`, `{}]}`},
	"tabs":          {"links:\n", "\t- a: n%d\n\t  b: x\n", ""},
	"not ASCII":     {"links:\n", "- {a: Köln%d, b: !!str 5}\n", ""},
	"folded":        {"links:\n", "- a: n%d\n  note: >\n    - not an item\n    [\n", ""},
	"aliases":       {"usual: &usual {metric: 5}\nlinks:\n- &first {a: z}\n", "- {<<: *usual, a: n%d, like: *first}\n", ""},
	"anchors":       {"links:\n", "- &x {a: n%d}\n- *x\n", "last: *x\n"},
	"inside a text": {"note: |\n", "  - line %d\n", "name: x\n"},
}

func placeholders(n *yaml.Node) (count int) {
	if n.Kind == runKind {
		return 1
	}
	for _, child := range n.Content {
		count += placeholders(child)
	}
	return count
}

func longList(form [3]string, items int) string {
	var text strings.Builder
	for i := range items {
		fmt.Fprintf(&text, form[1], i)
	}
	return form[0] + text.String() + form[2]
}

func TestLongListsParseAsTheLibraryParsesThem(t *testing.T) {
	for name, form := range longLists {
		text := longList(form, 2000)
		want, err := parseWithTabs("f", text)
		if err != nil {
			t.Fatal(name, err)
		}
		if got, err := ParseYAML("f", []byte(text)); err != nil || sketch(got) != sketch(want) {
			t.Errorf("%s: it parses differently: %v", name, err)
		}
		lazy, _ := ParseLazily("f", text)
		if isCut := placeholders(lazy) > 0; isCut != (name != "anchors" && name != "inside a text") {
			t.Errorf("%s: cut into runs: %v", name, isCut)
		}
	}
}

func TestAListIsCountedBeforeItIsDecoded(t *testing.T) {
	var file struct{ Peers List[peer] }
	text := longList([3]string{"peers:\n", "- {hold_time: %ds}\n", ""}, 5000)
	text = strings.Replace(text, "hold_time: 4000s", "weight: heavy", 1)
	if err := YAML("f", []byte(text), &file); err != nil || file.Peers.Len() != 5000 {
		t.Fatalf("%d items, %v", file.Peers.Len(), err)
	}
	seen := 0
	err := file.Peers.Each(func(p *peer) error {
		if int(p.Hold.Seconds()) != seen || int(p.Line) != seen+2 {
			t.Fatalf("item %d is %+v", seen, p)
		}
		seen++
		return nil
	})
	expectError(t, "a long list", err, "f:4002: weight: expected a whole number")
	broken := strings.Replace(text, "hold_time: 3000s}", "hold_time: 3000s}}", 1)
	expectError(t, "a long list", YAML("f", []byte(broken), &settings{}), "f:3002: not valid YAML")
}

func TestAliasesInRunsCountTowardTheLimit(t *testing.T) {
	text := longList([3]string{"big: &big [" + strings.Repeat("1, ", 999) + "1]\nlist:\n", "- [%d, *big]\n", ""}, 2000)
	_, err := ParseLazily("f", text)
	expectError(t, "many aliases", err, "f:1: YAML aliases expand to more than the limit")
}

func TestTooManyValuesOutsideListsAreRefused(t *testing.T) {
	_, err := ParseLazily("f", strings.Repeat("a: 1\n", maxValues+1))
	expectError(t, "many keys", err, "f: it holds more than the limit of 2000000 values")
}

func TestAStrayTabOrCommaIsNamed(t *testing.T) {
	for text, want := range map[string]string{
		"peers:\n    - address: 192.0.2.1\n\tweight: 1\n      hold_time: 1s\n    - weight: 2\n": "f:3: this line is indented with a tab, and the others with spaces; replace",
		"peers:\n\t- weight: 1\n\t- weight: x\n":                                                "f:3: weight: expected",
		"{name: a=b,c}":                                                                         `f:1: unknown key "c"; inside {...} a comma ends a value, so put quotes`,
	} {
		expectError(t, text, YAML("f", []byte(text), &settings{}), want)
	}
}

func TestUnknownKeysAreCounted(t *testing.T) {
	root, _ := ParseYAML("f", []byte("colour: red\npeers: [{mtu: 1}, {mtu: 2, weight: 3}]"))
	unknown := UnknownKeys{}
	if err := unknown.Decode("f", root, &settings{}, "the file"); err != nil || !reflect.DeepEqual(unknown, UnknownKeys{"colour in the file": 1, "mtu in peers": 2}) {
		t.Errorf("got %v, %v", unknown, err)
	}
}

// FuzzSubset holds our parser to the library wherever both take the text.
func FuzzSubset(f *testing.F) {
	for _, form := range longLists {
		f.Add(longList(form, 2))
	}
	f.Fuzz(func(t *testing.T, text string) {
		if strings.ContainsFunc(text, func(r rune) bool { return r > '~' || r < ' ' && r != '\n' }) {
			return
		}
		var p subsetParser
		p.reset(text, 1)
		got, ok := p.whole(strings.HasPrefix(text, "["))
		if json.Valid([]byte(text)) && text[0] == '[' && !ok && !p.tooDeep {
			t.Fatal("valid JSON is not parsed")
		}
		if want, err := parseDocument("f", text); ok && err == nil && !isNull(want) && sketch(got) != sketch(want) {
			t.Errorf("got  %s\nwant %s", sketch(got), sketch(want))
		}
	})
}
