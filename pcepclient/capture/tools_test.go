package capture

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

func need(t *testing.T, tool string) {
	t.Helper()
	if _, err := exec.LookPath(tool); err != nil {
		t.Skipf("%s is not installed", tool)
	}
}

// tshark returns, for each field, its values over the whole capture.
func tshark(t *testing.T, file []byte, fields ...string) map[string]string {
	t.Helper()
	need(t, "tshark")
	args := []string{"-n", "-r", "-", "-o", "tcp.check_checksum:TRUE", "-o", "ip.check_checksum:TRUE", "-T", "fields"}
	for _, field := range fields {
		args = append(args, "-e", field)
	}
	cmd := exec.CommandContext(t.Context(), "tshark", args...)
	var stderr bytes.Buffer
	cmd.Stdin, cmd.Stderr, cmd.Env = bytes.NewReader(file), &stderr, append(os.Environ(), "WIRESHARK_CONFIG_DIR="+t.TempDir())
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("tshark: %v\n%s", err, &stderr)
	}
	values := map[string]string{}
	for line := range strings.Lines(string(out)) {
		for i, value := range strings.Split(strings.TrimRight(line, "\r\n"), "\t") {
			if value != "" {
				values[fields[i]] = strings.TrimPrefix(values[fields[i]]+","+value, ",")
			}
		}
	}
	return values
}

// columns gives what tshark would for the same fields.
func columns(t *testing.T, file []byte) map[string]string {
	t.Helper()
	values := map[string]string{}
	add := func(field string, value uint32) {
		values[field] = strings.TrimPrefix(fmt.Sprint(values[field], ",", value), ",")
	}
	for _, m := range readAll(t, bytes.NewReader(file)) {
		if m.End {
			continue
		}
		decoded, err := wire.Decode(m.Data)
		if err != nil {
			t.Fatalf("packet %d: %v %s", m.Packet, err, m.Problem)
		}
		add("pcep.msg", uint32(decoded.Type))
		add("pcep.msg_length", uint32(len(m.Data)))
		for _, o := range decoded.Objects {
			class, _ := o.Code()
			add("pcep.object", uint32(class))
			switch o := o.(type) {
			case *wire.LSP:
				add("pcep.obj.lsp.plsp-id", o.PLSPID)
			case *wire.SRP:
				add("pcep.obj.srp.id-number", o.ID)
			case *wire.PCEPError:
				add("pcep.error.type", uint32(o.Error.Type()))
			case *wire.Route:
				for _, hop := range o.Subobjects {
					if sr, ok := hop.(*wire.SR); ok {
						add("pcep.subobj.sr.sid.label", sr.Label())
					}
				}
			}
		}
	}
	return values
}

func shared(t *testing.T, name string) []byte {
	t.Helper()
	content, err := os.ReadFile(filepath.Join("../../../shared", name))
	if err != nil {
		t.Skipf("the shared data is not beside the checkout: %v", err)
	}
	return content
}

func TestCorpusCaptures(t *testing.T) {
	rows := strings.Split(strings.TrimSpace(string(shared(t, "corpus/captures/index.tsv"))), "\n")[1:]
	if len(rows) == 0 {
		t.Fatal("the index is empty")
	}
	for _, row := range rows {
		cells := strings.Split(row, "\t")
		if got := columns(t, shared(t, "corpus/captures/"+cells[0])); got["pcep.msg"] != cells[2] || got["pcep.object"] != cells[3] {
			t.Errorf("%s: got %v, want types %s and classes %s", cells[0], got, cells[2], cells[3])
		}
	}
}

func TestWeReadFRRsCaptureAsTsharkDoes(t *testing.T) {
	t.Parallel()
	file := shared(t, "frr/frr-8.4.4-lifecycle.pcapng")
	fields := []string{"pcep.msg", "pcep.msg_length", "pcep.object", "pcep.obj.lsp.plsp-id", "pcep.obj.srp.id-number", "pcep.error.type", "pcep.subobj.sr.sid.label"}
	ours, theirs := columns(t, file), tshark(t, file, fields...)
	for _, field := range fields {
		if ours[field] != theirs[field] || ours[field] == "" {
			t.Errorf("%s:\nwe read     %s\ntshark reads %s", field, ours[field], theirs[field])
		}
	}
}

