package session

import (
	"crypto/sha256"
	"crypto/tls"
	"crypto/x509"
	"encoding/hex"
	"errors"
	"fmt"
	"net/netip"
	"os"
	"slices"
	"strings"
)

// TLS turns on PCEPS (RFC 8253).
type TLS struct {
	Config   *tls.Config
	Optional bool // A peer may also speak in the clear.
}

// TLSFiles says who we are and whom we trust. A peer is admitted if its
// certificate has one of the Fingerprints, or if CA vouches for it.
type TLSFiles struct {
	Cert, Key    string   // PEM files of our certificate chain and its private key
	CA           string   // PEM file of the authorities that we trust
	PeerName     string   // DNS name or IP address that a certificate from CA must hold, if set
	Fingerprints []string // SHA-256 of the DER certificate, in hex, colons allowed
	Optional     bool
}

// LoadTLS reads the files. The result serves either role, and always demands
// the peer's certificate (RFC 8253 §3.4).
func LoadTLS(files TLSFiles) (*TLS, error) {
	if files.Cert == "" || files.Key == "" {
		return nil, errors.New("TLS needs a certificate and its key")
	}
	identity, err := tls.LoadX509KeyPair(files.Cert, files.Key)
	if err != nil {
		return nil, fmt.Errorf("TLS certificate %s with key %s: %w", files.Cert, files.Key, err)
	}
	trust, err := loadTrust(files)
	if err != nil {
		return nil, err
	}
	config := &tls.Config{
		MinVersion:   tls.VersionTLS12,
		Certificates: []tls.Certificate{identity},
		// The library's own check knows no fingerprints and insists on a host
		// name, so both roles leave the whole check to trust.verify.
		ClientAuth:             tls.RequireAnyClientCert,
		InsecureSkipVerify:     true,
		VerifyConnection:       trust.verify,
		SessionTicketsDisabled: true,
	}
	if len(trust.fingerprints) == 0 {
		config.ClientCAs = trust.authorities // Tells the client which certificate to pick.
	}
	return &TLS{Config: config, Optional: files.Optional}, nil
}

// Fingerprint is the SHA-256 of a certificate, in hex.
func Fingerprint(cert *x509.Certificate) string {
	sum := sha256.Sum256(cert.Raw)
	return hex.EncodeToString(sum[:])
}

type trust struct {
	authorities  *x509.CertPool
	name         string
	fingerprints []string
}

func loadTrust(files TLSFiles) (*trust, error) {
	t := &trust{name: files.PeerName}
	for _, text := range files.Fingerprints {
		plain := strings.ToLower(strings.NewReplacer(":", "", " ", "").Replace(text))
		if sum, err := hex.DecodeString(plain); err != nil || len(sum) != sha256.Size {
			return nil, fmt.Errorf("TLS fingerprint %q is not a SHA-256 in hex", text)
		}
		t.fingerprints = append(t.fingerprints, plain)
	}
	if files.CA == "" {
		if len(t.fingerprints) == 0 {
			return nil, errors.New("TLS needs a CA file or fingerprints to check the peer against")
		}
		return t, nil
	}
	pem, err := os.ReadFile(files.CA)
	if err != nil {
		return nil, fmt.Errorf("TLS CA: %w", err)
	}
	t.authorities = x509.NewCertPool()
	if !t.authorities.AppendCertsFromPEM(pem) {
		return nil, fmt.Errorf("TLS CA %s holds no PEM certificate", files.CA)
	}
	return t, nil
}

func (t *trust) verify(state tls.ConnectionState) error {
	if len(state.PeerCertificates) == 0 {
		return errors.New("the peer sent no certificate")
	}
	leaf := state.PeerCertificates[0]
	if slices.Contains(t.fingerprints, Fingerprint(leaf)) {
		return nil
	}
	if t.authorities == nil {
		return fmt.Errorf("the peer's certificate has fingerprint %s, which is not listed", Fingerprint(leaf))
	}
	options := x509.VerifyOptions{
		Roots:         t.authorities,
		Intermediates: x509.NewCertPool(),
		KeyUsages:     []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth, x509.ExtKeyUsageClientAuth},
	}
	for _, cert := range state.PeerCertificates[1:] {
		options.Intermediates.AddCert(cert)
	}
	if _, err := leaf.Verify(options); err != nil {
		return err
	}
	return t.verifyName(leaf)
}

// verifyName falls back on the common name only where the certificate has no
// alternative name of the expected kind (RFC 8253 §3.4).
func (t *trust) verifyName(cert *x509.Certificate) error {
	if t.name == "" {
		return nil
	}
	alternatives := len(cert.DNSNames)
	if _, err := netip.ParseAddr(t.name); err == nil {
		alternatives = len(cert.IPAddresses)
	}
	if alternatives == 0 && strings.EqualFold(cert.Subject.CommonName, t.name) {
		return nil
	}
	return cert.VerifyHostname(t.name)
}
