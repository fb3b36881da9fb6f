package wire

import (
	"bytes"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"
)

const draftDialect = `
preset: initiated-p2mp-03
s2ls_class: 248
association_class: 249
p2mp_ipv4_identifiers_tlv: 65510
disjoint_association_type: 65000
disjointness_tlv: 65511
relaxed_constraint_tlv: 65512
lsp_n_bit: 2
lsp_f_bit: 3
not_disjoint_bit: 0
errors: {26/6: 5/200}
`

func translatorOf(t testing.TB, config string) (*Translator, error) {
	t.Helper()
	var d Dialect
	if err := yaml.Unmarshal([]byte(config), &d); err != nil {
		t.Fatal(err)
	}
	return d.Translator()
}

func TestDialect(t *testing.T) {
	translator, err := translatorOf(t, draftDialect)
	if err != nil {
		t.Fatal(err)
	}
	for standard, draft := range map[string]string{
		// N, M and P move one bit down, as in figure 1 of the draft.
		"01100010 201e7801 00100004 00000145":                            "01100010 201e7801 00100004 000000a5",
		"0110001c 201e7801 00230004 00010002 001d0008 00000002 00010009": "0110001c 201e7801 00230004 0001fde8 001d0008 0000fde8 00010009",
		"29100008 00000001": "f8100008 00000001",
		"2010001c 00005119 00200010 c0000201 0001000a c0000201 00000064":          "2010001c 00005219 ffe60010 c0000201 0001000a c0000201 00000064",
		"28100018 00000000 0002000a c0000201 002e0004 00000001":                   "f9100018 00000000 fde8000a c0000201 ffe70004 00000001",
		"28100018 00000000 0001000a c0000201 002e0004 00000001":                   "f9100018 00000000 0001000a c0000201 002e0004 00000001",
		"2010001c 00005000 fffe0010 28100010 00000000 0002000a c0000201":          "2010001c 00005000 ffe80010 f9100010 00000000 fde8000a c0000201",
		"03100010 00000000 00010004 00100002":                                     "03100010 00000000 00010004 80000002",
		"0d100008 00001a06 0d100008 00001a07":                                     "0d100008 000005c8 0d100008 00001a07",
		"0710000c 0108c000 02022000 21100014 00000000 00000001 00200004 01000000": "0710000c 0108c000 02022000 21100014 00000000 00000001 00200004 01000000",
	} {
		ours, theirs := alone(t, standard), alone(t, draft)
		if got := translator.FromStandard(ours); !bytes.Equal(got, theirs) {
			t.Errorf("sent %x, want %x", got, theirs)
		}
		if got := translator.ToStandard(theirs); !bytes.Equal(got, alone(t, standard)) {
			t.Errorf("read %x, want %s", got, standard)
		}
	}
}

func TestADisplacedFlagIsNotSent(t *testing.T) {
	translator, _ := Dialect{Preset: PresetInitiatedP2MP03}.Translator()
	// The draft has N where RFC 8232 has F.
	open := mustEncode(t, NewOpen(&Open{TLVs: Capabilities{Flags: CapTriggeredSync | CapUpdate}.TLVs()}))
	if got := translator.FromStandard(open); got[len(got)-1] != 0x01 {
		t.Errorf("sent %x", got)
	}
}

func TestBadDialects(t *testing.T) {
	if translator, err := (Dialect{}).Translator(); translator != nil || err != nil {
		t.Errorf("the standard numbers give %v, %v", translator, err)
	}
	for config, want := range map[string]string{
		"preset: junos": `unknown preset "junos"`,
		"{s2ls_class: 250, association_class: 250}": "association_class has the same value",
		"s2ls_class: 32":                             "it is the LSP object",
		"p2mp_ipv4_identifiers_tlv: 17":              "it is SYMBOLIC-PATH-NAME",
		"lsp_n_bit: 11":                              "must be 0 to 4",
		"{capability_n_bit: 3, capability_p_bit: 3}": "capability_p_bit has the same value",
		"capability_n_bit: 24":                       "capability_m_bit has the same value",
		"association_class: 41":                      "association_class has the same value",
		"errors: {6/13: 6/200, 6/14: 6/200}":         "error 6/14 has the same value",
	} {
		if _, err := translatorOf(t, config); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", config, err, want)
		}
	}
}

func TestDiscovery(t *testing.T) {
	d := &Discovery{
		Addresses: routers(100), Scope: ScopeIntraArea | ScopeInterAS, Preferences: [4]uint8{7, 0, 1, 0},
		Domains: []Domain{{Area: []byte{0, 0, 0, 1}}}, Neighbors: []Domain{{AS: 64500}},
		Capabilities: DiscoverP2MP | DiscoverP2MPActive | DiscoverP2MPPassive | DiscoverP2MPInitiate,
	}
	for igp, written := range map[IGP]string{
		OSPF: `0006 0034
			0001 0008 0001 0000 c0000264  # RFC 5088 §4.1
			0002 0004 9000 e080           # L and S; preferences 7 and 1
			0003 0008 0001 0000 00000001
			0004 0008 0002 0000 0000fbf4
			0005 0004 00270000            # bits 10, 13, 14 and 15`,
		ISIS: `05 20  01 05 01 c0000264  02 03 90 e080  03 05 01 00000001  04 05 02 0000fbf4  05 04 00270000`,
	} {
		want := unhex(t, written)
		if got, err := d.Encode(igp); err != nil || !bytes.Equal(got, want) {
			t.Errorf("%s: encoded %x, %v", igp, got, err)
		}
		if got, found, err := DecodeDiscovery(want); err != nil || found != igp || !reflect.DeepEqual(got, d) {
			t.Errorf("%s: decoded %+v, %s, %v", igp, got, found, err)
		}
	}
	if got := fmt.Sprintf("%v", d.Capabilities.Bits()); got != "[P2MP computation active stateful P2MP passive stateful P2MP P2MP initiation]" {
		t.Errorf("the bits are %s", got)
	}
}

func TestDiscoveryIgnoresRepeatsAndUnknowns(t *testing.T) {
	d, _, err := DecodeDiscovery(unhex(t, "05 1b 0105 01c0000264 0105 01c0000265 0203 800000 0203 400000 6301 ff"))
	if err != nil || !reflect.DeepEqual(d, &Discovery{Addresses: routers(100), Scope: ScopeIntraArea}) {
		t.Errorf("got %+v, %v", d, err)
	}
}

func TestBadDiscovery(t *testing.T) {
	for written, want := range map[string]string{
		"":                      "not a PCE discovery TLV",
		"20020004":              "not a PCE discovery TLV",
		"0006 0010 0001":        "only 2 bytes follow",
		"05 07 0105 01c0000264": "must both be there",
		"05 07 0105 02c0000264": "at byte 2: sub-TLV 1 cannot have the value",
		"05 00 ff":              "1 bytes follow",
	} {
		if _, _, err := DecodeDiscovery(unhex(t, written)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", written, err, want)
		}
	}
}
