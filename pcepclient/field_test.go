package pcepclient_test

import (
	"encoding/hex"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pcepcon/pcepcon/lspview"
	. "github.com/pcepcon/pcepcon/pcepclient/internal/pcctest"
	"github.com/pcepcon/pcepcon/tree"
)

func TestFieldSRCapabilityInAnyPlace(t *testing.T) {
	for name, c := range map[string]struct {
		tlvs [][]byte
		msd  int
	}{
		"in OPEN":    {[][]byte{SRCapability(7)}, 7},
		"in TLV 34":  {[][]byte{SetupTypes([]byte{1}, SRCapability(7))}, 7},
		"in both":    {[][]byte{SRCapability(3), SetupTypes([]byte{0, 1}, SRCapability(7))}, 7},
		"beside 34":  {[][]byte{SRCapability(7), SetupTypes([]byte{1})}, 7},
		"no sub-TLV": {[][]byte{SetupTypes([]byte{1})}, 0},
		"MSD 0":      {[][]byte{SetupTypes([]byte{1}, SRCapability(0))}, 0},
	} {
		t.Run(name, func(t *testing.T) {
			simulate(t, setup{}, func(t *testing.T, p *pce) {
				r := p.router(Open(Stateful(CapU), slices.Concat(c.tlvs...)))
				p.quiet(r)
				can := p.session(head).Peer.Capabilities
				equal(t, "SR-MPLS", slices.Contains(can.SetupTypes, lspview.SRMPLS), true)
				equal(t, "MSD", can.MSD, c.msd)
				ours, _ := r.PeerOpen.OpenTLVs()
				equal(t, "our Open has TLV 26 in OPEN", slices.Contains(ours, 26), c.tlvs[0][1] == 26)
			})
		})
	}
}

func TestFieldEndOfSyncInAnyForm(t *testing.T) {
	zeros := TLV(18, make([]byte, 16))
	for name, marker := range map[string][]byte{
		"whole":            Report(SRP(0), LSP(0, 0, zeros), ERO()),
		"no SRP":           Report(LSP(0, 0, zeros), ERO()),
		"no ERO":           Report(SRP(0), LSP(0, 0)),
		"only LSP":         Report(LSP(0, 0)),
		"with a report":    Report(tunnel(2, S|Up), ERO(tail), LSP(0, 0), ERO()),
		"with tree zeroes": Report(LSP(0, N, TLV(32, make([]byte, 16))), ERO()),
	} {
		t.Run(name, func(t *testing.T) {
			simulate(t, setup{}, func(t *testing.T, p *pce) {
				r := p.router(CapableOpen(0))
				r.Send(tunnelReport(1, S), marker)
				equal(t, "synced", p.session(head).Synced, true)
				p.quiet(r)
			})
		})
	}
}

func TestFieldSeveralReportsAndANameGivenOnce(t *testing.T) {
	simulate(t, setup{}, func(t *testing.T, p *pce) {
		r := p.synced(Report(SRP(0), tunnel(1, S|Up), ERO(tail), tunnel(2, S|Up), ERO(tail), SRP(0), tunnel(3, S|Up), ERO(tail)))
		r.Send(Report(LSP(2, Active, Identifiers(head, 1, tail)), ERO(mid, tail)))
		equal(t, "LSPs", p.names(), "lsp1 lsp2 lsp3")
		equal(t, "state", p.lsp("lsp2").Status, lspview.Active)
		p.quiet(r)
	})
}

func TestFieldTrailingNULAndHighPLSPID(t *testing.T) {
	simulate(t, setup{}, func(t *testing.T, p *pce) {
		p.synced(Report(LSP(0xffffe, S|Up, Name("plain\x00"), Identifiers(head, 1, tail)), ERO(tail)))
		equal(t, "PLSP-ID", p.lsp("plain").PLSPID, 1048574)
	})
}