func TestTsharkReadsOurRecordings(t *testing.T) {
	t.Parallel()
	var messages []Message
	for i, ends := range sessionEnds {
		if i != 2 { // the one pair of ends that cannot be given port 4189 for the PCE
			messages = append(messages, conversation(netip.MustParseAddrPort(ends[0]), netip.MustParseAddrPort(ends[1]))...)
		}
	}
	file := recording(t, messages)
	got := tshark(t, file, "pcep.msg", "_ws.malformed", "_ws.expert.message", "tcp.checksum.status")
	if want := columns(t, file)["pcep.msg"]; got["pcep.msg"] != want || got["_ws.malformed"] != "" || strings.Trim(got["tcp.checksum.status"], "1,") != "" {
		t.Errorf("tshark reads %v, want types %s", got, want)
	}
	for note := range strings.SplitSeq(got["_ws.expert.message"], ",") {
		if !strings.Contains(strings.ToLower(note), "connection") && !strings.Contains(note, "same ports") && !strings.Contains(note, "real port") {
			t.Errorf("tshark says: %s", note)
		}
	}
}

// TestTsharkReadsWhatWeEncode goes as far as tshark 4.0 knows the objects.
func TestTsharkReadsWhatWeEncode(t *testing.T) {
	t.Parallel()
	root, branch, leaf := pcc.Addr(), netip.MustParseAddr("192.0.2.2"), netip.MustParseAddr("192.0.2.3")
	hops := []wire.Subobject{wire.Host(branch), &wire.IPPrefix{Loose: true, Addr: leaf, Bits: 32}}
	group := wire.LeafGroup{Type: wire.LeafAdd, Source: root, Leaves: []netip.Addr{leaf, branch},
		Intended: []*wire.Route{{Subobjects: hops}, {Kind: wire.SERO, Subobjects: hops[:1]}}}
	capabilities := wire.Capabilities{Flags: wire.CapUpdate | wire.CapInitiate | wire.CapP2MP, P2MP: true, EntityID: "pce", DBVersion: 77,
		SetupTypes: []wire.SetupType{wire.SetupRSVP, wire.SetupSR}, SR: &wire.SRCapability{MSD: 10}}
	var messages []Message
	for _, m := range []*wire.Message{
		wire.NewOpen(&wire.Open{Keepalive: 30, DeadTimer: 120, SessionID: 3, TLVs: capabilities.TLVs()}),
		wire.NewKeepalive(),
		wire.NewMessage(wire.MsgInitiate, wire.Entry{
			SRP:    &wire.SRP{ID: 41},
			LSP:    &wire.LSP{Flags: wire.LSPP2MP | wire.LSPCompressed | wire.LSPAdminUp, TLVs: []wire.TLV{&wire.SymbolicName{Name: "tv"}}},
			Groups: []wire.LeafGroup{group},
			Associations: []*wire.Association{{Type: wire.AssociationDisjoint, ID: 10, Source: root,
				TLVs: []wire.TLV{&wire.DisjointConfig{Flags: wire.DisjointLink}}}},
			Attributes: wire.Attributes{LSPA: &wire.LSPA{SetupPriority: 6, HoldingPriority: 5}, Bandwidth: &wire.Bandwidth{BytesPerSecond: 2500},
				Metrics: []*wire.Metric{{Type: wire.MetricP2MPTE, Flags: wire.MetricBound, Value: 70}}},
		}),
		wire.NewMessage(wire.MsgUpdate, wire.Entry{
			SRP: &wire.SRP{ID: 42, TLVs: []wire.TLV{&wire.PathSetupType{Type: wire.SetupSR}}},
			LSP: &wire.LSP{PLSPID: 524303, Flags: wire.LSPDelegate, Status: wire.StatusGoingUp},
			ERO: &wire.Route{Subobjects: []wire.Subobject{wire.LabelSegment(16010),
				&wire.SR{NAIType: wire.NAIIPv4Node, Flags: wire.SRMPLS, SID: 16020 << 12, NAI: wire.NAI{Local: leaf}}}},
			Vendor: []*wire.Vendor{wire.Policy{Color: 100}.CiscoVendor()},
		}),
		wire.NewMessage(wire.MsgInitiate, wire.Entry{SRP: &wire.SRP{ID: 43, Flags: wire.SRPRemove}, LSP: &wire.LSP{PLSPID: 5}}),
		wire.NewMessage(wire.MsgReply, wire.Entry{
			RP:     &wire.RP{Flags: wire.RPP2MP | wire.RPFragment, RequestID: 9},
			NoPath: &wire.NoPath{TLVs: []wire.TLV{&wire.NoPathVector{Reasons: wire.NoPathUnknownSource}}}, Unreachable: []netip.Addr{leaf},
			Attributes: wire.Attributes{Objective: &wire.Objective{Function: wire.ObjectiveMCT}},
		}),
		wire.NewError(wire.ErrP2MPReportNotAdvertised),
		wire.NewClose(wire.CloseDeadTimer),
	} {
		messages = append(messages, Message{From: pce, To: pcc, FromPCE: true, Data: encode(m)})
	}
	want := map[string]string{
		"_ws.malformed": "", "pcep.msg": "1,2,12,11,12,4,6,7", "pcep.object": "1,33,32,4,7,29,40,9,5,6,33,32,7,34,33,32,2,3,28,21,13,15",
		"pcep.obj.open.keepalive": "30", "pcep.obj.open.deadtime": "120", "pcep.obj.open.sid": "3",
		"pcep.stateful-pce-capability.flags": "0x00000045", "pcep.pst_capability.pst": "0,1", "pcep.sub-tlv.sr-pce-capability.msd": "10",
		"pcep.tlv.speaker-entity-id": "pce", "pcep.tlv.lsp-state-db-version-number": "77",
		"pcep.obj.srp.id-number": "41,42,43", "pcep.obj.srp.flags.remove": "0,0,1", "pcep.pst": "1",
		"pcep.obj.lsp.plsp-id": "0,524303,5", "pcep.obj.lsp.flags.delegate": "0,1,0", "pcep.obj.lsp.flags.administrative": "1,0,0",
		"pcep.obj.lsp.flags.operational": "0,4,0", "pcep.tlv.symbolic-path-name": "tv",
		"pcep.obj.endpoint.p2mp.leaf": "1", "pcep.obj.end_point.source_ipv4_address": "192.0.2.1",
		"pcep.obj.end_point.destination_ipv4_address": "192.0.2.3,192.0.2.2",
		"pcep.subobj.ipv4.ipv4":                       "192.0.2.2,192.0.2.3,192.0.2.2", "pcep.subobj.ipv4.l": "0,1,0",
		"pcep.association.type": "2", "pcep.association.id": "10", "pcep.association.ipv4.source": "192.0.2.1",
		"pcep.obj.lspa.setup_priority": "6", "pcep.obj.lspa.holding_priority": "5", "pcep.bandwidth": "2500",
		"pcep.obj.metric.metric_value": "70", "pcep.metric.flags.b": "1",
		"pcep.subobj.sr.sid.label": "16010,16020", "pcep.subobj.sr.nai.ipv4node": "192.0.2.3", "pcep.vendor-information.enterprise-number": "9",
		"pcep.rp.flags.f": "1", "pcep.rp.flags.n": "1", "pcep.no_path_tlvs.unk_src": "1", "pcep.obj.unreach-destination.ipv4-addr": "192.0.2.3",
		"pcep.obj.of.code": "8", "pcep.error.type": "19", "pcep.error.value": "11", "pcep.obj.close.reason": "2",
	}
	var fields []string
	for field := range want {
		fields = append(fields, field)
	}
	got := tshark(t, recording(t, messages), fields...)
	booleans := strings.NewReplacer("True", "1", "False", "0") // as later versions print them
	for field, value := range want {
		if booleans.Replace(got[field]) != value {
			t.Errorf("%s is %q, want %q", field, got[field], value)
		}
	}
}

