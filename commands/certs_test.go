//go:build unix

package commands

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"net"
	"os"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
)

// cmdCerts is "certs AUTHORITY HOLDER...". It writes NAME.pem and NAME.key for each.
func cmdCerts(ts *testscript.TestScript, _ bool, names []string) {
	var authority *x509.Certificate
	var signer *ecdsa.PrivateKey
	for i, name := range names {
		key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
		ts.Check(err)
		template := &x509.Certificate{
			Subject: pkix.Name{CommonName: name}, DNSNames: []string{name}, IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
			NotAfter: time.Now().Add(time.Hour), IsCA: i == 0, BasicConstraintsValid: true,
		}
		if i == 0 {
			authority, signer = template, key
		}
		cert, err := x509.CreateCertificate(rand.Reader, template, authority, key.Public(), signer)
		ts.Check(err)
		private, err := x509.MarshalPKCS8PrivateKey(key)
		ts.Check(err)
		for file, block := range map[string]*pem.Block{".pem": {Type: "CERTIFICATE", Bytes: cert}, ".key": {Type: "PRIVATE KEY", Bytes: private}} {
			ts.Check(os.WriteFile(ts.MkAbs(name+file), pem.EncodeToMemory(block), 0o600))
		}
	}
}
