package wire_test

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"log"
	"net/netip"

	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

// A report of a tree with one leaf, which is down.
var report, _ = hex.DecodeString("200a003c2010001c0000511900200010c00002010001000ac000020100000064" +
	"0430001000000001c0000201c0000206291000080000000007100004")

func ExampleDecode() {
	m, err := wire.Decode(report)
	if err != nil {
		log.Fatal(err)
	}
	for _, e := range m.Entries() {
		if e.Err != nil {
			continue // answer with e.Refusal(e.Err.Code)
		}
		for _, g := range e.Groups {
			fmt.Println(m.Type, e.LSP.PLSPID, g.Type, g.Leaves, g.S2LS.Status)
		}
	}
	// Output: PCRpt 5 add [192.0.2.6] down
}

func ExampleDecode_malformed() {
	_, err := wire.Decode([]byte{0x20, 10, 0, 8, 32, 0x10, 0, 2})
	fmt.Println(err)
	// Output: PCRpt > LSP object at byte 4: length 2 is less than the object's own header
}

func ExampleDecoder() {
	connection := bytes.NewReader(bytes.Repeat(report, 2))
	var decoder wire.Decoder
	var buf []byte
	for {
		var err error
		if buf, err = wire.ReadMessage(connection, buf); err != nil {
			break
		}
		if _, err := decoder.Decode(buf); err != nil {
			log.Fatal(err)
		}
		for _, e := range decoder.Entries() {
			fmt.Println(wire.Find[*wire.P2MPIdentifiers](e.LSP.TLVs).Sender)
		}
	}
	// Output:
	// 192.0.2.1
	// 192.0.2.1
}

func ExampleNewMessage() {
	root, leaf := netip.MustParseAddr("192.0.2.1"), netip.MustParseAddr("192.0.2.6")
	b, err := wire.NewMessage(wire.MsgUpdate, wire.Entry{
		SRP: &wire.SRP{ID: 42},
		LSP: &wire.LSP{PLSPID: 5, Flags: wire.LSPP2MP | wire.LSPAdminUp | wire.LSPDelegate},
		Groups: []wire.LeafGroup{{
			Type: wire.LeafAdd, Source: root, Leaves: []netip.Addr{leaf},
			Intended: []*wire.Route{{Subobjects: []wire.Subobject{wire.Host(leaf)}}},
		}},
	}).Encode()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(b), "bytes:", wire.Summary(b))
	// Output: 52 bytes: SRP 42, PLSP-ID 5 [N A D], add 192.0.2.6
}

func ExampleCapabilities() {
	ours := wire.Capabilities{Flags: wire.CapUpdate | wire.CapP2MP, P2MP: true}
	b, _ := wire.NewOpen(&wire.Open{Keepalive: 30, DeadTimer: 120, TLVs: ours.TLVs()}).Encode()

	m, _ := wire.Decode(b)
	theirs := wire.Find[*wire.Open](m.Objects).Capabilities()
	fmt.Println(theirs.Flags.Has(wire.CapP2MP), theirs.Supports(wire.SetupSR))
	// Output: true false
}

func ExampleInspect() {
	for _, f := range wire.Inspect(report).Fields {
		fmt.Printf("%2d %s: %s\n", f.Start, f.Name, f.Value)
	}
	// Output:
	//  0 Common header: PCRpt, 60 bytes
	//  4 LSP: PLSP-ID 5 [N O=up A D]
	// 32 END-POINTS: leaf type 1 (add), 192.0.2.1 to 192.0.2.6
	// 48 S2LS: down
	// 56 ERO: empty
}

func ExampleFromYAML() {
	messages, err := wire.FromYAML([]byte(`
type: PCInitiate
objects:
  - {object: SRP, flags: [R], srp_id: 7}
  - {object: LSP, plsp_id: 5, flags: [D]}
`))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%x\n%s\n", messages[0], wire.Summary(messages[0]))
	// Output:
	// 200c00182110000c00000001000000072010000800005001
	// SRP 7, delete PLSP-ID 5 [D]
}

func ExampleDialect() {
	translator, err := wire.Dialect{S2LSClass: 248}.Translator()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(report[48], translator.FromStandard(report)[48])
	// Output: 41 248
}