// TestLiveCaptures has each tool capture one session of the test's own, on a port that is not PCEP's.
func TestLiveCaptures(t *testing.T) {
	for _, command := range []string{"tcpdump -i lo", "tcpdump -i any", "tcpdump -i any -y LINUX_SLL", "dumpcap -i lo", "dumpcap -i any"} {
		t.Run(command, func(t *testing.T) {
			t.Parallel()
			args := strings.Fields(command)
			if need(t, args[0]); os.Geteuid() != 0 {
				t.Skip("capturing needs root")
			}
			listener, err := net.Listen("tcp", "127.0.0.1:0")
			if err != nil {
				t.Fatal(err)
			}
			defer listener.Close()
			filter := fmt.Sprint("host 127.0.0.1 and tcp port ", listener.Addr().(*net.TCPAddr).Port)
			if args[0] == "tcpdump" {
				args = append(args, "-p", "-n", "-U", "-w", "-", filter)
			} else {
				args = append(args, "-p", "-q", "-w", "-", "-f", filter)
			}
			output := startCapturing(t, args)
			sent := reports(1, 3000)
			stop := make(chan struct{})
			talked := make(chan error, 1)
			go func() { talked <- talk(listener, sent, stop) }()
			got := readOneSession(t, output, len(sent))
			close(stop)
			if err := <-talked; err != nil || !bytes.Equal(got, sent) {
				t.Errorf("captured %d of %d bytes; talking: %v", len(got), len(sent), err)
			}
		})
	}
}

