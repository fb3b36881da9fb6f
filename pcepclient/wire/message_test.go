package wire

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"
)

var malformed = []struct {
	bytes, want string
	code        ErrorCode
}{
	{"2002", "common header at byte 0: only 2 of its 4 bytes are present", ErrMalformedObject},
	{"40020004", "common header at byte 0: version is 2, not 1", ErrVersion},
	{"20020003", "common header at byte 2: length 3 is less than the header itself", ErrMalformedObject},
	{"200a0010 20100008 00001000", "PCRpt at byte 2: its length is 16, but there are 12 bytes", ErrMalformedObject},
	{"20020004 00", "Keepalive at byte 2: its length is 4, but there are 5 bytes", ErrMalformedObject},
	{"200a0006 2010", "PCRpt at byte 4: 2 bytes are left over, too few for an object", ErrMalformedObject},
	{"200a0008 20100000", "PCRpt > LSP object at byte 4: length 0 is less than the object's own header", ErrMalformedObject},
	{"200a0008 20100003", "PCRpt > LSP object at byte 4: length 3 is less than the object's own header", ErrMalformedObject},
	{"200a000c 20100006 00001000", "PCRpt > LSP object at byte 4: length 6 is not a multiple of 4", ErrMalformedObject},
	{"200a0010 07100004 20100040 00001000", "PCRpt > LSP object at byte 8: length 64 is more than the 8 bytes that are left", ErrMalformedObject},
	{"200a0014 20100010 00001000 00110005 61626364", "PCRpt > LSP object > TLV 17 at byte 12: length 5 is more than the 4 bytes that are left", ErrMalformedObject},
	{"200a000c 07100008 01000000", "PCRpt > ERO object > subobject 1 at byte 8: length 0 is not between 2 and the 4 bytes that are left", ErrMalformedObject},
	{"200a000c 08100008 01080000", "PCRpt > RRO object > subobject 1 at byte 8: length 8 is not between 2 and the 4 bytes that are left", ErrMalformedObject},
	{"200a000c 07100008 63030000", "PCRpt > ERO object at byte 11: 1 byte is left over, too few for a subobject", ErrMalformedObject},
}

func TestMalformedMessagesAreLocated(t *testing.T) {
	for _, c := range malformed {
		b := unhex(t, c.bytes)
		_, err := Decode(b)
		if fault, ok := errors.AsType[*Error](err); !ok || fault.Error() != c.want || fault.Code != c.code || !fault.Fatal {
			t.Errorf("%s: got %#v, want %s", c.bytes, err, c.want)
		}
		checkEveryForm(t, b)
	}
}

func TestReadMessage(t *testing.T) {
	for tail, want := range map[string]error{"": io.EOF, "20": io.ErrUnexpectedEOF, "2007000c": io.ErrUnexpectedEOF, "2007000c0f": io.ErrUnexpectedEOF} {
		r := iotest.OneByteReader(bytes.NewReader(unhex(t, "20020004 2007000c0f10000800000001"+tail)))
		var buf []byte
		for _, length := range []int{4, 12} {
			var err error
			if buf, err = ReadMessage(r, buf); err != nil || len(buf) != length {
				t.Fatalf("read %x, %v", buf, err)
			}
		}
		if got, err := ReadMessage(r, buf); !errors.Is(err, want) || len(got) != len(tail)/2 {
			t.Errorf("after %q: %x, %v, want %v", tail, got, err, want)
		}
	}
}

func TestDecodeKeepsNoMemoryOfTheCaller(t *testing.T) {
	b := alone(t, "e1 10 0008 01020304")
	m := mustDecode(t, b)
	clear(b)
	if got := Find[*RawObject](m.Objects).Body; !bytes.Equal(got, []byte{1, 2, 3, 4}) {
		t.Errorf("the body became %x", got)
	}
}

func TestADecoderForgetsTheMessageBefore(t *testing.T) {
	var d Decoder
	inputs := seeds(t)
	for _, b := range append(inputs, inputs...) {
		m, err := d.Decode(b)
		if err != nil {
			continue
		}
		if got := mustEncode(t, m); !bytes.Equal(got, b) {
			t.Fatalf("%x became %x", b, got)
		}
		want := mustEncode(t, NewMessage(m.Type, mustDecode(t, b).Entries()...))
		if got := mustEncode(t, NewMessage(m.Type, d.Entries()...)); !bytes.Equal(got, want) {
			t.Fatalf("the entries of %x give %x, want %x", b, got, want)
		}
	}
}

