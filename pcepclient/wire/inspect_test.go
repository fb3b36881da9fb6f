package wire

import (
	"bytes"
	"fmt"
	"strings"
	"testing"
)

// flatten lists fields as "parent/child=value@start-end".
func flatten(prefix string, fields []Field) (lines []string) {
	for _, f := range fields {
		lines = append(lines, fmt.Sprintf("%s%s=%s@%d-%d", prefix, f.Name, f.Value, f.Start, f.End))
		lines = append(lines, flatten(prefix+f.Name+"/", f.Children)...)
	}
	return lines
}

func TestFieldsKnowTheirBytes(t *testing.T) {
	inspection := Inspect(unhex(t, section66[3].bytes))
	if want := "SRP 7, PLSP-ID 5 up [N A D], 192.0.2.4 192.0.2.5 up, 192.0.2.6 down"; inspection.Summary != want {
		t.Errorf("summary %q", inspection.Summary)
	}
	got := strings.Join(flatten("", inspection.Fields), "\n") + "\n"
	for _, want := range []string{
		"Common header/Type=10 (PCRpt)@1-2",
		"SRP/SRP-ID=7@12-16",
		"SRP/Flags/R (remove)=clear@11-12",
		"LSP=PLSP-ID 5 [N O=up A D]@16-44",
		"LSP/Header/P (must be processed)=clear@17-18",
		"LSP/PLSP-ID=5@20-23",
		"LSP/Flags/N (P2MP)=set@22-23",
		"LSP/Flags/O (status)=up@23-24",
		"LSP/P2MP-LSP-IDENTIFIERS/P2MP ID=100@40-44",
		"END-POINTS/Leaf=192.0.2.5@60-64",
		"S2LS=up@64-72",
		"RRO/PREFIX/Address=192.0.2.2@78-82",
		"ERO=empty@136-140",
	} {
		if !strings.Contains(got, want+"\n") {
			t.Errorf("no %s in\n%s", want, got)
		}
	}
}

func TestInspectReadsUpToTheFault(t *testing.T) {
	inspection := Inspect(unhex(t, "200a0014 20100008 00005001 07100040 01020304"))
	var names []string
	for _, f := range inspection.Fields {
		names = append(names, fmt.Sprint(f.Name, "@", f.Start))
	}
	if got := strings.Join(names, ", "); got != "Common header@0, LSP@4, Unread bytes@12" || inspection.Err.Offset != 12 {
		t.Errorf("got %s, %v", got, inspection.Err)
	}
}

func TestNotes(t *testing.T) {
	const srp, named = "{object: SRP, srp_id: 1}", "{tlv: SYMBOLIC-PATH-NAME, path_name: a}"
	const tree = "{object: P2MP-END-POINTS, leaf_type: add, source: 192.0.2.1, leaves: [192.0.2.2]}"
	for form, want := range map[string]string{
		"Open, objects: []": "byte 0: an Open holds exactly one valid OPEN object (RFC 5440 §6.2)",
		"Open, objects: [{object: OPEN, tlvs: [{tlv: SR-PCE-CAPABILITY}]}]": "byte 12: the SR capability is directly in the OPEN object, not inside TLV 34 (RFC 8664 §4.1.2)",
		"99": "byte 0: message type 99 is not registered (RFC 5440 §6.9)",
		"Close, objects: [{object: CLOSE, reserved: 1}]":                                       "byte 8: a reserved field is 0x1, not zero; it is ignored",
		"PCErr, objects: [{object: PCEP-ERROR}, " + srp + "]":                                  "byte 12: the refused request is named after its error, not before (RFC 8231 §6.3)",
		"PCUpd, objects: [" + srp + ", {object: LSP}]":                                         "byte 4: earns PCErr 6/9 the ERO is missing (RFC 8231 §6.2, RFC 8281 §5.3)",
		"PCUpd, objects: [{object: SRP}, {object: LSP}, {object: ERO}]":                        "byte 4: SRP-ID 0x0 is reserved (RFC 8231 §7.2)",
		"PCInitiate, objects: [" + srp + ", {object: LSP}, {object: ERO}]":                     "byte 16: earns PCErr 10/8 the LSP has no symbolic name (RFC 8281 §5.3)",
		"PCUpd, objects: [" + srp + ", {object: LSP}, " + tree + "]":                           "byte 16: leaves or fragments are used, but the N flag is clear (RFC 8623 §7.1)",
		"PCUpd, objects: [" + srp + ", {object: LSP, flags: N}, " + tree + ", {object: SERO}]": "byte 16: a SERO or SRRO is used, but the E flag is clear (RFC 8623 §7.1)",
		"PCRpt, objects: [{object: LSP, plsp_id: 1, tlvs: [" + named + "]}, {object: ERO}]":    "byte 4: the report of an RSVP-TE LSP has no LSP-IDENTIFIERS TLV (RFC 8231 §7.3.1)",
	} {
		_, warnings, err := FromText([]byte("{type: " + form + "}"))
		if got := strings.Join(warnings, "\n"); err != nil || got != want {
			t.Errorf("%s:\ngot  %s, %v\nwant %s", form, got, err, want)
		}
	}
}

