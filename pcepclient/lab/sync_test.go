package lab

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/pcepcon/pcepcon/pcepclient/wire"
)

func knowing(version uint64, flags wire.StatefulFlags) wire.Capabilities {
	caps := pceCaps()
	caps.Flags, caps.DBVersion = caps.Flags|wire.CapDBVersion|flags, version
	return caps
}

// versioned is a router that has synchronised with versions on, and is then cut off.
func versioned(t *testing.T, file string) *pce {
	p := startWith(t, file, 1)[0]
	p.accept(knowing(1, 0))
	p.expect("made[DSC] up v1 lon", "voice[DS] up v1 fra,muc", "#0 v1")
	if p.router.DBVersion != 0 || p.router.EntityID != "ams" {
		t.Errorf("first Open: %+v", p.router)
	}
	p.do(Event{Action: Disconnect, Router: "ams"})
	return p
}

func (p *pce) reconnect(caps wire.Capabilities) {
	p.t.Helper()
	p.do(Event{Action: Reconnect, Router: "ams"})
	p.accept(caps)
}

func TestSyncIsSkippedWhenVersionsMatch(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := versioned(t, twoPaths)
		p.reconnect(knowing(1, 0))
		p.expect()
		p.do(Event{Action: Revoke, LSP: "voice"})
		p.expect("voice up v2 fra,muc")
	})
}

func TestRedelegationTimeoutAlwaysChangesTheVersion(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := startWith(t, "lsps: [{name: own, router: ams, to: lon}]\nrouters: [ams]", 1)[0]
		p.accept(knowing(1, 0))
		p.expect("own[S] up v1 lon", "#0 v1")
		p.do(Event{Action: Disconnect, Router: "ams"})
		pass(time.Minute)
		p.reconnect(knowing(1, 0))
		p.expect("own[S] up v2 lon", "#0 v2")
	})
}

func TestChangeWhileOpeningIsNotLost(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := versioned(t, twoPaths)
		p.do(Event{Action: Reconnect, Router: "ams"})
		p.conn = must(p.listener.Accept())
		must(wire.ReadMessage(p.conn, nil))
		p.do(Event{Action: Revoke, LSP: "voice"})
		p.write(wire.NewOpen(&wire.Open{TLVs: knowing(1, 0).TLVs()}), wire.NewKeepalive())
		p.accept(knowing(1, wire.CapDeltaSync))
		p.expect("voice[S] up v2 fra,muc", "#0 v2")
	})
}

func TestSyncAfterChanges(t *testing.T) {
	changed := func(t *testing.T, file string) *pce {
		p := versioned(t, file)
		p.do(Event{Action: RemoveLSP, LSP: "made"})
		return p
	}
	simulated(t, "full", func(t *testing.T) {
		p := changed(t, twoPaths)
		p.reconnect(knowing(1, 0))
		p.expect("voice[DS] up v2 fra,muc", "#0 v2")
	})
	simulated(t, "incremental", func(t *testing.T) {
		p := changed(t, twoPaths)
		p.reconnect(knowing(1, wire.CapDeltaSync))
		p.expect("made[DSRC] down v2 lon", "#0 v2")
	})
	simulated(t, "history too short", func(t *testing.T) {
		p := changed(t, twoPaths+"defaults: {removals_remembered: 0}")
		p.reconnect(knowing(1, wire.CapDeltaSync))
		p.expect("PCErr 20/5", "Close 1", "hung up")
		p.accept(knowing(1, wire.CapDeltaSync))
		p.expect("voice[DS] up v2 fra,muc", "#0 v2")
		if p.router.Flags.Has(wire.CapDeltaSync) {
			t.Error("the router offered an incremental sync again")
		}
	})
	simulated(t, "restart", func(t *testing.T) {
		p := versioned(t, twoPaths)
		p.do(Event{Action: Restart, Router: "ams"})
		p.reconnect(knowing(1, wire.CapDeltaSync))
		if got := p.lines(); len(got) != 2 || p.router.DBVersion != 0 || got[0] != "voice[DS] up v4 fra,muc" {
			t.Errorf("version %d, then %q", p.router.DBVersion, got)
		}
	})
}

func TestTriggeredFirstSync(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := startWith(t, twoPaths+"defaults: {capabilities: {triggered_sync: true}}", 1)[0]
		p.accept(knowing(0, wire.CapTriggeredSync))
		p.do(Event{Action: Revoke, LSP: "voice"})
		p.expect()
		p.update(about(0, wire.LSPSync))
		p.expect("srp=1 made[DSC] up v2 lon", "srp=1 voice[S] up v2 fra,muc", "srp=1 #0 v2")
	})
}

func TestTriggeredResync(t *testing.T) {
	simulated(t, "agreed", func(t *testing.T) {
		p := start(t, twoPaths)
		p.update(about(0, wire.LSPSync))
		p.expect("srp=1 made[DSC] up lon", "srp=1 voice[DS] up fra,muc", "srp=1 #0")
		p.update(with(changePath(voiceID, "ber,prg,muc"), func(e *wire.Entry) { e.LSP.Flags = wire.LSPSync }))
		p.update(about(99, wire.LSPSync))
		p.expect("srp=2 voice[D] up fra,muc", "srp=3 #99[R]")
	})
	simulated(t, "not agreed", func(t *testing.T) {
		refuses(t, twoPaths+"defaults: {capabilities: {triggered_resync: false}}", wire.MsgUpdate, about(0, wire.LSPSync), "PCErr srp=1 20/4")
	})
}