func TestFieldOddObjectsAndTLVs(t *testing.T) {
	simulate(t, setup{}, func(t *testing.T, p *pce) {
		label := slices.Concat(U16(0), U32(1111<<12))
		p.quiet(p.synced(
			Report(tunnel(1, S|Up), ERO(tail), Mandatory(Bandwidth(5, 9)), Bandwidth(1, 100)),
			Report(tunnel(2, S|Up, TLV(65505, label)), ERO(tail)),
			Report(tunnel(3, S|Up, TLV(31, label)), ERO(tail)),
			Report(LSP(4, S|Up, Name("lsp4")), Object(ClassERO, 1, []byte{5, 8, 0, 9}, U32(16003<<12))),
			Report(LSP(5, S|Up, Name("lsp5"), TLV(18, Addr(head), U16(6, 7), Addr(head))), ERO(tail)),
		))
		equal(t, "bandwidth beside one of type 5", *p.lsp("lsp1").Bandwidth, 800)
		equal(t, "binding in TLV 65505", p.lsp("lsp2").Binding.Label, 1111)
		equal(t, "binding in TLV 31", p.lsp("lsp3").Binding.Label, 1111)
		equal(t, "SR subobject of type 5", fmt.Sprint(p.lsp("lsp4").Setup, " ", hopsOf(p.lsp("lsp4").Path)), "sr-mpls 16003")
		ids := p.lsp("lsp5").Identifiers
		equal(t, "short identifiers", fmt.Sprint(ids.LSPID, ids.TunnelID, ids.Endpoint.IsValid()), "6 7 false")
	})
}

func TestFieldUnknownSubobjectAndLongPath(t *testing.T) {
	simulate(t, setup{}, func(t *testing.T, p *pce) {
		long := manyLeaves(0, 200)
		p.quiet(p.synced(
			Report(tunnel(1, S|Up), Object(ClassERO, 1, Hops(mid), []byte{99, 4, 0xab, 0xcd}, Hops(tail))),
			Report(tunnel(2, S|Up), ERO(long...)),
		))
		equal(t, "path", hopsOf(p.lsp("lsp1").Path), mid+" "+tree.Unknown(99, []byte{0xab, 0xcd}).String()+" "+tail)
		equal(t, "long path", hopsOf(p.lsp("lsp2").Path), strings.Join(long, " "))
	})
}

func TestFieldSeveralAssociationsSomeUnknown(t *testing.T) {
	simulate(t, setup{}, func(t *testing.T, p *pce) {
		r := p.synced()
		unknown := Association(0, 999, 1, head, TLV(30, U32(65000)), TLV(31, U32(0xabcd)))
		r.Send(member(1, unknown, Disjoint(10, pceAddr, link), policyAssociation(1, 70)), member(2, unknown))
		r.ExpectError(26, 1)
		p.quiet(r) // The router is told once.
		var kept []string
		for _, a := range p.lsp("lsp1").Associations {
			kept = append(kept, fmt.Sprint(a.Type, "/", a.GlobalSource, "/", a.ExtendedID))
		}
		slices.Sort(kept)
		equal(t, "associations", fmt.Sprint(kept), "[2// 6//00000046c0000203 999/0000fde8/0000abcd]")
	})
}

func TestFieldMakeBeforeBreak(t *testing.T) {
	simulate(t, setup{}, func(t *testing.T, p *pce) {
		r := p.synced(tunnelReport(1, S|D), treeReport(2, S, tail))
		r.Send(
			Report(LSP(1, D|Up, Identifiers(head, 2, tail)), ERO(tail2, tail)),
			Report(LSP(1, D|R, Identifiers(head, 1, tail)), ERO(mid, tail)),
			Report(LSP(2, D|N|Up, TreeIdentifiers(head, 2)), Leaves(LeafMayMove, head, tail), S2LS(Up), ERO(tail2, tail)),
			Report(LSP(2, D|N|R, TreeIdentifiers(head, 1)), Leaves(LeafMayMove, head, tail), S2LS(Down), ERO()),
		)
		l := p.lsp("lsp1")
		equal(t, "LSP", fmt.Sprint(l.Status, l.Identifiers.LSPID, " ", hopsOf(l.Path)), "up 2 "+tail2+" "+tail)
		equal(t, "tree", p.leaves("tree2"), ".3 up [.4 .3]")

		r.Send(Report(LSP(1, R, TLV(18, make([]byte, 16))), ERO()), Report(LSP(2, N|R, TLV(32, make([]byte, 16)))))
		equal(t, "LSPs after removal with all-zero identifiers", p.names(), "")
		p.quiet(r)
	})
}

