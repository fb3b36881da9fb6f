package session

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"runtime"
	"strings"
	"testing"
	"time"
)

func TestTCPMD5(t *testing.T) {
	loopback := netip.MustParseAddr("127.0.0.1")
	listener, err := Listen(t.Context(), "127.0.0.1:0", []MD5Key{{netip.MustParsePrefix("127.0.0.0/8"), "right"}})
	if runtime.GOOS != "linux" {
		if !errors.Is(err, ErrNoMD5) {
			t.Fatalf("got %v, want ErrNoMD5", err)
		}
		return
	}
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	for _, key := range []string{"wrong", ""} {
		ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
		if conn, err := Dial(ctx, loopback, listener.Addr().String(), key); err == nil {
			conn.Close()
			t.Errorf("connected with key %q", key)
		}
		cancel()
	}
	dialed, err := Dial(t.Context(), loopback, listener.Addr().String(), "right")
	if err != nil {
		t.Fatal(err)
	}
	pcc := run(t, dialed, Config{Role: PCC})
	accepted, err := listener.Accept()
	if err != nil {
		t.Fatal(err)
	}
	run(t, accepted, Config{}).waitUp()
	pcc.waitUp()
}

func TestKeyStaysOutOfErrors(t *testing.T) {
	_, err := Listen(t.Context(), "127.0.0.1:0", []MD5Key{{netip.MustParsePrefix("127.0.0.1/32"), strings.Repeat("secret", 20)}})
	if err == nil || strings.Contains(err.Error(), "secret") || !strings.Contains(err.Error(), "longer than 80 bytes") {
		t.Errorf("got %v", err)
	}
}

func TestMemoryListenerCarriesAddresses(t *testing.T) {
	at, from := netip.MustParseAddrPort("192.0.2.100:4189"), netip.MustParseAddr("2001:db8::1")
	listener := NewMemoryListener(at)
	go func() { _, _ = listener.Dial(t.Context(), from) }()
	conn, err := listener.Accept()
	if err != nil {
		t.Fatal(err)
	}
	if s := New(conn, Config{}); s.LocalAddr() != at || s.RemoteAddr().Addr() != from {
		t.Errorf("connection from %v to %v", s.RemoteAddr(), s.LocalAddr())
	}
	_ = listener.Close()
	_, acceptErr := listener.Accept()
	_, dialErr := listener.Dial(t.Context(), from)
	if !errors.Is(acceptErr, net.ErrClosed) || !errors.Is(dialErr, net.ErrClosed) {
		t.Errorf("after Close: %v, %v", acceptErr, dialErr)
	}
}
