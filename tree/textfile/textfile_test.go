package textfile

import (
	"fmt"
	"net/netip"
	"reflect"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func TestDecodeUndoesHowTextWasSaved(t *testing.T) {
	for _, e := range []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		data, _ := e.NewEncoder().Bytes([]byte("to\r\nKöln\rx\n"))
		if text, err := Decode("f", data); text != "to\nKöln\nx\n" {
			t.Errorf("%v: %q, %v", e, text, err)
		}
	}
}

func expectError(t *testing.T, input string, err error, want string) {
	t.Helper()
	if err == nil || !strings.HasPrefix(err.Error(), want) {
		t.Errorf("%.60q: %v, want %s", input, err, want)
	}
}

func TestWhatIsNotTextIsRefused(t *testing.T) {
	for data, want := range map[string]string{
		"a\nK\xf6ln\n":           "f:2: this is not UTF-8",
		"PK\x03\x04\x14\x00\x00": "f: this is a zip archive or a workbook",
	} {
		_, err := Decode("f", []byte(data))
		expectError(t, data, err, want)
	}
	_, err := ReadAll("f", strings.NewReader("12345"), 4)
	expectError(t, "12345", err, "f: larger than the limit of 4 bytes")
	if data, err := ReadAll("f", strings.NewReader("1234"), 4); string(data) != "1234" {
		t.Errorf("at the limit: %q, %v", data, err)
	}
}

type peer struct {
	Line    Line
	Address netip.Addr    `yaml:"address"`
	Hold    time.Duration `yaml:"hold_time"`
	Weight  *uint8        `yaml:"weight"`
}

type settings struct {
	Name  string         `yaml:"name"`
	Quiet bool           `yaml:"quiet"`
	Peers []peer         `yaml:"peers"`
	Ports map[string]int `yaml:"ports"`
	Allow []netip.Prefix `yaml:"allow"`
}

func TestYAMLAsPeopleWriteIt(t *testing.T) {
	want := settings{Name: "a/😀", Quiet: true, Peers: []peer{{3, netip.MustParseAddr("192.0.2.1"), time.Minute, new(uint8(10))}}}
	for _, text := range []string{
		"name: a/😀\npeers:\n  - {address: 192.0.2.1, hold_time: 1m, weight: 10}\nquiet: true\nversion: 1\n",
		"Name: a/😀\r\nPEERS:\r\n\t- Address: 192.0.2.1\r\n\t  Hold-Time: 60 s\r\n\t  weight: '010'\r\nquiet: Yes\r\n---\r\n",
		"```yaml\npeers:\n\u00a0\u00a0- address:\u00a0192.0.2.1\n\thold_time: 1m\n\tweight: 10\nname: a/😀\nquiet: true\n```\n",
		"name: a/😀\npeers:\n      - address: 192.0.2.1\n\thold_time: 1m\n\tweight: 10\nquiet: true\n",
		"name: a/😀\npeers:\n  <<: {address: 192.0.2.1, weight: 7}\n  holdTime: 1m\n  weight: 0xa\nquiet: on\nports:\n",
		"<<: {name: a/😀}\npeers:\n- <<: [{weight: 10}, {weight: 7, address: 192.0.2.1}]\n  hold_time: 1m\nquiet: true\n",
		"{\t\"name\": \"a\\/\\ud83d\\ude00\", \"quiet\": true,\n\"peers\": [\n{\"address\": \"192.0.2.1\", \"hold_time\": \"1m\", \"weight\": 10.0}]}",
	} {
		var got settings
		if err := YAML("f", []byte(text), &got); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%q: %+v, %v", text, got, err)
		}
	}
}

func aliasBomb() string {
	text := "a0: &a0 [x, x, x, x, x, x, x, x]\n"
	for i := range 12 {
		text += fmt.Sprintf("a%d: &a%[1]d [%s]\n", i+1, strings.Repeat(fmt.Sprintf("*a%d,", i), 8))
	}
	return text
}

