package playback

import (
	"bytes"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/capture"
	"github.com/pcepcon/pcepcon/pcepclient/internal/fragment"
	. "github.com/pcepcon/pcepcon/pcepclient/internal/pcctest"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

// conversation is a capture in which the two ends take turns, the router first.
func conversation(t *testing.T, turns ...[]byte) *bytes.Buffer {
	var file bytes.Buffer
	w, err := capture.NewWriter(&file)
	from, to := netip.MustParseAddrPort("192.0.2.1:40000"), netip.MustParseAddrPort("192.0.2.100:4189")
	for i := 0; i < len(turns) && err == nil; i++ {
		if len(turns[i]) > 0 {
			err = w.Write(capture.Message{Time: time.Unix(int64(1e9+20*i), 0), From: from, To: to, FromPCE: i%2 == 1, Data: turns[i]})
		}
		from, to = to, from
	}
	if err != nil || w.Flush() != nil {
		t.Fatal("writing the capture:", err)
	}
	return &file
}

// FuzzPlayback checks that whatever two ends say, going back and on again gives the same state.
func FuzzPlayback(f *testing.F) {
	const root, leaf = "192.0.2.1", "192.0.2.3"
	open := slices.Concat(CapableOpen(0), Message(MsgKeepalive))
	lsp := func(flags uint32) []byte { return LSP(1, N|D|flags, Name("tree"), TreeIdentifiers(root, 1)) }
	f.Add(slices.Concat(open, EndOfSync()),
		slices.Concat(open, Message(MsgInitiate, SRP(1), LSP(0, N, Name("tree")), Leaves(LeafAdd, root, leaf), ERO(leaf))),
		Report(SRP(1), lsp(Up), Leaves(LeafMayMove, root, leaf), S2LS(Up), ERO(leaf)),
		slices.Concat(Message(MsgUpdate, SRP(2), lsp(F), Leaves(LeafRemove, root, leaf), ERO()), Message(MsgClose, Object(ClassClose, 1, U32(1)))))
	f.Add(Report(LSP(2, Up, Name("late"), Identifiers(root, 1, leaf)), ERO(leaf)), Message(MsgUpdate, SRP(3), LSP(2, D), ERO("16003")),
		Message(MsgError, SRP(3), Error(19, 1)), Message(MsgError, Error(6, 11)))
	f.Fuzz(func(t *testing.T, a, b, c, d []byte) {
		tape, err := Load(t.Context(), conversation(t, a, b, c, d), 1<<24, func(netip.Addr) *wire.Translator { return nil })
		if err != nil {
			return
		}
		store := lspview.New(lspview.Options{Replay: true})
		player := NewPlayer(tape, store, fragment.Limits{})
		after := func(steps int) lspview.Summary {
			if err := player.Seek(t.Context(), steps); err != nil {
				t.Fatal(err)
			}
			summary, _ := store.Summary(t.Context())
			return summary
		}
		first := after(tape.Len())
		after(tape.BeforeShutdown() / 2)
		if again := after(tape.Len()); again.Counts != first.Counts || again.Sessions != first.Sessions || again.RequestsPending != first.RequestsPending {
			t.Errorf("the second time gives %+v, and the first gave %+v", again, first)
		}
	})
}
