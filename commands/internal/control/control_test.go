package control

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pcepcon/pcepcon/commands/internal/socket"
	"github.com/pcepcon/pcepcon/lspview"
	"github.com/pcepcon/pcepcon/pcepclient/change"
)

var discard = slog.New(slog.DiscardHandler)

// serve runs a server until the test ends, or until stop is called.
func serve(t *testing.T, listener net.Listener, services Services) (stop func()) {
	ctx, cancel := context.WithCancel(t.Context())
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		if err := Serve(ctx, listener, services, discard); err != nil {
			t.Error(err)
		}
	}()
	stop = func() { cancel(); <-stopped }
	t.Cleanup(stop)
	return stop
}

// pipes is a listener in memory, for tests on a clock of their own.
type pipes struct {
	conns  chan net.Conn
	closed chan struct{}
}

func newPipes() pipes { return pipes{make(chan net.Conn, 8), make(chan struct{})} }

func (p pipes) Addr() net.Addr { return &net.UnixAddr{} }
func (p pipes) Close() error   { close(p.closed); return nil }

func (p pipes) Accept() (net.Conn, error) {
	select {
	case conn := <-p.conns:
		return conn, nil
	case <-p.closed:
		return nil, net.ErrClosed
	}
}

func (p pipes) dial(context.Context) (net.Conn, error) {
	near, far := net.Pipe()
	p.conns <- far
	return near, nil
}

func connect(t *testing.T, services Services) *Client {
	listener := newPipes()
	serve(t, listener, services)
	return newClient("pipe", listener.dial)
}

// scripted answers the methods that a test sets.
type scripted struct {
	lspview.Reader
	change.Operator
	wait   func(context.Context) (uint64, error)
	export string
	err    error
}

func (s scripted) Wait(ctx context.Context, _ uint64) (uint64, error) { return s.wait(ctx) }

func (s scripted) Export(context.Context, lspview.ExportQuery) (string, error) {
	return s.export, s.err
}

func (s scripted) Plan(context.Context, change.Intent) (change.Plan, error) {
	return change.Plan{}, s.err
}

// The client's methods name their routes in strings, which the compiler cannot check.
func TestEveryReaderMethodAnswersAsTheStoreDoes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		store := lspview.New(lspview.Options{Replay: true})
		store.Advance(time.Unix(1e9, 0).UTC())
		client := connect(t, Services{Reader: store})
		for method := range reflect.TypeFor[lspview.Reader]().Methods() {
			answer := func(reader lspview.Reader) string {
				ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
				defer cancel()
				args := []reflect.Value{reflect.ValueOf(ctx)}
				if method.Type.NumIn() == 2 {
					args = append(args, reflect.Zero(method.Type.In(1)))
				}
				results := reflect.ValueOf(reader).MethodByName(method.Name).Call(args)
				if !results[1].IsNil() {
					return fmt.Sprint("error: ", results[1])
				}
				return fmt.Sprintf("%+v", results[0])
			}
			if local, remote := answer(store), answer(client); local != remote {
				t.Errorf("%s:\n  store:  %s\n  client: %s", method.Name, local, remote)
			}
		}
	})
}

func TestErrorsKeepTheirKind(t *testing.T) {
	for _, c := range []struct{ sent, kind error }{
		{&change.Error{Fault: change.ErrStale, Message: "it has changed"}, change.ErrStale},
		{fmt.Errorf("tv: %w", lspview.ErrAmbiguous), lspview.ErrAmbiguous},
	} {
		s := scripted{err: c.sent}
		_, err := connect(t, Services{Reader: s, Operator: s}).Plan(t.Context(), change.Intent{})
		if !errors.Is(err, c.kind) || err.Error() != c.sent.Error() {
			t.Errorf("sent %v, got %#v", c.sent, err)
		}
	}
}

func TestMissingServicesSayWhy(t *testing.T) {
	client := connect(t, Services{Reader: scripted{}})
	if services, err := client.Services(t.Context()); err != nil || services.Lab != nil {
		t.Errorf("got %+v, %v", services, err)
	}
	if err := client.Lab().SetLink(t.Context(), "a", "b", false); err == nil || !strings.Contains(err.Error(), "only the demo") {
		t.Errorf("failing a link: %v", err)
	}
	if _, err := client.Plan(t.Context(), change.Intent{}); err == nil || !strings.Contains(err.Error(), "a replay") {
		t.Errorf("planning: %v", err)
	}
}

func TestALongWaitIsNotTakenForSilence(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		client := connect(t, Services{Reader: scripted{wait: func(context.Context) (uint64, error) {
			time.Sleep(time.Hour)
			return 7, nil
		}}})
		if version, err := client.Wait(t.Context(), 0); version != 7 || err != nil {
			t.Fatalf("got %d, %v", version, err)
		}
	})
}

func TestAFrozenSpeakerIsNoticed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		start := time.Now()
		_, err := newClient("pipe", newPipes().dial).Wait(t.Context(), 0)
		if !errors.Is(err, ErrCutOff) || !errors.Is(err, errSilence) || time.Since(start) != maxSilence {
			t.Fatalf("after %v: %v", time.Since(start), err)
		}
	})
}

func TestAClientThatNeverReadsIsDroppedAndHoldsUpNobody(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		listener, document := newPipes(), strings.Repeat("x", 1<<20)
		serve(t, listener, Services{Reader: scripted{export: document}})
		stuck, _ := listener.dial(t.Context())
		fmt.Fprint(stuck, "POST /v1/export HTTP/1.1\r\nHost: pcepcon\r\n\r\n")
		synctest.Wait()

		if got, err := newClient("pipe", listener.dial).Export(t.Context(), lspview.ExportQuery{}); got != document {
			t.Fatalf("another client got %d bytes, %v", len(got), err)
		}
		time.Sleep(maxSilence + time.Second)
		if late, err := io.ReadAll(stuck); err != nil || bytes.Contains(late, []byte(document)) {
			t.Fatalf("the answer was still held for it: %d bytes, %v", len(late), err)
		}
	})
}

func TestClientOutlastsARestart(t *testing.T) {
	path := filepath.Join(t.TempDir(), "s")
	client := NewClient(path)
	for range 2 {
		if _, err := client.Summary(t.Context()); !errors.Is(err, ErrNoSpeaker) {
			t.Fatalf("with no speaker: %v", err)
		}
		listener, err := socket.Listen(path)
		if err != nil {
			t.Fatal(err)
		}
		waiting, cut := make(chan struct{}), make(chan error)
		stop := serve(t, listener, Services{Reader: scripted{wait: func(ctx context.Context) (uint64, error) {
			close(waiting)
			<-ctx.Done()
			return 0, ctx.Err()
		}}})
		go func() { _, err := client.Wait(t.Context(), 0); cut <- err }()
		<-waiting
		stop()
		if err := <-cut; !errors.Is(err, ErrCutOff) {
			t.Fatalf("when the speaker stops: %v", err)
		}
	}
}
