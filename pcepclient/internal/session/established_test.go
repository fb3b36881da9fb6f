package session

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"net"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

func TestKeepaliveAndDeadTimer(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, peer := establish(t, Config{})
		peer.expectAfter(30*time.Second, keepalive)
		time.Sleep(10 * time.Second)
		peer.send(report)
		if err := s.Send(report); err != nil {
			t.Fatal(err)
		}
		peer.expect(report)
		peer.expectAfter(30*time.Second, keepalive)
		peer.expectAfter(90*time.Second, closing(2))
		peer.expect(nil)
		s.endsWith("dead timer expired")
	})
}

func TestDeadTimerIgnoredWithoutKeepalives(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, peer := start(t, Config{Open: &wire.Open{}})
		peer.send(open(0, 5), keepalive)
		time.Sleep(time.Hour)
		s.Close(&End{Text: "done"})
		peer.expect(open(0, 0), keepalive, closing(1), nil)
	})
}

func TestDrippedBytesDoNotHoldOffTheDeadTimer(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, peer := establish(t, Config{})
		for _, b := range padded(400)[:11] {
			time.Sleep(10 * time.Second)
			peer.send([]byte{b})
		}
		peer.expectAfter(10*time.Second, closing(2))
		s.endsWith("dead timer")
	})
}

func TestSlowHandlerCostsNoKeepalive(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, peer := establish(t, Config{Message: func([]byte, time.Time) error {
			time.Sleep(5*time.Minute + time.Second)
			return nil
		}})
		peer.send(report)
		for range 12 {
			peer.expectAfter(30*time.Second, keepalive)
			peer.send(keepalive)
		}
		if err := s.Send(report); err != nil {
			t.Error(err)
		}
	})
}

func TestEstablishedSessionEnds(t *testing.T) {
	fail := func(err error) Config { return Config{Message: func([]byte, time.Time) error { return err }} }
	for name, c := range map[string]struct {
		config     Config
		sent, want messages
		words      string
	}{
		"Close":         {sent: messages{closing(2), unknown}, words: "the peer closed"},
		"short length":  {sent: messages{{0x20, 10, 0, 3}}, want: messages{closing(3)}, words: "length 3"},
		"wrong version": {sent: messages{report, {0x40, 10, 0, 4}}, want: messages{closing(3)}, words: "version is 2"},
		"late StartTLS": {sent: messages{startTLS}, want: messages{pcErr(25, 1), closing(1)}, words: "StartTLS after"},
		"undecodable":   {config: fail(errors.New("bad object")), sent: messages{report}, want: messages{closing(3)}, words: "malformed message: bad object"},
		"handler's End": {config: fail(&End{Text: "no", Code: wire.ErrSecondSession}), sent: messages{report}, want: messages{pcErr(9, 1), closing(1)}, words: "no"},
		"unknown messages": {
			sent: slices.Repeat(messages{unknown}, 9),
			want: append(slices.Repeat(messages{pcErr(2, 0)}, 5), closing(5)), words: "5 unknown messages",
		},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				s, peer := establish(t, c.config)
				peer.send(c.sent...)
				peer.expect(append(c.want, nil)...)
				if !s.endsWith(c.words).WasUp {
					t.Error("the session is not said to have been up")
				}
				if err := s.Send(report); !errors.Is(err, ErrNotUp) {
					t.Errorf("Send after the end: %v", err)
				}
			})
		})
	}
}

func TestRareUnknownMessagesKeepTheSession(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		_, peer := establish(t, Config{})
		for range 20 {
			peer.send(unknown)
			peer.expect(pcErr(2, 0))
			time.Sleep(16 * time.Second)
		}
	})
}

func TestHangUpAndCancel(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, peer := establish(t, Config{})
		peer.conn.Close()
		if end := s.endsWith("without a Close"); !end.ByPeer || !errors.Is(&end, io.EOF) {
			t.Errorf("%+v", end)
		}

		ours, theirs := pipe()
		peer = scripted{t, theirs}
		peer.send(open(30, 120), keepalive)
		ctx, cancel := context.WithCancel(t.Context())
		_ = New(ours, Config{Open: &wire.Open{}, Up: cancel}).Run(ctx)
		peer.expect(open(0, 0), keepalive, closing(1), nil)
	})
}

