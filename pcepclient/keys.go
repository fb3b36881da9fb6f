package pcepclient

import (
	"errors"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"strings"

	"github.com/pcepcon/pcepcon/pcepclient/internal/session"
	"github.com/pcepcon/pcepcon/tree/textfile"
)

const (
	maxKeyBytes     = 80 // The most that Linux takes for TCP-MD5.
	maxKeyFileBytes = 4096
)

// loadKeys reads every key and certificate, so that a mistake shows at the start.
func (table termsTable) loadKeys(dir string) error {
	if err := table.defaults.loadKeys(dir); err != nil {
		return err
	}
	for _, t := range table.routers {
		if err := t.loadKeys(dir); err != nil {
			return fmt.Errorf("router %s: %w", t.Address, err)
		}
	}
	return nil
}

func (t *terms) loadKeys(dir string) (err error) {
	path := func(name string) string {
		if name == "" || filepath.IsAbs(name) {
			return name
		}
		return filepath.Join(dir, name)
	}
	switch {
	case t.MD5KeyFile != "":
		t.key, err = readKeyFile(path(t.MD5KeyFile))
	case t.MD5KeyEnv != "":
		t.key, err = readKeyVariable(t.MD5KeyEnv)
	}
	if err == nil && t.TLS != nil {
		t.tls, err = session.LoadTLS(session.TLSFiles{
			Cert: path(t.TLS.Cert), Key: path(t.TLS.Key), CA: path(t.TLS.CA),
			PeerName: t.TLS.PeerName, Fingerprints: t.TLS.Fingerprints, Optional: t.TLS.Optional,
		})
	}
	return err
}

// readKeyFile takes the file's one line, whatever editor saved it.
func readKeyFile(path string) (string, error) {
	data, err := textfile.ReadFile(path, maxKeyFileBytes)
	if err != nil {
		return "", fmt.Errorf("md5_key_file: %w", err)
	}
	text, err := textfile.Decode(path, data)
	if err != nil {
		return "", fmt.Errorf("md5_key_file: %w", err)
	}
	key := strings.TrimSpace(text)
	if err := checkKey(key); err != nil {
		return "", fmt.Errorf("md5_key_file %s: %w", path, err)
	}
	return key, nil
}

func readKeyVariable(name string) (string, error) {
	key, set := os.LookupEnv(name)
	if !set {
		// The name is not repeated, in case the key itself was put there.
		return "", errors.New("md5_key_env names an environment variable that is not set")
	}
	if err := checkKey(key); err != nil {
		return "", fmt.Errorf("md5_key_env %s: %w", name, err)
	}
	return key, nil
}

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

// listenerKeys returns a TCP-MD5 key for everyone who is admitted and must sign.
func (s *Speaker) listenerKeys() (keys []session.MD5Key) {
	if key := s.terms.defaults.key; key != "" {
		admitted := s.config.Allow
		if len(admitted) == 0 {
			admitted = []netip.Prefix{netip.MustParsePrefix("127.0.0.0/8"), netip.MustParsePrefix("::1/128")}
		}
		for _, prefix := range admitted {
			// The kernel takes the longest prefix, but a router's entry counts first.
			if t, listed := s.terms.find(prefix.Addr()); !listed || t.prefix().Bits() > prefix.Bits() {
				keys = append(keys, session.MD5Key{Peer: prefix, Key: key})
			}
		}
	}
	for _, t := range s.terms.routers {
		if t.key != "" {
			keys = append(keys, session.MD5Key{Peer: t.prefix(), Key: t.key})
		}
	}
	return keys
}
