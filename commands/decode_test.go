package commands

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/pcepcon/pcepcon/pcepclient/capture"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

func TestDecodeFollowsAPipeUntilInterrupted(t *testing.T) {
	input, feed := io.Pipe()
	printed, output := io.Pipe()
	defer func() { _ = feed.Close() }()
	ctx, interrupt := context.WithCancel(t.Context())
	done := make(chan error, 1)
	go func() { done <- (&decodeCmd{File: "-"}).Run(ctx, &streams{in: input, out: output, err: io.Discard}) }()
	if _, err := feed.Write([]byte{0x20, 2, 0, 4}); err != nil {
		t.Fatal(err)
	}
	if line, err := bufio.NewReader(printed).ReadString('\n'); err != nil || !strings.Contains(line, "Keepalive") {
		t.Errorf("while the pipe is open: %q, %v", line, err)
	}
	interrupt()
	if err := <-done; !errors.Is(err, errSilent) {
		t.Errorf("after the interrupt: %v", err)
	}
}

// syncCapture writes the state synchronisation of one router with five-label
// SR paths, as many reports to a segment as fit an Ethernet frame.
func syncCapture(b *testing.B, reports int) string {
	path := filepath.Join(b.TempDir(), "sync.pcapng")
	recorder, err := capture.Create(path, nil)
	if err != nil {
		b.Fatal(err)
	}
	m := capture.Message{Time: time.Now(), From: netip.MustParseAddrPort("192.0.2.1:40000"), To: netip.MustParseAddrPort("192.0.2.100:4189")}
	for id := range uint32(reports) {
		route := &wire.Route{}
		for i := range uint32(5) {
			route.Subobjects = append(route.Subobjects, wire.LabelSegment(16000+(id+i)%8000))
		}
		m.Data, err = wire.NewMessage(wire.MsgReport, wire.Entry{
			SRP: &wire.SRP{TLVs: []wire.TLV{&wire.PathSetupType{Type: wire.SetupSR}}},
			LSP: &wire.LSP{PLSPID: id + 1, Flags: wire.LSPDelegate | wire.LSPSync | wire.LSPAdminUp, Status: wire.StatusUp, TLVs: []wire.TLV{
				&wire.SymbolicName{Name: fmt.Sprintf("lsp-%07d", id+1)},
				&wire.LSPIdentifiers{Sender: m.From.Addr(), LSPID: 1, TunnelID: uint16(id), Endpoint: m.To.Addr()}}},
			ERO: route,
		}).AppendBinary(m.Data)
		if err != nil {
			b.Fatal(err)
		}
		if len(m.Data) > 1300 || int(id) == reports-1 {
			recorder.Record(m)
			m.Data, m.Time = m.Data[:0], m.Time.Add(10*time.Microsecond)
		}
	}
	if err := recorder.Close(); err != nil {
		b.Fatal(err)
	}
	return path
}

// BenchmarkDecode decodes one capture of 100,000 reports with decode and with tshark.
func BenchmarkDecode(b *testing.B) {
	path := syncCapture(b, 100_000)
	for _, form := range []struct {
		name   string
		ours   decodeCmd
		tshark []string
	}{
		{"summary", decodeCmd{}, []string{"-T", "fields", "-e", "frame.number", "-e", "pcep.msg", "-e", "pcep.obj.lsp.plsp-id", "-e", "pcep.tlv.symbolic-path-name"}},
		{"full", decodeCmd{Full: true}, []string{"-V"}},
		{"json", decodeCmd{jsonFlag: jsonFlag{JSON: true}}, nil},
	} {
		b.Run(form.name+"/pcepcon", func(b *testing.B) {
			form.ours.File = path
			for b.Loop() {
				if err := form.ours.Run(b.Context(), &streams{out: io.Discard, err: os.Stderr}); err != nil {
					b.Fatal(err)
				}
			}
		})
		if form.tshark == nil {
			continue
		}
		b.Run(form.name+"/tshark", func(b *testing.B) {
			if _, err := exec.LookPath("tshark"); err != nil {
				b.Skip("tshark is not installed")
			}
			for b.Loop() {
				if err := exec.CommandContext(b.Context(), "tshark", append([]string{"-n", "-r", path}, form.tshark...)...).Run(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