func startCapturing(t *testing.T, args []string) io.Reader {
	t.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Minute)
	cmd := exec.CommandContext(ctx, args[0], args[1:]...)
	output, _ := cmd.StdoutPipe()
	diagnostics, _ := cmd.StderrPipe()
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		cancel()
		_ = cmd.Wait() // it was killed
	})
	var said []string
	for lines := bufio.NewScanner(diagnostics); lines.Scan(); {
		if said = append(said, lines.Text()); strings.Contains(lines.Text(), "listening on") || strings.HasPrefix(lines.Text(), "File:") {
			return output
		}
	}
	t.Fatalf("%s did not start: %q", args[0], said)
	return nil
}

// talk sends the bytes in odd pieces, and then Keepalives until it is stopped,
// since the tools pass packets on only in batches.
func talk(listener net.Listener, sent []byte, stop <-chan struct{}) error {
	router, err := net.Dial("tcp", listener.Addr().String())
	if err != nil {
		return err
	}
	defer router.Close()
	server, err := listener.Accept()
	if err != nil {
		return err
	}
	defer server.Close()
	for piece := range slices.Chunk(sent, 9999) {
		if _, err := router.Write(piece); err != nil {
			return err
		}
		if _, err := io.CopyN(io.Discard, server, int64(len(piece))); err != nil {
			return err
		}
	}
	for tick := time.Tick(50 * time.Millisecond); ; {
		select {
		case <-stop:
			return nil
		case <-tick:
			if _, err := server.Write(keepalive); err != nil {
				return err
			}
		}
	}
}

func readOneSession(t *testing.T, output io.Reader, size int) (got []byte) {
	t.Helper()
	r, err := NewReader(output)
	for err == nil && len(got) < size {
		var m Message
		if m, err = r.Next(); m.Problem != "" {
			t.Error(m.Problem)
			break
		} else if !m.FromPCE {
			got = append(got, m.Data...)
		}
	}
	if err != nil {
		t.Error(err)
	}
	return got
}

func TestCorpusMessagesAndBareObjects(t *testing.T) {
	for folder, classColumn := range map[string]int{"messages": 3, "objects": 2} {
		for _, row := range strings.Split(strings.TrimSpace(string(shared(t, "corpus/"+folder+"/index.tsv"))), "\n")[1:] {
			cells := strings.Split(row, "\t")
			found := readAll(t, bytes.NewReader(shared(t, "corpus/"+folder+"/"+cells[0])))
			found = slices.DeleteFunc(found, func(m Message) bool { return strings.Contains(m.Problem, "no common header") && folder == "objects" })
			if len(found) != 1 {
				t.Fatalf("%s: got %+v", cells[0], found)
			}
			m, err := wire.Decode(found[0].Data)
			if err != nil {
				t.Fatalf("%s: %v", cells[0], err)
			}
			var classes []string
			for _, o := range m.Objects {
				class, _ := o.Code()
				classes = append(classes, fmt.Sprint(uint8(class)))
			}
			want, _, _ := strings.Cut(strings.Trim(cells[classColumn], "-"), "/")
			if got := strings.Join(classes, ","); got != want {
				t.Errorf("%s: classes %s, want %s", cells[0], got, want)
			}
		}
	}
}
