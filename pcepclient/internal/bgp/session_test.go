package bgp

import (
	"bytes"
	"context"
	"encoding/hex"
	"fmt"
	"io"
	"net"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	bt "github.com/pcepcon/pcepcon/pcepclient/internal/bgpbuild"
)

// converse sends some bytes to a session, and lets it run for at most an hour. It returns what
// the session sent, how many UPDATEs it passed on, and why and when it ended.
func converse(t *testing.T, config Config, input ...[]byte) (sent [][]byte, updates int, reason string, lasted time.Duration) {
	ours, theirs := net.Pipe()
	ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
	defer cancel()
	config.Local = Open{AS: max(config.Local.AS, 65000), HoldTime: HoldTime, ID: netip.MustParseAddr("192.0.2.100")}
	config.Tap, config.Established = func([]byte, bool) {}, func() {}
	config.Update = func([]byte) *Notification {
		updates++
		return nil
	}
	start, ended := time.Now(), make(chan error)
	go func() { ended <- Run(ctx, ours, config) }()
	go func() { _, _ = theirs.Write(slices.Concat(input...)) }()
	output, _ := io.ReadAll(theirs)
	for len(output) > 0 {
		length := int(output[16])<<8 | int(output[17])
		sent, output = append(sent, output[:length]), output[length:]
	}
	return sent, updates, (<-ended).Error(), time.Since(start)
}

func openWith(version byte, as, hold int, id string, parameters ...byte) []byte {
	return bt.Message(1, []byte{version}, bt.U16(as), bt.U16(hold), bt.IP(id), parameters)
}

func TestOurOpen(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		sent, _, _, _ := converse(t, Config{Local: Open{AS: 4200000000}})
		// AS_TRANS and a hold time of 90, then BGP-LS, extended messages and the real AS.
		const want = "002d01" + "04" + "5ba0" + "005a" + "c0000264" + "10020e" + "010440040047" + "0600" + "4104fa56ea00"
		if got := hex.EncodeToString(sent[0][16:]); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	})
}

func TestWhatEndsASession(t *testing.T) {
	linkState := []byte{8, 2, 6, 1, 4, 0x40, 4, 0, 71}
	up := slices.Concat(bt.Open(65000, 90), bt.Keepalive())
	for name, c := range map[string]struct {
		input []byte
		codes string
	}{
		"no marker":             {[]byte("GET / HTTP/1.1\r\nHost: x\r\n\r\n"), "1/1"},
		"a long KEEPALIVE":      {slices.Concat(up, bt.Message(4, []byte{0})), "1/2"},
		"a short OPEN":          {bt.Message(1, []byte{4}), "1/2"},
		"an unknown type":       {slices.Concat(up, bt.Message(9)), "1/3"},
		"broken parameters":     {openWith(4, 65000, 90, "192.0.2.1", 3, 2, 6, 1), "2/0"},
		"version 3":             {openWith(3, 65000, 90, "192.0.2.1", linkState...), "2/1"},
		"another AS":            {bt.Open(65001, 90), "2/2"},
		"identifier zero":       {openWith(4, 65000, 90, "0.0.0.0", linkState...), "2/3"},
		"an unknown parameter":  {openWith(4, 65000, 90, "192.0.2.1", 2, 1, 0), "2/4"},
		"a hold time of 2":      {bt.Open(65000, 2), "2/6"},
		"only IPv4":             {openWith(4, 65000, 90, "192.0.2.1", 8, 2, 6, 1, 4, 0, 1, 0, 1), "2/7"},
		"silence":               {nil, "4/0"},
		"an OPEN and no more":   {bt.Open(65000, 0), "4/0"},
		"half a message":        {slices.Concat(up, bt.Withdraw()[:25]), "4/0"},
		"an UPDATE before OPEN": {bt.Withdraw(), "5/1"},
		"an UPDATE too early":   {slices.Concat(bt.Open(65000, 90), bt.Withdraw()), "5/2"},
		"a second OPEN":         {slices.Concat(up, up), "5/3"},
		"we stop":               {slices.Concat(bt.Open(65000, 0), bt.Keepalive()), "6/2"},
	} {
		synctest.Test(t, func(t *testing.T) {
			sent, updates, reason, _ := converse(t, Config{PeerAS: 65000}, c.input)
			last := sent[len(sent)-1]
			if TypeOf(last) != TypeNotification || fmt.Sprint(last[19], "/", last[20]) != c.codes || !strings.Contains(reason, c.codes) || updates > 0 {
				t.Errorf("%s: sent %x and took %d UPDATEs, want NOTIFICATION %s; %s", name, last[18:], updates, c.codes, reason)
			}
		})
	}
}

func TestTimersFollowTheSmallerHoldTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		sent, _, _, lasted := converse(t, Config{}, bt.Open(1, 10), bt.Keepalive())
		keepalives := bytes.Count(slices.Concat(sent...), bt.Keepalive())
		if lasted != 10*time.Second || keepalives != 4 || len(sent) != 6 {
			t.Errorf("it lasted %v, with %d KEEPALIVEs in %d messages", lasted, keepalives, len(sent))
		}
	})
}

func TestWhatAPeerMaySend(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		// Extended parameters (RFC 9072), with an unknown capability and a four-octet AS.
		open := openWith(4, 23456, 90, "192.0.2.1", 255, 255, 0, 17, 2, 0, 14, 99, 0, 1, 4, 0x40, 4, 0, 71, 65, 4, 0, 1, 0, 0)
		_, updates, reason, _ := converse(t, Config{PeerAS: 65536}, open, bt.Keepalive(),
			bt.Message(5, bt.U32(0)), bt.Message(2, make([]byte, 65000)), bt.Message(3, []byte{6, 2, 5}, []byte("bye\x1b!")))
		if want := `the peer sent NOTIFICATION 6/2 (administrative shutdown): "bye\x1b!"`; updates != 1 || reason != want {
			t.Errorf("%d UPDATEs, and %s", updates, reason)
		}
	})
}

func FuzzSession(f *testing.F) {
	f.Add(slices.Concat(bt.Open(65000, 90), bt.Keepalive(), bt.Withdraw(), bt.Message(3, []byte{6, 4, 1, 'x'})))
	f.Fuzz(func(t *testing.T, input []byte) {
		synctest.Test(t, func(t *testing.T) {
			sent, _, _, _ := converse(t, Config{}, input)
			if slices.ContainsFunc(sent, func(m []byte) bool { return TypeOf(m) == TypeUpdate }) {
				t.Fatal("we sent an UPDATE")
			}
		})
	})
}
