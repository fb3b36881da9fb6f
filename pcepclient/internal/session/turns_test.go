package session

import (
	"bytes"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

// takingTurns establishes a session that counts the messages it has handled.
func takingTurns(t *testing.T, turns chan struct{}) (*atomic.Int64, scripted) {
	handled := new(atomic.Int64)
	_, peer := establish(t, Config{Turns: turns, Message: func([]byte, time.Time) error {
		handled.Add(1)
		return nil
	}})
	return handled, peer
}

func TestOnlyABurstWaitsForItsTurn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		turns := make(chan struct{}, 1)
		turns <- struct{}{}
		ofQuiet, quiet := takingTurns(t, turns)
		ofBusy, busy := takingTurns(t, turns)
		quiet.send(report)
		busy.send(bytes.Repeat(report, 1000))
		synctest.Wait()
		if ofQuiet.Load() != 1 || ofBusy.Load() != 0 {
			t.Errorf("without a turn, handled %d of the quiet session and %d of the busy one", ofQuiet.Load(), ofBusy.Load())
		}
		<-turns
		synctest.Wait()
		if ofBusy.Load() != 1000 || len(turns) != 0 {
			t.Errorf("handled %d of 1000, and %d turns are still held", ofBusy.Load(), len(turns))
		}
	})
}

func TestAPeerThatStallsInABurstLosesItsTurnAndNoMessage(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		turns := make(chan struct{}, 1)
		handled, peer := takingTurns(t, turns)
		long := padded(4 * quietBuffer)
		peer.send(bytes.Repeat(report, quietBuffer/len(report)))
		synctest.Wait()
		began, before := time.Now(), handled.Load()

		turns <- struct{}{}
		if waited := time.Since(began); waited != turnLength {
			t.Errorf("the turn came back after %s, want %s", waited, turnLength)
		}
		<-turns
		peer.send(long)
		synctest.Wait()
		if got := handled.Load() - before; got != 1 {
			t.Errorf("handled %d messages after the stall, want 1", got)
		}
	})
}
