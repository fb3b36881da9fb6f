package lab

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/goleak"

	"github.com/pcepcon/pcepcon/pcepclient/internal/fragment"
	"github.com/pcepcon/pcepcon/pcepclient/internal/hops"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
	"github.com/pcepcon/pcepcon/tree"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// oneRouter is a lab file for ams alone, on the demo's network. Its LSPs get
// the PLSP-IDs below.
const oneRouter = `
routers: [ams]
lsps:
  - {name: tv, router: ams, delegated: true, bandwidth: 20M, leaves: ["lon=lon", "mad=par,mad", "lis=par,mad,lis"]}
  - {name: voice, router: ams, delegated: true, to: "muc=fra,muc"}
  - {name: local, router: ams, leaves: ["bru=bru"]}
`

const (
	tvID = iota + 1
	voiceID
	localID
	nextID
)

const (
	basicCaps = wire.CapUpdate | wire.CapInitiate | wire.CapP2MP | wire.CapP2MPUpdate | wire.CapP2MPInitiate | wire.CapTriggeredResync
	mine      = wire.LSPDelegate | wire.LSPAdminUp
)

func pceCaps() wire.Capabilities {
	return wire.Capabilities{
		Flags: basicCaps, P2MP: true, SetupTypes: []wire.SetupType{wire.SetupRSVP, wire.SetupSR, wire.SetupSRv6},
		SR: &wire.SRCapability{}, SRv6: &wire.SRv6Capability{}, Policy: &wire.PolicyCapability{},
		AssociationTypes: []wire.AssociationType{wire.AssociationDisjoint, wire.AssociationSRPolicy},
	}
}

// simulated runs a test on a clock that jumps whenever everything waits.
func simulated(t *testing.T, name string, test func(*testing.T)) {
	t.Helper()
	t.Run(name, func(t *testing.T) { synctest.Test(t, test) })
}

func pass(d time.Duration) {
	time.Sleep(d)
	synctest.Wait()
}

