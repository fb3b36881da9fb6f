package session

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pcepcon/pcepcon/pcepclient/internal/testcert"
)

func loadTLS(t *testing.T, id testcert.Identity, files TLSFiles) *TLS {
	t.Helper()
	files.Cert, files.Key = id.Cert, id.Key
	config, err := LoadTLS(files)
	if err != nil {
		t.Fatal(err)
	}
	return config
}

func TestMutualCertificates(t *testing.T) {
	ca, otherCA := testcert.NewCA(t), testcert.NewCA(t)
	server, client, stranger := ca.Issue(t, "pce", "pce.example"), ca.Issue(t, "192.0.2.1"), otherCA.Issue(t, "192.0.2.1")
	trusting := TLSFiles{CA: ca.Cert}
	pinned := TLSFiles{Fingerprints: []string{strings.ToUpper(Fingerprint(stranger.Certificate))}}
	for name, c := range map[string]struct {
		client       testcert.Identity
		atPCE, atPCC TLSFiles
		pceSays      string // empty if the session comes up
	}{
		"authority":            {client, trusting, trusting, ""},
		"names":                {client, TLSFiles{CA: ca.Cert, PeerName: "192.0.2.1"}, TLSFiles{CA: ca.Cert, PeerName: "pce.example"}, ""},
		"fingerprint":          {stranger, pinned, trusting, ""},
		"unlisted":             {client, pinned, trusting, "not listed"},
		"unknown client":       {stranger, trusting, trusting, "unknown authority"},
		"unknown server":       {client, trusting, TLSFiles{CA: otherCA.Cert}, "bad certificate"},
		"wrong client name":    {client, TLSFiles{CA: ca.Cert, PeerName: "192.0.2.2"}, trusting, "192.0.2.2"},
		"DNS name comes first": {client, trusting, TLSFiles{CA: ca.Cert, PeerName: "pce"}, "bad certificate"},
	} {
		t.Run(name, func(t *testing.T) {
			a, b := pipe()
			pce := run(t, a, Config{TLS: loadTLS(t, server, c.atPCE)})
			pcc := run(t, b, Config{Role: PCC, TLS: loadTLS(t, c.client, c.atPCC)})
			if c.pceSays != "" {
				pce.endsWith(c.pceSays)
				if pcc.endsWith("").WasUp {
					t.Error("the PCC came up")
				}
				return
			}
			pce.waitUp()
			pcc.waitUp()
			if !pce.PeerCertificate().Equal(c.client.Certificate) || !pcc.PeerCertificate().Equal(server.Certificate) {
				t.Error("the ends do not hold each other's certificate")
			}
			pcc.Close(&End{Text: "done"})
			pce.endsWith("the peer closed the session")
		})
	}
}

func TestStartTLSErrors(t *testing.T) {
	ca := testcert.NewCA(t)
	strict := loadTLS(t, ca, TLSFiles{CA: ca.Cert})
	synctest.Test(t, func(t *testing.T) {
		s, peer := start(t, Config{TLS: strict})
		peer.send(open(30, 120))
		peer.expect(pcErr(1, 1), nil)
		s.endsWith("without TLS")

		_, peer = start(t, Config{TLS: strict})
		peer.send(keepalive)
		peer.expect(pcErr(25, 2), nil)

		_, peer = start(t, Config{TLS: strict})
		peer.expectAfter(time.Minute, pcErr(25, 5))

		s, peer = start(t, Config{Role: PCC, TLS: strict})
		peer.expect(startTLS)
		peer.send(pcErr(25, 4))
		peer.expect(nil)
		s.endsWith("the peer refused")

		s, _ = establish(t, Config{TLS: &TLS{Config: strict.Config, Optional: true}})
		if s.PeerCertificate() != nil {
			t.Error("a session in the clear has a certificate")
		}
	})
}

func TestLoadTLSNamesTheFault(t *testing.T) {
	ca := testcert.NewCA(t)
	for want, files := range map[string]TLSFiles{
		"needs a certificate":     {CA: ca.Cert},
		"missing.pem":             {Cert: "missing.pem", Key: ca.Key},
		"CA file or fingerprints": {Cert: ca.Cert, Key: ca.Key},
		"no PEM certificate":      {Cert: ca.Cert, Key: ca.Key, CA: ca.Key},
		"not a SHA-256":           {Cert: ca.Cert, Key: ca.Key, Fingerprints: []string{"ab:cd"}},
	} {
		if _, err := LoadTLS(files); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