func TestFieldReportWithoutTopology(t *testing.T) {
	simulate(t, setup{}, func(t *testing.T, p *pce) {
		p.quiet(p.synced(Report(tunnel(1, S|D|Up), ERO("203.0.113.9", "loose:"+tail))))
		equal(t, "topology", p.summary().HasTopology, false)
		equal(t, "path", hopsOf(p.lsp("lsp1").Path), "203.0.113.9 loose:"+tail)
	})
}

func TestFieldBadObjectLengthClosesOnlyItsSession(t *testing.T) {
	for _, length := range []int{0, 1, 2, 3, 12, 65535} {
		t.Run(fmt.Sprint(length), func(t *testing.T) {
			simulate(t, setup{}, func(t *testing.T, p *pce) {
				other := p.dial(mid).Handshake(CapableOpen(0))
				r := p.synced()
				bad := Report([]byte{ClassLSP, 0x10}, U16(length), U32(1<<12))
				r.Send(bad)
				equal(t, "reason for closing", r.ExpectEnd(), 3)
				p.closed(r, "malformed message: PCRpt")
				equal(t, "logged as bad", slices.ContainsFunc(p.messages(), func(m lspview.Message) bool { return m.Bad && slices.Equal(m.Raw, bad) }), true)

				other.Send(tunnelReport(1, S))
				equal(t, "LSPs of the other router", p.names(), "lsp1")
				p.quiet(other)
			})
		})
	}
}

func TestFieldReconnectBeforeTheOldSessionEnds(t *testing.T) {
	simulate(t, setup{}, func(t *testing.T, p *pce) {
		old := p.synced(tunnelReport(1, S), tunnelReport(2, S))
		stranger := p.dial(head)
		stranger.Send(Message(MsgKeepalive))
		stranger.ExpectError(1, 1)
		p.quiet(old) // Only a valid Open displaces a session.

		r := p.synced(tunnelReport(2, S))
		old.ExpectError(9, 1)
		old.ExpectEnd()
		old.Drop()
		s := p.session(head)
		equal(t, "session", fmt.Sprint(s.State, " ", s.Synced, " ", s.Connects), "up true 2")
		equal(t, "LSPs", p.names(), "lsp2")
		equal(t, "SendRaw", p.SendRaw(head, Message(MsgNotify, Notification(2, 2))), nil)
		r.ExpectNotification(2, 2)
	})
}

// routerMessages returns the messages of the corpus that came from real routers, by file name.
func routerMessages(t testing.TB) map[string][]byte {
	t.Helper()
	dir := sharedPath(t, "corpus/messages")
	lines := strings.Split(strings.TrimSpace(string(must(os.ReadFile(filepath.Join(dir, "index.tsv")))(t))), "\n")
	origin := slices.Index(strings.Split(lines[0], "\t"), "origin")
	messages := map[string][]byte{}
	for _, line := range lines[1:] {
		if row := strings.Split(line, "\t"); strings.HasPrefix(row[origin], "router") {
			raw := must(os.ReadFile(filepath.Join(dir, row[0])))(t)
			if strings.HasSuffix(row[0], ".hex") {
				raw = must(hex.DecodeString(strings.TrimSpace(string(raw))))(t)
			}
			messages[row[0]] = raw
		}
	}
	return messages
}

func TestEveryRouterMessageOfTheCorpusIsAccepted(t *testing.T) {
	messages := routerMessages(t)
	if len(messages) == 0 {
		t.Fatal("the corpus has no message from a router")
	}
	for name, raw := range messages {
		t.Run(name, func(t *testing.T) {
			simulate(t, setup{}, func(t *testing.T, p *pce) {
				message := Received(raw)
				if message.Type() == MsgOpen {
					p.quiet(p.router(raw))
					equal(t, "state", p.session(head).State, lspview.SessionUp)
					return
				}
				r := p.router(CapableOpen(0))
				r.Send(raw)
				switch plspID, flags := message.LSP(); {
				case message.Type() == MsgRequest:
					r.Expect(MsgReply)
				case message.Type() == MsgUpdate || message.Type() == MsgReply:
					r.Expect(MsgError) // From a router that acts as a PCE.
				case message.Type() == MsgReport && plspID == 0:
					equal(t, "synced", p.session(head).Synced, true)
				case message.Type() == MsgReport && flags&R == 0:
					equal(t, "LSPs", p.summary().LSPs, 1)
				}
				p.quiet(r)
			})
		})
	}
}