func TestAnEditedForm(t *testing.T) {
	form, _ := ToYAML(unhex(t, section66[5].bytes))
	form = strings.NewReplacer(`"tv"`, "television", "leaf_type: 1", "leaf_type: May Move", "      - 192.0.2.5\n", "",
		"O=down, ", "O=active, d, ").Replace(form)
	messages, warnings, err := FromText([]byte(form + "---\nTYPE: keepalive\n"))
	if err != nil || len(messages) != 2 || !bytes.Equal(messages[1], []byte{0x20, 2, 0, 4}) {
		t.Fatalf("got %x, %v", messages, err)
	}
	e := mustDecode(t, messages[0]).Entries()[0]
	if g := e.Groups[0]; e.LSP.Name() != "television" || e.LSP.Status != StatusActive || !e.LSP.Flags.Has(LSPDelegate) || g.Type != LeafModify || len(g.Leaves) != 1 {
		t.Errorf("got %s", Summary(messages[0]))
	}
	if len(warnings) != 1 || !strings.HasPrefix(warnings[0], "message 1, byte 56: the number of paths (2) differs from the number of leaves (1)") {
		t.Errorf("warnings %q", warnings)
	}
}

var badForms = map[string]string{
	"type: Hello":                                           `line 1: unknown message type "Hello"`,
	"objects: []":                                           "line 1: the message has no type",
	"type: Close\nobject: []":                               `line 2: "object" is not a field here`,
	"type: Close\nobjects: 3":                               "line 2: objects must be a list",
	"type: Close\nobjects: [CLOSE]":                         "line 2: this item does not say which object it is",
	"type: Close\nobjects:\n- object: X":                    `line 3: unknown object "X"`,
	"type: Close\nobjects:\n- {object: CLOSE, reason: 256}": `line 3: reason must be a number from 0 to 255, not "256"`,
	"type: Close\nobjects:\n- {object: CLOSE, reason: 1, reason: 2}":   `line 3: "reason" is given twice`,
	"type: PCUpd\nobjects:\n- {object: SRP, flags: [Q]}":               `line 3: "Q" is not a flag here: use C, R, a number of 32 bits`,
	"type: PCUpd\nobjects:\n- {object: END-POINTS, source: ams}":       `line 3: source must be an IP address, not "ams"`,
	"type: PCUpd\nobjects:\n- {object: END-POINTS, source: 192.0.2.1}": "Destination is missing",
	"type: PCUpd\nobjects:\n- {object: raw, data: abc}":                "line 3: data must be pairs of hex digits",
	"type: PCUpd\nobjects:\n- &a {object: ERO}\n- *a":                  "line 4: aliases cannot be used here",
	"type: PCUpd\nobjects: [":                                          "line 2",
	"type: PCUpd\nobjects: [" + strings.Repeat("{object: LSP, tlvs: [{tlv: RELAXED-CONSTRAINT, objects: [", 9) + strings.Repeat("]}]}", 9) + "]": "nested too deeply",
}

func TestMistakesInAFormAreNamed(t *testing.T) {
	for form, want := range badForms {
		if _, _, err := FromText([]byte(form)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s:\ngot  %v\nwant %s", form, err, want)
		}
	}
}

func TestHexIsSentAsItIs(t *testing.T) {
	messages, warnings, err := FromText([]byte("20 02 00 04 20 0a 00 08 20 10 00 00"))
	if err != nil || len(messages) != 2 || len(messages[1]) != 8 || len(warnings) != 1 || !strings.Contains(warnings[0], "message 2, byte 4: malformed") {
		t.Errorf("got %x, %q, %v", messages, warnings, err)
	}
}

func TestASummaryNamesLeavesOnce(t *testing.T) {
	e := treeReport(7)
	e.Groups[0].Actual = []*Route{via(RRO, 2)}
	if got := Summary(mustEncode(t, NewMessage(MsgReport, e))); got != "PLSP-ID 5 up [N A S], 7 leaves up" {
		t.Errorf("got %s", got)
	}
}

func TestFlagsInTLVsAreToldApart(t *testing.T) {
	inspection := Inspect(unhex(t, "200a003c 20100018 00001000 0015000c 000c0601 c0000201 0418001a"+
		"28100020 00000000 00020001 c0000201 002e0004 00000003 002f0004 00000001"))
	got := strings.Join(flatten("", inspection.Fields), "\n")
	for _, want := range []string{"Source 192.0.2.1, asked [N L], met [L]@", "removed (the path state was removed)=set", "24/26", "the parameters differ"} {
		if !strings.Contains(got, want) {
			t.Errorf("no %s in\n%s", want, got)
		}
	}
}
