package control

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"net/http"
	"net/http/httptrace"
	"net/textproto"
	"time"

	"github.com/pcepcon/pcepcon/commands/internal/socket"
)

var (
	// ErrNoSpeaker means that nothing listens on the socket, so the request went nowhere.
	ErrNoSpeaker = errors.New("no speaker is running")
	// ErrCutOff means that the request may have arrived, but its answer did not.
	ErrCutOff = errors.New("cut off from the speaker")

	errSilence = fmt.Errorf("it has not answered for %v", maxSilence)
)

// IsAway reports whether a call failed because no speaker answered, so that a later one may succeed.
func IsAway(err error) bool { return errors.Is(err, ErrNoSpeaker) || errors.Is(err, ErrCutOff) }

// Client calls a speaker through its socket. It holds no state, so it outlasts a restart of the
// speaker: calls fail while there is none, and work again afterwards.
type Client struct {
	path      string
	transport *http.Transport
}

// NewClient returns a client of the socket at path. Nothing is opened before the first call.
func NewClient(path string) *Client {
	return newClient(path, func(ctx context.Context) (net.Conn, error) { return socket.Dial(ctx, path) })
}

func newClient(path string, dial func(context.Context) (net.Conn, error)) *Client {
	return &Client{path, &http.Transport{
		DialContext:         func(ctx context.Context, _, _ string) (net.Conn, error) { return dial(ctx) },
		MaxIdleConnsPerHost: 8,
		IdleConnTimeout:     maxSilence,
		DisableCompression:  true,
	}}
}

func call[Out, In any](ctx context.Context, c *Client, name string, in In) (out Out, err error) {
	answer, err := open(ctx, c, name, in)
	if err != nil {
		return out, err
	}
	defer answer.Close()
	body, err := io.ReadAll(answer)
	if err != nil {
		return out, err
	}
	if err := json.Unmarshal(body, &out); err != nil {
		return out, fmt.Errorf("unreadable answer on %s: %w", c.path, err)
	}
	return out, nil
}

// answer is the body of a response. It gives up only when the speaker falls silent, however long the whole takes.
type answer struct {
	client   *Client
	caller   context.Context
	cancel   context.CancelCauseFunc
	watchdog *time.Timer // Runs only while we wait for the speaker.
	response *http.Response
}

// open sends a request. It returns the answer, to be closed, or else the speaker's failure.
func open[In any](ctx context.Context, c *Client, name string, in In) (*answer, error) {
	body, err := json.Marshal(in)
	if err != nil {
		return nil, err
	}
	a := &answer{client: c, caller: ctx}
	ctx, a.cancel = context.WithCancelCause(ctx)
	a.watchdog = time.AfterFunc(maxSilence, func() { a.cancel(errSilence) })
	defer a.watchdog.Stop()
	ctx = httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{
		Got1xxResponse: func(int, textproto.MIMEHeader) error { a.watchdog.Reset(maxSilence); return nil },
	})
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, "http://pcepcon"+routePrefix+name, bytes.NewReader(body))
	if err == nil {
		request.Header.Set(heartbeatHeader, "1")
		a.response, err = c.transport.RoundTrip(request) //nolint:bodyclose // Close does.
	}
	if err != nil {
		a.cancel(nil)
		return nil, a.explain(err)
	}
	if a.response.StatusCode != http.StatusOK {
		defer a.Close()
		return nil, a.failure()
	}
	return a, nil
}

func (a *answer) Read(p []byte) (int, error) {
	a.watchdog.Reset(maxSilence)
	defer a.watchdog.Stop()
	n, err := a.response.Body.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = a.explain(err)
	}
	return n, err
}

func (a *answer) Close() {
	a.response.Body.Close()
	a.cancel(nil)
}

func (a *answer) failure() error {
	body, err := io.ReadAll(a)
	if err != nil {
		return err
	}
	var f failure
	switch status := a.response.StatusCode; {
	case json.Unmarshal(body, &f) != nil || f.Error == "":
		return fmt.Errorf("what answers on %s is not a speaker (HTTP status %d)", a.client.path, status)
	case status == http.StatusNotFound:
		return unknownRoute{f.err()}
	}
	return f.err()
}

// unknownRoute is the failure of a speaker that lacks a service, or is older than the request.
type unknownRoute struct{ error }

func (unknownRoute) Is(target error) bool { return target == errors.ErrUnsupported }

func (a *answer) explain(err error) error {
	if a.caller.Err() != nil {
		return a.caller.Err()
	}
	return a.client.explain(err)
}

func (c *Client) explain(err error) error {
	switch {
	case socket.NobodyListens(err):
		return fmt.Errorf("%w at %s", ErrNoSpeaker, c.path)
	case errors.Is(err, fs.ErrPermission):
		return fmt.Errorf("the socket %s belongs to another user; run this command as that user, or with sudo", c.path)
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("%w at %s: it closed the connection", ErrCutOff, c.path)
	}
	return fmt.Errorf("%w at %s: %w", ErrCutOff, c.path, err)
}
