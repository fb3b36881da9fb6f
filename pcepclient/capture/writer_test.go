package capture

import (
	"bytes"
	"errors"
	"io"
	"net/netip"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"syscall"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// conversation has a message of the greatest size, and a second session between the same ports.
func conversation(router, us netip.AddrPort) (messages []Message) {
	open := encode(wire.NewOpen(&wire.Open{Keepalive: 30, DeadTimer: 120}))
	huge := encode(wire.NewMessage(wire.MsgReport, wire.Entry{
		LSP: &wire.LSP{PLSPID: 2, TLVs: []wire.TLV{&wire.SymbolicName{Name: strings.Repeat("n", 65512)}}}, ERO: &wire.Route{}}))
	for i, m := range []Message{
		{FromPCE: true, Data: open}, {Data: open}, {Data: keepalive}, {Data: report(1)}, {Data: huge},
		{FromPCE: true, Data: encode(wire.NewClose(wire.CloseNoReason))}, {FromPCE: true, End: true},
		{Data: open}, {End: true},
	} {
		if m.Time, m.From, m.To = epoch.Add(time.Duration(i)*1234567891), router, us; m.FromPCE {
			m.From, m.To = us, router
		}
		messages = append(messages, m)
	}
	return messages
}

func recording(t testing.TB, messages []Message) []byte {
	t.Helper()
	var file bytes.Buffer
	w, err := NewWriter(&file)
	for _, m := range messages {
		err = errors.Join(err, w.Write(m))
	}
	if err := errors.Join(err, w.Flush()); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

var sessionEnds = [][2]string{
	{"192.0.2.1:40000", "192.0.2.100:4189"},
	{"127.0.0.2:4189", "127.0.0.1:34567"},
	{"127.0.0.1:4189", "127.0.0.1:34567"},
	{"[2001:db8::1]:40000", "[2001:db8::2]:14189"},
	{"[2001:db8::1]:40000", "192.0.2.100:4189"},
}

func TestARecordingReadsBackExactly(t *testing.T) {
	for _, ends := range sessionEnds {
		want := conversation(netip.MustParseAddrPort(ends[0]), netip.MustParseAddrPort(ends[1]))
		got := readAll(t, bytes.NewReader(recording(t, want)))
		if len(got) != len(want) {
			t.Fatalf("%s: %d messages, want %d", ends, len(got), len(want))
		}
		for i := range got {
			if got[i].Packet, got[i].Offset = 0, 0; !reflect.DeepEqual(got[i], want[i]) {
				t.Errorf("%s, message %d: got %.80v, want %.80v", ends, i, got[i], want[i])
			}
		}
	}
}

func TestAFileCutShortReadsUpToTheCut(t *testing.T) {
	messages := conversation(pcc, pce)[:4]
	file := recording(t, messages)
	for size := len(recording(t, nil)); size < len(file); size++ {
		whole := 0
		for len(recording(t, messages[:whole+1])) <= size {
			whole++
		}
		got := readAll(t, bytes.NewReader(file[:size]))
		if len(got) > 0 && got[len(got)-1].Problem == "the file is cut short" {
			got = got[:len(got)-1]
		} else if whole > 0 && size != len(recording(t, messages[:whole])) {
			t.Fatalf("cut at %d: nothing says so", size)
		}
		if len(got) != whole {
			t.Fatalf("cut at %d: %d messages, want %d", size, len(got), whole)
		}
	}
	if got := story(t, gzipped(file)[:len(gzipped(file))-4]); !strings.HasSuffix(got, "1 (@0 the file is cut short)") {
		t.Errorf("gzip: got %s", got)
	}
}

func TestRecorderKeepsEarlierFiles(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "pcep.pcapng")
	for id := range 3 {
		r, err := Create(path, nil)
		if err != nil {
			t.Fatal(err)
		}
		data := report(id)
		r.Record(Message{From: pcc, To: pce, Data: data})
		clear(data)
		if err := r.Close(); err != nil {
			t.Fatal(err)
		}
	}
	files, _ := filepath.Glob(filepath.Join(dir, "pcep*.pcapng"))
	stories := map[string]string{}
	for _, name := range files {
		content, _ := os.ReadFile(name)
		stories[story(t, content)] = name
	}
	if len(stories) != 3 || stories["2"] != path || stories["0"] == "" || stories["1"] == "" {
		t.Errorf("the files hold %v", stories)
	}

	notes := filepath.Join(dir, "notes.txt")
	if err := os.WriteFile(notes, []byte("precious"), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := Create(notes, nil); err == nil || !strings.Contains(err.Error(), "is not a capture") {
		t.Errorf("got %v", err)
	}
}

type disk struct {
	write func([]byte) (int, error)
}

func (d disk) Write(b []byte) (int, error) { return d.write(b) }
func (disk) Close() error                  { return nil }

func TestAFullDiskIsReportedOnce(t *testing.T) {
	reported := make(chan error, 2)
	r := newRecorder("f", disk{func([]byte) (int, error) { return 0, syscall.ENOSPC }}, func(err error) { reported <- err })
	r.Record(Message{From: pcc, To: pce, Data: keepalive})
	err := <-reported
	r.Record(Message{From: pcc, To: pce, Data: keepalive})
	if !errors.Is(err, syscall.ENOSPC) || !errors.Is(r.Close(), syscall.ENOSPC) || len(reported) > 0 {
		t.Errorf("reported %v, and %d more", err, len(reported))
	}
}

func TestAStuckDiskHoldsNoOneUp(t *testing.T) {
	entered, released := make(chan struct{}, 1), make(chan struct{})
	r := newRecorder("f", disk{func(b []byte) (int, error) {
		select {
		case entered <- struct{}{}:
		default:
		}
		<-released
		return io.Discard.Write(b)
	}}, nil)
	<-entered
	big := make([]byte, wire.MaxMessageSize)
	for range 2 * maxBacklog / len(big) {
		r.Record(Message{From: pcc, To: pce, Data: big})
	}
	if waiting := len(r.waiting.bytes); waiting > maxBacklog+len(big) {
		t.Errorf("%d bytes wait", waiting)
	}
	close(released)
	if err := r.Close(); !errors.Is(err, errBacklog) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkWriter(b *testing.B) {
	w, _ := NewWriter(io.Discard)
	m := Message{Time: epoch, From: pcc, To: pce, Data: report(1)}
	for b.Loop() {
		if err := w.Write(m); err != nil {
			b.Fatal(err)
		}
	}
}
