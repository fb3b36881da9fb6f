package session

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"strings"
	"syscall"

	"github.com/pcepcon/pcepcon/tree/textfile"
)

// ErrNoMD5 says that this system cannot sign TCP segments (RFC 2385).
var ErrNoMD5 = errors.New("TCP-MD5 is available on Linux only")

// MD5Key is the TCP-MD5 key of the peers in one prefix (RFC 5440 §10.2).
type MD5Key struct {
	Peer netip.Prefix
	Key  string
}

// Listen listens on a TCP address. The kernel drops, without a trace, the
// segments of a peer that has a key here and does not sign with it.
func Listen(ctx context.Context, address string, keys []MD5Key) (net.Listener, error) {
	config := net.ListenConfig{Control: func(network, _ string, socket syscall.RawConn) error {
		return setKeys(network, socket, keys)
	}}
	// Go listens with Multipath TCP by default, which has no MD5 option.
	config.SetMultipathTCP(false)
	return config.Listen(ctx, "tcp", address)
}

// Dial connects to a TCP address from local, or from any address if local is
// the zero value. It signs with key unless that is empty.
func Dial(ctx context.Context, local netip.Addr, remote, key string) (net.Conn, error) {
	dialer := net.Dialer{Timeout: connectTime}
	dialer.SetMultipathTCP(false)
	if local.IsValid() {
		dialer.LocalAddr = net.TCPAddrFromAddrPort(netip.AddrPortFrom(local, 0))
	}
	if key != "" {
		dialer.Control = func(network, address string, socket syscall.RawConn) error {
			peer, err := netip.ParseAddrPort(address)
			if err != nil {
				return err
			}
			host := peer.Addr().WithZone("")
			return setKeys(network, socket, []MD5Key{{netip.PrefixFrom(host, host.BitLen()), key}})
		}
	}
	return dialer.DialContext(ctx, "tcp", remote)
}

func setKeys(network string, socket syscall.RawConn, keys []MD5Key) error {
	for _, key := range keys {
		if !key.Peer.IsValid() {
			return errors.New("a TCP-MD5 key has no peer address")
		}
		if err := checkKey(key.Key); err != nil {
			return fmt.Errorf("%s: %w", key.Peer, err)
		}
		ipv6 := network == "tcp6"
		if !ipv6 && key.Peer.Addr().Is6() {
			continue // That peer cannot reach this socket.
		}
		var refused error
		err := socket.Control(func(fd uintptr) { refused = setKey(fd, ipv6, key) })
		if err := errors.Join(err, refused); err != nil {
			return fmt.Errorf("setting the TCP-MD5 key for %s: %w", key.Peer, err)
		}
	}
	return nil
}

// AddrPort gives a connection's address with IPv4 unmapped.
func AddrPort(addr net.Addr) netip.AddrPort {
	parsed, _ := netip.ParseAddrPort(addr.String())
	return netip.AddrPortFrom(parsed.Addr().Unmap(), parsed.Port())
}

const (
	maxKeyBytes     = 80 // The most that Linux takes for TCP-MD5.
	maxKeyFileBytes = 4096
)

// KeyFromFile takes a TCP-MD5 key from a file's one line, whatever editor saved it.
func KeyFromFile(path string) (string, error) {
	data, err := textfile.ReadFile(path, maxKeyFileBytes)
	if err != nil {
		return "", err
	}
	text, err := textfile.Decode(path, data)
	if err != nil {
		return "", err
	}
	key := strings.TrimSpace(text)
	if err := checkKey(key); err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	return key, nil
}

// KeyFromVariable takes a TCP-MD5 key from the environment.
func KeyFromVariable(name string) (string, error) {
	key, set := os.LookupEnv(name)
	if !set {
		// The name is not repeated, in case the key itself was put there.
		return "", errors.New("the environment variable for the key is not set")
	}
	if err := checkKey(key); err != nil {
		return "", fmt.Errorf("$%s: %w", name, err)
	}
	return key, nil
}

// checkKey says why a key cannot be used, without showing it.
func checkKey(key string) error {
	switch {
	case key == "":
		return errors.New("the key is empty")
	case strings.Contains(key, "\n"):
		return errors.New("the key must be one line")
	case len(key) > maxKeyBytes:
		return fmt.Errorf("the key is longer than %d bytes", maxKeyBytes)
	}
	return nil
}
