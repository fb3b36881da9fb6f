package lab

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pcepcon/pcepcon/pcepclient"
)

// The lab shares the speaker's codec, so an outside reader must vouch for what its routers send.
func TestTsharkReadsTheRouters(t *testing.T) {
	if _, err := exec.LookPath("tshark"); err != nil {
		t.Skip("needs tshark")
	}
	recording := filepath.Join(t.TempDir(), "demo.pcapng")
	synctest.Test(t, func(t *testing.T) {
		l := must(New(Demo(), Options{}))
		speaker, _ := newSpeaker(nil, pcepclient.Config{Record: recording})
		serve(t, speaker, l.Listener())
		background(t, l.Run)
		pass(time.Second)
		do(t, l, Event{Action: FailLink, Link: "ams--dub"})
		pass(time.Second)
	})
	out, err := exec.CommandContext(t.Context(), "tshark", "-r", recording, "-Y", "pcep && ip.dst == 192.0.2.100", "-T", "fields",
		"-e", "pcep.tlv.symbolic-path-name", "-e", "pcep.obj.lsp.flags.operational", "-e", "pcep.tlv.lsp-error-code",
		"-e", "pcep.subobj.sr.sid.label", "-e", "pcep.association.id", "-e", "pcep.subobj.ipv4.ipv4", "-e", "_ws.malformed").Output()
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{
		"backup-dub\t0\t8\t\t\t192.0.2.3\t\n",
		"voice-b\t1\t\t\t20\t192.0.2.7,192.0.2.8,192.0.2.10,192.0.2.7,192.0.2.8,192.0.2.10\t\n",
		"sr-lon-vie\t1\t\t16007,16009,16007,16009\t1\t\t\n",
	} {
		if !strings.Contains(string(out), want) {
			t.Errorf("tshark did not read %q in:\n%s", want, out)
		}
	}
	if strings.Contains(strings.ToLower(string(out)), "malformed") {
		t.Errorf("tshark finds a message malformed:\n%s", out)
	}
}