func newLab(t testing.TB, text string, options Options) *Lab {
	t.Helper()
	scenario, err := Parse([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	l, err := New(scenario, options)
	if err != nil {
		t.Fatal(err)
	}
	return l
}

// background runs a function until the test ends.
func background(t testing.TB, run func(context.Context) error) {
	done := make(chan error)
	go func() { done <- run(t.Context()) }()
	t.Cleanup(func() {
		if err := <-done; err != nil {
			t.Error(err)
		}
	})
}

func do(t testing.TB, l *Lab, e Event) {
	t.Helper()
	if err := l.Do(e); err != nil {
		t.Fatal(err)
	}
}

// A pce is a PCE that a test plays by hand toward one router.
type pce struct {
	t        *testing.T
	lab      *Lab
	listener net.Listener
	conn     net.Conn
	router   wire.Capabilities // from its latest Open
	srpID    uint32

	mu    sync.Mutex
	inbox [][]byte // a nil message is the end of the connection
}

// startWith runs a lab toward that many PCEs, none of which has accepted yet.
func startWith(t *testing.T, text string, count int) []*pce {
	l := newLab(t, text, Options{})
	pces := make([]*pce, count)
	for i := range pces {
		pces[i] = &pce{t: t, lab: l, listener: l.Listener()}
	}
	background(t, l.Run)
	return pces
}

// start runs a lab and takes its router's first synchronisation.
func start(t *testing.T, text string) *pce {
	p := startWith(t, text, 1)[0]
	p.accept(pceCaps())
	p.messages()
	return p
}

func (p *pce) accept(caps wire.Capabilities) { p.acceptWith(caps.TLVs()) }

func (p *pce) acceptWith(tlvs []wire.TLV) {
	p.t.Helper()
	conn, err := p.listener.Accept()
	if err != nil {
		p.t.Fatal(err)
	}
	p.messages()
	p.conn, p.router = conn, wire.Find[*wire.Open](must(wire.Decode(must(wire.ReadMessage(conn, nil)))).Objects).Capabilities()
	p.write(wire.NewOpen(&wire.Open{TLVs: tlvs}), wire.NewKeepalive())
	go func() {
		for err := error(nil); err == nil; {
			var raw []byte
			if raw, err = wire.ReadMessage(conn, nil); err != nil {
				raw = nil
			} else if wire.MessageType(raw[1]) == wire.MsgKeepalive {
				continue
			}
			p.mu.Lock()
			p.inbox = append(p.inbox, raw)
			p.mu.Unlock()
		}
	}()
}

func (p *pce) write(messages ...*wire.Message) {
	p.t.Helper()
	for _, m := range messages {
		if _, err := p.conn.Write(must(m.Encode())); err != nil {
			p.t.Fatal(err)
		}
	}
}

// send numbers an entry's SRP object, counting from 1, and sends it in as many fragments as it needs.
func (p *pce) send(kind wire.MessageType, e wire.Entry) {
	p.t.Helper()
	p.write(p.split(kind, e, wire.MaxMessageSize)...)
}

func (p *pce) split(kind wire.MessageType, e wire.Entry, size int) []*wire.Message {
	if e.SRP != nil {
		p.srpID++
		e.SRP.ID = p.srpID
	}
	return must(fragment.Split(kind, e, size))
}

func (p *pce) update(e wire.Entry)   { p.t.Helper(); p.send(wire.MsgUpdate, e) }
func (p *pce) initiate(e wire.Entry) { p.t.Helper(); p.send(wire.MsgInitiate, e) }
func (p *pce) do(e Event)            { p.t.Helper(); do(p.t, p.lab, e) }

// messages returns what has come since the last call, once signalling is over.
func (p *pce) messages() [][]byte {
	pass(900 * time.Millisecond)
	p.mu.Lock()
	defer p.mu.Unlock()
	got := p.inbox
	p.inbox = nil
	return got
}

func (p *pce) lines() (lines []string) {
	for _, raw := range p.messages() {
		lines = append(lines, describe(raw))
	}
	return lines
}

// expect compares all that has come with the wanted lines.
func (p *pce) expect(want ...string) {
	p.t.Helper()
	if got := p.lines(); !slices.Equal(got, want) {
		p.t.Fatalf("got:\n\t%s\nwant:\n\t%s", strings.Join(got, "\n\t"), strings.Join(want, "\n\t"))
	}
}

// entries returns the one entry of each message that has come.
func (p *pce) entries() (entries []wire.Entry) {
	for _, raw := range p.messages() {
		entries = append(entries, must(wire.Decode(raw)).Entries()...)
	}
	return entries
}

// describe puts a message on one line. A report is its SRP-ID, name, flags and
// status, then what its TLVs and associations add, then its path or leaves.
func describe(raw []byte) string {
	if raw == nil {
		return "hung up"
	}
	m := must(wire.Decode(raw))
	var words []string
	say := func(format string, args ...any) { words = append(words, fmt.Sprintf(format, args...)) }
	if m.Type != wire.MsgReport {
		say("%s", m.Type)
	}
	for _, object := range m.Objects {
		switch o := object.(type) {
		case *wire.SRP:
			if o.ID != 0 {
				say("srp=%d%s", o.ID, letters(uint32(o.Flags), "R"))
			}
		case *wire.RP:
			say("rp=%d%s", o.RequestID, letters(uint32(o.Flags), "...R........NF"))
		case *wire.PCEPError:
			say("%d/%d", o.Error.Type(), o.Error.Value())
			words = append(words, describeTLVs(o.TLVs)...)
		case *wire.Notification:
			say("%d/%d", o.Event>>8, o.Event&0xff)
		case *wire.Close:
			say("%d", o.Reason)
		case *wire.LSP:
			say("%s%s", nameOrID(o), letters(uint32(o.Flags), "DSR....C.F"))
			if m.Type == wire.MsgReport && o.Name() != "" {
				say("%s", o.Status)
			}
			words = append(words, describeTLVs(o.TLVs)...)
		case *wire.Association:
			say("group=%d%s", o.ID, letters(uint32(o.Flags), "R"))
		}
	}
	for _, e := range m.Entries() {
		if e.Err != nil {
			say("INVALID %s", e.Err.Code)
		}
		if path := describePaths(hops.Path(e.ERO), hops.Path(e.RRO)); path != "" {
			say("%s", path)
		}
		for _, f := range hops.Leaves(e.Groups, nil) {
			say("| %d %s", f.Type, nameOf(f.Addr))
			if m.Type == wire.MsgReport {
				say("%s", f.Status)
			}
			if path := describePaths(f.Intended, f.Actual); path != "" {
				say("%s", path)
			}
		}
	}
	return strings.Join(words, " ")
}

func nameOrID(o *wire.LSP) string {
	if name := o.Name(); name != "" {
		return name
	}
	return fmt.Sprint("#", o.PLSPID)
}

// letters names the flags that are set, from the lowest bit up.
func letters(flags uint32, names string) (set string) {
	for i, name := range names {
		if flags>>i&1 == 1 && name != '.' {
			set += string(name)
		}
	}
	if set == "" {
		return ""
	}
	return "[" + set + "]"
}

func describeTLVs(tlvs []wire.TLV) (words []string) {
	for _, tlv := range tlvs {
		switch t := tlv.(type) {
		case *wire.LSPErrorCode:
			words = append(words, fmt.Sprintf("error=%d", t.Failure))
		case *wire.RSVPError:
			words = append(words, fmt.Sprintf("rsvp=%d/%d@%s", t.ErrorCode, t.ErrorValue, nameOf(t.Node)))
		case *wire.DBVersion:
			words = append(words, fmt.Sprintf("v%d", t.Version))
		case *wire.Binding:
			words = append(words, fmt.Sprintf("bsid=%d%s", t.Label, letters(uint32(t.Flags), ".......R")))
		case *wire.LSPIdentifiers:
			if t.LSPID > 1 {
				words = append(words, fmt.Sprintf("lsp-id=%d", t.LSPID))
			}
		}
	}
	return words
}

// describePaths gives the intended path, and in brackets a recorded one that differs.
func describePaths(intended, recorded tree.Path) string {
	text := func(path tree.Path) string {
		names := make([]string, len(path))
		for i, hop := range path {
			if names[i] = hop.String(); hop.Kind() == tree.KindAddress {
				names[i] = strings.Replace(names[i], hop.Addr().String(), nameOf(hop.Addr()), 1)
			}
		}
		return strings.Join(names, ",")
	}
	if len(recorded) == 0 || recorded.Equal(intended) {
		return text(intended)
	}
	return text(intended) + "(" + text(recorded) + ")"
}

func nameOf(addr netip.Addr) string { return demoTopology().NameOf(addr) }
func addr(name string) netip.Addr   { return must(tree.ParseAddr(name, demoTopology().Names())) }

func ero(path string) *wire.Route {
	if path == "" {
		return &wire.Route{}
	}
	return hops.Route(wire.ERO, must(tree.ParsePath(path, demoTopology().Names())))
}

// leaves makes a group rooted at ams, with whole paths.
func leaves(t wire.LeafType, texts ...string) wire.LeafGroup {
	g := wire.LeafGroup{Type: t, Source: addr("ams")}
	for _, f := range must(parseLeaves(demoTopology(), texts)) {
		if g.Leaves = append(g.Leaves, f.Addr); len(f.Path) > 0 {
			g.Intended = append(g.Intended, hops.Route(wire.ERO, f.Path))
		}
	}
	return g
}

func about(id uint32, flags wire.LSPFlags) wire.Entry {
	return wire.Entry{SRP: &wire.SRP{}, LSP: &wire.LSP{PLSPID: id, Flags: flags}, ERO: &wire.Route{}}
}

func changeTree(id uint32, groups ...wire.LeafGroup) wire.Entry {
	return wire.Entry{SRP: &wire.SRP{}, LSP: &wire.LSP{PLSPID: id, Flags: mine | wire.LSPP2MP}, Groups: groups}
}

func changePath(id uint32, path string) wire.Entry {
	return with(about(id, mine), func(e *wire.Entry) { e.ERO = ero(path) })
}

func newTree(name string, texts ...string) wire.Entry {
	return withTLVs(changeTree(0, leaves(wire.LeafAdd, texts...)), &wire.SymbolicName{Name: name})
}

func newPath(name, to, path string) wire.Entry {
	e := withTLVs(changePath(0, path), &wire.SymbolicName{Name: name})
	e.EndPoints = &wire.EndPoints{Source: addr("ams"), Destination: addr(to)}
	return e
}

func removal(id uint32) wire.Entry {
	return wire.Entry{SRP: &wire.SRP{Flags: wire.SRPRemove}, LSP: &wire.LSP{PLSPID: id}}
}

func with(e wire.Entry, change func(*wire.Entry)) wire.Entry {
	change(&e)
	return e
}

func withTLVs(e wire.Entry, tlvs ...wire.TLV) wire.Entry {
	e.LSP.TLVs = append(e.LSP.TLVs, tlvs...)
	return e
}

func withSetup(e wire.Entry, setup wire.SetupType) wire.Entry {
	e.SRP.TLVs = setupTLVs(setup)
	return e
}

func withGroups(e wire.Entry, groups ...*wire.Association) wire.Entry {
	e.Associations = groups
	return e
}