var yamlMistakes = map[string]string{
	"name: a\npeers:\n- addrses: 1\n": `f:3: unknown key "addrses"; did you mean "address"?`,
	"colour: red":                     `f:1: unknown key "colour"; the keys here are name, quiet, peers, ports, allow`,
	"name: a\nName: b":                `f:2: key "Name" was already given on line 1`,
	"peers:\n- weight: 256":           `f:2: weight: expected a whole number from 0 to 255, found "256"`,
	"peers:\n- weight: 1.5":           `f:2: weight: expected a whole number`,
	"ports: {a: 1.000}":               `f:1: "a": expected a whole number, found "1.000"`,
	"peers:\n- hold_time: 30":         `f:2: hold_time: expected a duration with its unit`,
	"peers:\n- address: x":            `f:2: address: `,
	"peers:\n-\n":                     `f:2: peers: an item of the list is empty`,
	"quiet: maybe":                    `f:1: quiet: expected true or false, found "maybe"`,
	"name: &n x\nquiet: *n":           `f:1: quiet: expected true or false, found "x"`,
	"version: one":                    `f:1: version "one" is not a format version`,
	"name: [a]":                       `f:1: name: expected one value, found a list`,
	"- a":                             `f:1: the file: expected keys and values, found a list`,
	"novel: 1\nversion: 2":            `f:2: this file has format version 2, which needs a newer pcepcon`,
	"name: a\n---\nname: b":           `f:2: a second document starts here`,
	"name: a\npeers:\n  - weight: 1\n  - weight: 2\n   address: x\n": `f:5: not valid YAML`,
	"# a\nname: a\nquiet: true\n- b\nports: {}":                      `f:4: not valid YAML`,
	"name: a\nquiet: true\nports: {a: 1\npeers: []":                  `f:3: not valid YAML`,
	"name: a\nquiet: b: c":                                           `f:2: not valid YAML`,
	"{\"name\": \"a\"\n\"quiet\": true}":                             `f:2: not valid JSON`,
	"// made by hand\n{}":                                            `f:1: not valid JSON`,
	"name: &a [*a]":                                                  `f:1: nested deeper than the limit`,
	strings.Repeat("[", 99) + strings.Repeat("]", 99):                `f:1: nested deeper than the limit`,
	aliasBomb(): `f:2: YAML aliases expand to more than the limit`,
}

func TestYAMLMistakesNameTheirLineAndCause(t *testing.T) {
	for text, want := range yamlMistakes {
		expectError(t, text, YAML("f", []byte(text), &settings{}), want)
	}
}

func FuzzYAML(f *testing.F) {
	for text := range yamlMistakes {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if err := YAML("f", data, &settings{}); err != nil && !strings.HasPrefix(err.Error(), "f:") {
			t.Errorf("the error does not name the file: %v", err)
		}
	})
}

func TestNearest(t *testing.T) {
	choices := []string{"listen", "read_only", "a", "b", "keepalive"}
	for word, want := range map[string]string{"lsiten": "listen", "READONLY": "read_only", "keep": "keepalive", "c": "", "topology": ""} {
		if got := Nearest(word, choices); got != want {
			t.Errorf("Nearest(%q) = %q, want %q", word, got, want)
		}
	}
}

var leafFiles = map[string]string{
	"10.0.0.1\n\n# spare\n10.0.0.2 # Köln\nNew York":                              "1 10.0.0.1|4 10.0.0.2|5 New York",
	"10.0.0.1, 10.0.0.2 10.0.0.3,ams":                                             "1 10.0.0.1|1 10.0.0.2|1 10.0.0.3|1 ams",
	"10.0.0.1,10.0.0.2\n10.0.0.3,10.0.0.4\n10.0.0.5":                              "f:1: cannot tell which column",
	"vie=fra,muc,vie\nzrh\nlis=par,lis":                                           "1 vie=fra,muc,vie|2 zrh|3 lis=par,lis",
	"\ufeffSite;IP Address;Note\r\nKöln;10.0.0.1;\"a;b\"\r\n;;\r\nUlm; 10.0.0.2;": "2 10.0.0.1|4 10.0.0.2",
	"sep=,\nLeaves for Friday,\n#,leaf\n1,ams\n2,'lon":                            "4 ams|5 lon",
	"leaf,path,note\nvie,\"fra,vie\",x\nzrh,,y\n::1,16001 16002,z":                "2 vie=fra,vie|3 zrh|4 ::1=16001,16002",
	"leaf,hops\nvie,fra,muc,vie\nzrh,zrh,,":                                       "2 vie=fra,muc,vie|3 zrh=zrh",
	"leaf\nvie=fra,vie\nleaf\nzrh":                                                "2 vie=fra,vie|4 zrh",
	"Köln\t10.0.0.1\t\nUlm\t10.0.0.2\tnew":                                        "1 10.0.0.1|2 10.0.0.2",
	"Site,Mgmt\nKöln,10.0.0.1":                                                    "1 Mgmt|2 10.0.0.1", // it may be a name, so it is not dropped
	"leaf,note\nams,x\n,y":                                                        "f:3: this row has no leaf in column 1",
	"ams,10.0.0.1,10.1.0.1\nlon,10.0.0.2,10.1.0.2":                                "f:1: cannot tell which column holds the leaves",
	"leaf\n\"ams": "f:2: ",
	"# nothing\n": "f: there are no leaves in it",
}

func TestLeaves(t *testing.T) {
	for text, want := range leafFiles {
		entries, err := Leaves("f", []byte(text))
		if strings.HasPrefix(want, "f:") {
			expectError(t, text, err, want)
			continue
		}
		var got []string
		for _, e := range entries {
			got = append(got, fmt.Sprint(e.Line, " ", e.Text))
		}
		if strings.Join(got, "|") != want {
			t.Errorf("%q: %q (%v), want %q", text, got, err, want)
		}
	}
}

func FuzzLeaves(f *testing.F) {
	for text := range leafFiles {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		entries, _ := Leaves("f", data)
		for _, e := range entries {
			if e.Text == "" || e.Line < 1 || !utf8.ValidString(e.Text) {
				t.Errorf("entry %+v", e)
			}
		}
	})
}
