package session

import (
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

type messages = [][]byte

func TestFailedNegotiation(t *testing.T) {
	twoOpens := append(open(30, 120), open(30, 120)[4:]...)
	twoOpens[3] = byte(len(twoOpens))
	refuse := func(*wire.Open) error { return errors.New("not on the list") }
	for name, c := range map[string]struct {
		config     Config
		sent, want messages
		words      string
	}{
		"report first":       {sent: messages{report}, want: messages{pcErr(1, 1)}, words: "before the session was open"},
		"keepalive first":    {sent: messages{keepalive}, want: messages{pcErr(1, 1)}, words: "before the session was open"},
		"not PCEP":           {sent: messages{[]byte("GET / HTTP/1.1\r\n")}, want: messages{pcErr(1, 1)}, words: "version is 2"},
		"empty Open":         {sent: messages{{0x20, 1, 0, 4}}, want: messages{pcErr(1, 1)}, words: "invalid Open"},
		"two OPEN objects":   {sent: messages{twoOpens}, want: messages{pcErr(1, 1)}, words: "invalid Open"},
		"report in KeepWait": {sent: messages{open(30, 120), report}, want: messages{keepalive, pcErr(1, 1)}, words: "before the session was open"},
		"bad Keepalive":      {sent: messages{open(30, 120), {0x20, 2, 0, 8, 1, 0x10, 0, 0}}, want: messages{keepalive, pcErr(1, 1)}, words: "malformed"},
		"not accepted":       {config: Config{Accept: refuse}, sent: messages{open(30, 120)}, want: messages{pcErr(1, 3)}, words: "not on the list"},
		"peer insists": {
			config: Config{MinKeepalive: 10}, sent: messages{open(1, 4), open(2, 8)},
			want: messages{proposal(10, 40), pcErr(1, 5)}, words: "insists",
		},
		"proposal without OPEN": {sent: messages{pcErr(1, 4)}, want: messages{pcErr(1, 6)}, words: "nothing that we can use"},
		"second proposal":       {sent: messages{proposal(5, 20), proposal(6, 24)}, want: messages{open(5, 20), pcErr(1, 6)}, words: "nothing that we can use"},
		"refused":               {sent: messages{pcErr(9, 1)}, words: "the peer refused"},
		"StartTLS unsupported":  {sent: messages{startTLS}, want: messages{pcErr(1, 1)}, words: "TLS, which is not configured"},
		"StartTLS after Open":   {sent: messages{open(30, 120), startTLS}, want: messages{keepalive, pcErr(25, 1)}, words: "StartTLS after"},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				s, peer := start(t, c.config)
				peer.expect(open(30, 120))
				peer.send(c.sent...)
				peer.expect(append(c.want, nil)...)
				if s.endsWith(c.words).WasUp {
					t.Error("the session is said to have been up")
				}
			})
		})
	}
}

func TestOpenWaitAndKeepWaitExpire(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, peer := start(t, Config{})
		peer.expect(open(30, 120))
		peer.expectAfter(time.Minute, pcErr(1, 2))
		s.endsWith("no Open")

		s, peer = start(t, Config{})
		peer.send(open(30, 120))
		peer.expect(open(30, 120))
		peer.expectAfter(time.Minute, pcErr(1, 7))
		s.endsWith("did not answer our Open")
	})
}

func TestCounterProposalsBothWays(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		a, b := pipe()
		pce := run(t, a, Config{Open: &wire.Open{}, MinKeepalive: 10})
		pcc := run(t, b, Config{Role: PCC, Open: &wire.Open{Keepalive: 1, DeadTimer: 4}, MaxKeepalive: 100})
		pce.waitUp()
		pcc.waitUp()
		if got := pce.Peer(); got.Keepalive != 10 || got.DeadTimer != 40 || !sameTimers(got, pcc.Local()) {
			t.Errorf("the PCC ended with %+v, and believes %+v", got, pcc.Local())
		}
		if got := pcc.Peer(); got.Keepalive != 100 || got.DeadTimer != 255 {
			t.Errorf("the PCE ended with %+v", got)
		}
		time.Sleep(time.Hour)
		if err := errors.Join(pce.Send(report), pcc.Send(report)); err != nil {
			t.Errorf("the agreed timers did not keep the session: %v", err)
		}
	})
}

func TestNearestTimers(t *testing.T) {
	for _, c := range []struct {
		config      Config
		asked, want [2]uint8
	}{
		{Config{}, [2]uint8{0, 0}, [2]uint8{0, 0}},
		{Config{}, [2]uint8{0, 9}, [2]uint8{0, 9}},
		{Config{}, [2]uint8{255, 255}, [2]uint8{255, 255}},
		{Config{}, [2]uint8{30, 10}, [2]uint8{30, 120}},
		{Config{MaxKeepalive: 30}, [2]uint8{60, 240}, [2]uint8{30, 120}},
	} {
		got := c.config.nearestTimers(wire.Open{Keepalive: c.asked[0], DeadTimer: c.asked[1]})
		if [2]uint8{got.Keepalive, got.DeadTimer} != c.want {
			t.Errorf("%v became %d/%d, want %v", c.asked, got.Keepalive, got.DeadTimer, c.want)
		}
	}
}

func TestOpenChosenFromThePeers(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		config := Config{Answer: func(peer *wire.Open) (*wire.Open, error) {
			return &wire.Open{Keepalive: peer.Keepalive + 1, DeadTimer: 99}, nil
		}}
		s, peer := start(t, config)
		peer.send(open(7, 28), keepalive)
		peer.expect(open(8, 99), keepalive)
		s.waitUp()

		s, peer = start(t, config) // This peer waits for our Open.
		peer.expectAfter(holdTime, open(30, 120))
		peer.send(open(7, 28), keepalive)
		s.waitUp()

		_, peer = start(t, config)
		peer.send(startTLS)
		peer.expect(pcErr(25, 4), nil)
	})
}

func TestRefuseSendsOneError(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ours, theirs := pipe()
		Refuse(ours, wire.ErrSecondSession)
		scripted{t, theirs}.expect(pcErr(9, 1), nil)
	})
}