func srReport(id uint32) Entry {
	path := &Route{}
	for i := range uint32(5) {
		path.Subobjects = append(path.Subobjects, LabelSegment(16000+i))
	}
	return Entry{SRP: &SRP{TLVs: []TLV{&PathSetupType{Type: SetupSR}}}, ERO: path,
		LSP: &LSP{PLSPID: id, Flags: LSPDelegate | LSPSync | LSPAdminUp, Status: StatusUp, TLVs: []TLV{
			&SymbolicName{Name: fmt.Sprintf("lsp-%07d", id)}, &LSPIdentifiers{root, 1, uint16(id), root, ip("10.0.0.1")}}}}
}

func treeReport(leaves int) Entry {
	g := LeafGroup{Type: LeafModify, Source: root, S2LS: &S2LS{Status: StatusUp}}
	for i := range leaves {
		g.Leaves, g.Intended = append(g.Leaves, routers(byte(i))...), append(g.Intended, via(ERO, 2, 3, 4, byte(i)))
	}
	return Entry{LSP: reportedTree(LSPSync, StatusUp), Groups: []LeafGroup{g}}
}

func TestReportsAllocateOnlyTheirNames(t *testing.T) {
	for want, e := range []Entry{treeReport(100), srReport(1)} {
		b := mustEncode(t, NewMessage(MsgReport, e))
		var d Decoder
		decode := func() {
			if _, err := d.Decode(b); err != nil || d.Entries()[0].Err != nil {
				t.Fatal(err)
			}
		}
		for range 5 {
			decode()
		}
		if got := testing.AllocsPerRun(20, decode); int(got) != want {
			t.Errorf("%v allocations, want %d", got, want)
		}
	}
}

func BenchmarkDecode(b *testing.B) {
	for name, e := range map[string]Entry{"SR report": srReport(1), "1000 leaves": treeReport(1000)} {
		message := mustEncode(b, NewMessage(MsgReport, e))
		b.Run(name, func(b *testing.B) {
			var d Decoder
			b.SetBytes(int64(len(message)))
			for b.Loop() {
				if _, err := d.Decode(message); err != nil || len(d.Entries()) != 1 {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkEncode(b *testing.B) {
	e := srReport(1)
	for b.Loop() {
		mustEncode(b, NewMessage(MsgReport, e))
	}
}

// TestEveryRegisteredCodeHasWords reads IANA's tables, in which a row starts with its type.
func TestEveryRegisteredCodeHasWords(t *testing.T) {
	registry, err := os.ReadFile("../../../shared/specs/iana-pcep-numbers.txt")
	if err != nil {
		t.Skipf("the registry is not beside the checkout: %v", err)
	}
	row, value := regexp.MustCompile(`^\s{0,8}(\d+)\s+[A-Z]`), regexp.MustCompile(`\s(\d+): (\w+)`)
	for _, c := range []struct {
		from, to string
		table    codeTable
		atLeast  int
	}{
		{"Error-Type ", "PCEP-ERROR Object Flag Field", errorTexts, 200},
		{"Notification-type ", "Notification Object Flag Field", notificationTexts, 8},
	} {
		_, table, _ := strings.Cut(string(registry), c.from)
		table, _, _ = strings.Cut(table, c.to)
		registered := map[uint16]bool{}
		var ofType int
		for line := range strings.Lines(table) {
			if m := row.FindStringSubmatch(line); m != nil && !strings.Contains(line, "Reserved") && !strings.Contains(line, "Unassigned  ") {
				ofType, _ = strconv.Atoi(m[1])
			} else if m != nil && strings.Contains(line, "0: Unassigned") {
				ofType, _ = strconv.Atoi(m[1])
			}
			if m := value.FindStringSubmatch(line); m != nil && m[2] != "Unassigned" && m[2] != "Reserved" {
				v, _ := strconv.Atoi(m[1])
				registered[uint16(ofType<<8|v)] = true
			}
		}
		if len(registered) < c.atLeast {
			t.Errorf("found only %d codes after %q", len(registered), c.from)
		}
		for code := range registered {
			if text := codeText(c.table, code); strings.Contains(text, "unregistered") {
				t.Errorf("%s is %q", codeNumbers(code), text)
			}
		}
		for ofType, words := range c.table {
			for v, text := range words {
				if code := uint16(ofType)<<8 | uint16(v); v > 0 && text != "" && !registered[code] {
					t.Errorf("%s (%s) is not registered", codeNumbers(code), text)
				}
			}
		}
	}
}
