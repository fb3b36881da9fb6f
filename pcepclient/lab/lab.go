// Package lab simulates a network of routers that speak PCEP to any PCE.
//
// A [Scenario] says what the routers are, which LSPs they start with and what
// happens to them when. A [Lab] runs one. Its routers are meant as a reference
// PCC: they check what they are sent against the RFCs and their topology, and
// refuse with the error that it earns.
//
// One lock guards a whole lab and one clock orders its timers, so that the same
// events always give the same messages.
package lab

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/pcepcon/pcepcon/pcepclient/internal/session"
	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

// Options say how the routers reach their PCEs. For a PCE in the same process,
// see [Lab.Listener].
type Options struct {
	// PCEs are TCP addresses to dial. LSPs are delegated to the first that is up.
	PCEs []string
	// Listen makes the routers wait for a PCE to dial them, the first at this
	// ADDR:PORT and the others at the addresses, or else the ports, that follow.
	Listen string
	// KeyFile or KeyEnv names the file or the environment variable that holds a TCP-MD5 key.
	KeyFile, KeyEnv string
	TLS             TLS
	// BGPLS is a TCP address to dial and tell of the network, and of each failure, by BGP-LS.
	BGPLS string

	// Instant takes the delays out of signalling and reconnecting.
	Instant bool
	Log     *slog.Logger
}

// TLS turns on PCEPS when Cert is set. The first three are PEM files.
type TLS struct {
	Cert, Key, CA string
	PeerName      string // the DNS name or address that the PCE's certificate must hold, if any
}

// pace is how long things take in a lab.
type pace struct {
	signalling            time.Duration
	firstRetry, lastRetry time.Duration
}

var (
	lifelike = pace{300 * time.Millisecond, time.Second, 8 * time.Second}
	instant  = pace{0, 5 * time.Millisecond, 500 * time.Millisecond}
)

// Lab is a running scenario. Its methods are safe for concurrent use.
type Lab struct {
	scenario   *Scenario
	pace       pace
	log        *slog.Logger
	tls        *session.TLS
	routers    []*router
	peers      []*peer        // of all the routers
	memoryPCEs int            // that Listener has added
	feedTo     netip.AddrPort // the receiver of BGP-LS, if any

	mu         sync.Mutex
	clock      *clock
	net        *network
	signalling int       // LSPs that are going up
	changed    sync.Cond // on mu; wakes await after each change
	lateStart  *task     // starts the timeline without the routers that are late
	playing    bool
}

// New builds the routers and their LSPs. With Options.Listen it opens their
// sockets, which Run closes.
func New(scenario *Scenario, options Options) (*Lab, error) {
	l := &Lab{
		scenario: scenario,
		pace:     lifelike,
		log:      cmp.Or(options.Log, slog.New(slog.DiscardHandler)),
		clock:    &clock{timer: time.NewTimer(0)},
		net:      newNetwork(scenario.topology, scenario.knownOnly),
	}
	l.changed.L = &l.mu
	if options.Instant {
		l.pace = instant
	}
	for _, spec := range scenario.routers {
		r := &router{routerSpec: spec, lab: l, net: l.net, log: l.log.With("router", spec.name)}
		r.boot()
		l.routers = append(l.routers, r)
	}
	if files := options.TLS; files != (TLS{}) {
		var err error
		l.tls, err = session.LoadTLS(session.TLSFiles{Cert: files.Cert, Key: files.Key, CA: files.CA, PeerName: files.PeerName})
		if err != nil {
			return nil, err
		}
	}
	key, err := options.key()
	if err != nil {
		return nil, err
	}
	for _, address := range options.PCEs {
		if err := l.dialOverTCP(address, key); err != nil {
			return nil, err
		}
	}
	if options.BGPLS != "" {
		l.feedTo, err = resolve(options.BGPLS)
		if err != nil {
			return nil, fmt.Errorf("BGP-LS address: %w", err)
		}
	}
	if options.Listen != "" {
		if err := l.listenOverTCP(options.Listen, key); err != nil {
			return nil, err
		}
	}
	return l, nil
}

// Listener adds a PCE inside this process, and returns the listener for it to
// serve. Each router connects from its router ID. Call it before Run.
func (l *Lab) Listener() net.Listener {
	address := netip.AddrFrom4([4]byte{192, 0, 2, byte(100 + l.memoryPCEs)})
	l.memoryPCEs++
	listener := session.NewMemoryListener(netip.AddrPortFrom(address, wire.Port))
	for _, r := range l.routers {
		r.addPeer(address.String(), r.id, func(ctx context.Context) (net.Conn, error) { return listener.Dial(ctx, r.id) })
	}
	return listener
}

// Run connects the routers and plays the timeline, until ctx ends. Then each
// router sends Close. A lab runs once.
func (l *Lab) Run(ctx context.Context) error {
	if len(l.peers) == 0 {
		return errors.New("the lab has no PCE to talk to")
	}
	var peers sync.WaitGroup
	defer peers.Wait()
	for _, r := range l.routers {
		if r.listener != nil {
			context.AfterFunc(ctx, func() { r.listener.Close() })
		}
	}
	for _, p := range l.peers {
		peers.Go(func() { p.keepConnected(ctx) })
	}
	if l.feedTo.IsValid() {
		peers.Go(func() { l.keepFeeding(ctx) })
	}
	l.clock.run(ctx, l.locked)
	return nil
}

// locked runs a function that may change the lab.
func (l *Lab) locked(change func()) {
	l.mu.Lock()
	defer l.mu.Unlock()
	change()
	l.changed.Broadcast()
}

// await waits until ready, which runs under the lock, is true.
func (l *Lab) await(ctx context.Context, ready func() bool) error {
	stopWaking := context.AfterFunc(ctx, func() { l.locked(func() {}) })
	defer stopWaking()
	l.mu.Lock()
	defer l.mu.Unlock()
	for !ready() {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		l.changed.Wait()
	}
	return nil
}

// Settle waits until every router that should be connected has sent its state,
// no path request is open and no LSP is going up. The PCE may still be reading.
func (l *Lab) Settle(ctx context.Context) error {
	return l.await(ctx, func() bool { return l.signalling == 0 && l.everyPeer((*peer).settled) })
}

func (l *Lab) everyPeer(holds func(*peer) bool) bool {
	return !slices.ContainsFunc(l.peers, func(p *peer) bool { return !holds(p) })
}