func TestPeerThatStopsReading(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, _ := establish(t, Config{MaxQueued: 1 << 20})
		began, accepted := time.Now(), 0
		for ; s.Send(padded(60000)) == nil; accepted += 60000 {
			synctest.Wait()
		}
		if err := s.Send(padded(60000)); !errors.Is(err, ErrQueueFull) || accepted > 1<<20+2*pipeCapacity {
			t.Errorf("took %d bytes, then: %v", accepted, err)
		}
		s.endsWith("stopped reading")
		if took := time.Since(began); took != stallTime {
			t.Errorf("dropped after %v", took)
		}
	})
}

// writes records the length of each write.
type writes struct {
	net.Conn
	lengths []int
}

func (w *writes) Write(p []byte) (int, error) {
	w.lengths = append(w.lengths, len(p))
	return w.Conn.Write(p)
}

func TestMessagesCrossWholeAndInOrder(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		random := rand.New(rand.NewPCG(1, 2))
		sent := messages{padded(16 << 10), padded(16<<10 + 4), padded(65535), padded(quietBuffer), padded(4)}
		for range 500 {
			sent = append(sent, padded(4+random.IntN(1<<random.IntN(16))))
		}
		a, b := pipe()
		var got, tapped messages
		var tapping sync.Mutex
		drained, counted := 0, &writes{Conn: a}
		sender := run(t, counted, Config{Tap: func(dir Direction, raw []byte, _ time.Time) {
			tapping.Lock()
			defer tapping.Unlock()
			if dir == Out {
				tapped = append(tapped, raw)
			}
		}})
		receiver := run(t, b, Config{
			Message: func(raw []byte, _ time.Time) error { got = append(got, bytes.Clone(raw)); return nil },
			Drained: func() { drained = len(got) },
			Turns:   make(chan struct{}, 1),
		})
		sender.waitUp()
		if err := sender.Send(sent...); err != nil {
			t.Fatal(err)
		}
		sender.Close(&End{Text: "done"})
		receiver.endsWith("the peer closed")
		sender.endsWith("done")

		if !slices.EqualFunc(got, sent, bytes.Equal) || drained != len(sent) {
			t.Errorf("sent %d messages, got %d, drained after %d", len(sent), len(got), drained)
		}
		if want := slices.Concat(messages{open(30, 120), keepalive}, sent, messages{closing(1)}); !slices.EqualFunc(tapped, want, bytes.Equal) {
			t.Errorf("the tap saw %d messages, want %d", len(tapped), len(want))
		}
		for _, length := range counted.lengths {
			for ; length > 0; tapped = tapped[1:] {
				length -= len(tapped[0])
			}
			if length < 0 {
				t.Fatal("a write ended inside a message")
			}
		}
	})
}

func FuzzSessionInput(f *testing.F) {
	f.Add(slices.Concat(open(30, 120), keepalive, report, unknown, closing(1)), uint8(3))
	f.Add(slices.Concat(open(30, 1), proposal(1, 4), open(1, 4), keepalive, startTLS), uint8(200))
	f.Add([]byte{0x20, 1, 0, 8, 1, 0x10, 0, 0}, uint8(0))
	f.Fuzz(func(t *testing.T, input []byte, piece uint8) {
		synctest.Test(t, func(t *testing.T) {
			var seen []byte
			s, peer := start(t, Config{Tap: func(dir Direction, raw []byte, _ time.Time) {
				if dir == In {
					seen = append(seen, raw...)
				}
			}})
			for part := range slices.Chunk(input, int(piece)+1) {
				_, _ = peer.conn.Write(part) // The session may have ended.
				synctest.Wait()
			}
			peer.conn.Close()
			<-s.ended
			if s.end.Text == "" || !bytes.HasPrefix(input, seen) {
				t.Errorf("ended with %q after seeing % x", s.end.Text, seen)
			}
		})
	})
}

func BenchmarkReceive(b *testing.B) {
	ours, theirs := pipe()
	burst := bytes.Repeat(padded(100), 1000)
	go func() {
		_, _ = theirs.Write(slices.Concat(open(30, 120), keepalive))
		for err := error(nil); err == nil; {
			_, err = theirs.Write(burst)
		}
	}()
	b.ReportAllocs()
	left := b.N
	_ = New(ours, Config{Open: &wire.Open{}, Message: func([]byte, time.Time) error {
		if left--; left > 0 {
			return nil
		}
		return &End{ByPeer: true}
	}}).Run(b.Context())
}
