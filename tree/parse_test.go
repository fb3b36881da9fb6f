package tree

import (
	"encoding/json"
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"unsafe"
)

var ip = netip.MustParseAddr

var hopTexts = map[string]Hop{
	"192.0.2.1":                 Address(ip("192.0.2.1")),
	"0.0.0.0/0":                 Prefix(netip.MustParsePrefix("0.0.0.0/0")),
	"loose:2001:db8::1":         Loose(ip("2001:db8::1")),
	"::ffff:192.0.2.1":          Address(ip("::ffff:192.0.2.1")),
	"2001:db8::1/64":            Prefix(netip.MustParsePrefix("2001:db8::1/64")),
	"192.0.2.1#7":               Unnumbered(ip("192.0.2.1"), 7),
	"loose:as:4200000000":       AS(4200000000).WithLoose(true),
	"label:3":                   Label(3),
	"unknown:99:00ff":           Unknown(99, []byte{0, 0xff}),
	"unknown:1:":                Unknown(1, nil),
	"16010":                     SRLabel(16010),
	"16010/tc=5/s=1/ttl=64":     SR(Segment{Form: SIDStackEntry, SID: 16010<<12 | 5<<9 | 1<<8 | 64}),
	"index:10@2001:db8::1":      SR(Segment{SIDIndex, 10, NodeNAI(ip("2001:db8::1"))}),
	"sr@192.0.2.1":              SR(Segment{NAI: NodeNAI(ip("192.0.2.1"))}),
	"24001@10.0.0.0-10.0.0.1":   SR(Segment{SIDLabel, 24001, adjacencyNAI(ip("10.0.0.0"), ip("10.0.0.1"))}),
	"sr@2001:db8::-2001:db8::1": SR(Segment{NAI: adjacencyNAI(ip("2001:db8::"), ip("2001:db8::1"))}),
	"sr@10.0.0.1#1-10.0.0.2#2":  SR(Segment{NAI: NAI{NAIUnnumbered, ip("10.0.0.1"), ip("10.0.0.2"), 1, 2}}),
	"srv6@fd00::1#1-fd00::2#2":  SRv6(SRv6Segment{NAI: NAI{NAILinkLocal, ip("fd00::1"), ip("fd00::2"), 1, 2}}),
	"srv6:fd00::1/behavior=5/structure=32.16.16.0/verify": SRv6(SRv6Segment{
		SID: ip("fd00::1"), SRv6Detail: SRv6Detail{5, true, true, [4]uint8{32, 16, 16, 0}}}),
}

func TestHopsRoundTripThroughTextAndJSON(t *testing.T) {
	for text, hop := range hopTexts {
		if got, err := ParseHop(text, nil); got != hop || hop.String() != text {
			t.Errorf("%q parses as %v (%v), and its hop prints as %q", text, got, err, hop)
		}
		var back Path
		data, _ := json.Marshal(Path{hop})
		if err := json.Unmarshal(data, &back); err != nil || !back.Equal(Path{hop}) || string(data) != `["`+text+`"]` {
			t.Errorf("%q crosses JSON as %s and comes back as %v (%v)", text, data, back, err)
		}
	}
}

func TestHopStaysSmall(t *testing.T) {
	if size := unsafe.Sizeof(Hop{}); size > 16 {
		t.Errorf("a Hop takes %d bytes", size)
	}
}

func TestPathEndsAtItsLastAddress(t *testing.T) {
	for text, want := range map[string]string{
		"10.0.0.1,10.0.0.2,label:3": "10.0.0.2", "24001@10.0.0.0-10.0.0.1": "10.0.0.1", "192.0.2.1#7": "192.0.2.1",
		"10.0.0.1,16010": "invalid IP", "": "invalid IP",
	} {
		if got := mustPath(t, text).End().String(); got != want {
			t.Errorf("%q ends at %s, want %s", text, got, want)
		}
	}
}

func mustPath(tb testing.TB, text string) Path {
	tb.Helper()
	path, err := ParsePath(text, letters)
	if err != nil {
		tb.Fatal(err)
	}
	return path
}

// letters knows the nodes A to Z as 10.0.0.1 to 10.0.0.26.
func letters(name string) (netip.Addr, error) {
	if len(name) == 1 && name[0] >= 'A' && name[0] <= 'Z' {
		return netip.AddrFrom4([4]byte{10, 0, 0, name[0] - 'A' + 1}), nil
	}
	return netip.Addr{}, fmt.Errorf("no node is called %q", name)
}

func TestParseLeaf(t *testing.T) {
	for text, want := range map[string]string{
		"192.0.2.9":               "192.0.2.9",
		"C = A , LOOSE: B,C":      "10.0.0.3=10.0.0.1,loose:10.0.0.2,10.0.0.3",
		"C=16010/ttl=1,16003@C":   "10.0.0.3=16010/tc=0/s=0/ttl=1,16003@10.0.0.3",
		"2001:db8::9=2001:DB8::9": "2001:db8::9=2001:db8::9",
	} {
		if leaf, err := ParseLeaf(text, letters); err != nil || leaf.String() != want {
			t.Errorf("ParseLeaf(%q) = %v, %v; want %s", text, leaf, err, want)
		}
	}
}

func TestMistakesInALeafAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		"":                  "an address is missing",
		"192.0.2.256":       `"192.0.2.256" is not an address: IPv4 field has value >255`,
		"fe80::1%eth0":      "has a zone",
		"ams":               `no node is called "ams"`,
		"C=":                `leaf "C": no hops follow "="`,
		"C=A,,C":            `leaf "C": hop 2: a hop is missing`,
		"C=A,1048576":       `hop 2: MPLS label "1048576" is not a number from 0 to 1048575`,
		"C=16/tc=8":         `tc "8" is not a number from 0 to 7`,
		"C=10.0.0.0/33":     "is not a prefix",
		"C=srv6:10.0.0.1":   "is not an IPv6 address",
		"C=sr@10.0.0.1-::1": "mixes IPv4 and IPv6",
		"C=unknown:1:f":     "is not hex bytes",
	} {
		if _, err := ParseLeaf(text, letters); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("ParseLeaf(%q): %v, want %s", text, err, want)
		}
	}
	if _, err := ParseLeaf("ams", nil); err == nil || !strings.Contains(err.Error(), "need a topology") {
		t.Errorf("a name without a topology: %v", err)
	}
}

func FuzzParseHop(f *testing.F) {
	for text := range hopTexts {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if hop, err := ParseHop(text, letters); err == nil {
			if again, err := ParseHop(hop.String(), nil); again != hop {
				t.Errorf("%q prints as %q, which parses as %v (%v)", text, hop, again, err)
			}
		}
	})
}

func FuzzParseLeaf(f *testing.F) {
	for text := range hopTexts {
		f.Add("C=A," + text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if leaf, err := ParseLeaf(text, letters); err == nil {
			if again, err := ParseLeaf(leaf.String(), nil); again.Addr != leaf.Addr || !again.Path.Equal(leaf.Path) {
				t.Errorf("%q prints as %q, which parses as %v (%v)", text, leaf, again, err)
			}
		}
	})
}
