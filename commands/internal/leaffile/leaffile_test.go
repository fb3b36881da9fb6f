package leaffile

import (
	"slices"
	"strings"
	"testing"
)

var samples = map[string]struct{ text, want string }{
	"lines":            {"192.0.2.1\n\n  192.0.2.2  \r\n2001:db8::1", "192.0.2.1 192.0.2.2 2001:db8::1"},
	"comments":         {"# receivers, north\nvie # first\nmil\n", "vie mil"},
	"one line":         {"192.0.2.1, 192.0.2.2,vie", "192.0.2.1 192.0.2.2 vie"},
	"spaces":           {"192.0.2.1 192.0.2.2\n192.0.2.3", "192.0.2.1 192.0.2.2 192.0.2.3"},
	"trailing commas":  {"vie,\nmil,\n,\n", "vie mil"},
	"explicit hops":    {"vie=fra,muc,vie\nlon\n", "vie=fra,muc,vie lon"},
	"header":           {"Leaf\nvie\n", "vie"},
	"best heading":     {"Router,IP Address\nr1,192.0.2.1\n", "192.0.2.1"},
	"hops column":      {"site,leaf,hops\nWien,vie,\"fra, muc, vie\"\nLondon,lon,\n", "vie=fra,muc,vie lon"},
	"semicolons":       {"Leaf;Path\nvie;fra,muc,vie\nlon;lon\n", "vie=fra,muc,vie lon=lon"},
	"tabs":             {"note\tleaf\n\tvie\n", "vie"},
	"declared":         {"sep=;\nleaf;note\nvie;a,b\n", "vie"},
	"title":            {"Receivers, March\n,\n#,Address\n1,192.0.2.1\n2,192.0.2.2\n", "192.0.2.1 192.0.2.2"},
	"no header":        {"Wien,192.0.2.1,gold\nMilano,192.0.2.2,\n", "192.0.2.1 192.0.2.2"},
	"invisible spaces": {"\u00a0192.0.2.1\u200b\n", "192.0.2.1"},
}

func TestParse(t *testing.T) {
	for name, sample := range samples {
		leaves, err := Parse(sample.text)
		var got []string
		for _, leaf := range leaves {
			got = append(got, leaf.Text)
		}
		if err != nil || !slices.Equal(got, strings.Fields(sample.want)) {
			t.Errorf("%s: got %q, %v; want %s", name, got, err, sample.want)
		}
	}
}

func TestParseRefusesToGuess(t *testing.T) {
	for text, want := range map[string]string{
		"# nothing\n": "no leaves",
		"leaf\n":      "no leaves",
		"192.0.2.1,192.0.2.2\n192.0.2.3,192.0.2.4\n": "line 1: cannot tell which column",
		"vie,gold\nmil,gold\n":                       "cannot tell which column",
		"leaf,note\nvie,a\n\n,b\n":                   "line 4: column 1",
		"leaf\n\"vie\nmil\n":                         "line 3",
	} {
		if _, err := Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, sample := range samples {
		f.Add(sample.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		leaves, _ := Parse(text)
		for _, leaf := range leaves {
			if leaf.Text == "" || leaf.Line < 1 {
				t.Fatalf("leaf %+v", leaf)
			}
		}
	})
}
