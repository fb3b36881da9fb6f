// Package pcepclient is the embedded PCE. A [Speaker] holds the sessions with
// routers: it turns their reports into the state of an [lspview.Store], answers
// their path requests, and carries the messages that package change composes. A
// [Replay] fills a store from a capture by the same code.
package pcepclient

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/netip"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/capture"
	"github.com/pcepcon/pcepcon/pcepclient/internal/demand"
	"github.com/pcepcon/pcepcon/pcepclient/internal/given"
	"github.com/pcepcon/pcepcon/pcepclient/internal/pathreq"
	"github.com/pcepcon/pcepcon/pcepclient/internal/roster"
	"github.com/pcepcon/pcepcon/pcepclient/internal/session"
)

// ErrBusy says that [Speaker.SendRaw] queued nothing, and may succeed later.
var ErrBusy = errors.New("the router is not reading: too much is already waiting to be sent to it")

var (
	errReadOnly  = errors.New("the speaker is read-only")
	errNoSession = errors.New("the session with the router is not up")
)

// triggeredSyncs is how many of the routers that wait for our trigger synchronise at once.
const triggeredSyncs = 16

// Speaker is a stateful PCE. Its methods are safe for concurrent use.
type Speaker struct {
	store    *lspview.Store
	config   Config
	log      *slog.Logger
	terms    termsTable
	account  *pathreq.Account
	recorder *capture.Recorder // Nil if nothing is recorded.
	receiver *receiver         // Nil without BGP-LS.

	givenPaths   atomic.Pointer[given.Source]
	served       atomic.Bool
	sessionID    atomic.Uint32
	intakeTurns  chan struct{}
	computeTurns chan struct{}
	syncTurns    chan struct{}
	refusalTurns chan struct{}
	notices      notices
	errors       errorCounts
	running      sync.WaitGroup // Every goroutine that Serve waits for.

	mu          sync.Mutex
	roster      *roster.Roster[*conn]
	connections int
	opening     map[netip.Addr]int // Connections that are not yet sessions.
	lastRefusal refusal
}

// New checks the configuration and reads its keys. It starts nothing, and writes no file.
func New(store *lspview.Store, config Config) (*Speaker, error) {
	config, err := config.withDefaults()
	if err != nil {
		return nil, err
	}
	s := &Speaker{
		store: store, config: config, log: config.Logger, account: &pathreq.Account{Store: store},
		intakeTurns:  make(chan struct{}, busyIntakes),
		computeTurns: make(chan struct{}, runtime.GOMAXPROCS(0)),
		syncTurns:    make(chan struct{}, triggeredSyncs),
		refusalTurns: make(chan struct{}, maxRefusing),
		roster:       roster.New[*conn](2 * config.Limits.Sessions),
		opening:      map[netip.Addr]int{},
		errors:       errorCounts{counts: map[ErrorKind]uint64{}},
	}
	s.config.Allow = nil
	for _, prefix := range config.Allow {
		s.config.Allow = append(s.config.Allow, plainPrefix(prefix))
	}
	s.terms, err = newTermsTable(&s.config)
	if err != nil {
		return nil, err
	}
	if err := s.terms.loadKeys(config.Dir); err != nil {
		return nil, err
	}
	store.SetConstrainer(demand.OfEachPath)
	store.UpdateSpeaker(func(about *lspview.Speaker) { about.ReadOnly = config.ReadOnly })
	return s, nil
}

// Serve accepts routers on the listeners and dials those that wait for us, until
// ctx ends or a listener fails. It then sends Close on every session, closes
// the listeners and the recording, and returns once all has stopped. It can be
// called once.
func (s *Speaker) Serve(ctx context.Context, listeners ...net.Listener) error {
	if s.served.Swap(true) {
		return errors.New("the speaker has already served")
	}
	if err := s.StartRecording(); err != nil {
		closeAll(listeners)
		return err
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	var addresses []string
	failures := make([]error, len(listeners))
	for i, listener := range listeners {
		addresses = append(addresses, listener.Addr().String())
		s.log.Info("listening", "address", listener.Addr().String())
		s.running.Go(func() {
			defer stop()
			failures[i] = s.accept(ctx, listener, s.admit)
		})
	}
	s.store.UpdateSpeaker(func(about *lspview.Speaker) { about.Listen = addresses })
	for _, t := range s.terms.routers {
		if t.Dial {
			s.running.Go(func() { redial(ctx, func() bool { return s.dialOnce(ctx, t) }) })
		}
	}
	if s.receiver != nil {
		s.receiver.start(ctx)
	}

	<-ctx.Done()
	closeAll(listeners)
	s.running.Wait()
	if s.recorder != nil {
		if err := s.recorder.Close(); err != nil {
			s.log.Error("the recording is incomplete", "error", err)
		}
	}
	return cmp.Or(failures...)
}

func closeAll(listeners []net.Listener) {
	for _, listener := range listeners {
		listener.Close()
	}
}

// Profile says how messages for a router are to be written, whether or not it is connected.
func (s *Speaker) Profile(pcc lspview.PCC) Profile {
	if c, err := s.established(pcc); err == nil {
		return c.profile
	}
	t, _ := s.terms.find(roster.Address(pcc))
	return t.profile
}

// NextSRPID returns a number for a request on the router's current session.
func (s *Speaker) NextSRPID(pcc lspview.PCC) (uint32, error) {
	c, err := s.established(pcc)
	if err != nil {
		return 0, err
	}
	return c.nextSRPID(), nil
}

// SendRaw queues whole messages for a router, all or none, exactly as they are.
// It keeps the slices, and never waits for the router.
func (s *Speaker) SendRaw(pcc lspview.PCC, messages ...[]byte) error {
	if s.config.ReadOnly {
		return errReadOnly
	}
	c, err := s.established(pcc)
	if err != nil {
		return err
	}
	switch err := c.session.Send(messages...); {
	case errors.Is(err, session.ErrQueueFull):
		return fmt.Errorf("%s: %w", pcc, ErrBusy)
	case err != nil:
		return fmt.Errorf("%s: %w", pcc, errNoSession)
	}
	return nil
}

func (s *Speaker) established(pcc lspview.PCC) (*conn, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if c := s.roster.Holder(pcc); c != nil {
		return c, nil
	}
	return nil, fmt.Errorf("%s: %w", pcc, errNoSession)
}
