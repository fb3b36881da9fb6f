package textfile

import (
	"fmt"
	"strings"
	"testing"
)

func TestEveryColumnIsUsedOrReported(t *testing.T) {
	for _, c := range []struct {
		name, text string
		options    LeafOptions
		want       string
	}{
		{text: "Router,Receiver\nlon,prg\ndub,ber", want: `prg ber; leaves from column 2 "Receiver"; ignored column 1 "Router"`},
		{text: "Leaf,Route,Note\nmil,par > zrh > mil,x\nvie,fra vie,", want: `mil=par,zrh,mil vie=fra,vie; leaves from column 1 "Leaf", hops from column 2 "Route"; ignored column 3 "Note"`},
		{text: "Leaf,Route\nmil,A1", options: LeafOptions{PathColumn: "none"}, want: `mil; leaves from column 1 "Leaf"; ignored column 2 "Route"`},
		{text: "Receiver,IP\nBob's TV,10.0.0.1", want: `10.0.0.1; leaves from column 2 "IP"; ignored column 1 "Receiver"`},
		{text: "Leaf name,Leaf IP\nprg,10.0.0.1", want: `10.0.0.1; leaves from column 2 "Leaf IP"; ignored column 1 "Leaf name"`},
		{text: "ams,10.0.0.1\nlon,10.0.0.2", want: `10.0.0.1 10.0.0.2; leaves from column 2 ("10.0.0.1", ...); ignored column 1 ("ams", ...)`},
		{text: "leaf,note\nams,x,stray", want: `ams; leaves from column 1 "leaf"; ignored column 2 "note", column 3 ("stray", ...)`},
		{text: "For Friday\nleaf,n\nams,1\n#lon,2\nleaf,n\ndub,3", want: `ams dub; leaves from column 1 "leaf"; ignored column 2 "n"; skipped as a heading or a comment: line 1, 4, 5`},

		{text: "IP,Loopback\n10.0.0.1,10.1.0.1", want: `f:1: cannot tell which column holds the leaves: column 1 "IP", column 2 "Loopback"; pick one with --leaf-column`},
		{text: "Name,Router\ntv,ams", want: `f:1: cannot tell which column holds the leaves: column 1 "Name", column 2 "Router"; pick one with --leaf-column`},
		{text: "leaf,ero,route\nb,\"a,b\",b", want: `f:1: cannot tell which column holds the hops: column 2 "ero", column 3 "route"; pick one with --path-column`},
		{text: "Name,Router\nams,ams", want: `ams; leaves from column 1 "Name"; ignored column 2 "Router"`},
		{text: "IP,Loopback\n10.0.0.1,10.1.0.1", options: LeafOptions{LeafColumn: "loopback"}, want: `10.1.0.1; leaves from column 2 "Loopback"; ignored column 1 "IP"`},
		{text: "Von,Nach,Weg\nams,mil,zrh;mil", options: LeafOptions{LeafColumn: "Nach", PathColumn: "3"},
			want: `mil=zrh,mil; leaves from column 2 "Nach", hops from column 3 "Weg"; ignored column 1 "Von"`},
		{text: "Von,Nach\n10.0.0.1,10.0.0.2", options: LeafOptions{LeafColumn: "2"}, want: `10.0.0.2; leaves from column 2 "Nach"; ignored column 1 "Von"`},
		{text: "ams,mil\nlon,vie", options: LeafOptions{LeafColumn: "2"}, want: `mil vie; leaves from column 2 ("mil", ...); ignored column 1 ("ams", ...)`},
		{text: "Von,Nach\nams,mil", options: LeafOptions{LeafColumn: "Ziel"}, want: `f:1: there is no column "Ziel"; there are column 1 "Von", column 2 "Nach"`},

		{text: "prg\nber\nrouter\nmil", want: "prg ber router mil"},
		{name: "f.csv", text: "prg\nname\nmil", want: "prg name mil"},
		{text: "router\nprg", want: "router prg"},
		{text: "prg, ber, node", want: "prg ber node"},
		{name: "f.csv", text: "Router\nprg", want: `prg; leaves from column 1 "Router"`},

		{text: "10.0.0.1/32\n2001:db8::1/128=2001:db8::1\n10.0.0.0/24", want: "10.0.0.1 2001:db8::1=2001:db8::1 10.0.0.0/24"},
		{text: "leaf;rack\nams;19\" rack\nlon;\"big one\ndub;\"a\" b", want: `ams lon dub; leaves from column 1 "leaf"; ignored column 2 "rack"`},
		{text: "leaf,rack\nams,\"a\nb\"\"\"\nlon,", want: `ams lon; leaves from column 1 "leaf"; ignored column 2 "rack"; a quoted cell runs over several lines, from line 2`},
		{text: "rack,leaf\nRack # 4,ams\n5,lon # new", want: `ams lon; leaves from column 2 "leaf"; ignored column 1 "rack"`},
		{text: "St\xe4tte;Address\nZ\xfcrich;10.0.0.1", want: `10.0.0.1; leaves from column 2 "Address"; ignored column 1 "St\xe4tte"`},
		{text: "leaf;n\nams;1\nZ\xfcrich;2", want: "f:3: " + ErrNotUTF8.Error()},
	} {
		name := "f"
		if c.name != "" {
			name = c.name
		}
		entries, notes, err := c.options.Read(name, []byte(c.text))
		var leaves []string
		for _, e := range entries {
			leaves = append(leaves, e.Text)
		}
		got := strings.Join(append([]string{strings.Join(leaves, " ")}, notes...), "; ")
		if err != nil {
			got = err.Error()
		}
		if got != c.want {
			t.Errorf("%q:\ngot  %s\nwant %s", c.text, got, c.want)
		}
	}
}

func TestLeavesAreCountedWhileTheyAreRead(t *testing.T) {
	if _, ok := readTable("a\nb\nc\n", 2); ok {
		t.Error("three rows pass a limit of two")
	}
	if _, ok := readTable("a,b,c", 2); ok {
		t.Error("three cells pass a limit of two")
	}
	_, err := Leaves("f", []byte(strings.Repeat("1 ", maxLeaves+1)))
	expectError(t, "one line", err, fmt.Sprintf("f: it holds more than %d leaves, which is over limits.tree_leaves", maxLeaves))
}
